"""A careful first solution on a grid: a MIP for each stretch in turn, with an aggregate tail."""

from collections.abc import Collection
from itertools import takewhile
from math import inf
from statistics import median
from threading import Lock

from ..models.arcs import CARRIED, Arc
from ..solvers.answer import Answer
from ..solvers.budget import Budget
from .subprograms import Found, ModelIndex, Subprogram
from .tail import add_tail

# A solve may stop this near its best, as a share of one stretch's cost and not of the whole tail's.
GAP, FAVOURITES_GAP = 0.004, 0.03
# A stretch with less work than this is left to a dive. None gets more than that.
LEAST_WORK, MOST_WORK = 0.45, 2.0
# The tail has a bucket for each of the next few stretches, and then ever longer ones. More
# buckets price the future better, and make every MIP larger.
NEAR_BUCKETS, GROWTH = 3, 3
# All sites together get this share of a stretch's work. Then each gets so much by itself.
JOINT_SHARE, SITE_WORK, MOST_PASSES = 0.65, 0.3, 3
# A stretch with this many times the usual doubt may take this many times as long over that.
DOUBTFUL, OVERRUN = 2.0, 3.0


class RelaxAndFix:
    """Fills in `values`, a stretch at a time. Those before the point `frontier` are final.

    A stretch chooses among the `favourites`, if it has any and they will do. `solved` says that the
    whole program is at its optimum.
    `doubts` has, for each stretch, how much its solver might still have saved.
    """

    def __init__(self, index: ModelIndex, favourites: Collection[Arc] = ()) -> None:
        self.index, self.edges, self.lock = index, index.edges, Lock()
        self.favourites = favourites
        self.values = [0.0] * len(index.program.columns)
        self.settled, self.failed, self.solved = 0, False, False
        self.doubts: list[float] = []
        self._back = 0

    @property
    def left(self) -> int:
        return 0 if self.failed else len(self.edges) - 1 - self.settled

    @property
    def complete(self) -> bool:
        return self.settled == len(self.edges) - 1

    @property
    def frontier(self) -> int:
        if self.complete:
            return self.edges[-1] + 1
        return self.edges[max(self.settled - self._back - 1, 0)]

    def step(self, budget: Budget, share: float, seed: int) -> None:
        """Settles the next stretch, or prepares to make the choices before it again.

        `share` is what the budget has for all the stretches that are left.
        """
        found, rows, doubt = self._choose(budget, share, seed)
        with self.lock:
            if found.values is None:
                self.failed = self._back == self.settled or budget.cut_off
                self._back = min(2 * self._back + 1, self.settled)
            elif not self._back or self.index.holds(rows, self.values, found.values):
                for column, value in found.values.items():
                    self.values[column] = value
                self.settled, self._back = self.settled + 1, 0
                self.doubts.append(doubt)

    def _choose(self, budget: Budget, share: float, seed: int) -> tuple[Found, list[int], float]:
        work, (first, last) = min(share / self.left, MOST_WORK), self.edges[self.settled :][:2]
        usual = {arc for arc in self.favourites if first <= arc.start < last}
        if not self._back and (usual or (work < LEAST_WORK and len(self.edges) > 2)):
            part = self._subprogram(usual or None)
            if usual:
                found = part.solve(budget.grant(work, seed), FAVOURITES_GAP / self.left)
            else:
                found = part.dive(budget, 0.0)
            if found.values is not None:
                return found, part.rows, inf
        subprogram, found = self._subprogram(None), Found(None, Answer())
        whole, several = len(self.edges) == 2, len(self.index.sites) > 1
        work = max(work, LEAST_WORK, share / 2 * whole)
        tried = work * (JOINT_SHARE if several and not whole else 1.0)
        while found.values is None and not found.answer.proven and not budget.cut_off:
            found = subprogram.solve(budget.grant(tried, seed), 0.0 if whole else GAP / self.left)
            tried *= 4
        self.solved = whole and found.answer.proven
        if several and found.values is not None and not found.answer.proven:
            found = self._site_by_site(subprogram, found, budget, work * (1 - JOINT_SHARE), seed)
        return found, subprogram.rows, found.answer.cost - found.answer.bound

    def _site_by_site(
        self, subprogram: Subprogram, found: Found, budget: Budget, work: float, seed: int
    ) -> Found:
        """Each site alone and, while that gains, pairs. A stretch that is far out may overrun."""
        sites, until = self.index.sites, budget.left - work
        pairs = [[*sites, *sites][n : n + 2] for n in range(len(sites))] if len(sites) > 2 else []
        usual, idle = median([doubt for doubt in self.doubts if doubt < inf] or [inf]), 0
        for group in [*([site] for site in sites), *pairs] * MOST_PASSES:
            doubtful = found.answer.cost - found.answer.bound > DOUBTFUL * usual
            spare = budget.left - until + work * OVERRUN * doubtful
            fruitless = idle >= len(sites) + len(pairs) * doubtful
            if spare < SITE_WORK / 4 or fruitless or budget.cut_off:
                break
            allowance = budget.grant(min(SITE_WORK * len(group), spare), seed)
            before = found.answer.cost
            found = subprogram.solve_sites(group, found, allowance, GAP / self.left / 2)
            idle = 0 if found.answer.cost < before - 1e-3 else idle + 1
        return found

    def _subprogram(self, allowed: set[Arc] | None) -> Subprogram:
        """The next stretch, and the amounts just before it. Without periods it sees one more."""
        index, first = self.index, self.settled - self._back
        closes = self.edges[self.settled + 1] in index.model.timeline.closings.values()
        cut = self.edges[min(self.settled + 2 - closes, len(self.edges) - 1)]
        free = []
        for column in index.stretch(self.edges[max(first - 1, 0)], self.edges[first], cut):
            arc = index.arcs.get(column)
            if arc and allowed is not None and arc not in allowed and arc.start != CARRIED:
                self.values[column] = 0.0
            else:
                free.append(column)
        subprogram = Subprogram(index, self.values, free, cut=cut)
        if later := [edge for edge in self.edges if edge > cut]:
            longer = (NEAR_BUCKETS * GROWTH**power for power in range(1, len(later)))
            kept = (later[n - 1] for n in takewhile(lambda n: n < len(later), longer))
            add_tail(subprogram, sorted({cut, *later[:NEAR_BUCKETS], *kept, index.last}))
        return subprogram
