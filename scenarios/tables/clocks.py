"""Times of day and days of the week, as people type them."""

import re

from ...network.dates import DAYS
from ..files.faults import quoted, suggest
from .grid import Unusable

# 6.30 could be half past or 6.3 hours, so a point is taken only before 00.
CLOCK = re.compile(r"(\d\d?)(?:[:h]([0-5]\d)(?::00)?|[.,]00?)? ?(?:h|([ap])\.?m\.?)?")
NAMED_TIMES = {"midnight": 0.0, "noon": 12.0}
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
GROUPS = {
    **dict.fromkeys(("weekday", "weekdays"), DAYS[:5]),
    **dict.fromkeys(("weekend", "weekends"), DAYS[5:]),
    **dict.fromkeys(("daily", "all", "everyday"), DAYS),
}
THROUGH = re.compile(r" ?[-\u2010-\u2015] ?| (?:to|through|thru) ")


def clock_hours(text: str) -> float:
    """The hours from midnight, up to 24. Raises `Unusable`."""
    plain = " ".join(text.casefold().split())
    if plain in NAMED_TIMES:
        return NAMED_TIMES[plain]
    if found := CLOCK.fullmatch(plain):
        hour, part, half = int(found[1]), int(found[2] or 0) / 60, found[3]
        if half and 1 <= hour <= 12:
            return hour % 12 + 12 * (half == "p") + part
        if not half and hour + part <= 24:
            return hour + part
    raise Unusable(f"{quoted(text)} is not a time of day", "Write it like 06:00 or 22:30.")


def days_in(text: str) -> list[str]:
    """The days that the likes of "Mon", "mon-fri", "Sat & Sun" or "daily" name."""
    plain = " ".join(text.casefold().split()).replace("every day", "daily")
    days: list[str] = []
    for word in re.findall(r"[^ ,;/&+]+", THROUGH.sub("-", plain).replace(" and ", " ")):
        if word in GROUPS:
            days += GROUPS[word]
        else:
            first, dash, last = word.partition("-")
            begin, end = _weekday(first, word), _weekday(last if dash else first, word)
            days += (DAYS * 2)[begin : begin + (end - begin) % 7 + 1]
    return days


def _weekday(word: str, typed: str) -> int:
    """Two letters are enough to tell the days apart."""
    stem = word.removesuffix(".")
    for index, name in enumerate(DAY_NAMES):
        if (len(stem) > 1 and f"{name}s".startswith(stem)) or stem == f"{name[:3]}s":
            return index
    remedy = suggest(stem, DAY_NAMES, "Write days like mon, tue or mon-fri.")
    raise Unusable(f"{quoted(stem or typed)} is not a day of the week", remedy)
