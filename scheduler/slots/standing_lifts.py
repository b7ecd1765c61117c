"""Lifts from standing tanks.

Such a tank is lifted only in a rest between its fills, when nothing else in the plant depends on
its level. So a lift keeps its own times and hangs on the first slot of that rest, and orders add
no slots.
"""

from math import inf

from ..models.detailed import Frame, Lift
from ..models.outline import Choice
from ..solvers.program import Sum, Switch, Term, total
from .lifts import choose_lift, lift_amount, queue_of, under_way
from .tanks import TankPlan, settled_times


def add_standing_lifts(frame: Frame, plan: TankPlan) -> None:
    """In each rest, the tank serves its queue in turn, from settling until it is next needed."""
    program = frame.program
    queue = sorted(queue_of(frame, plan), key=lambda name: _place_in_queue(frame, plan, name))
    if not queue:
        return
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
            used = choose_lift(frame, plan, slot, name, rests != 0)
            if used == 0:
                continue
            program.at_most(used, rests)
            if frame.treatment(name) == "whole":
                lift = _whole_lift(frame, plan, slot, name, used)
                program.at_least(lift.start, opens[slot], used)
            else:
                start, amount = _late_moment(frame, plan), lift_amount(frame, plan, name, used)
                end = start + amount * (1 / plan.lift_rate)
                lift = Lift(plan.name, name, slot, used, start, end, amount)
                program.at_least(start, opens[slot])
                program.at_least(start, free)
                free = end
            _in_turn(frame, lift, lifts)
            program.at_most(lift.end, closes[slot], used)
            if slot == 0 and under_way(frame, plan, name):
                program.at_most(lift.start, frame.problem.start, used)
            else:
                program.charge(plan.tank.lift_cost, used)
            lifts.append(lift)
        frame.lifts += lifts
        plan.lifted[slot] = total(lift.amount for lift in lifts) + _topping_up(frame, plan, lifts)


def _place_in_queue(frame: Frame, plan: TankPlan, name: str) -> float:
    if under_way(frame, plan, name):
        return -inf
    window = frame.problem.orders[name].window
    return frame.outline.lift_times.get((plan.name, name), (window.low + window.high) / 2)


def _whole_lift(frame: Frame, plan: TankPlan, slot: int, name: str, used: Switch) -> Lift:
    """The least that an order takes, in one go. Its start is shared by all its possible lifts."""
    if name not in frame.starts:
        frame.starts[name] = frame.moment(*frame.problem.loading_hours(name))
    start = frame.starts[name]
    end = start + frame.problem.orders[name].amount.low / plan.lift_rate
    frame.program.at_most(end, frame.problem.loading_hours(name).high, used)
    return Lift(plan.name, name, slot, used, start, end, used * frame.ordered(name).low)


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
            amount = frame.ordered(lift.order)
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
        fixed = slot > 0 and frame.problem.interrupts(
            plan.name, slots[slot - 1].era, slots[slot].era
        )
        changes = [change for _, _, change in plan.changes[slot]]
        breaks.append(1.0 if fixed else frame.program.one_of(changes))
    return breaks


def _rest_opens(frame: Frame, plan: TankPlan, breaks: list[Switch]) -> list[Term]:
    opens = settled_times(frame, plan)
    broken: Term = frame.problem.start
    for slot in frame.slots:
        broken = frame.latest(broken, plan.clock.times[slot], breaks[slot])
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
        program.at_most(close, plan.clock.times[slot], needed)
        for old, new, change in plan.changes[slot]:
            if wait := tank.changeover(old, new).time:
                program.at_most(close, plan.clock.times[slot] - wait, change)
        closes.append(close)
    return closes[::-1]
