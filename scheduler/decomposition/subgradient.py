"""How Lagrange multipliers move: from the best so far, along an average of the disagreements."""

from collections.abc import Collection, Hashable, Mapping
from math import inf
from statistics import fmean
from typing import Any

from .pricing import Figures, added, dot

# A step starts as Polyak's. One that raises the relaxed value makes the next so many times longer,
# up to that. One that does not shortens the next by how far it overshot, within these limits.
GROWTH, LEAST_KEPT, MOST_KEPT = 1.5, 0.1, 0.7
# The latest disagreement has at least this weight in the direction. Less zigzags less, and lags.
LEAST_WEIGHT = 0.1
# A link's price moves in all slots together, and in each by this share of that slot's own
# disagreement. With more, the sides only chase the best price from slot to slot.
OWN_SHARE = 0.02


class Subgradient:
    """`highest` is the relaxed value at the best multipliers, from which every step is taken.

    The `timely` slots, which lie before the makespan, have prices apart from the others.
    """

    def __init__(self, timely: Collection[int]) -> None:
        self.multipliers: Figures = {}
        self.highest, self._timely, self._scale = -inf, timely, 1.0
        self._best: Figures = {}
        self._direction: Figures = {}

    def take(self, gaps: Figures, value: float, ceiling: float) -> None:
        """Given the disagreement and value at the present multipliers, aim for a `ceiling`."""
        rose = value > self.highest
        if rose:
            self.highest, self._best = value, self.multipliers
        # A ceiling with demand missed says nothing of how far the value can rise.
        room = min(ceiling - self.highest, abs(self.highest) + 1)
        kept = min(max(room / (room + self.highest - value), LEAST_KEPT), MOST_KEPT)
        self._scale = min(self._scale * (GROWTH if rose else kept), 1.0)
        self._direction = self._shortest_mix(gaps) if self._direction else gaps
        move = self._evened(self._direction)
        step = self._scale * room / max(dot(move, self._direction), 1.0)
        self.multipliers = added(self._best, step, move)

    def _shortest_mix(self, gaps: Figures) -> Figures:
        """Where two directions oppose each other, what is left leads up the ridge between them."""
        change = added(gaps, -1.0, self._direction)
        evened = self._evened(change)
        weight = -dot(evened, self._direction) / max(dot(evened, change), 1e-9)
        return added(self._direction, min(max(weight, LEAST_WEIGHT), 1.0), change)

    def _evened(self, gaps: Mapping[Any, float]) -> Figures:
        """Each slot's disagreement drawn towards its link's mean over the slots."""
        groups: dict[Hashable, list[Hashable]] = {}
        for slot, link in gaps:
            groups.setdefault((link, slot in self._timely), []).append((slot, link))
        means = {key: fmean(map(gaps.__getitem__, own)) for own in groups.values() for key in own}
        return {key: OWN_SHARE * gap + (1 - OWN_SHARE) * means[key] for key, gap in gaps.items()}
