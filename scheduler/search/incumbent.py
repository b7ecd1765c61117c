"""Where the searches of one solve post what they find."""

import logging
from collections.abc import Callable
from math import inf, isfinite
from queue import SimpleQueue
from threading import Lock
from time import monotonic
from typing import NamedTuple

from ...network.restating import Units
from ..problem.problem import Problem
from ..solvers.statistics import WITHHELD_BOUNDS, count
from .candidates import Candidate, is_no_dearer, judge

log = logging.getLogger(__name__)
# A schedule this close to the bound is not worth improving.
CLOSED_GAP = 1e-5
BOUND = "bound"


class Progress(NamedTuple):
    """A better schedule or bound. Under the makespan objective, both are in hours."""

    seconds: float
    cost: float
    bound: float | None
    source: str


class Iteration(NamedTuple):
    """One round of a method. Figures that a method does not have are None.

    `cost` is that of the round's own schedule. `value` is the method's own relaxed objective,
    which need not be a true bound. No schedule that fits in so many `slots` beats `slot_bound`,
    though one with more may.
    """

    iteration: int
    seconds: float
    step: str
    cost: float | None
    best: float | None
    value: float | None
    coupling_error: float | None
    cuts: int | None
    slot_bound: float | None = None
    slots: int | None = None


class SlotBound(NamedTuple):
    """A figure that no schedule of so many slots beats."""

    value: float
    slots: int


class NoSchedule(Exception):
    """No schedule that keeps the rules was found, or the method does not suit the plant.

    `stopped_by` says why the search ended. It is empty if none was made.
    """

    def __init__(self, message: str = "", stopped_by: str = "") -> None:
        super().__init__(message)
        self.stopped_by = stopped_by


class NearMiss(NoSchedule):
    """Even the `nearest` schedule leaves a must-run unit idle, or breaks a pin."""

    nearest: Candidate


class Incumbent:
    """The best candidate and bound so far, and whether any is `impossible`. Any thread posts."""

    def __init__(self) -> None:
        self.best: Candidate | None = None
        self.bound: float | None = None
        self.impossible = False
        self.history: list[Progress] = []
        self.iterations: list[Iteration] = []
        self._started, self._poster = monotonic(), 0
        self._lock = Lock()
        self._news: SimpleQueue[Progress] = SimpleQueue()

    def post(self, candidate: Candidate | None, source: str, poster: int = 0) -> None:
        """Keep a candidate if it is the best. A tie goes to the lower poster, whoever was first."""
        if not candidate:
            return
        with self._lock:
            best = self.best
            if best and (*candidate.rank, poster) >= (*best.rank, self._poster):
                return
            self.best, self._poster = candidate, poster
            if self.bound is not None and self._disproves(self.bound):
                self.bound = None
                self.history = [entry._replace(bound=None) for entry in self.history]
            if not best or best.breaches or candidate.score < best.score - 5e-3:
                self._tell(source)
            self._relay(candidate, source)

    def replace(self, candidate: Candidate, source: str) -> None:
        """Take a tidier form of the best in its place, though it may be no cheaper."""
        self.post(candidate, source)
        with self._lock:
            self.best = candidate

    def _relay(self, candidate: Candidate, source: str) -> None:
        log.debug("%s: %.10g", source, candidate.score)

    def post_bound(self, bound: float | None) -> None:
        with self._lock:
            highest = -inf if self.bound is None else self.bound
            if bound is not None and bound > highest and not self._disproves(bound):
                self.bound = bound
                self._tell(BOUND)

    def _disproves(self, bound: float) -> bool:
        """A bound above an audited cost is a bug. It is withheld, and never trimmed to fit."""
        if not (self.best and self.best.audit.feasible and bound > self.best.cost):
            return False
        log.error("A bound of %.10g is withheld: a schedule costs %.10g.", bound, self.best.cost)
        count(WITHHELD_BOUNDS, "above an audited cost")
        return True

    def log(
        self,
        step: str,
        found: Candidate | None,
        value: float | None = None,
        coupling_error: float | None = None,
        cuts: int | None = None,
        slot_bound: SlotBound | None = None,
    ) -> None:
        cost, best = (c.cost if c and c.audit.feasible else None for c in (found, self.best))
        value = value if value is not None and isfinite(value) else None
        number, seconds = len(self.iterations) + 1, monotonic() - self._started
        row = Iteration(number, seconds, step, cost, best, value, coupling_error, cuts)
        if slot_bound and isfinite(slot_bound.value):
            row = row._replace(slot_bound=slot_bound.value, slots=slot_bound.slots)
        self.iterations.append(row)

    def _tell(self, source: str) -> None:
        if self.best and self.best.audit.feasible:
            news = Progress(monotonic() - self._started, self.best.cost, self.bound, source)
            self.history.append(news)
            self._news.put(news)

    def pass_on(self, listener: Callable[[Progress], None] | None) -> None:
        """Give the news since the last call to a listener, on the caller's own thread."""
        while listener and not self._news.empty():
            listener(self._news.get())


class Restated(Incumbent):
    """That of a stand-in for `problem`. What it gets is passed on in `units`, and judged again.

    Bounds are passed on only if the stand-in is `exact`.
    """

    def __init__(self, real: Incumbent, problem: Problem, units: Units, exact: bool = True) -> None:
        super().__init__()
        self._real, self._problem, self._units, self._exact = real, problem, units, exact
        self._worth = units.time if problem.for_makespan else units.money

    def _judged(self, candidate: Candidate | None) -> Candidate | None:
        return candidate and judge(self._problem, self._units.schedule(candidate.schedule))

    def _relay(self, candidate: Candidate, source: str) -> None:
        self._real.post(self._judged(candidate), source)

    def replace(self, candidate: Candidate, source: str) -> None:
        found, best = self._judged(candidate), self._real.best
        if found and best and is_no_dearer(found, best):
            self._real.replace(found, source)

    def post_bound(self, bound: float | None) -> None:
        super().post_bound(bound)
        if self._exact and bound is not None and bound == self.bound:
            self._real.post_bound(bound * self._worth)

    def log(
        self,
        step: str,
        found: Candidate | None,
        value: float | None = None,
        coupling_error: float | None = None,
        cuts: int | None = None,
        slot_bound: SlotBound | None = None,
    ) -> None:
        worth = value and value * self._worth
        bound = slot_bound and slot_bound._replace(value=slot_bound.value * self._worth)
        bound = bound if self._exact else None
        self._real.log(step, self._judged(found), worth, coupling_error, cuts, bound)


def gap(cost: float, bound: float | None) -> float | None:
    """The share of the cost that a better schedule might still save."""
    return None if bound is None else (cost - bound) / max(abs(cost), abs(bound), 1e-9)


def is_closed(candidate: Candidate | None, bound: float | None) -> bool:
    left = gap(candidate.score, bound) if candidate else None
    return left is not None and 0 <= left <= CLOSED_GAP
