"""Improves a sweep's solution, by making the choices of a few sites and hours again."""

from random import Random
from statistics import median
from typing import NamedTuple

from ..solvers.budget import Budget
from .relax_and_fix import DOUBTFUL, RelaxAndFix
from .subprograms import Subprogram

# A round of windows: how many sites each opens, over how many stretches, and with how much work.
ROUND = (
    (1, 1.0, 0.3),
    (1, 1.5, 0.5),
    (1, 1.0, 0.3),
    (1, 2.0, 0.7),
    (3, 0.5, 0.4),
    (2, 1.0, 0.6),
    (3, 1.0, 1.0),
    (1, 3.0, 1.0),
    (3, 2.0, 2.0),
)
# Each round that gains nothing makes the next one's windows this much wider, and slower.
WIDENING, MOST_FRUITLESS_ROUNDS = 1.5, 2
# A window's solve stops this near its best. Nearer gains a little, and leaves time for fewer.
GAP = 2e-4
# A doubtful stretch goes first, with this much work, which the other windows then lack.
DOUBTFUL_WORK = 0.8


class Window(NamedTuple):
    """The choices at some sites from point `first` to `last`. Amounts are free further out."""

    first: int
    last: int
    sites: tuple[str, ...]
    work: float


class FixAndOptimise:
    """Hands out windows that do not overlap, so that several can be worked on at once."""

    def __init__(self, sweep: RelaxAndFix, random: Random) -> None:
        self.sweep, self.index, self.random = sweep, sweep.index, random
        self.margin = round(sweep.edges[-1] / (len(sweep.edges) - 1))
        self.sites = self.index.sites or [""]
        self._pending: list[Window] = []
        self._open: list[Window] = []
        self._fruitless, self._saved, self._seen = -1, 0.0, 0

    @property
    def finished(self) -> bool:
        spent = self._fruitless >= MOST_FRUITLESS_ROUNDS and not self._pending
        return self.sweep.solved or self.sweep.failed or spent

    def take(self) -> Window | None:
        """The next window that lies behind the sweep. Failing all else, one may overlap another."""
        self._pending[:0] = self._doubtful()
        if (not self._pending or self._fruitless < 0) and not self.finished:
            self._fruitless = 0 if self._saved > 1e-3 else self._fruitless + 1
            self._saved = 0.0
            self._pending += [] if self.finished else self._round()
        behind = self.sweep.frontier - self.margin - self.index.span
        ready = [w for w in self._pending if self.sweep.complete or w.last < behind]
        apart = (window for window in ready if all(self._apart(window, o) for o in self._open))
        window = next(apart, ready[0] if ready and self.sweep.complete else None)
        if window is None or self.finished:
            return None
        self._pending.remove(window)
        self._open.append(window)
        return window

    def _doubtful(self) -> list[Window]:
        """Windows on all sites, for the stretches just settled that look far from their best."""
        doubts, edges = self.sweep.doubts, self.sweep.edges
        fresh, self._seen = range(self._seen, len(doubts)), len(doubts)
        usual = median(doubts) if fresh else 0.0
        return [
            Window(edges[number], edges[number + 1], tuple(self.sites), DOUBTFUL_WORK)
            for number in fresh
            if doubts[number] > DOUBTFUL * usual
        ]

    def _apart(self, one: Window, other: Window) -> bool:
        return max(one.first - other.last, other.first - one.last) > 2 * self.margin + 1

    def _round(self) -> list[Window]:
        windows, last, wider = [], self.index.last, WIDENING**self._fruitless
        for number, (count, stretches, work) in enumerate(ROUND):
            width = max(round(stretches * self.margin * wider), 2)
            shift = self.random.randrange(width) if number else width // 2
            for first in range(-shift, last, width) if width < last else [0]:
                sites = self.random.sample(self.sites, len(self.sites))
                groups = [[*sites, *sites][n : n + count] for n in range(0, len(sites), count)]
                span = max(first, 0), min(first + width, last + 1) - (first + width < last)
                windows += [Window(*span, tuple(group), work * wider**2) for group in groups]
        return windows

    def improve(self, window: Window, budget: Budget, seed: int) -> None:
        index, sweep = self.index, self.sweep
        free = [
            column
            for column in index.columns(window.first - self.margin, window.last + self.margin)
            for point, site in [(index.point_of[column], index.site_of[column])]
            if not index.is_whole(column)
            or (window.first <= point <= window.last and site in (None, *window.sites))
        ]
        with sweep.lock:
            values = list(sweep.values)
        subprogram = Subprogram(index, values, free)
        subprogram.hint()
        whole = len(subprogram.terms) == len(values)
        found = subprogram.solve(budget.grant(window.work, seed), 0.0 if whole else GAP)
        with sweep.lock:
            self._open.remove(window)
            if found.values is None or not index.holds(subprogram.rows, sweep.values, found.values):
                return
            sweep.solved |= whole and found.answer.proven
            if (saving := index.saving(sweep.values, found.values)) > -1e-6:
                self._saved += saving
                for column, value in found.values.items():
                    sweep.values[column] = value
