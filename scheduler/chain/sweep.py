"""A first solution, rolled forward: one stretch in detail, and an aggregate tail beyond it."""

from collections.abc import Collection
from math import inf
from statistics import median
from threading import Lock

from ..points.arcs import CARRIED, Arc
from ..solvers.answer import Answer
from ..solvers.budget import Budget
from .excerpts import Excerpt, Found, Index
from .tail import add_tail

# A solve may stop this near its best, as a share of one stretch's cost and not of the whole tail's.
GAP, HURRIED_GAP = 0.004, 0.03
# A stretch gets no less work than this for a free choice of batches, and no more than that.
LEAST_WORK, MOST_WORK = 0.45, 2.0
# With less, stretches choose among favourites with this much, until enough is saved up.
HURRIED_WORK, FREE_AT_FIRST = 0.15, 2
# All sites together get this share of a stretch's work. Then each gets so much by itself.
JOINT_SHARE, SITE_WORK, MOST_PASSES = 0.65, 0.3, 3
# A stretch with this many times the usual doubt may take this many times as long over that.
DOUBTFUL, OVERRUN = 2.0, 3.0


class Sweep:
    """Fills in `values`, a stretch at a time. Those before the point `frontier` are final.

    When time is short, or if `only_favourites`, a stretch chooses among the `favourites` and the
    batches of the stretches just before. `solved` says that the whole program is at its optimum.
    `doubts` has, for each stretch, how much its solver might still have saved.
    """

    def __init__(
        self, index: Index, favourites: Collection[Arc] = (), *, only_favourites: bool = False
    ) -> None:
        self.index, self.edges, self.lock = index, index.sheet.edges, Lock()
        self.favourites, self.only_favourites = set(favourites), only_favourites
        self.values = [0.0] * len(index.program.columns)
        self.settled, self.failed, self.solved = 0, False, False
        self.doubts: list[float] = []
        self._back, self._saved, self._hurried = 0, 0.0, False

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
        before = budget.left
        found, rows, doubt = self._choose(budget, share, seed)
        self._saved = min(self._saved - before + budget.left, LEAST_WORK) if self._hurried else 0.0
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
        work, usual = min(share / self.left, MOST_WORK), self._usual()
        self._saved, self._hurried = self._saved + work, False
        thrifty = self.settled >= FREE_AT_FIRST and self._saved < LEAST_WORK
        if usual and not self._back and (self.only_favourites or thrifty):
            excerpt = self._excerpt(usual)
            allowance = budget.grant(
                work if self.only_favourites else min(work, HURRIED_WORK), seed
            )
            found = excerpt.solve(allowance, HURRIED_GAP / self.left)
            if found.values is not None:
                self._hurried = True
                return found, excerpt.rows, inf
        excerpt, found = self._excerpt(None), Found(None, Answer())
        whole, several = len(self.edges) == 2, len(self.index.sheet.clocks) > 1
        work = max(work, LEAST_WORK, share / 2 * whole)
        tried = work * (JOINT_SHARE if several and not whole else 1.0)
        while found.values is None and not found.answer.proven and not budget.cut_off:
            found = excerpt.solve(budget.grant(tried, seed), 0.0 if whole else GAP / self.left)
            tried *= 4
        self.solved = whole and found.answer.proven
        if several and found.values is not None and not found.answer.proven:
            found = self._site_by_site(excerpt, found, budget, work * (1 - JOINT_SHARE), seed)
        return found, excerpt.rows, found.answer.cost - found.answer.bound

    def _site_by_site(
        self, excerpt: Excerpt, found: Found, budget: Budget, work: float, seed: int
    ) -> Found:
        """Each site alone and, while that gains, pairs. A stretch that is far out may overrun."""
        sites, until = list(self.index.sheet.clocks), budget.left - work
        pairs = [[*sites, *sites][n : n + 2] for n in range(len(sites))] if len(sites) > 2 else []
        usual, idle = median([doubt for doubt in self.doubts if doubt < inf] or [inf]), 0
        for group in [*([site] for site in sites), *pairs] * MOST_PASSES:
            doubtful = found.answer.cost - found.answer.bound > DOUBTFUL * usual
            spare = budget.left - until + work * OVERRUN * doubtful
            if (
                spare < SITE_WORK / 4
                or idle >= len(sites) + len(pairs) * doubtful
                or budget.cut_off
            ):
                break
            allowance = budget.grant(min(SITE_WORK * len(group), spare), seed)
            before, found = (
                found.answer.cost,
                excerpt.solve_sites(group, found, allowance, GAP / self.left / 2),
            )
            idle = 0 if found.answer.cost < before - 1e-3 else idle + 1
        return found

    def _usual(self) -> set[Arc]:
        """The favourites that start in the next stretch, and the last stretches' batches."""
        first, last = self.edges[self.settled : self.settled + 2]
        usual = {arc for arc in self.favourites if first <= arc.start < last}
        if usual and self.only_favourites:
            return usual
        for number in range(max(self.settled - 2, 0), self.settled):
            shift = first - self.edges[number]
            for column in self.index.columns(self.edges[number], self.edges[number + 1] - 1):
                if (arc := self.index.arcs.get(column)) and self.values[column] > 0.5:
                    releases = tuple((material, at + shift) for material, at in arc.releases)
                    usual.add(Arc(arc.unit, arc.mode, arc.start + shift, arc.end + shift, releases))
        return usual

    def _excerpt(self, allowed: set[Arc] | None) -> Excerpt:
        """The next stretch, and the amounts just before it. Without periods it sees one more."""
        index, first = self.index, self.settled - self._back
        closes = self.edges[self.settled + 1] in index.sheet.closings.values()
        cut = self.edges[self.settled + 2 - closes]
        earlier = index.columns(self.edges[max(first - 1, 0)], self.edges[first] - 1)
        free = [column for column in earlier if not index.is_whole(column)]
        for column in index.columns(self.edges[first], cut):
            arc = index.arcs.get(column)
            unwanted = arc and allowed is not None and arc not in allowed and arc.start != CARRIED
            if unwanted or (arc and arc.start >= cut):
                self.values[column] = 0.0
            else:
                free.append(column)
        excerpt = Excerpt(index, self.values, free, cut=cut)
        if cut < index.sheet.last:
            add_tail(excerpt, cut)
        return excerpt
