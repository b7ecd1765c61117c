"""The rules of lifts.

A standing tank is lifted only in a rest between its fills, when nothing else in the plant depends
on its level. Such a lift keeps its own times and hangs on the first slot of that rest, so orders
add no slots. A running tank's level must be checked as each lift starts and ends, so its lifts
take whole slots.
"""

from math import inf

from ..program import Sum, Switch, Term, total
from .frame import Frame, Lift
from .outline import Choice
from .tanks import TankPlan, settled_times

# As shares of the hours to plan: how late a lift is tried, and how far a slot is thought to move
# in one solve, by whether the tank is standing.
LATE_REACH = 0.03
DRIFT = {True: 0.4, False: 0.05}


def add_lifts(frame: Frame, plan: TankPlan) -> None:
    orders = frame.problem.orders
    queue = [name for name, order in orders.items() if order.material in plan.tank.materials]
    if not plan.tank.lift_rate or not queue:
        return
    if plan.tank.standing:
        queue.sort(key=lambda name: _place_in_queue(frame, plan, name))
        _lifts_in_rests(frame, plan, queue)
    else:
        _lifts_in_slots(frame, plan, queue)


def _place_in_queue(frame: Frame, plan: TankPlan, name: str) -> float:
    if _under_way(frame, plan, name):
        return -inf
    window = frame.problem.orders[name].window
    return frame.outline.lift_times.get((plan.name, name), (window.low + window.high) / 2)


def _under_way(frame: Frame, plan: TankPlan, name: str) -> bool:
    problem = frame.problem
    arrived = problem.orders[name].arrival <= problem.start
    return arrived and problem.state.tanks[plan.name].lifting == name


def _choose(frame: Frame, plan: TankPlan, slot: int, name: str, possible: bool) -> Switch:
    order = frame.problem.orders[name]
    service = plan.services[slot][order.material]
    era = frame.outline.slots[slot].era
    last_chance = order.cancelled if frame.treatment(name) == "priced" else order.window.high
    possible &= era.start < last_chance and service != 0 and plan.name not in era.out
    choice = Choice("lift", plan.name, name)
    if frame.hinted or frame.outline.pinned:
        possible &= choice in frame.outline.slots[slot].chosen or _in_reach(frame, plan, slot, name)
    used = frame.choose(slot, choice, possible)
    frame.program.at_most(used, service)
    return used


def _in_reach(frame: Frame, plan: TankPlan, index: int, name: str) -> bool:
    """Whether a slot lies, or might move, near enough to an order's window to be worth trying."""
    problem, slot = frame.problem, frame.outline.slots[index]
    opens, closes = problem.loading_hours(name)
    drift = 0.0 if frame.outline.pinned else problem.hours * DRIFT[plan.tank.standing]
    if frame.treatment(name) == "priced":
        closes = max(closes, problem.start) + problem.hours * LATE_REACH
    return slot.start - drift < closes - 1e-6 and (plan.tank.standing or slot.end + drift > opens + 1e-6)


def _amount(frame: Frame, plan: TankPlan, name: str, used: Switch) -> Term:
    """What one lift, or one slot of it, takes."""
    problem = frame.problem
    most = plan.lift_rate * problem.hours
    if plan.tank.standing:
        most = min(most, problem.capacity(plan.name) - plan.tank.min_level)
    if frame.treatment(name) != "priced":
        most = min(most, problem.orders[name].amount.high)
    amount = frame.amount(most)
    frame.program.at_most(amount, 0.0, 1 - used)
    return amount


def _lifts_in_rests(frame: Frame, plan: TankPlan, queue: list[str]) -> None:
    """In each rest, the tank serves its queue in turn, from settling until it is next needed."""
    program = frame.program
    breaks = _breaks(frame, plan)
    opens, closes = _rest_opens(frame, plan, breaks), _rest_closes(frame, plan, breaks)
    free: Term = frame.problem.start
    for slot in frame.slots:
        begins = program.any_of((plan.fills[slot - 1], breaks[slot])) if slot else 1.0
        lifts: list[Lift] = []
        for name in queue:
            choice = Choice("lift", plan.name, name)
            rests = 1 - plan.fills[slot]
            if frame.outline.slots[slot].is_open(choice):
                rests = program.all_of(rests, begins)
            used = _choose(frame, plan, slot, name, rests != 0)
            if used == 0:
                continue
            program.at_most(used, rests)
            if frame.treatment(name) == "whole":
                lift = _whole_lift(frame, plan, slot, name, used)
                program.at_least(lift.start, opens[slot], used)
            else:
                start, amount = _late_moment(frame, plan), _amount(frame, plan, name, used)
                end = start + amount * (1 / plan.lift_rate)
                lift = Lift(plan.name, name, slot, used, start, end, amount)
                program.at_least(start, opens[slot])
                program.at_least(start, free)
                free = end
            _in_turn(frame, lift, lifts)
            program.at_most(lift.end, closes[slot], used)
            if slot == 0 and _under_way(frame, plan, name):
                program.at_most(lift.start, frame.problem.start, used)
            else:
                program.charge(plan.tank.lift_cost, used)
            lifts.append(lift)
        frame.lifts += lifts
        plan.lifted[slot] = total(lift.amount for lift in lifts) + _topping_up(frame, plan, lifts)


def _whole_lift(frame: Frame, plan: TankPlan, slot: int, name: str, used: Switch) -> Lift:
    """The least that an order takes, in one go. Its start is shared by all its possible lifts."""
    order = frame.problem.orders[name]
    if name not in frame.starts:
        frame.starts[name] = frame.moment(*frame.problem.loading_hours(name))
    start = frame.starts[name]
    end = start + order.amount.low / plan.lift_rate
    frame.program.at_most(end, frame.problem.loading_hours(name).high, used)
    return Lift(plan.name, name, slot, used, start, end, used * order.amount.low)


def _in_turn(frame: Frame, lift: Lift, ahead: list[Lift]) -> None:
    """A lift waits for those ahead of it. Lifts that are not whole are already in a chain."""
    program = frame.program
    for other in ahead:
        chained = "whole" not in (frame.treatment(lift.order), frame.treatment(other.order))
        if not chained and program.span(other.end)[1] > program.span(lift.start)[0]:
            program.at_least(lift.start, other.end, lift.used, other.used)


def _topping_up(frame: Frame, plan: TankPlan, lifts: list[Lift]) -> Term:
    """What the whole lifts of one rest take beyond their least. Its hours are left to the LP."""
    spares = []
    for lift in lifts:
        if frame.treatment(lift.order) == "whole":
            amount = frame.problem.orders[lift.order].amount
            opens, closes = frame.problem.loading_hours(lift.order)
            most = min(amount.high, plan.lift_rate * (closes - opens))
            spares.append(lift.used * max(most - amount.low, 0.0))
    extra = frame.amount(frame.program.span(total(spares))[1])
    frame.program.at_most(extra, total(spares))
    return extra


def _late_moment(frame: Frame, plan: TankPlan) -> Term:
    """A time that may lie past the horizon, as the settling of a last fill does."""
    return frame.moment(latest=frame.problem.end + plan.tank.settle)


def _breaks(frame: Frame, plan: TankPlan) -> list[Switch]:
    """The slot starts that no lift may cross: new service, an outage's edge, a gauge reading."""
    slots = frame.outline.slots
    breaks: list[Switch] = []
    for slot in frame.slots:
        fixed = slot > 0 and frame.problem.interrupts(plan.name, slots[slot - 1].era, slots[slot].era)
        changes = [change for _, _, change in plan.changes[slot]]
        breaks.append(1.0 if fixed else frame.program.one_of(changes))
    return breaks


def _rest_opens(frame: Frame, plan: TankPlan, breaks: list[Switch]) -> list[Term]:
    opens = settled_times(frame, plan)
    broken: Term = frame.problem.start
    for slot in frame.slots:
        broken = frame.latest(broken, frame.times[slot], breaks[slot])
        if isinstance(broken, Sum) or broken > frame.problem.start:
            settled, opens[slot] = opens[slot], _late_moment(frame, plan)
            frame.program.at_least(opens[slot], settled)
            frame.program.at_least(opens[slot], broken)
    return opens


def _rest_closes(frame: Frame, plan: TankPlan, breaks: list[Switch]) -> list[Term]:
    program, tank = frame.program, plan.tank
    closes: list[Term] = [frame.makespan]
    for slot in reversed(frame.slots[1:]):
        needed = program.any_of((plan.fills[slot], breaks[slot]))
        if needed == 0:
            closes.append(closes[-1])
            continue
        close = frame.moment(earliest=frame.problem.start - plan.longest_changeover)
        program.at_most(close, closes[-1])
        program.at_most(close, frame.times[slot], needed)
        for old, new, change in plan.changes[slot]:
            if wait := tank.changeover(old, new).time:
                program.at_most(close, frame.times[slot] - wait, change)
        closes.append(close)
    return closes[::-1]


def _lifts_in_slots(frame: Frame, plan: TankPlan, queue: list[str]) -> None:
    """In each slot the tank serves at most one order. A lift is charged where it starts."""
    program = frame.program
    before: dict[str, Switch] = {name: float(_under_way(frame, plan, name)) for name in queue}
    for slot in frame.slots:
        now = {name: _choose(frame, plan, slot, name, True) for name in queue}
        program.at_most(total(now.values()), 1.0)
        start, end = frame.times[slot], frame.times[slot + 1]
        for name, used in now.items():
            if used == 0:
                continue
            amount = _amount(frame, plan, name, used)
            program.charge(plan.tank.lift_cost, program.all_of(used, 1 - before[name]))
            program.at_most(end, frame.makespan, used)
            frame.lifts.append(Lift(plan.name, name, slot, used, start, end, amount))
            plan.lifted[slot] += amount
        program.at_most(plan.lifted[slot], frame.hours[slot] * plan.lift_rate)
        before = now
