"""Hours as dates, in a scenario that has a `start`. Clocks never change for the summer."""

from collections.abc import Collection
from datetime import datetime, timedelta

from .plant import SAME_INSTANT, Range, Shift

HOUR = timedelta(hours=1)
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def moment(start: datetime | None, hour: float) -> datetime | float:
    """The date and time of an hour, or the hour itself where there is no date to give."""
    try:
        return hour if start is None else start.replace(tzinfo=None) + hour * HOUR
    except (OverflowError, ValueError):
        return hour


def time_text(start: datetime | None, hour: float) -> str:
    """An hour to the minute, as "Mon 2026-03-02 06:30", or without a start as "hour 36.5"."""
    date = moment(start, hour + 1 / 120)
    if isinstance(date, datetime):
        return f"{date:%a %Y-%m-%d %H:%M}"
    return f"hour {round(hour, 3):.10g}"


def span_text(start: datetime | None, first: float, last: float) -> str:
    """Two hours, as "from" one date "to" another, or without a start as "from hour 3 to 8"."""
    return f"from {time_text(start, first)} to {time_text(start, last).removeprefix('hour ')}"


def off_shift(start: datetime | None, shifts: Collection[Shift], horizon: float) -> list[Range]:
    """The stretches up to the horizon that no shift covers. None if there is no shift."""
    if not shifts:
        return []
    if start is None:
        raise ValueError("A resource with open hours needs the scenario's start.")
    clock = (start - start.replace(hour=0, minute=0, second=0, microsecond=0)) / HOUR
    spells = sorted(
        (24 * day + shift.opens, 24 * (day + (shift.closes <= shift.opens)) + shift.closes)
        for day in range(-1, int((horizon + clock) // 24) + 1)
        for shift in shifts
        if DAYS[(start.weekday() + day) % 7] in shift.days
    )
    shut, since = [], 0.0
    for opens, closes in [*spells, (horizon + clock, horizon + clock)]:
        if (until := min(round(opens - clock, 9), horizon)) > since + SAME_INSTANT:
            shut.append(Range(since, until))
        since = max(since, round(closes - clock, 9))
    return shut
