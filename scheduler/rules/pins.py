"""The user's pins. Eras are cut at their ends, so a slot lies wholly inside a pin or outside it."""

from collections.abc import Iterator
from math import inf

from ...network import Pin, Pipe
from ...network.plant import TIME_TOLERANCE, TRICKLE
from ..models.aggregate import Aggregate, NamedLimit, Purpose
from ..models.detailed import Model
from ..models.flows import through
from ..models.outline import Choice
from ..models.timeline import NEAR
from ..problem.magnitudes import LAST_RESORT, UNMET_DEMAND
from ..problem.problem import Problem
from ..solvers.program import Switch, Term, total
from .calm import distance
from .movements import LEAST_SHARE, least_rate

# A flow with an amount keeps up this share of its mean rate. Less lets it dribble and then rush.
LEAST_PACE = 0.1
# The price of each amount by which it departs from that mean, which only settles a tie.
UNEVEN = 1e-4


def add_pins(model: Model) -> None:
    for pin in model.problem.pins:
        eras = enumerate(slot.era for slot in model.outline.slots)
        slots = [n for n, era in eras if pin.overlap(era.start, era.end) > 2 * NEAR]
        if pin.unit:
            _hold_unit(model, pin, slots)
        elif model.problem.scenario.is_instant(pin):
            _hold_instants(model, pin)
        else:
            _hold_ends(model, pin, slots)
            if pipes := _pipes_of(model, pin):
                _hold_flow(model, pin, pipes, slots)


def _require(model: Model, lacking: Term, hours_each: float) -> None:
    """lacking <= 0. In an elastic model it has a price, by the hours of pin that it stands for."""
    if not model.outline.elastic:
        model.program.at_most(lacking, 0.0)
    elif (most := model.program.span(lacking)[1]) > 0:
        price = LAST_RESORT if model.sketch else model.problem.violation_price
        step = model.time_step if hours_each == 1 else model.amount_step
        model.program.at_most(lacking, broken := model.program.variable(0.0, most + step, step))
        model.penalties.append(broken * (price * hours_each))


def _throughout(model: Model, place: str, slot: int, kept: Switch) -> None:
    if model.outline.elastic:
        hours = model.clock(place).hours[slot]
        _require(model, model.program.gated(hours, 1 - kept, model.time_step), 1.0)
    else:
        model.program.equal(kept, 1.0)


def _hold_unit(model: Model, pin: Pin, slots: list[int]) -> None:
    """The pinned duty = 1, or on = 0. A sketch may have only a unit that is tied to this one."""
    name = pin.place
    for slot in model.each(slots, name):
        running = model.choices[slot].get(Choice("on", model.problem.leaders[name]))
        if running is None:
            continue
        kept = model.modes[slot].get((name, pin.mode or ""), running)
        if pin.target and name in model.duties:
            kept = model.chosen(slot, Choice("duty", name, pin.mode or "", pin.target))
        _throughout(model, name, slot, 1 - running if pin.forbids else kept)
    for arc, (chosen, size) in model.batches.items() if pin.mode else ():
        if arc[:2] == (name, pin.mode) and arc.start >= 0 and set(arc.slots).intersection(slots):
            # An empty batch is no batch.
            largest = model.problem.plant.units[name].batches[arc.mode].size.high
            model.program.at_least(size, chosen * (LEAST_SHARE * largest))


def _hold_ends(model: Model, pin: Pin, slots: list[int]) -> None:
    """on = 1 for a unit at either end of a flow, which a sketch may have without the pipe."""
    for name in (n for n in pin.names if n in model.problem.plant.units and not pin.forbids):
        for slot in model.each(slots, name):
            running = model.chosen(slot, Choice("on", model.problem.leaders[name]), 1.0)
            _throughout(model, name, slot, running)


def _pipes_of(model: Model, pin: Pin) -> list[Pipe]:
    problem = model.problem
    pipes = problem.scenario.pipes_between(pin.source, pin.target)
    if problem.scenario.shipments.keys().isdisjoint(pin.names):
        return list(filter(model.has_pipe, pipes))
    return pipes if any(name in model.tanks for name in pin.names) else []


def _hold_flow(model: Model, pin: Pin, pipes: list[Pipe], slots: list[int]) -> None:
    """amount >= least rate * hours in each slot, and sum(amounts) = the pin's"""
    problem, program, amounts = model.problem, model.program, []
    lifts = [one for one in model.lifts if (one.tank, one.order) == (pin.source, pin.target)]
    least, mean = slowest(problem, pin, least_rate(model, top_rate(problem, pin))), mean_rate(pin)
    for slot in model.each(slots, pin.place):
        hours = model.timeline.clock_of(pipes[0]).hours[slot]
        lifted = (one.amount for one in lifts if one.slot == slot)
        amounts.append(amount := total([through(model.flows[slot], pipes), *lifted]))
        if not pin.forbids:
            _require(model, hours * least - amount, 1 / least)
        if mean and not model.sketch:
            program.charge(UNEVEN, distance(program, amount - hours * mean))
    _hold_total(model, pin, total(amounts))


def _hold_instants(model: Model, pin: Pin) -> None:
    problem = model.problem
    pipes = problem.scenario.pipes_between(pin.source, pin.target)
    limits = zip(model.timeline.limits, model.instants, strict=True)
    inside = (f for (low, high), f in limits if pin.start - NEAR <= low and high <= pin.end + NEAR)
    moved = total(through(flows, pipes) for flows in inside)
    if pin.amount is None:
        least = LEAST_SHARE * problem.typical_amount
        _require(model, least - moved, 1 / least)
    _hold_total(model, pin, moved)


def _hold_total(model: Model, pin: Pin, moved: Term) -> None:
    if pin.amount is not None:
        room = model.amount_step if model.sketch and pin.amount else 0.0
        for excess in (moved - pin.amount, pin.amount - moved):
            _require(model, excess - room, 1 / model.problem.typical_rate)


def mean_rate(pin: Pin) -> float:
    return (pin.amount or 0.0) / (pin.end - pin.start)


def top_rate(problem: Problem, pin: Pin) -> float:
    """The highest that a pinned flow can have or, if nothing limits it, a typical one."""
    if pin.target in problem.scenario.book:
        return problem.lone_rate(pin.place, pin.target or "")
    pipes = problem.scenario.pipes_between(pin.source, pin.target)
    rate = max((problem.pipe_limits[pipe] for pipe in pipes), default=inf)
    return rate if rate < inf else problem.typical_rate


def slowest(problem: Problem, pin: Pin, usual: float) -> float:
    """The least rate that is planned for a pinned flow. Without an amount it is the `usual`."""
    if not (mean := mean_rate(pin)):
        return usual
    above_trickle = min(2 * max(TRICKLE, problem.preferences.tolerance), mean)
    return max(min(LEAST_PACE * mean, usual), above_trickle)


def pin_limit(problem: Problem, pin: Pin) -> NamedLimit:
    return NamedLimit("pin", pin.place, str(problem.pins.index(pin)))


def aggregate_pins(model: Aggregate) -> None:
    """An estimate may pay instead."""
    problem = model.problem
    timed = any(bucket.hours != bucket.length for bucket in model.buckets)
    for pin in () if timed else problem.pins:
        for lacking, hours_each in (*_pinned_hours(model, pin), *_pinned_amounts(model, pin)):
            broken = model.program.variable(0.0, inf if model.estimates else 0.0)
            price = UNMET_DEMAND * problem.dearest * max(problem.typical_rate, 1.0)
            model.program.charge(price * hours_each, broken)
            model.shortfalls.append(broken)
            model.keep(pin_limit(problem, pin), lacking, broken)


def _pinned_hours(model: Aggregate, pin: Pin) -> Iterator[tuple[Term, float]]:
    """A continuous unit runs, in its mode, for the hours of a pin on it or on a flow at it.

    A batch may wait in its unit, so only the hours in which that is idle are known.
    """
    units = model.plant.continuous_units
    for bucket in model.buckets:
        hours = pin.overlap(bucket.era.start, bucket.era.end) - 2 * TIME_TOLERANCE
        if hours > 0 and pin.unit and pin.forbids:
            yield model.spent(pin.unit, [bucket]) - (bucket.length - hours), 1.0
        elif hours > 0 and not pin.forbids:
            for name in (name for name in pin.names if name in units):
                mode = pin.mode if name == pin.unit else None
                yield hours - model.spent(name, [bucket], mode), 1.0


def _pinned_amounts(model: Aggregate, pin: Pin) -> Iterator[tuple[Term, float]]:
    """The buckets within a pin carry at most its amount, and those that it touches at least that.

    A bound leaves out some of the hours in which a shipment could flow.
    """
    problem, scenario = model.problem, model.problem.scenario
    ships = not scenario.shipments.keys().isdisjoint(pin.names)
    if pin.unit or scenario.is_instant(pin) or (ships and model.purpose is Purpose.BOUND):
        return
    pipes, each = scenario.pipes_between(pin.source, pin.target), 1 / problem.typical_rate
    shares = [(b, pin.overlap(b.era.start, b.era.end)) for b in model.buckets]
    flows = [(b, h, through(b.flows, pipes)) for b, h in shares if h > TIME_TOLERANCE]
    if model.estimates:
        yield from ((hours * mean_rate(pin) - flow, each) for _, hours, flow in flows)
        return
    for _, hours, flow in () if pin.forbids else flows:
        yield (hours - 2 * TIME_TOLERANCE) * TRICKLE - flow, each
    if pin.amount is not None:
        slip = problem.preferences.tolerance + 2 * TIME_TOLERANCE * top_rate(problem, pin)
        inside = (flow for bucket, hours, flow in flows if hours >= bucket.length)
        yield total(inside) - pin.amount - slip, each
        yield pin.amount - slip - total(flow for *_, flow in flows), each
