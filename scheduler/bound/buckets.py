"""The lift tanks' feeders, bucket by bucket: their hours, and what the envelope lets them make."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

from ..models.envelope import Envelope, Face
from ..problem.eras import Era
from ..solvers.program import Switch, Term, total
from .totals import Totals

MOST_BUCKETS = 24


@dataclass(frozen=True)
class Bucket:
    """`streams` has the amount on each of the envelope's streams. `visits` is filled in later."""

    era: Era
    start: float
    end: float
    mode_hours: dict[tuple[str, str], Term]
    streams: list[Term]
    visits: dict[tuple[str, str], Switch] = field(default_factory=dict)

    @property
    def hours(self) -> float:
        return self.end - self.start


def add_buckets(totals: Totals, envelopes: Sequence[Envelope]) -> list[Bucket]:
    """`envelopes` are those of the whole plant, and then of the plant without some one unit."""
    problem, program, envelope = totals.problem, totals.program, envelopes[0]
    cuts = sorted({o.window.high - problem.settling(o.material) for o in problem.orders.values()})
    cuts = cuts[:: -(-len(cuts) // MOST_BUCKETS) or 1]
    buckets = []
    for era, flows, mode_hours in zip(problem.eras, totals.flows, totals.mode_hours, strict=True):
        times = [era.start, *(cut for cut in cuts if era.start < cut < era.end), era.end]
        own = [_bucket(totals, envelope, era, *span) for span in pairwise(times)]
        for index, stream in enumerate(envelope.streams):
            program.equal(
                total(b.streams[index] for b in own), total(flows[pipe] for pipe in stream)
            )
        for key in own[0].mode_hours:
            program.equal(total(b.mode_hours[key] for b in own), mode_hours.get(key, 0.0))
        buckets += own
    for other in envelopes:
        for face in other.faces:
            _reservoir(totals, envelope, other.idle, face, buckets)
    return buckets


def _bucket(totals: Totals, envelope: Envelope, era: Era, start: float, end: float) -> Bucket:
    problem, program, units = totals.problem, totals.program, totals.problem.plant.units
    mode_hours: dict[tuple[str, str], Term] = {}
    running: dict[str, Term] = {}
    for name in envelope.units:
        if problem.leaders[name] not in running:
            running[problem.leaders[name]] = program.variable(0.0, end - start)
        mode_hours.update({(name, mode): program.variable() for mode in units[name].modes})
        spent = total(mode_hours[name, mode] for mode in units[name].modes)
        program.equal(spent, running[problem.leaders[name]])
    streams = [program.variable() for _ in envelope.streams]
    for stream, amount in zip(envelope.streams, streams, strict=True):
        for name in (place for place in stream[0][:2] if place in units):
            limits = {mode: envelope.rates(stream, name, mode, era) for mode in units[name].modes}
            able = [(mode_hours[name, mode], rates) for mode, rates in limits.items() if rates]
            program.at_least(amount, total(hours * rates.low for hours, rates in able))
            program.at_most(amount, total(hours * rates.high for hours, rates in able))
    return Bucket(era, start, end, mode_hours, streams)


def _reservoir(
    totals: Totals, envelope: Envelope, idle: tuple[str, ...], face: Face, buckets: list[Bucket]
) -> None:
    """A face's ceiling is lower while its `idle` unit goes unused."""
    program, tanks = totals.program, totals.problem.plant.tanks
    if any(totals.readings(name) or tanks[name].capacity == inf for name, _ in face.prices):
        return
    stock: Term
    stock, room = envelope.reservoir(face)
    used = total(totals.used[name] for name in idle)
    for bucket in buckets:
        highest = envelope.ceiling(face, bucket.era)
        after = program.variable(0.0, room)
        if highest < inf:
            lowest = min(envelope.ceiling(face, bucket.era, idle), highest)
            pairs = zip(face.weights, bucket.streams, strict=True)
            taken = total(amount * weight for weight, amount in pairs)
            program.at_most(
                after + taken, stock + (lowest + used * (highest - lowest)) * bucket.hours
            )
        stock = after
