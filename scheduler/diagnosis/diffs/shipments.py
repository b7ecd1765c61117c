"""How the orders and receipts of two plans differ, beyond a new start or a new tank."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf

from ....network import Schedule, Transfer
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ....network.schedule import ends_of_transfers
from ...problem.calm.adjustments import TIME_BAND, instructions
from ...problem.problem import Problem
from ..words import Words, listed
from .findings import (
    FULL_SHARE,
    MINOR,
    NO_NEWS,
    SLIGHT,
    THROUGHOUT,
    Change,
    Finding,
    hours_weight,
    is_resized,
    most_shifted,
    size_weight,
)

# A shipment concerns people outside the plant, and weighs more: most if it is added or dropped.
MOVED_SHIPMENT, NEW_SHIPMENT = 2.0, 5.0


def shipment_verb(problem: Problem, shipment: str) -> tuple[str, str]:
    return ("loads", "from") if shipment in problem.scenario.book else ("discharges", "into")


def shipment_findings(
    problem: Problem, words: Words, old: Schedule, new: Schedule, until: float
) -> Iterator[Finding]:
    was, now = (instructions(problem, plan).shipments for plan in (old, new))
    changes = list(_added_or_dropped(problem, words, old, was, now))
    for name in was.keys() & now.keys():
        changes += _altered(problem, words, name, was[name], now[name], until)
    return (Finding(change, (change.subject,), THROUGHOUT) for change in changes)


def _added_or_dropped(
    problem: Problem,
    words: Words,
    old: Schedule,
    was: Mapping[str, Sequence[Transfer]],
    now: Mapping[str, Sequence[Transfer]],
) -> Iterator[Change]:
    """Those that only one plan serves, unless they are cancelled."""
    planned = ends_of_transfers(old.transfers)
    for name in was.keys() ^ now.keys():
        rows = now.get(name) or was[name]
        start, tanks = min(row.start for row in rows), listed(_by_tank(name, rows), 3)
        if name in now or problem.scenario.shipments[name].cancelled > problem.end:
            does = " ".join(("now" if name in now else "no longer", *shipment_verb(problem, name)))
            overdue = start < problem.start + TIME_BAND and name in planned - was.keys()
            weight = NO_NEWS if overdue else NEW_SHIPMENT
            text = f"{name} {does} {tanks} at {words.time(start)}"
            yield Change(start, name, "added" if name in now else "dropped", weight, text)


def _by_tank(name: str, rows: Iterable[Transfer]) -> dict[str, float]:
    amounts: dict[str, float] = defaultdict(float)
    for row in sorted(rows, key=lambda row: (row.start, row)):
        amounts[row.source if row.target == name else row.target] += row.amount
    return amounts


def _altered(
    problem: Problem,
    words: Words,
    name: str,
    old: Sequence[Transfer],
    new: Sequence[Transfer],
    until: float,
) -> Iterator[Change]:
    """One that reaches hour `until` may be cut off in either plan, so its size says nothing."""
    (began, ended), (start, end) = (
        (min(row.start for row in rows), max(row.end for row in rows)) for rows in (old, new)
    )
    before, after = _by_tank(name, old), _by_tank(name, new)
    planned, amount = sum(before.values()), sum(after.values())
    (verb, way), at = shipment_verb(problem, name), f"at {words.time(start)}"
    whole = not any(abs(last - until) <= TIME_BAND for last in (ended, end))
    shift, later = start - began, end - ended
    # The end of one that has moved is news only if it takes much more time, or much less.
    stretch = abs(later - shift) - FULL_SHARE * (ended - began) if abs(shift) > TIME_BAND else inf
    stretched = whole and min(abs(later), stretch) > TIME_BAND
    if whole and is_resized(planned, amount):
        rest = " the last" * bool(problem.state.progress(name).lifted)
        text = f"{name} now {verb}{rest} {words.instead(amount, planned)}, {at}"
        weight = MOVED_SHIPMENT * size_weight(planned, amount)
        yield Change(min(began, start), name, "resized", weight, text)
    elif stretched:
        text = f"{name} now finishes {words.moved(ended, end)}"
        yield Change(min(ended, end), name, "resized", MINOR * hours_weight(later), text)
    elif TIME_TOLERANCE < abs(shift) <= TIME_BAND:
        text = f"{name} now {verb} {words.moved(began, start)}"
        yield Change(min(began, start), name, "moved", SLIGHT, text)
    if whole and (tanks := _shared_anew(words, way, before, after)):
        yield Change(min(began, start), name, "tank", MINOR, f"{name} now {verb} {tanks}, {at}")


def _shared_anew(
    words: Words, way: str, before: Mapping[str, float], after: Mapping[str, float]
) -> str:
    """A tank that is let off, or one that takes over from another. A new one is an adjustment."""
    if after.keys() < before.keys():
        return f"{way} {listed(after, 3)} alone, not {listed(before, 3)}"
    if after.keys() == before.keys() and most_shifted(before, after):
        loses, *_, gains = sorted(after, key=lambda tank: after[tank] - before[tank])
        if min(before[loses] - after[loses], after[gains] - before[gains]) > AMOUNT_TOLERANCE:
            return words.instead(after[gains], before[gains], f"{way} {gains}")
    return ""
