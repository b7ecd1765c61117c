"""Shipments leave as a period ends. What a market does not get, it is owed in the next period."""

from collections import defaultdict
from math import inf

from ....network import DemandChange
from ...models.aggregate import Aggregate, NamedLimit
from ...models.detailed import Model
from ...models.flows import price_of
from ...solvers.program import Term, total
from .makespan import counts_at


def add_markets(model: Model) -> None:
    """owed[period] = owed[period - 1] + demand - arrivals, and never below zero"""
    problem, program, plant = model.problem, model.program, model.problem.plant
    closings = model.timeline.closings
    for (market, material), dues in problem.dues.items():
        arrivals: dict[int, list[Term]] = defaultdict(list)
        most = sum(dues.values())
        for lane in (pipe for pipe in problem.pipes_into[market] if pipe.material == material):
            for period, point in closings.items():
                arrives = problem.arrival(lane, period)
                if most and arrives in dues and not model.timeline.is_out(lane.source, point):
                    with model.at(point, lane.source):
                        model.instants[point][lane] = shipped = program.variable(0.0, most)
                    program.charge(price_of(plant, lane), shipped)
                    program.only_if(shipped, counts_at(model, closings[arrives]))
                    arrivals[arrives].append(shipped)
        owed: Term = 0.0
        model.owed[market, material] = {}
        for period, due in dues.items():
            with model.at(closings[period]):
                model.owed[market, material][period] = left = program.variable(0.0, most)
            program.equal(left, owed + due - total(arrivals[period]))
            program.charge(plant.markets[market].backorder_cost.get(material, 0.0), left)
            owed = left
        model.charge_shortfall(0.0, owed)


def aggregate_markets(model: Aggregate) -> None:
    """owed = owed before + due - arrivals >= 0. A shipment leaves as early as its bucket allows."""
    problem, program, position = model.problem, model.program, model.position
    closing = {period: n for n, bucket in enumerate(model.buckets) for period in bucket.periods}
    for account, dues in problem.dues.items():
        arrivals: dict[int | None, list[Term]] = defaultdict(list)
        for lane in (p for p in problem.pipes_into[account[0]] if p.material == account[1]):
            for bucket in (bucket for bucket in model.buckets if bucket.periods):
                arrives = closing.get(problem.arrival(lane, bucket.periods[0]))
                arrivals[arrives].append(bucket.flows[lane])
        # A shipment may bring too much if it left before a fall in demand was known.
        changes = () if model.estimates else problem.scenario.events_of(DemandChange)
        excess = inf if any(min(e.at, e.known) > problem.start for e in changes) else 0.0
        owed = position.owed.get(account, 0.0)
        price = model.plant.markets[account[0]].backorder_cost.get(account[1], 0.0)
        for number, bucket in enumerate(model.buckets):
            due = total(dues[p] - position.arriving.get((account, p), 0.0) for p in bucket.periods)
            bucket.owed[account] = left = program.variable()
            program.within(0.0, left - owed - due + total(arrivals[number]), excess)
            program.charge(0.0 if model.explains else price * len(bucket.periods), left)
            owed = left
        later = sum(due for period, due in dues.items() if period > max(closing, default=0))
        if not excess:
            model.keep(NamedLimit("market", *account), total(arrivals[None]), owed + later)
        model.shortfalls.append(owed)
