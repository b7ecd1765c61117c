"""What markets are sent, and what they are owed."""

from collections import defaultdict
from math import inf

from ...network import DemandChange
from ..models.aggregate import Aggregate, NamedLimit
from ..solvers.program import Term, total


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
