"""Hours as dates, in a scenario that has a `start`. Clocks never change for the summer."""

from datetime import datetime, timedelta

HOUR = timedelta(hours=1)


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
