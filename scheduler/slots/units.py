"""The rules of units: one mode, must-run, minimum runs and changeovers."""

from ...network import Unit
from ..models.detailed import Frame
from ..models.outline import Choice
from ..problem.eras import Era
from ..problem.problem import Problem
from ..solvers.program import Switch, Term, total

# A run must take some time, or a changeover could be dodged by way of a run that never happens.
SHORTEST_RUN = 0.01
# The price of what only an event can excuse: stopping a run short, or an hour's idle must-run unit.
LAST_RESORT = 1e4

Duties = dict[Choice, Switch]


def add_units(frame: Frame) -> None:
    for group in frame.problem.tied_units:
        names = [name for name in group if name in frame.places]
        if not names:
            continue
        running = [_running(frame, group, slot) for slot in frame.slots]
        timed = set()
        for name in names:
            unit = frame.problem.plant.units[name]
            duties = [_one_duty(frame, name, slot, running[slot]) for slot in frame.slots]
            starts = _starts(frame, name, duties)
            # Tied units with one duty each have the same runs, so one rule serves them all.
            pattern = (unit.min_run, frame.problem.state.units[name].running_since)
            if len(duties[0]) > 1 or pattern not in timed:
                _min_run(frame, name, duties, starts)
            if len(duties[0]) == 1:
                timed.add(pattern)
            _changeovers(frame, name, running)
            if unit.use_cost and frame.problem.state.units[name].mode is None:
                frame.program.charge(unit.use_cost, frame.program.any_of(running))
    _companions(frame)


def _companions(frame: Frame) -> None:
    """A unit runs only if one of those that it needs does. A sketch has no flows to say so."""
    leaders = frame.problem.leaders
    for name, others in frame.problem.ties.among(frame.places).companions:
        for slot in frame.slots:
            own, *theirs = (frame.chosen(slot, Choice("on", leaders[n])) for n in (name, *others))
            frame.program.at_most(own, total(theirs))


def duties_of(problem: Problem, name: str) -> list[Choice]:
    """The ways in which a unit can run: its modes and, for a blender, their targets."""
    unit = problem.plant.units[name]
    if not unit.blender:
        return [Choice("duty", name, mode) for mode in unit.modes]
    duties = [
        Choice("duty", name, mode, pipe.target)
        for mode in unit.modes
        for pipe in problem.pipes_from[name]
        if pipe.material in unit.modes[mode].outputs
    ]
    return list(dict.fromkeys(duties))


def _available(unit: Unit, duty: Choice, era: Era) -> bool:
    rate = unit.modes[duty.what].rate
    fast_enough = rate.high * era.factor(duty.place) >= rate.low
    return fast_enough and duty.place not in era.out and duty.target not in era.out


def _must_run(problem: Problem, name: str) -> bool:
    """A must-run unit holds its whole tied group on."""
    units, leaders = problem.plant.units, problem.leaders
    return any(unit.must_run and leaders[other] == leaders[name] for other, unit in units.items())


def _no_time_to_restart(frame: Frame, group: tuple[str, ...], era: Era) -> bool:
    """Whether an event has stopped the group until less than a minimum run before the horizon."""
    problem = frame.problem
    if problem.end - era.start >= max(problem.plant.units[name].min_run for name in group):
        return False
    earlier = [index for index, slot in enumerate(frame.outline.slots) if slot.era.end <= era.start]
    if earlier:
        return frame.chosen(earlier[-1], Choice("on", group[0])) == 0
    return bool(problem.scenario.events) and problem.state.units[group[0]].running_since is None


def _running(frame: Frame, group: tuple[str, ...], slot: int) -> Switch:
    """Tied units share one switch."""
    problem, era = frame.problem, frame.outline.slots[slot].era
    units = problem.plant.units
    possible = all(
        any(_available(units[name], duty, era) for duty in duties_of(problem, name))
        for name in group
    )
    possible &= not frame.sketch or set(group).isdisjoint(frame.sketch.envelope.idle)
    running = frame.choose(slot, Choice("on", group[0]), possible)
    if possible and _must_run(problem, group[0]) and not _no_time_to_restart(frame, group, era):
        if era.disturbed:
            hours = frame.clock(group[0]).hours[slot]
            frame.penalties.append(
                frame.program.gated(hours, 1 - running, frame.time_step) * LAST_RESORT
            )
        else:
            frame.program.equal(running, 1.0)
    return running


def _one_duty(frame: Frame, name: str, slot: int, running: Switch) -> Duties:
    """A running unit has exactly one duty, and spends the whole slot on it."""
    problem, program = frame.problem, frame.program
    unit, era = problem.plant.units[name], frame.outline.slots[slot].era
    options = duties_of(problem, name)
    if len(options) == 1:
        duties = {options[0]: running}
        frame.choices[slot].update(duties)
    else:
        duties = {
            duty: frame.choose(slot, duty, running != 0 and _available(unit, duty, era))
            for duty in options
        }
        program.equal(total(duties.values()), running)
    for mode in unit.modes:
        switches = [switch for duty, switch in duties.items() if duty.what == mode]
        frame.modes[slot][name, mode] = (
            running if len(unit.modes) == 1 else program.one_of(switches)
        )
    return duties


def _under_way(frame: Frame, name: str, duties: Duties) -> Duties:
    """The duty that the unit is on as the plan begins."""
    state = frame.problem.state.units[name]
    present = (state.mode, state.target or "") if state.running_since is not None else None
    return {duty: float((duty.what, duty.target) == present) for duty in duties}


def _starts(frame: Frame, name: str, duties: list[Duties]) -> list[Switch]:
    """Whether a run starts with each slot. Each start is charged."""
    program, modes = frame.program, frame.problem.plant.units[name].modes
    starts = []
    before = _under_way(frame, name, duties[0])
    for now in duties:
        begun = {duty: program.all_of(now[duty], 1 - before[duty]) for duty in now}
        for duty, switch in begun.items():
            program.charge(modes[duty.what].run_cost, switch)
        starts.append(program.one_of(begun.values()))
        before = now
    return starts


def _min_run(frame: Frame, name: str, duties: list[Duties], starts: list[Switch]) -> None:
    """When a run ends, its start lies at least `min_run` back."""
    problem, program = frame.problem, frame.program
    unit, since = problem.plant.units[name], problem.state.units[name].running_since
    shortest = max(unit.min_run, SHORTEST_RUN if unit.changeovers else 0.0)
    if not shortest:
        return
    times, must_run = frame.clock(name).times, _must_run(problem, name)
    began: Term = problem.start - shortest if since is None else since
    before = _under_way(frame, name, duties[0])
    for boundary, now in enumerate([*duties, dict.fromkeys(before, 0.0)]):
        ends = program.one_of(program.all_of(before[duty], 1 - now[duty]) for duty in now)
        excused = _excuse(frame, times[boundary], ends, since, shortest)
        if must_run and boundary in frame.slots and _stopped(frame, name, boundary):
            excused = 1.0
        program.at_least(times[boundary], began + shortest, ends, 1 - excused)
        if boundary in frame.slots:
            began = frame.latest(began, times[boundary], starts[boundary])
        before = now


def _stopped(frame: Frame, name: str, slot: int) -> bool:
    """Whether an event stops the unit as the slot starts."""
    slots = frame.outline.slots
    idle = frame.chosen(slot, Choice("on", frame.problem.leaders[name])) == 0
    return (
        idle and slots[slot].era.disturbed and (slot == 0 or slots[slot - 1].era != slots[slot].era)
    )


def _excuse(frame: Frame, time: Term, ends: Switch, since: float | None, shortest: float) -> Switch:
    """A run begun before an event was known may have to stop short, now or as the event strikes."""
    if since is None or ends == 0 or not isinstance(time, float | int):
        return 0.0
    if time >= since + shortest - 1e-6 or not frame.problem.scenario.events:
        return 0.0
    if ends != 1:
        frame.penalties.append(ends * LAST_RESORT)
    return 1.0


def _changeovers(frame: Frame, name: str, running: list[Switch]) -> None:
    """A unit stays set up for its last mode while idle. Leaving it costs money and time."""
    problem, program = frame.problem, frame.program
    unit, state = problem.plant.units[name], problem.state.units[name]
    if not unit.changeovers:
        return
    times = frame.clock(name).times
    timed = any(changeover.time for changeover in unit.changeovers.values())
    set_up: dict[str, Switch] = {mode: float(mode == state.mode) for mode in unit.modes}
    last_ran: Term = problem.start if state.last_ran is None else state.last_ran
    for slot in frame.slots:
        modes = {mode: frame.modes[slot][name, mode] for mode in unit.modes}
        for (before, after), changeover in unit.changeovers.items():
            if before != after:
                change = program.all_of(set_up[before], modes[after])
                program.charge(changeover.cost, change)
                if changeover.time:
                    program.at_least(times[slot], last_ran + changeover.time, change)
        set_up = {
            mode: program.one_of((modes[mode], program.all_of(set_up[mode], 1 - running[slot])))
            for mode in unit.modes
        }
        if timed:
            last_ran = frame.latest(last_ran, times[slot + 1], running[slot])
