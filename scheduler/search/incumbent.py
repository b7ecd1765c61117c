"""Where the searches of one solve post what they find."""

from collections.abc import Callable
from math import isfinite
from queue import Empty, SimpleQueue
from threading import Lock
from time import monotonic
from typing import NamedTuple

from .candidates import Candidate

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
    which need not be a true bound.
    """

    iteration: int
    seconds: float
    step: str
    cost: float | None
    best: float | None
    value: float | None
    coupling_error: float | None
    cuts: int | None


class NoSchedule(Exception):
    """No schedule that keeps the rules was found, or the method does not suit the plant."""


class Incumbent:
    """The best candidate and bound so far, and the units that the bound did without.

    Any thread may post.
    """

    def __init__(self) -> None:
        self.best: Candidate | None = None
        self.bound: float | None = None
        self.spare_units: tuple[str, ...] = ()
        self.history: list[Progress] = []
        self.iterations: list[Iteration] = []
        self._started = monotonic()
        self._poster = 0
        self._lock = Lock()
        self._news: SimpleQueue[Progress] = SimpleQueue()

    def post(self, candidate: Candidate | None, source: str, poster: int = 0) -> None:
        """Keep a candidate if it is the best. A tie goes to the lower poster, whoever was first."""
        if not candidate:
            return
        with self._lock:
            if self.best and (candidate.score, poster) >= (self.best.score, self._poster):
                return
            worth_telling = not self.best or candidate.score < self.best.score - 5e-3
            self.best, self._poster = candidate, poster
            if worth_telling:
                self._tell(source)

    def post_bound(self, bound: float | None) -> None:
        with self._lock:
            if bound is not None and (self.bound is None or bound > self.bound):
                self.bound = bound
                self._tell(BOUND)

    def log(
        self,
        step: str,
        found: Candidate | None,
        value: float | None = None,
        coupling_error: float | None = None,
        cuts: int | None = None,
    ) -> None:
        cost, best = (c.cost if c and c.audit.feasible else None for c in (found, self.best))
        value = value if value is not None and isfinite(value) else None
        number, seconds = len(self.iterations) + 1, monotonic() - self._started
        self.iterations.append(
            Iteration(number, seconds, step, cost, best, value, coupling_error, cuts)
        )

    def _tell(self, source: str) -> None:
        if self.best and self.best.audit.feasible:
            self.history.append(
                Progress(monotonic() - self._started, self.best.cost, self.bound, source)
            )
            self._news.put(self.history[-1])

    def pass_on(self, listener: Callable[[Progress], None] | None) -> None:
        """Give the news since the last call to a listener, on the caller's own thread."""
        while listener:
            try:
                listener(self._news.get_nowait())
            except Empty:
                return


def gap(cost: float, bound: float | None) -> float | None:
    """The share of the cost that a better schedule might still save."""
    if bound is None:
        return None
    return max(cost - bound, 0.0) / max(abs(cost), abs(bound), 1e-9)


def is_closed(candidate: Candidate | None, bound: float | None) -> bool:
    left = gap(candidate.score, bound) if candidate else None
    return left is not None and left <= CLOSED_GAP
