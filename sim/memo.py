"""What follows from a plant or a scenario alone is worked out once, for all the audits of it."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar

from ..network import Plant
from ..network.graph import LiveFlowsheet

Subject = TypeVar("Subject")
Result = TypeVar("Result")
# So many of the latest are kept. More holds more memory, and fewer works more out again.
KEPT = 4


class _Same:
    """A key that is equal only for the very same object, which need not be hashable."""

    def __init__(self, subject: Any) -> None:
        self.subject = subject

    def __hash__(self) -> int:
        return id(self.subject)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.subject is self.subject


def once_each(function: Callable[[Subject], Result]) -> Callable[[Subject], Result]:
    """For a function of one frozen object. Nobody may change its result."""
    cached = lru_cache(KEPT)(lambda key: function(key.subject))
    return wraps(function)(lambda subject: cached(_Same(subject)))


@once_each
def flowsheet_of(plant: Plant) -> LiveFlowsheet:
    return LiveFlowsheet(plant)
