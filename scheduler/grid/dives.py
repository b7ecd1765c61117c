"""A quick first solution on a grid: dive through a few slots, with the future relaxed, and roll."""

from math import inf
from statistics import mean
from typing import NamedTuple

from ..models.detailed import Model
from ..solvers.answer import Answer
from ..solvers.budget import Budget
from .prudence import Prudence
from .subprograms import ModelIndex, Subprogram
from .tail import add_tail

# Each dive settles so many slots, and sees so many more in detail, and then so many buckets. More
# of any avoids more traps, and makes every LP larger. Long batches lengthen the first two.
REACHES = ((6, 5, 5), (3, 2, 2))
# The first reach is taken whose LPs have no more columns than this.
MOST_COLUMNS = 2800
# Going back saves demand, and takes time: so many stretches at most, and this share of the budget.
# Batches get twice the share, as retiming saves little of what they miss.
MOST_BACK, SECOND_THOUGHTS = 2, 0.22
# A dive that is cut off is worth little. One that needs this share of the time left hurries.
HURRY = 0.75


class Rolled(NamedTuple):
    """The values of a model's columns. They are settled only for the first `slots`."""

    answer: Answer
    slots: int


def roll(model: Model, budget: Budget, haste: float, most_missed: float = inf) -> Rolled:
    """No slot is settled if a stretch has no solution, or misses demand worth too much."""
    return _Roll(model, budget, haste).run(most_missed)


class _Dived(NamedTuple):
    """New values for a stretch, and the price of the demand and running that they go without."""

    values: dict[int, float] | None
    missed: float


class _Roll:
    def __init__(self, model: Model, budget: Budget, haste: float) -> None:
        self.model, self.budget, self.prudence = model, budget, Prudence(model.problem, haste)
        self.prudence.charge_delays(model)
        self.index = index = ModelIndex(model)
        self.values = [0.0] * len(model.program.columns)
        span = round(mean([len(arc.slots) for arc in index.arcs.values()] or [0]))
        fitting = (r for r in REACHES if len(self.values) / index.last * sum(r) <= MOST_COLUMNS)
        settled, ahead, self.buckets = next(fitting, REACHES[-1])
        self.settled = max(settled, span)
        self.ahead = max(ahead, round(span * (1.5 if self.buckets > 3 else 1)))

    def run(self, most_missed: float) -> Rolled:
        """Where a stretch misses more than the last, those before it are opened again with it."""
        last, settled, budget = self.index.last, self.settled, self.budget
        first, missed, at_first, usual = 0, 0.0, budget.left, 0.0
        share = SECOND_THOUGHTS * (1 + bool(self.index.arcs))
        while first < last and not budget.cut_off:
            relaxed = first + settled if first + 1.5 * settled < last else last + 1
            before, best = budget.left, self._dive(first, relaxed)
            usual += before - budget.left
            needed = usual / min(relaxed, last) * (last - relaxed)
            if needed > HURRY * budget.left and not budget.repeatable:
                self.ahead, self.buckets = max(self.ahead - 1, 1), 2
            for back in range(1, MOST_BACK + 1):
                spent = at_first - budget.left - usual
                affordable = spent < share * at_first and 1.3 * needed < HURRY * budget.left
                if best.values is not None and (best.missed <= missed + 1e-3 or not affordable):
                    break
                opened = max(first - back * settled, 0)
                other = self._dive(opened, relaxed, carefully=best.values is None or not first)
                best = min(best, other, key=lambda dived: dived.missed)
                if not opened:
                    break
            if best.values is None or best.missed > most_missed:
                return Rolled(Answer(self.values), first if budget.cut_off else 0)
            for column, value in best.values.items():
                self.values[column] = value
            first, missed = relaxed, best.missed
        return Rolled(Answer(self.values), min(first, last))

    def _dive(self, first: int, relaxed: int, *, carefully: bool = False) -> _Dived:
        """`carefully` is by a MIP solver."""
        index, model, prudence = self.index, self.model, self.prudence
        cut = min(relaxed + self.ahead, index.last)
        free = index.stretch(first - self.settled, first, cut)
        part = Subprogram(index, self.values, free, cut=cut, relaxed=relaxed)
        for point in {min(relaxed, cut), cut}:
            prudence.reward_cover(part, point)
        if cut < index.last:
            tail = add_tail(part, _tail_points(index, cut, self.ahead, self.buckets))
            for bucket in tail.buckets:
                middle = (bucket.era.start + bucket.era.end) / 2
                part.program.charge(prudence.delay_price(middle), prudence.filled(bucket.flows))
        if carefully:
            values, answer = part.solve(self.budget.grant(0.4), gap=0.01)
        else:
            values, answer = part.dive(self.budget, prudence.doubted, model.missed)
        return _Dived(values, inf if values is None else answer[part.term(model.missed)])


def _tail_points(index: ModelIndex, cut: int, ahead: int, buckets: int) -> list[int]:
    """Buckets that grow from a few slots long. Where periods matter, they end with those."""
    left, first = index.last - cut, ahead * 0.6
    ends = [cut + round(first * (left / first) ** (n / (buckets - 1))) for n in range(buckets)]
    closings = [point for point in index.model.timeline.closings.values() if point > cut]
    if closings and index.model.problem.dues:
        ends = [*closings[:2], *(min(closings, key=lambda point: abs(point - end)) for end in ends)]
    return sorted({cut, *(min(end, index.last) for end in ends), index.last})
