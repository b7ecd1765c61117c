"""Lifts in aggregate: what each tank loads for each order, within its window and outside it."""

from collections import defaultdict
from math import inf

from ..models.aggregate import Aggregate, Bucket, NamedLimit
from ..solvers.program import Term, total


def aggregate_lifts(model: Aggregate) -> None:
    """lifted <= lift_rate * hours, in each bucket and in the part of it that a window covers."""
    program = model.program
    pipes = {name: model.lift_pipes(name) for name in model.windows}
    for bucket in model.buckets:
        era, by_tank = bucket.era, defaultdict(list)
        for name, window in model.windows.items():
            start, end = max(window.low, era.start), min(window.high, era.end)
            partly = (start, end) != (era.start, era.end)
            price = _straying_price(model, bucket, name) if partly and pipes[name] else None
            for pipe in pipes[name]:
                bucket.timely[pipe] = timely = program.variable(0.0, inf if end > start else 0.0)
                if partly and end > start:
                    _at_lift_rate(model, bucket, pipe.source, timely, start, end)
                stray = program.variable(0.0, 0.0 if price is None else inf)
                program.charge(price or 0.0, stray)
                model.missed[name] += stray * (era.end > window.high)
                bucket.flows[pipe] = timely + stray
                by_tank[pipe.source].append(bucket.flows[pipe])
        for tank, amounts in by_tank.items():
            _at_lift_rate(model, bucket, tank, total(amounts), era.start, era.end)
            if bucket.hours != bucket.length:
                rate = model.plant.tanks[tank].lift_rate or 0.0
                program.at_most(total(amounts), bucket.hours * rate)


def _at_lift_rate(
    model: Aggregate, bucket: Bucket, tank: str, amount: Term, start: float, end: float
) -> None:
    most = model.hours.lifting(tank, start, end) * (model.plant.tanks[tank].lift_rate or 0.0)
    model.keep(NamedLimit("lift_rate", tank), amount, most, bucket.era)


def _straying_price(model: Aggregate, bucket: Bucket, name: str) -> float | None:
    """The price of an amount lifted outside its window; None if none may be.

    It is early or late by at least as long as it takes to load. An estimate also counts the
    bucket's distance from the window, shared over the whole order.
    """
    order, costs, era = model.problem.orders.get(name), model.problem.costs, bucket.era
    if model.explains or not order or (model.estimates and era.end <= order.arrival):
        return None
    opens, closes = model.windows[name]
    sides = [costs.early] * (era.start < opens) + [costs.late] * (era.end > closes)
    rate = sum(model.plant.tanks[pipe.source].lift_rate or 0.0 for pipe in model.lift_pipes(name))
    distance = costs.early * max(opens - era.end, 0) + costs.late * max(era.start - closes, 0)
    return max(min(sides) / rate, distance / order.amount.high * model.estimates)
