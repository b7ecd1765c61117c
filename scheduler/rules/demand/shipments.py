"""The terms of a shipment as a whole: its rate, its hold, no pause, and its turn after another.

Where lifts are in rests, only a receipt's rate and pauses are here, and the others in `calls`.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping
from math import inf

from ...models.aggregate import Aggregate, NamedLimit
from ...models.detailed import LiftTerms, Model
from ...models.flows import through
from ...solvers.program import Switch, Term, total
from ..movements import add_use, keep_rate, least_rate

# By slot, what each tank does for a shipment.
Parcels = Mapping[int, list[LiftTerms]]


def add_shipment_terms(model: Model) -> None:
    problem = model.problem
    names = (
        name for name in problem.with_terms if not (model.has_calls and name in problem.orders)
    )
    parcels = {name: defaultdict(list) for name in filter(model.sees, names)}
    for parcel in (one for one in (*model.lifts, *model.discharges) if one.order in parcels):
        parcels[parcel.order][parcel.slot].append(parcel)
    turns = {name: _Turn(model, name, dict(own)) for name, own in parcels.items()}
    for name, turn in turns.items():
        if model.has_calls or turn.begun or not (first := problem.shipments[name].after):
            continue
        if first in turns:
            turn.follow(turns[first])
        elif problem.is_stranded(first):
            model.program.at_most(total(turn.held.values()), 0.0)


class _Turn:
    """A shipment is `held` from its first transfer to its last, and so starts only once."""

    def __init__(self, model: Model, name: str, parcels: Parcels) -> None:
        self.model, self.shipment = model, model.problem.shipments[name]
        problem, shipment = model.problem, self.shipment
        self.begun = float(problem.state.progress(name).first_start is not None)
        self.amounts = {slot: total(one.amount for one in own) for slot, own in parcels.items()}
        self.held, flowing = self._held(parcels)
        low, high = shipment.rate or (0.0, inf)
        if shipment.unbroken and not low and problem.serving[name]:
            slowest = min(problem.tank_rate(tank, name) for tank in problem.serving[name])
            low = least_rate(model, min(slowest, high))
        pipes = list(problem.serving[name].values())
        keep_rate(model, pipes, self.amounts, flowing, low, high, tapers=True)
        uses = {} if model.has_calls else shipment.uses
        starts = dict(add_use(model, name, uses, self.begun, self.held).starts)
        self.started = model.running_totals(starts, 1 - self.begun)

    def _held(self, parcels: Parcels) -> tuple[dict[int, Switch], dict[int, Switch]]:
        """used <= flowing <= held. Between two transfers that are certain, so is the hold."""
        model, program, shipment = self.model, self.model.program, self.shipment
        certain = [slot for slot, own in parcels.items() if any(one.used == 1 for one in own)]
        since, until = min([-1] if self.begun else certain, default=inf), max(certain, default=-1)
        held, flowing = {}, {}
        first = 0 if self.begun else min(parcels, default=0)
        for slot in model.each(range(first, max(parcels, default=-1) + 1)):
            flowing[slot] = flows = model.ever([one.used for one in parcels.get(slot, ())])
            if since <= slot <= until:
                held[slot] = 1.0
            elif shipment.unbroken or not model.outline.slots[slot].era.shut.isdisjoint(
                shipment.uses
            ):
                held[slot] = flows
            else:
                held[slot] = program.switch()
                program.at_most(flows, held[slot])
        return held, held if shipment.unbroken else flowing

    def follow(self, first: "_Turn") -> None:
        """held <= the other has started and is not held, and its least * held <= what it has had"""
        program, (least, most) = self.model.program, first.shipment.amount
        # An order may be given more than it takes, at a price.
        most = max(most, program.span(total(first.amounts.values()))[1])
        had = self.model.running_totals(first.amounts, most) if least else {}
        for slot, held in self.held.items():
            ended = first.begun + _before(first.started, slot + 1) - first.held.get(slot, 0.0)
            program.at_most(held, ended if first.held else 1.0)
            program.at_most(held * least, _before(had, slot))


def _before(totals: Mapping[int, Term], slot: int) -> Term:
    slots = list(totals)
    return totals[slots[index - 1]] if (index := bisect_left(slots, slot)) else 0.0


def aggregate_shipment_rates(model: Aggregate) -> None:
    """moved <= rate.high * hours, in each bucket and in the part of it that the window covers."""
    for name, window in model.windows.items():
        if not (rate := model.problem.scenario.shipments[name].rate):
            continue
        limit, pipes = NamedLimit("shipment_rate", name), model.lift_pipes(name)
        for bucket in model.buckets:
            era = bucket.era
            hours = max(min(window.high, era.end) - max(window.low, era.start), 0.0)
            model.keep(limit, through(bucket.timely, pipes), rate.high * hours, era)
            model.keep(limit, through(bucket.flows, pipes), rate.high * bucket.length, era)
