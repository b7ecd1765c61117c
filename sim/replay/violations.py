"""A broken rule, and how the pieces of one fault become one report."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...network.plant import TIME_TOLERANCE


class Violation(NamedTuple):
    """A rule broken at `where` from hour `time` for `duration` hours.

    `amount` is by how much: in the measure for rules about material, in hours for rules about time.
    """

    rule: str
    where: str
    time: float
    duration: float
    amount: float
    message: str

    @property
    def end(self) -> float:
        return self.time + self.duration


Faults = Iterator[Violation]


def timing_fault(rule: str, where: str, start: float, end: float, message: str) -> Violation:
    """A fault whose size is how long it lasts."""
    return Violation(rule, where, start, end - start, end - start, message)


def merged(violations: Iterable[Violation]) -> tuple[Violation, ...]:
    """The violations in order of time, with touching stretches of one fault made one."""
    found: list[Violation] = []
    for fault in sorted(violations, key=lambda one: (one.rule, one.where, one.message, one.time)):
        if found and _continues(found[-1], fault):
            before = found.pop()
            added = max(fault.end - before.end, 0.0)
            share = added / fault.duration if fault.duration > 0 else 0.0
            fault = before._replace(
                duration=before.duration + added, amount=before.amount + share * fault.amount
            )
        found.append(fault)
    return tuple(sorted(found, key=lambda one: (one.time, one.rule, one.where)))


def _continues(before: Violation, after: Violation) -> bool:
    same = (before.rule, before.where, before.message) == (after.rule, after.where, after.message)
    return same and after.time <= before.end + TIME_TOLERANCE
