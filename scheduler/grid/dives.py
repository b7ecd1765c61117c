"""A quick first solution on a grid: dive through a few slots, with the future relaxed, and roll."""

from statistics import mean

from ..models.detailed import Model
from ..solvers.answer import Answer
from ..solvers.budget import Budget
from .prudence import DOUBTED, Prudence, petty_cost
from .subprograms import ModelIndex, Subprogram
from .tail import add_tail

# Each dive settles so many slots, and sees so many more in detail, and then so many buckets. More
# of any avoids more traps, and makes every LP larger. Long batches lengthen the first two.
SETTLED, AHEAD, BUCKETS = 6, 5, 5
# A plant whose LPs would have more columns than this looks less far ahead.
MOST_COLUMNS = 3000


def roll(model: Model, budget: Budget, haste: float) -> Answer:
    """After a dead end the slots before it are opened again, and a MIP solver takes over."""
    problem, prudence = model.problem, Prudence(model.problem, haste)
    prudence.charge_delays(model)
    index = ModelIndex(model)
    spans = [len(arc.slots) for arc in index.arcs.values()]
    span = round(mean(spans or [0]))
    settled, ahead = max(SETTLED, span), max(AHEAD, round(1.5 * span))
    buckets = BUCKETS
    if len(model.program.columns) / index.last * (settled + ahead + buckets) > MOST_COLUMNS:
        ahead, buckets = max(ahead - 2, span), buckets - 2
    values, first, back = [0.0] * len(model.program.columns), 0, 0
    while first < index.last and not budget.cut_off:
        relaxed = first + settled if first + 1.5 * settled < index.last else index.last + 1
        opened, cut = max(first - back, 0), min(relaxed + ahead, index.last)
        earliest = max(opened - settled, 0)
        part = Subprogram(
            index, values, index.stretch(earliest, opened, cut), cut=cut, relaxed=relaxed
        )
        for point in {min(relaxed, cut), cut}:
            prudence.reward_cover(part, point)
        for bucket in (
            add_tail(part, _tail_points(index, cut, ahead, buckets)).buckets
            if cut < index.last
            else ()
        ):
            middle = (bucket.era.start + bucket.era.end) / 2
            part.program.charge(prudence.delay_price(middle), prudence.filled(bucket.flows))
        if back:
            found = part.solve(budget.grant(0.5), gap=0.05)
        else:
            found = part.dive(budget, DOUBTED * petty_cost(problem))
        if found.values is None:
            if back >= min(max(first, 1), 3 * settled):
                return Answer()
            back += settled
            continue
        for column, value in found.values.items():
            values[column] = value
        first, back = relaxed, 0
    return Answer(values if first >= index.last else None)


def _tail_points(index: ModelIndex, cut: int, ahead: int, buckets: int) -> list[int]:
    """Buckets that grow from a few slots long. Where periods matter, they end with those."""
    left, first = index.last - cut, ahead * 0.6
    ends = [cut + round(first * (left / first) ** (n / (buckets - 1))) for n in range(buckets)]
    if closings := [
        point
        for point in index.model.timeline.closings.values()
        if point > cut and index.model.problem.dues
    ]:
        ends = [*closings[:2], *(min(closings, key=lambda point: abs(point - end)) for end in ends)]
    return sorted({cut, *(min(end, index.last) for end in ends), index.last})
