"""How much time and work a search may still use."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from math import inf
from threading import Event
from time import monotonic

_interrupts: set[tuple[Event, Callable[[], None]]] = set()


def halt(stop: Event) -> None:
    """Set `stop`, and interrupt the solver calls that it governs."""
    stop.set()
    for own, interrupt in _interrupts.copy():
        if own is stop:
            interrupt()


@contextmanager
def interruptible(stop: Event, interrupt: Callable[[], None]) -> Iterator[None]:
    _interrupts.add((stop, interrupt))
    try:
        if stop.is_set():
            interrupt()
        yield
    finally:
        _interrupts.remove((stop, interrupt))


@dataclass(frozen=True)
class Allowance:
    """What one solver call may use. It ends at whichever limit comes first, or on `stop`."""

    work: float = inf
    seconds: float = inf
    seed: int = 0
    stop: Event = field(default_factory=Event)
    granted: float = field(default_factory=monotonic, compare=False)

    @property
    def is_over(self) -> bool:
        """For a run of calls that share it: whether it is too late to begin another."""
        return self.stop.is_set() or monotonic() > self.granted + self.seconds

    @property
    def call_seconds(self) -> float:
        """The seconds as solvers take them: above zero, and finite."""
        return min(max(self.seconds, 0.01), 1e6)


class Budget:
    """A deadline, a store of work, or both.

    A unit of work is roughly a second on one core, but is counted in the solvers' own steps, so a
    search that only work limits does the same on every machine.
    """

    def __init__(self, seconds: float = inf, work: float = inf, stop: Event | None = None) -> None:
        self.deadline = monotonic() + seconds
        self.work = work
        self.repeatable = work < inf
        self.stop = stop or Event()
        self._longest_call, self._soft_deadline = inf, inf
        self._timed_out = False

    @property
    def seconds(self) -> float:
        return max(min(self.deadline, self._soft_deadline) - monotonic(), 0.0)

    @property
    def left(self) -> float:
        """What remains, in the measure that steers the search."""
        return max(self.work, 0.0) if self.repeatable else max(self.deadline - monotonic(), 0.0)

    @property
    def spent_by(self) -> str | None:
        """Why nothing is left, or None while something is."""
        if self.stop.is_set():
            return "interrupt"
        if self.work <= 0:
            return "work limit"
        return None if self.seconds and not self._timed_out else "time limit"

    @property
    def cut_off(self) -> bool:
        """Like `spent_by`, for searches that share a store of work and yet must repeat."""
        return self.stop.is_set() or not self.seconds

    def hold_to(self, work: float) -> None:
        """Until further notice, what is begun gets no more than this."""
        if self.repeatable:
            self._longest_call = max(work, 0.1)
        else:
            self._soft_deadline = monotonic() + work

    def grant(self, work: float, seed: int = 0) -> Allowance:
        """Take `work` for one solver call."""
        work = min(work, self._longest_call)
        if not self.repeatable:
            return Allowance(inf, min(work, self.seconds), seed, self.stop)
        self.work -= work
        return Allowance(work, self.seconds, seed, self.stop)

    def spend(self, work: float) -> None:
        """Take work that has been done already."""
        self.work -= work

    def rest(self) -> Allowance:
        """The same, for one that may not overrun."""
        return Allowance(inf, self.seconds, 0, self.stop)

    def grace(self) -> Allowance:
        """An allowance for an LP that completes work already paid for."""
        return Allowance(inf, self.seconds + 0.5, 0, self.stop)

    def part(self, share: float) -> "Budget":
        """A share of what is left, to be used first."""
        part = copy(self)
        part.deadline = monotonic() + self.seconds * share
        if self.repeatable:
            part.work = self.work * share
            self.work -= part.work
        return part

    def take_back(self, part: "Budget") -> None:
        """Recover the work that a part has not used."""
        self.work += max(part.work, 0.0)

    @contextmanager
    def keeping(self, seconds: float) -> Iterator["Budget"]:
        """The same limits, with some seconds kept back for writing up."""
        shorter = copy(self)
        shorter.deadline -= min(seconds, self.seconds / 2)
        yield shorter
        self.work, self._timed_out = shorter.work, shorter._timed_out or not shorter.seconds

    def twin(self) -> "Budget":
        """The same limits for a search on another core."""
        return copy(self)
