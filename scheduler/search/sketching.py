"""Choices by CP-SAT: who fills which tank in what order, and which tank serves each order."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from math import ceil, floor, inf, log10

from ...network import Pin
from ...sim.replay.spans import flowing
from ..models.detailed import Model, Sketch, Treatment
from ..models.envelope import Envelope
from ..models.outline import Choice, Outline, TimeSlot, duties_of
from ..problem.problem import Problem
from ..rules.units.starts import paid_for_starts
from .candidates import NORMAL_DEMURRAGE, Candidate

# CP-SAT's steps, as a share of the hours to plan and of a typical order. Finer ones lose less to
# rounding, and are slower to search.
TIME_SHARE, AMOUNT_SHARE = 1 / 450, 1 / 40
# More slots leave room for more runs, and are slower to search.
SLOTS_PER_ORDER = 0.3
# Firm orders whose demurrage is cheap may be late by this share of the hours. More is slower.
MOST_OVERRUN = 0.1
UNSKETCHED_TERMS = ("materials", "processing", "transport", "rate_changes")


def sketch_for(
    envelope: Envelope,
    required: Collection[str],
    split: Collection[str] = (),
    priced: Collection[str] = (),
    fineness: float = 1.0,
    on_grid: bool = False,
) -> Sketch:
    """A sketch in which orders are lifted whole, but for those named and those that cannot be."""
    problem = envelope.problem
    overrun = {name: _overrun(problem, name) for name in problem.with_terms if problem.has_calls}
    treatments: dict[str, Treatment] = {
        name: "priced"
        if name in priced
        else _treatment(problem, name, name in split, on_grid, overrun.get(name, 0.0))
        for name in problem.orders
    }
    time_step = round_step(problem.hours * TIME_SHARE / fineness)
    amount_step = round_step(problem.typical_amount * AMOUNT_SHARE / fineness)
    return Sketch(envelope, treatments, required, time_step, amount_step, overrun)


def slots_needed(problem: Problem) -> int:
    """A first guess: a slot for each product, one for every few orders, and one to stand idle."""
    products = {order.material for order in problem.orders.values()}
    lifted = (problem.plant.lift_tanks(receipt.material) for receipt in problem.receipts.values())
    slots = (len(products) or len(problem.wanted)) + SLOTS_PER_ORDER * len(problem.orders) + 1
    return ceil(slots) + 2 * sum(map(bool, lifted))


def round_step(step: float) -> float:
    """A step that round figures are multiples of."""
    decade = 10.0 ** floor(log10(step))
    return max(size * decade for size in (1, 2.5, 5) if size * decade <= step * 1.001)


def _overrun(problem: Problem, name: str) -> float:
    """As late as its queue would make an order, or as is normal at its price."""
    order, closes = problem.shipments[name], problem.loading_hours(name).high
    if problem.for_makespan or name not in problem.first_come:
        return 0.0
    price, most = problem.costs.late_price(order), MOST_OVERRUN * problem.hours
    normal = NORMAL_DEMURRAGE * problem.costs.short_price(order) * order.amount.low
    hours = min(normal / price, most) if price else most
    hours += max(problem.first_come[name].high - closes, 0.0)
    return min(hours, min(order.cancelled, problem.end) - closes)


def _treatment(
    problem: Problem, name: str, split: bool, on_grid: bool, overrun: float
) -> Treatment:
    if problem.pinned_hours(name):
        return "priced"
    order = problem.orders[name]
    tanks = {tank: problem.plant.tanks[tank] for tank in problem.serving[name]}
    opens, closes = problem.loading_hours(name)
    closes += overrun
    loads = [problem.lone_rate(tank, name) * (closes - opens) for tank in tanks]
    together = sum(loads) <= problem.top_rate(name) * (closes - opens) * (1 + 1e-9)
    if (sum(loads) if together else max(loads)) < order.amount.low or closes <= opens:
        return "priced"
    fits = any(
        order.amount.low <= min(load, tank.capacity - tank.min_level if tank.standing else inf)
        for load, tank in zip(loads, tanks.values(), strict=True)
    )
    return "whole" if fits and (on_grid or problem.lifts_in_rests(name)) and not split else "split"


def cost_step(model: Model, sketch: Sketch, to_beat: float) -> float:
    """The least gain in amounts and hours that is worth CP-SAT's while."""
    problem, program = model.problem, model.program
    if problem.for_makespan:
        return sketch.time_step
    prices = program.cost().weights
    cheapest = min((abs(prices[c]) for c in prices if program.columns[c].integer), default=1.0)
    step = max(cheapest, abs(to_beat) / 200) if to_beat < inf else 4 * cheapest
    optional = (kind for name, kind in sketch.treatments.items() if name not in sketch.required)
    if "priced" in sketch.treatments.values() or "split" in optional:
        costs = problem.costs
        misses = (costs.order_short * sketch.amount_step, costs.late * sketch.time_step)
        return max(step, min(filter(None, misses), default=0.0) / 4)
    return step


def split_orders(outline: Outline) -> list[str]:
    lifts = Counter(c.what for slot in outline.slots for c in slot.chosen if c.kind == "lift")
    return sorted(name for name, count in lifts.items() if count > 1)


def crowded_orders(problem: Problem) -> list[str]:
    """The rivals of those that their queue would make late, if more tanks can speed them up."""
    hours = problem.first_come if problem.has_calls else {}
    late = [name for name in hours if hours[name].high > problem.loading_hours(name).high]
    return [
        name
        for name in rivals(problem, late)
        if all(problem.top_rate(name) > problem.lone_rate(t, name) for t in problem.serving[name])
    ]


def rushed_orders(problem: Problem) -> list[str]:
    """Those that no one standing tank can take in, settle and load in time, even by themselves."""

    def most(order: str, name: str) -> float:
        tank, level = problem.plant.tanks[name], problem.state.tanks[name].level
        peak = problem.fill_limit(name)
        if not tank.standing or peak == inf:
            return inf
        hours = max(problem.loading_hours(order).high - problem.start - tank.settle, 0.0)
        return level + (peak and hours / (1 / peak + 1 / problem.lone_rate(name, order)))

    return [
        name
        for name, order in problem.orders.items()
        if problem.serving[name]
        and all(most(name, tank) < order.amount.low for tank in problem.serving[name])
    ]


def rivals(problem: Problem, names: Collection[str]) -> list[str]:
    """The orders that may hold some up: those that they come after, or meet at a resource."""

    def holds_up(other: str, name: str) -> bool:
        own, theirs = problem.shipments[name], problem.orders[other]
        meets = theirs.window.low < own.window.high and own.window.low < theirs.window.high
        return own.after == other or (meets and not own.uses.keys().isdisjoint(theirs.uses))

    return [other for other in problem.orders if any(holds_up(other, name) for name in names)]


def unsketched_cost(envelope: Envelope, candidate: Candidate) -> float:
    """The part of a candidate's cost that a sketch of it would leave out, as near as is known."""
    problem, verdict = envelope.problem, candidate.audit
    if problem.for_makespan:
        return 0.0
    cost = sum(verdict.costs.get(term, 0.0) for term in UNSKETCHED_TERMS)
    for name, unit in problem.plant.units.items():
        if (
            problem.owes_use(name)
            and verdict.state.units[name].mode
            and name not in envelope.places
        ):
            cost += unit.use_cost
        if unit.start_cost and envelope.leaves_out(Choice("on", problem.leaders[name])):
            cost += paid_for_starts(problem, name, candidate.schedule)
    for name, tank in problem.plant.tanks.items():
        if name not in envelope.places:
            level, (low, high) = verdict.state.tanks[name].level, tank.closing or (0.0, inf)
            cost += (problem.costs.full_tank / tank.capacity - tank.value) * level
            cost += problem.costs.closing * max(low - level, level - high, 0.0)
    for name, receipt in problem.receipts.items():
        if envelope.places.isdisjoint(problem.serving[name]):
            cost += problem.costs.late_price(receipt) * verdict.shipments[name].late
    for pipe, line in problem.switched_lines.items():
        if pipe not in envelope.pipes:
            rows = [row for row in candidate.schedule.transfers if row.pipe == pipe]
            starts = (span.start for span in flowing(rows))
            new = (hour > problem.start or pipe not in problem.state.moving for hour in starts)
            cost += line.start_cost * sum(new)
    return cost


def with_upstream(envelope: Envelope, outline: Outline, example: Outline | None) -> Outline:
    """The outline with a guess at the choices that the sketch leaves out.

    Upstream units run whenever a unit on their rundown lines does, and always if they must or
    tanks cut them off. They keep the mode that `example`, or else the starting state, has them in.
    """
    problem = envelope.problem
    lines = {unit: group for group in problem.flowsheet.rundown_groups() for unit in group}
    slots = []
    for slot in outline.slots:
        chosen = set(slot.chosen)
        for group in problem.tied_units:
            partners = [unit for unit in lines[group[0]] if unit in envelope.units]
            forced = any(problem.plant.units[unit].must_run for unit in group)
            running = (Choice("on", problem.leaders[unit]) in slot.chosen for unit in partners)
            forced |= any(_pin_on(problem, unit, slot) for unit in group)
            wanted = forced or not partners or any(running)
            stopped = slot.era.out.union(envelope.idle, slot.era.idle)
            if envelope.leaves_out(Choice("on", group[0])) and wanted and stopped.isdisjoint(group):
                chosen.add(Choice("on", group[0]))
            if Choice("on", group[0]) in chosen:
                hidden = [unit for unit in group if unit not in envelope.places]
                chosen.update(_usual_duty(problem, unit, slot, example) for unit in hidden)
        slots.append(replace(slot, chosen=frozenset(chosen)))
    return replace(outline, slots=tuple(slots))


def _pin_on(problem: Problem, unit: str, slot: TimeSlot) -> Pin | None:
    middle = (slot.era.start + slot.era.end) / 2
    pins = (pin for pin in problem.pins if unit in pin.names and not pin.forbids)
    return next((pin for pin in pins if pin.start <= middle < pin.end), None)


def _usual_duty(problem: Problem, unit: str, slot: TimeSlot, example: Outline | None) -> Choice:
    duties = duties_of(problem, unit) or [Choice("duty", unit)]
    if (pin := _pin_on(problem, unit, slot)) and pin.unit:
        pinned = [d for d in duties if d.what == pin.mode and pin.target in (None, d.target)]
        duties = pinned or duties
    if len(duties) > 1 and example:
        for other in sorted(example.slots, key=lambda other: abs(other.start - slot.start)):
            if duty := next((duty for duty in duties if duty in other.chosen), None):
                return duty
    return next((duty for duty in duties if duty.what == problem.state.units[unit].mode), duties[0])
