"""Counts of what a solve tried and of what went wrong, from whichever thread it happens on."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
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


_add: ContextVar[Callable[[str, str], None]] = ContextVar("add", default=lambda *_: None)


@contextmanager
def counting(add: Callable[[str, str], None]) -> Iterator[None]:
    """Passes on the counts made within, and on the threads that `cores` starts from there."""
    token = _add.set(add)
    try:
        yield
    finally:
        _add.reset(token)


def count(heading: str, name: str) -> None:
    _add.get()(heading, name)
