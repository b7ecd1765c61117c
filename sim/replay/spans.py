"""Stretches of time, and what the tolerances mean for them."""

from collections.abc import Iterable, Iterator, Sequence
from math import isfinite
from typing import NamedTuple, Protocol, TypeVar

from ...network import Range, Transfer
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE, TRICKLE


class Timed(Protocol):
    @property
    def start(self) -> float: ...

    @property
    def end(self) -> float: ...


TimedType = TypeVar("TimedType", bound=Timed)


class Span(NamedTuple):
    """A stretch of time and the amount that goes with it."""

    start: float
    end: float
    amount: float = 0.0


def unbroken(parts: Iterable[tuple[float, float, float]]) -> list[Span]:
    """The parts in order, joined where they touch or overlap."""
    spans: list[list[float]] = []
    for start, end, amount in sorted(parts):
        if spans and start <= (last := spans[-1])[1] + TIME_TOLERANCE:
            last[1:] = max(last[1], end), last[2] + amount
        else:
            spans.append([start, end, amount])
    return list(map(Span._make, spans))


def unbroken_spans(rows: Iterable[Transfer]) -> list[Span]:
    """The stretches that some rows cover between them, each with its amount."""
    return unbroken(row[3:] for row in rows)


def flowing(rows: Sequence[Transfer]) -> list[Span]:
    """The unbroken stretches in which the rows together carry more than a trickle."""
    slow = TRICKLE * (1 + 1e-6)
    parts = [row[3:] for row in rows if row.amount > slow * (row.end - row.start)]
    if len(parts) < len(rows):
        steps = total_rates(rows)
        parts = [(start, end, rate * (end - start)) for start, end, rate in steps if rate > slow]
    return [span for span in unbroken(parts) if span.amount > AMOUNT_TOLERANCE]


def movements(rows: Iterable[Transfer]) -> list[Transfer]:
    """One pipe's rows as one row per unbroken stretch, without those that are only noise."""
    flows: list[Span] = []
    trickles: list[Span] = []
    row = None
    for row in rows:
        slow = row.amount < TRICKLE * (row.end - row.start)
        (trickles if slow else flows).append(Span(row.start, row.end, row.amount))
    if row is None:
        return []
    flows += [span for span in unbroken(trickles) if span.amount > AMOUNT_TOLERANCE]
    return [Transfer(*row.pipe, *s) for s in unbroken(flows) if s.amount > AMOUNT_TOLERANCE]


def all_movements(rows: Iterable[Transfer]) -> list[Transfer]:
    """The movements of any number of pipes, pipe by pipe."""
    pipes: dict[tuple[str, str, str], list[Transfer]] = {}
    for row in rows:
        pipes.setdefault(row[:3], []).append(row)
    return [movement for own in pipes.values() for movement in movements(own)]


def clash(first: Timed, second: Timed) -> bool:
    """Whether two stretches overlap, other than by a sliver at the end of either."""
    return first.start < second.end - TIME_TOLERANCE and second.start < first.end - TIME_TOLERANCE


def overlap(first: Timed, second: Timed) -> tuple[float, float]:
    return max(first.start, second.start), min(first.end, second.end)


def clashes(items: Iterable[TimedType]) -> Iterator[tuple[TimedType, TimedType]]:
    """Every pair of items that clash, the earlier one first."""
    going: list[TimedType] = []
    for item in sorted(items, key=lambda one: one.start):
        going = [other for other in going if other.end > item.start]
        yield from ((other, item) for other in going if clash(other, item))
        going.append(item)


def gaps(covered: Iterable[Timed], start: float, end: float) -> Iterator[Span]:
    """What is left uncovered between two times, slivers aside."""
    parts = [Span(one.start, one.end) for one in covered if one.start < end]
    for span in unbroken([*parts, Span(end, end)]):
        if span.start > start + TIME_TOLERANCE:
            yield Span(start, span.start)
        start = max(start, span.end)


def total_rates(rows: Sequence[Transfer]) -> list[tuple[float, float, float]]:
    """The start, end and summed rate of each step that the rows make."""
    times, position = breakpoints(time for row in rows for time in (row.start, row.end))
    rates = [0.0] * len(times)
    for _, _, _, start, end, amount in rows:
        rate = amount / (end - start)
        for step in range(position[start], position[end]):
            rates[step] += rate
    return list(zip(times, times[1:], rates, strict=False))


def breakpoints(times: Iterable[float]) -> tuple[list[float], dict[float, int]]:
    """The distinct times in order, and the position of each."""
    ordered = sorted(set(times))
    return ordered, {time: index for index, time in enumerate(ordered)}


def excesses(
    steps: Iterable[tuple[float, float, float]], horizon: float, rated: float
) -> Iterator[Span]:
    """The stretches over which an error in a rate adds up to more than the tolerances allow.

    `steps` give start, end and error, in order. An error too small to reach the tolerance within
    the horizon is none. The worst 0.0001 h of a stretch is forgiven, up to the `rated` flow of the
    equipment: that covers a sliver between nearly equal times, but not a slug sent through one.
    """
    least = AMOUNT_TOLERANCE / horizon
    stretches: list[list[tuple[float, float, float]]] = []
    for step in steps:
        if step[2] > least:
            if not stretches or step[0] > stretches[-1][-1][1] + TIME_TOLERANCE:
                stretches.append([])
            stretches[-1].append(step)
    for stretch in stretches:
        amount = sum((end - start) * error for start, end, error in stretch)
        if amount > AMOUNT_TOLERANCE and amount - _forgiven(stretch, rated) > AMOUNT_TOLERANCE:
            yield Span(stretch[0][0], stretch[-1][1], amount)


def too_fast(rows: Sequence[Transfer], limit: float, horizon: float) -> Iterator[Span]:
    """The stretches in which the rows together pass a rate, each with the amount too much."""
    steps = total_rates(rows) if isfinite(limit) else ()
    return excesses(((start, end, rate - limit) for start, end, rate in steps), horizon, limit)


def out_of_range(
    rows: Sequence[Transfer], limits: Range, horizon: float
) -> Iterator[tuple[Span, str]]:
    """Where the rows together flow, but outside a range of rates, and in words which way."""
    steps = total_rates(rows)
    fast = ((start, end, rate - limits.high) for start, end, rate in steps)
    for span in excesses(fast, horizon, limits.high):
        yield span, f"faster than {limits.high:g} an hour"
    slow = [step for step in steps if 0 < step[2] < limits.low]
    moving = unbroken_spans(all_movements(rows)) if slow else ()
    errors = (
        (start, end, limits.low - rate)
        for start, end, rate in slow
        if any(span.start <= start < span.end for span in moving)
    )
    for span in excesses(errors, horizon, limits.low):
        yield span, f"slower than {limits.low:g} an hour"


def surplus(rows: Sequence[Transfer], room: float) -> Iterator[Span]:
    """What the rows carry beyond `room`, if anything: from when, until when, and how much."""
    room = max(room, 0.0)
    if (amount := sum(row.amount for row in rows) - room) > AMOUNT_TOLERANCE:
        for start, end, rate in total_rates(rows):
            if rate * (end - start) > room:
                yield Span(start + room / rate, max(row.end for row in rows), amount)
                return
            room -= rate * (end - start)


def _forgiven(stretch: list[tuple[float, float, float]], rated: float) -> float:
    hours, amount = TIME_TOLERANCE, 0.0
    for start, end, error in sorted(stretch, key=lambda step: -step[2]):
        taken = min(hours, end - start)
        hours -= taken
        amount += taken * error
    return min(amount, rated * TIME_TOLERANCE)
