"""Times and figures as an operator reads them."""

from datetime import datetime

from ...network.dates import moment, span_text, time_text
from ...scenarios.export.movements import HALF_MINUTE
from ..wording import reading

WEEK = 7


def figure(value: float | None) -> str:
    """To four digits, and never in parts of a unit that no gauge shows."""
    return "" if value is None else reading(round(float(f"{value:.9g}"), 3))


def day_text(start: datetime | None, hour: float) -> str:
    if isinstance(date := moment(start, hour + HALF_MINUTE), datetime):
        return f"{date:%A} {date.day} {date:%B %Y}"
    day = int(round(hour, 2) // 24)
    return f"Day {day + 1}, {span_text(None, 24 * day, 24 * day + 24)}"


def clock_text(start: datetime | None, hour: float, today: float | None = None) -> str:
    """A time on the clock, or else in hours.

    Seen from `today`, another day has its name, and its date too if that could be mistaken.
    """
    date, now = (
        moment(start, one + HALF_MINUTE) for one in (hour, hour if today is None else today)
    )
    if not (isinstance(date, datetime) and isinstance(now, datetime)):
        return f"{round(hour, 2) + 0.0:.10g}"
    days = abs((date.date() - now.date()).days)
    day = f"{date:%a} " * (days > 0) + f"{date.day} {date:%b} " * (days >= WEEK - 1)
    return f"{day}{date:%H:%M}"


def moment_text(start: datetime | None, hour: float, today: float | None = None) -> str:
    """The same, to stand in a sentence."""
    return clock_text(start, hour, today) if start else time_text(None, round(hour, 2) + 0.0)
