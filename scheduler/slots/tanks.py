"""The rules of tanks: levels, standing, settling and changes of service."""

from dataclasses import dataclass, field
from math import inf

from ...network import Pipe, Tank
from ..models.detailed import Clock, Frame
from ..models.flows import through
from ..models.outline import Choice
from ..solvers.program import Sum, Switch, Term, total

# For each change of service that may open a slot: from, to, and its switch.
Changes = list[tuple[str, str, Switch]]


@dataclass(frozen=True)
class TankPlan:
    """One tank's switches, slot by slot. The rules of lifts fill in the last two fields."""

    name: str
    tank: Tank
    clock: Clock
    fills: list[Switch]
    draws: list[Switch]
    services: list[dict[str, Switch]]
    changes: list[Changes]
    lifted: list[Term]
    lifting: dict[int, list[Switch]] = field(default_factory=dict)

    @property
    def lift_rate(self) -> float:
        return self.tank.lift_rate or 0.0

    @property
    def longest_changeover(self) -> float:
        return max((changeover.time for changeover in self.tank.changeovers.values()), default=0.0)


def is_switched(tank: Tank) -> bool:
    """Whether a tank's rules depend on when it fills and draws, and not only on its level."""
    return tank.standing or len(tank.materials) > 1


def plan_tank(frame: Frame, name: str) -> TankPlan:
    problem = frame.problem
    tank = problem.plant.tanks[name]

    services = [_one_service(frame, name, slot) for slot in frame.slots]
    held = problem.state.tanks[name].material
    opening = {material: float(material == held) for material in tank.materials}
    changes = [
        [
            (old, new, frame.program.all_of(before[old], now[new]))
            for old in tank.materials
            for new in tank.materials
            if old != new
        ]
        for before, now in zip([opening, *services], services, strict=False)
    ]
    fills = [_fill(frame, name, slot, services[slot]) for slot in frame.slots]
    draws = [
        _valve(frame, slot, Choice("draw", name), problem.pipes_from[name]) for slot in frame.slots
    ]
    return TankPlan(
        name, tank, frame.clock(name), fills, draws, services, changes, [0.0 for _ in frame.slots]
    )


def _valve(frame: Frame, slot: int, choice: Choice, pipes: list[Pipe]) -> Switch:
    if not is_switched(frame.problem.plant.tanks[choice.place]):
        return 1.0
    return frame.choose(
        slot, choice, bool(pipes) and choice.place not in frame.outline.slots[slot].era.out
    )


def _fill(frame: Frame, name: str, slot: int, services: dict[str, Switch]) -> Switch:
    """A tank fills, in the right service, when a blender feeds it; if only they can, only then."""
    problem, program = frame.problem, frame.program
    units, pipes = problem.plant.units, problem.pipes_into[name]
    duties = _blender_duties(frame, name, slot)
    for duty, switch in duties.items():
        made = units[duty.place].modes[duty.what].outputs
        program.at_most(switch, total(services.get(material, 0.0) for material in made))
    blended = all(
        pipe.source in units and units[pipe.source].blender and pipe.source in frame.places
        for pipe in pipes
    )
    if blended and is_switched(problem.plant.tanks[name]):
        frame.choices[slot][Choice("fill", name)] = fill = program.any_of(duties.values())
        return fill
    fill = _valve(frame, slot, Choice("fill", name), pipes)
    for switch in duties.values():
        program.at_most(switch, fill)
    return fill


def _one_service(frame: Frame, name: str, slot: int) -> dict[str, Switch]:
    materials = frame.problem.plant.tanks[name].materials
    if len(materials) == 1:
        return {materials[0]: 1.0}
    services = {
        material: frame.choose(slot, Choice("service", name, material)) for material in materials
    }
    frame.program.equal(total(services.values()), 1.0)
    return services


def add_tank(frame: Frame, plan: TankPlan) -> None:
    _standing(frame, plan)
    _changeover_times(frame, plan)
    _levels(frame, plan)
    _use(frame, plan)


def _blender_duties(frame: Frame, name: str, slot: int) -> dict[Choice, Switch]:
    choices = frame.choices[slot]
    return {c: switch for c, switch in choices.items() if c.kind == "duty" and c.target == name}


def settled_times(frame: Frame, plan: TankPlan) -> list[Term]:
    """For each slot, when the fills before it have settled."""
    problem, settle = frame.problem, plan.tank.settle
    last_fill = problem.state.tanks[plan.name].last_fill
    times: list[Term] = [
        problem.start if last_fill is None else max(last_fill + settle, problem.start)
    ]
    for slot in frame.slots[:-1]:
        times.append(frame.latest(times[-1], plan.clock.times[slot + 1] + settle, plan.fills[slot]))
    return times


def _standing(frame: Frame, plan: TankPlan) -> None:
    """A standing tank draws only while it does not fill, and once it has settled."""
    if not plan.tank.standing or all(draw == 0 for draw in plan.draws):
        return
    for fill, draw in zip(plan.fills, plan.draws, strict=True):
        frame.program.at_most(fill + draw, 1.0)
    if plan.tank.settle:
        for slot, settled in enumerate(settled_times(frame, plan)):
            frame.program.at_least(plan.clock.times[slot], settled, plan.draws[slot])


def _changeover_times(frame: Frame, plan: TankPlan) -> None:
    """A change of service waits its `time` after the tank's last transfer."""
    problem, program, tank = frame.problem, frame.program, plan.tank
    longest = plan.longest_changeover
    if not longest:
        return
    last = problem.state.tanks[plan.name].last_transfer
    quiet: Term = problem.start - longest if last is None else last
    for slot in frame.slots:
        for old, new, change in plan.changes[slot]:
            if wait := tank.changeover(old, new).time:
                program.at_least(plan.clock.times[slot], quiet + wait, change)
        busy = [plan.fills[slot], plan.draws[slot], *plan.lifting.get(slot, ())]
        quiet = frame.latest(quiet, plan.clock.times[slot + 1], program.any_of(busy))


def _levels(frame: Frame, plan: TankPlan) -> None:
    """level[slot + 1] = level[slot] + in - out - lifted, within the tank's limits."""
    problem, program, name, tank = frame.problem, frame.program, plan.name, plan.tank
    level: Term = frame.opening_level(name)
    for slot in frame.slots:
        time = plan.clock.times[slot]
        if not isinstance(time, Sum):
            for by in problem.corrections(name, time):
                level = _corrected(frame, name, level, by)
        _downgrades(frame, plan, slot, level)
        flows = frame.flows[slot]
        gained = through(flows, problem.pipes_into[name]) - through(flows, problem.pipes_from[name])
        gained -= plan.lifted[slot]
        if gained != 0:
            after = frame.amount(problem.capacity(name), tank.min_level)
            program.equal(after, level + gained)
            level = after
    program.charge(problem.costs.full_tank / tank.capacity - tank.value, level)


def _corrected(frame: Frame, name: str, level: Term, by: float) -> Term:
    """The level after a gauge correction, which stops at the tank's limits."""
    program, tank = frame.program, frame.problem.plant.tanks[name]
    if not isinstance(level, Sum):
        return tank.corrected(level, by)
    capacity = frame.problem.capacity(name)
    after, stopped = frame.amount(capacity, tank.min_level), program.switch()
    program.equal(after, level + by, 1 - stopped)
    program.equal(after, capacity if by > 0 else tank.min_level, stopped)
    (program.at_most if by > 0 else program.at_least)(after, level + by, stopped)
    return after


def _downgrades(frame: Frame, plan: TankPlan, slot: int, level: Term) -> None:
    """A change of service needs an empty tank, or downgrades what is in it."""
    problem, program, tank = frame.problem, frame.program, plan.tank
    downgrading = []
    for old, new, change in plan.changes[slot]:
        program.charge(tank.changeover(old, new).cost, change)
        if problem.plant.may_downgrade(old, new):
            downgrading.append(change)
        else:
            program.within(-inf, level, 0.0, change)
    switch = program.any_of(downgrading)
    if switch == 0:
        return
    for price, free in ((problem.costs.downgrade, 0.0), (problem.costs.heel_excess, tank.max_heel)):
        if price and free < problem.capacity(plan.name):
            amount = frame.amount(problem.capacity(plan.name))
            program.at_least(amount, level - free, switch)
            program.charge(price, amount)


def _use(frame: Frame, plan: TankPlan) -> None:
    """A tank that starts empty is paid for once, if anything ever flows into it."""
    problem, program = frame.problem, frame.program
    if not plan.tank.use_cost or problem.state.tanks[plan.name].in_use:
        return
    if is_switched(plan.tank):
        program.charge(plan.tank.use_cost, program.any_of(plan.fills))
        return
    used = program.switch()
    program.charge(plan.tank.use_cost, used)
    for flows in frame.flows:
        program.at_most(through(flows, problem.pipes_into[plan.name]), 0.0, 1 - used)
