"""Lifts from running tanks.

Such a tank's level must be checked as each lift starts and ends, so its lifts take whole slots.
"""

from collections.abc import Iterator
from math import floor

from ..models.detailed import Frame, Lift
from ..models.outline import Choice
from ..solvers.program import Switch, Term, total
from .lifts import choose_lift, lift_amount, queue_of, under_way
from .tanks import TankPlan

# For each slot that a lift may use: whether it does, and how much it takes.
Loading = dict[int, tuple[Switch, Term]]


def add_running_lifts(frame: Frame, plan: TankPlan) -> None:
    """In each slot the tank serves at most one order, no faster than its lift rate."""
    program = frame.program
    loadings = [
        (_whole if frame.treatment(name) == "whole" else _slot_by_slot)(frame, plan, name)
        for name in queue_of(frame, plan)
    ]
    for slot in frame.slots:
        here = [loading[slot] for loading in loadings if slot in loading]
        if here:
            program.at_most(total(used for used, _ in here), 1.0)
            plan.lifting[slot] = [used for used, _ in here]
            plan.lifted[slot] = total(amount for _, amount in here)
            program.at_most(plan.lifted[slot], plan.clock.hours[slot] * plan.lift_rate)


def _slot_by_slot(frame: Frame, plan: TankPlan, name: str) -> Loading:
    """A lift is charged where it starts."""
    program = frame.program
    loading: Loading = {}
    before: Switch = float(under_way(frame, plan, name))
    for slot in frame.slots:
        used = choose_lift(frame, plan, slot, name, True)
        if used != 0:
            amount = lift_amount(frame, plan, name, used)
            start, end = plan.clock.times[slot], plan.clock.times[slot + 1]
            program.charge(plan.tank.lift_cost, program.all_of(used, 1 - before))
            program.at_most(end, frame.makespan, used)
            frame.lifts.append(Lift(plan.name, name, slot, used, start, end, amount))
            loading[slot] = used, amount
        before = used
    return loading


def _whole(frame: Frame, plan: TankPlan, name: str) -> Loading:
    """On a grid, CP-SAT picks one of a few ready-made lifts, and may top it up."""
    program, ordered = frame.program, frame.ordered(name)
    options: dict[int, list[tuple[Switch, float]]] = {}
    for amounts in _ready_made(frame, plan, name):
        picked, first, last = program.switch(), min(amounts), max(amounts)
        program.charge(plan.tank.lift_cost, picked)
        start, end = plan.clock.times[first], plan.clock.times[last + 1]
        program.at_most(end, frame.makespan, picked)
        frame.lifts.append(Lift(plan.name, name, first, picked, start, end, picked * ordered.low))
        for slot, amount in amounts.items():
            options.setdefault(slot, []).append((picked, amount))
    loading: Loading = {}
    extras = []
    for slot, own in options.items():
        used = program.one_of(picked for picked, _ in own)
        frame.choices[slot][Choice("lift", plan.name, name)] = used
        program.at_most(used, plan.services[slot][frame.problem.orders[name].material])
        extras.append(frame.amount(ordered.high - ordered.low))
        program.at_most(extras[-1], 0.0, 1 - used)
        loading[slot] = used, total(picked * amount for picked, amount in own) + extras[-1]
    program.at_most(total(extras), ordered.high - ordered.low)
    return loading


def _ready_made(frame: Frame, plan: TankPlan, name: str) -> Iterator[dict[int, float]]:
    """For each slot of the window, the amounts of a lift at full rate that ends with it."""
    opens, closes = frame.problem.loading_hours(name)
    room = {
        index: floor((slot.end - slot.start) * plan.lift_rate / frame.amount_step)
        * frame.amount_step
        for index, slot in enumerate(frame.outline.slots)
        if slot.start > opens - 1e-6 and slot.end < closes + 1e-6 and plan.name not in slot.era.out
    }
    for last in room:
        amounts, left, slot = {}, frame.ordered(name).low, last
        while slot in room and (left > 1e-9 or not amounts):
            amounts[slot] = min(room[slot], left)
            left, slot = left - amounts[slot], slot - 1
        if left <= 1e-9:
            yield amounts
