"""A tank loads one order at a time, no faster than its lift rate.

Here are the lifts that take whole slots, as they must where the tank's level has to be checked as
each starts and ends. Those of resting tanks are in `rests`.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import floor, inf

from ....network import Range
from ...models.aggregate import Aggregate, Bucket, NamedLimit
from ...models.detailed import LiftTerms, Model, TankTerms
from ...models.outline import Choice
from ...models.timeline import NEAR
from ...problem.queues import lone_hours
from ...solvers.program import Sum, Switch, Term, total
from .makespan import within_makespan

# For each slot that a lift may use: whether it does, and how much it takes.
Loading = dict[int, tuple[Switch, Term]]
# Trying lifts further from their windows makes models larger. As shares of the hours to plan: how
# late and how early a lift is tried, by whether its order is overdue; and how far a slot is thought
# to move in one solve, by whether the tank is resting.
LATE_REACH, EARLY_REACH = {True: 0.4, False: 0.03}, {True: 0.15, False: 0.0}
# What may have to queue is also tried so many times its own length later.
QUEUE_REACH = 1.0
DRIFT = {True: 0.4, False: 0.05}
# A lift that goes on keeps up this share of the pace at which its order would fill its window.
# More rules out slow lifts that are allowed. Less lets a trickle dodge the price of a second lift.
LEAST_PACE = 0.1


def add_lifts(model: Model) -> None:
    """sum(used) <= 1, and sum(amounts) <= lift_rate * hours, in each slot"""
    program = model.program
    for terms in (terms for name, terms in model.tanks.items() if name not in model.resting):
        loadings = [
            (_ready_made if model.treatment(name) == "whole" else _slot_by_slot)(model, terms, name)
            for name in queue_of(model, terms)
        ]
        for slot in model.slots:
            if here := [loading[slot] for loading in loadings if slot in loading]:
                program.at_most(total(used for used, _ in here), 1.0)
                terms.lifting[slot] = [used for used, _ in here]
                terms.lifted[slot] = total(amount for _, amount in here)
                program.at_most(terms.lifted[slot], terms.clock.hours[slot] * terms.lift_rate)


def queue_of(model: Model, terms: TankTerms) -> list[str]:
    """The orders that a tank could serve."""
    return [name for name in model.problem.orders if terms.name in model.problem.serving[name]]


def is_under_way(model: Model, terms: TankTerms, name: str) -> bool:
    """Whether a tank is loading an order as the plan begins, and is not known to pause."""
    problem, stints = model.problem, model.outline.stints.get(name, ())
    resumes = next((one.start for one in stints if one.tank == terms.name), problem.start)
    at_once = max(problem.orders[name].arrival, resumes - NEAR) <= problem.start
    return at_once and problem.state.tanks[terms.name].lifting == name


def serve(model: Model, tank: str, shipment: str) -> Choice:
    return Choice("lift" if shipment in model.problem.orders else "receive", tank, shipment)


def choose_lift(model: Model, terms: TankTerms, slot: int, name: str, possible: bool) -> Switch:
    """Whether a tank serves a shipment in a slot."""
    order, own = model.problem.shipments[name], model.outline.slots[slot]
    service, choice = terms.services[slot][order.material], serve(model, terms.name, name)
    firm = model.treatment(name) != "priced"
    last_chance = model.firm_hours(name).high if firm else order.cancelled
    possible &= own.era.start < last_chance and service != 0 and terms.name not in own.era.out
    possible &= _in_rests(model, terms, name) or own.era.shut.isdisjoint(order.uses)
    if choice not in own.chosen:
        placed = model.hinted or model.outline.grid
        worth_trying = possible and own.is_open(choice)
        if not worth_trying or (placed and not _in_reach(model, terms, slot, name)):
            return 0.0
    used = model.choose(slot, choice, possible)
    if service != 1:
        model.program.at_most(used, service)
    return used


def _in_rests(model: Model, terms: TankTerms, name: str) -> bool:
    return terms.name in model.resting and name in model.problem.orders


def _in_reach(model: Model, terms: TankTerms, index: int, name: str) -> bool:
    """Whether a slot lies, or might move, near enough to a window to be worth trying."""
    problem, slot, shipment = (
        model.problem,
        model.outline.slots[index],
        model.problem.shipments[name],
    )
    if (pinned := problem.pinned_hours(name)) and (
        slot.era.start < pinned.high + (spare := lone_hours(problem, name))
        and slot.era.end > pinned.low - spare
    ):
        return True
    resting = _in_rests(model, terms, name)
    opens, closes = model.firm_hours(name)
    drift = 0.0 if model.outline.grid else problem.hours * DRIFT[resting]
    if model.treatment(name) == "priced":
        overdue = name in model.outline.overdue
        if queued := problem.first_come.get(name):
            closes = max(closes, queued.high) + QUEUE_REACH * (queued.high - queued.low)
        if known := model.outline.hours_of(name):
            closes = max(closes, known.high)
        opens = max(opens - problem.hours * EARLY_REACH[overdue], shipment.arrival)
        if overdue or model.outline.rests:
            closes = max(closes, problem.start) + problem.hours * LATE_REACH[overdue]
    return slot.start - drift < closes - 1e-6 and (resting or slot.end + drift > opens + 1e-6)


def lift_amount(model: Model, terms: TankTerms, name: str, used: Switch, hours: float) -> Term:
    """What one lift, or one slot of it, takes in at most so many hours."""
    problem = model.problem
    most = problem.lone_rate(terms.name, name) * hours
    if terms.tank.standing:
        most = min(most, problem.capacity(terms.name) - terms.tank.min_level)
    firm = model.treatment(name) != "priced" or name in problem.receipts
    if firm or (model.time_indexed and not model.outline.overdue):
        most = min(most, model.ordered(name).high)
    model.program.only_if(amount := model.amount(most), used)
    return amount


def _slot_by_slot(model: Model, terms: TankTerms, name: str) -> Loading:
    """A lift is charged where it starts."""
    program, (times, hours) = model.program, terms.clock
    loading: Loading = {}
    under_way = float(is_under_way(model, terms, name))
    for slot in model.each(model.outline.slots_for(serve(model, terms.name, name)), terms.name):
        if (used := choose_lift(model, terms, slot, name, True)) != 0:
            before = loading[slot - 1][0] if slot - 1 in loading else under_way * (slot == 0)
            amount = lift_amount(model, terms, name, used, program.span(hours[slot])[1])
            if terms.tank.lift_cost:
                program.charge(terms.tank.lift_cost, model.begins(used, before))
            within_makespan(model, times, slot, used)
            start, end = times[slot : slot + 2]
            model.lifts.append(LiftTerms(terms.name, name, slot, used, start, end, amount))
            loading[slot] = used, amount
    if terms.tank.lift_cost and not model.sketch:
        _keep_going(model, terms, name, loading)
    return loading


def _keep_going(model: Model, terms: TankTerms, name: str, loading: Loading) -> None:
    """amount >= pace * hours, in a slot that a lift could go on from.

    Inside a lift that is already chosen, falling short has a price instead.
    """
    program, order = model.program, model.problem.orders[name]
    window = max(order.window.high - order.window.low, 1.0)
    pace = LEAST_PACE * min(order.amount.low / window, terms.lift_rate)
    for slot in model.each((s for s in loading if s + 1 in loading and pace), terms.name):
        (used, amount), own = loading[slot], model.outline.slots[slot]
        least = terms.clock.hours[slot] * pace
        if isinstance(used, Sum):
            program.at_least(amount, least, used)
        elif slot - 1 in loading:
            program.at_least(amount + (paused := program.variable()), least)
            program.charge(terms.tank.lift_cost / (pace * max(own.end - own.start, 0.1)), paused)


def _ready_made(model: Model, terms: TankTerms, name: str) -> Loading:
    """On a grid, CP-SAT picks one of a few ready-made lifts, and may top it up."""
    program, ordered = model.program, model.ordered(name)
    options: dict[int, list[tuple[Switch, float]]] = {}
    for amounts in _full_rate_lifts(model, terms, name):
        picked, first, last = program.switch(), min(amounts), max(amounts)
        program.charge(terms.tank.lift_cost, picked)
        start, end = terms.clock.times[first], terms.clock.times[last + 1]
        program.at_most(end, model.makespan, picked)
        model.lifts.append(
            LiftTerms(terms.name, name, first, picked, start, end, picked * ordered.low)
        )
        for slot, amount in amounts.items():
            options.setdefault(slot, []).append((picked, amount))
    loading: Loading = {}
    extras = []
    for slot, own in options.items():
        used = program.one_of(picked for picked, _ in own)
        model.choices[slot][Choice("lift", terms.name, name)] = used
        program.at_most(used, terms.services[slot][model.problem.orders[name].material])
        extras.append(model.amount(ordered.high - ordered.low))
        program.only_if(extras[-1], used)
        loading[slot] = used, total(picked * amount for picked, amount in own) + extras[-1]
    program.at_most(total(extras), ordered.high - ordered.low)
    return loading


def _full_rate_lifts(model: Model, terms: TankTerms, name: str) -> Iterator[dict[int, float]]:
    """For each slot of the window, the amounts of a lift at full rate that ends with it."""
    (opens, closes), step = model.problem.loading_hours(name), model.amount_step
    room = {
        index: floor((slot.end - slot.start) * terms.lift_rate / step) * step
        for index, slot in enumerate(model.outline.slots)
        if slot.start > opens - 1e-6 and slot.end < closes + 1e-6 and terms.name not in slot.era.out
    }
    for last in room:
        amounts, left, slot = {}, model.ordered(name).low, last
        while slot in room and (left > 1e-9 or not amounts):
            amounts[slot] = min(room[slot], left)
            left, slot = left - amounts[slot], slot - 1
        if left <= 1e-9:
            yield amounts


def aggregate_lifts(model: Aggregate) -> None:
    """lifted <= lift_rate * hours, in each bucket and in the part of it that a window covers.

    The same goes for receipts, and `receipt_rate`.
    """
    program, serving = model.program, model.problem.serving
    for bucket in model.buckets:
        era, by_tank = bucket.era, defaultdict(list)
        for name, window in model.windows.items():
            start, end = max(window.low, era.start), min(window.high, era.end)
            partly = (start, end) != (era.start, era.end)
            price = _straying_price(model, bucket, name) if partly and serving[name] else None
            inward = name not in model.problem.scenario.book
            for tank, pipe in serving[name].items() if end > start or price is not None else ():
                bucket.timely[pipe] = timely = program.variable(0.0, inf if end > start else 0.0)
                if partly and end > start:
                    _at_its_rate(model, bucket, tank, inward, timely, Range(start, end))
                stray = program.variable(0.0, 0.0 if price is None else inf)
                program.charge(price or 0.0, stray)
                model.paid[name] += stray * (price or 0.0)
                model.missed[name] += stray * (era.end > window.high)
                bucket.flows[pipe] = timely + stray
                by_tank[tank, inward].append(bucket.flows[pipe])
        for (tank, inward), amounts in by_tank.items():
            _at_its_rate(model, bucket, tank, inward, total(amounts), Range(era.start, era.end))
            if bucket.hours != bucket.length:
                own = model.plant.tanks[tank]
                rate = (own.receipt_rate if inward else own.lift_rate) or 0.0
                program.at_most(total(amounts), bucket.hours * rate)


def _at_its_rate(
    model: Aggregate, bucket: Bucket, name: str, inward: bool, amount: Term, span: Range
) -> None:
    tank, hours = model.plant.tanks[name], model.hours.in_service if inward else model.hours.lifting
    key, rate = ("receipt_rate", tank.receipt_rate) if inward else ("lift_rate", tank.lift_rate)
    model.keep(NamedLimit(key, name), amount, hours(name, *span) * (rate or 0.0), bucket.era)


def _straying_price(model: Aggregate, bucket: Bucket, name: str) -> float | None:
    """The price of an amount lifted outside its window; None if none may be.

    It is early or late by at least as long as it takes to load. An estimate also counts the
    bucket's distance from the window, shared over the whole order.
    """
    order, costs, era = model.problem.shipments.get(name), model.problem.costs, bucket.era
    if model.explains or not order or era.end <= order.arrival:
        return None
    (opens, closes), late = model.windows[name], costs.late_price(order)
    sides = [costs.early] * (max(era.start, order.arrival) < opens) + [late] * (era.end > closes)
    distance = costs.early * max(opens - era.end, 0) + late * max(era.start - closes, 0)
    loading = min(sides, default=inf) / model.problem.top_rate(name)
    return max(loading, distance / order.amount.high * model.estimates) if sides else None
