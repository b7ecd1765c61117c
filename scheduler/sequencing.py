"""Choices by CP-SAT: who fills which tank in what order, and which tank serves each order."""

from collections.abc import Collection
from dataclasses import replace
from math import floor, log10
from statistics import median

from .envelope import Envelope
from .problem import Problem
from .slots.frame import Sketch, Treatment
from .slots.outline import Choice, Outline, Slot
from .slots.units import duties_of
from .timing import Candidate

# CP-SAT's steps, as a share of the hours to plan and of a typical order.
TIME_SHARE = 1 / 900
AMOUNT_SHARE = 1 / 100


def sketch_for(
    envelope: Envelope,
    candidate: Candidate | None,
    splittable: Collection[str] = (),
    fineness: float = 1.0,
) -> Sketch:
    """A sketch that leaves each order as much freedom as it needs, going by `candidate`."""
    problem = envelope.problem
    treatments = {
        name: _treatment(problem, name, candidate, name in splittable) for name in problem.orders
    }
    sizes = [order.amount.high for order in problem.orders.values()]
    lows = [order.amount.low for order in problem.orders.values() if order.amount.low]
    typical = min(median(lows or sizes or [1.0]), problem.largest_amount)
    return Sketch(
        envelope,
        treatments,
        _round_step(problem.hours * TIME_SHARE / fineness),
        _round_step(typical * AMOUNT_SHARE / fineness),
    )


def _round_step(step: float) -> float:
    """A step that round figures are multiples of."""
    decade = 10.0 ** floor(log10(step))
    return max(size * decade for size in (1, 2.5, 5) if size * decade <= step * 1.001)


def _treatment(problem: Problem, name: str, candidate: Candidate | None, split: bool) -> Treatment:
    order = problem.orders[name]
    tanks = {tank: problem.plant.tanks[tank] for tank in problem.plant.lift_tanks(order.material)}
    opens, closes = problem.loading_hours(name)
    loads = [(tank.lift_rate or 0.0) * (closes - opens) for tank in tanks.values()]
    if sum(loads) < order.amount.low or closes <= opens:
        return "priced"
    if candidate:
        outcome = candidate.audit.orders[name]
        if outcome.short or outcome.over or outcome.early or outcome.late:
            return "priced"
        slots = candidate.outline.slots
        split |= sum(c.kind == "lift" and c.what == name for s in slots for c in s.chosen) > 1
    fits = any(
        order.amount.low <= min(load, tank.capacity - tank.min_level)
        for load, tank in zip(loads, tanks.values(), strict=True)
    )
    standing = all(tank.standing for tank in tanks.values())
    return "whole" if fits and standing and not split else "split"


def with_upstream(envelope: Envelope, outline: Outline, example: Outline | None) -> Outline:
    """The outline with a guess at the choices that the sketch leaves out.

    Upstream units run whenever a unit on their rundown lines does, and always if tanks cut them
    off. They keep the mode that `example`, or else the starting state, has them in.
    """
    problem = envelope.problem
    lines = {unit: group for group in problem.flowsheet.rundown_groups() for unit in group}
    slots = []
    for slot in outline.slots:
        chosen = set(slot.chosen)
        for group in problem.tied_units:
            partners = [unit for unit in lines[group[0]] if unit in envelope.units]
            wanted = not partners or any(
                Choice("on", problem.leaders[unit]) in slot.chosen for unit in partners
            )
            stopped = slot.era.out.union(envelope.idle)
            if not envelope.covers(group[0]) and wanted and stopped.isdisjoint(group):
                chosen.add(Choice("on", group[0]))
            if Choice("on", group[0]) in chosen:
                hidden = [unit for unit in group if unit not in envelope.places]
                chosen.update(_usual_duty(problem, unit, slot, example) for unit in hidden)
        slots.append(replace(slot, chosen=frozenset(chosen)))
    return replace(outline, slots=tuple(slots))


def _usual_duty(problem: Problem, unit: str, slot: Slot, example: Outline | None) -> Choice:
    duties = duties_of(problem, unit) or [Choice("duty", unit)]
    if len(duties) > 1 and example:
        for other in sorted(example.slots, key=lambda other: abs(other.start - slot.start)):
            for duty in duties:
                if duty in other.chosen:
                    return duty
    return next((duty for duty in duties if duty.what == problem.state.units[unit].mode), duties[0])
