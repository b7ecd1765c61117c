"""Counts of what a solve tried and of what went wrong, from whichever thread it happens on."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Lock

SOLVER_ERRORS, REJECTED, TRIED, GAINED = "solver_errors", "rejected", "tried", "gained"
WITHHELD_BOUNDS = "withheld_bounds"


class Statistics:
    """Counts under headings: errors by solver, rejections by rule, tries and gains by step."""

    def __init__(self) -> None:
        self._counts: dict[str, Counter[str]] = defaultdict(Counter)
        self._lock = Lock()

    def add(self, heading: str, name: str) -> None:
        with self._lock:
            self._counts[heading][name] += 1

    def counts(self) -> dict[str, dict[str, int]]:
        with self._lock:
            return {key: dict(sorted(own.items())) for key, own in sorted(self._counts.items())}


_current: ContextVar[Statistics | None] = ContextVar("statistics", default=None)


@contextmanager
def counting() -> Iterator[Statistics]:
    """Collects the counts made within, and on the threads that `cores` starts from there."""
    token = _current.set(statistics := Statistics())
    try:
        yield statistics
    finally:
        _current.reset(token)


def count(heading: str, name: str) -> None:
    if statistics := _current.get():
        statistics.add(heading, name)
