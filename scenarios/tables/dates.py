"""Dates as people spell them, and the hours from a scenario's start that they stand for."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from functools import lru_cache

from ...network.dates import HOUR
from ..files.faults import quoted
from .grid import EXCEL_EPOCH, Unusable

DAY_FIRST, MONTH_FIRST = ORDERS = ("day-first", "month-first")
EXAMPLE = "2026-03-02 06:00"
YEARS = range(1970, 3000)
YEAR_FIRST = re.compile(r"\D*\d{4}")
IN_FIGURES = re.compile(r"(?:[^\W\d]+\W+)?(?:\d+:[\d:]+ )?(\d\d?) ?[./-] ?(\d\d?)(?!\d)(\.)?")
SERIAL = re.compile(r"\d{5}([.,]\d+)?")
END_OF_DAY = re.compile(r"(?<=[ T])24:00(:00)?$")
DOTTED_CLOCK = re.compile(r"(?<=\S )(\d\d?)\.(\d\d)$")
DOTTED_DAY = re.compile(r"^(\d\d?)\.(\d\d?)\.(?= |$)")
RANGE = re.compile(r"\d+ ?- ?\d+")
# dateutil reverses the sign of UTC+3, as POSIX does, and reads UTC +3 as UTC. So it sees neither.
ZONE = re.compile(
    r"(?:\(?(?<![a-z])(?:UTC|GMT|Z)(?![a-z])\)?"
    r"|(?<=:\d\d|[\d ][ap]m)(?: [a-z]{3,5}(?= [+-]))?(?= ?[+-]\d))"
    r"(?: ?([+-]) ?([\d:.,]+)\)?(?: \([a-z ]+\))?)?",
    re.IGNORECASE,
)
OFFSET = re.compile(r"(\d\d?)(?::?([0-5]\d)(?::00)?)?")
OFFSETS = -12 * HOUR, 14 * HOUR
# A part that a date leaves out shows as a difference between its readings on these two.
DEFAULTS = datetime(2000, 1, 1), datetime(2004, 3, 3)


@dataclass(frozen=True)
class Calendar:
    """A scenario's `start`, and the `order` of day and month if that is settled.

    Otherwise a date with dots is day-first, until some other date is seen to be month-first.
    """

    start: datetime | None = None
    order: str | None = None
    seen_month_first: bool = False

    def beside(self, texts: Iterable[str]) -> "Calendar":
        """The calendar for a scenario that holds these values, some of which may be dates."""
        figures = (found for text in texts if (found := IN_FIGURES.match(text)) and found[3])
        return replace(self, seen_month_first=any(int(found[2]) > 12 for found in figures))

    def settled_by(self, texts: Iterable[str]) -> "Calendar":
        """The calendar for one table. Its plain cases, such as 25/03, settle the likes of 03/04."""
        if self.order or not self.start:
            return self
        readings = [_readings(text, self.start) for text in texts]
        orders = {order for found in readings if len(found) == 1 for order in found}
        if len(orders) > 1:
            return replace(self, seen_month_first=True)
        return replace(self, order=orders.pop()) if orders else self

    def as_start(self, text: str) -> datetime:
        text = serial_as_date(text)
        date = self._date(text, _readings(text, None), f"is not a date like {EXAMPLE}")
        if date.year not in YEARS:
            raise Unusable(f"the year {date.year} is out of range", f"Write it like {EXAMPLE}.")
        return date

    def hour(self, when: str | datetime) -> float:
        """The hour of a date, which is below zero before the start."""
        text = str(when)
        if isinstance(when, datetime) and when.year < YEARS.start:
            problem = f"the cell is formatted as a date, and holds {when:%Y-%m-%d}"
            raise Unusable(problem, "Type a date, or format the cell as a number for hours.")
        found = _readings(text, self.start or DEFAULTS[0])
        if found and not self.start:
            problem = f"{quoted(text)} is a date, and the scenario has no 'start'"
            raise Unusable(problem, f"Add one, like 'start: {EXAMPLE}', or write hours.")
        date = self._date(text, found, "is not a usable number or date")
        start = self.start or date
        if date.tzinfo and not start.tzinfo:
            problem = f"{quoted(text)} has a time zone, and 'start' has none"
            raise Unusable(problem, f"Give 'start' its own, like {EXAMPLE}+01:00.")
        return (date.replace(tzinfo=date.tzinfo or start.tzinfo) - start) / HOUR

    def hour_from_start(self, when: str | datetime) -> float:
        if (hour := self.hour(when)) < 0:
            problem = f"{quoted(when)} is before the 'start' of {self.start:%Y-%m-%d %H:%M}"
            raise Unusable(problem, "Check the date; write 0 for the start itself.")
        return hour

    def _date(self, text: str, found: dict[str, datetime], otherwise: str) -> datetime:
        if not found and (zone := _unknown_zone(text)):
            problem = f"{quoted(text)} has {quoted(zone)}, which is no time zone of a sure offset"
            raise Unusable(problem, f"Write the offset from UTC, like {EXAMPLE}-06:00 or UTC+3.")
        if not found:
            remedy = f"Write hours like 36.5, or a date like {EXAMPLE}."
            raise Unusable(f"{quoted(text)} {otherwise}", remedy)
        if self.order and self.order not in found:
            problem = f"{quoted(text)} is not {self.order}, as 'tables: {{dates}}' says it is"
            raise Unusable(problem, f"Change the setting, or write it like {EXAMPLE}.")
        dates = [found[self.order]] if self.order else list(dict.fromkeys(found.values()))
        figures = IN_FIGURES.match(text)
        if len(dates) > 1 and (self.seen_month_first or not (figures and figures[3])):
            choices = " or ".join(f"{date.day} {date:%B}" for date in dates)
            settings = " or ".join(f"'tables: {{dates: {order}}}'" for order in ORDERS)
            raise Unusable(f"{quoted(text)} could be {choices}", f"Put {settings} in the scenario.")
        return dates[0]


def serial_as_date(text: str, epoch: datetime = EXCEL_EPOCH) -> str:
    """The date, to the second, for a spreadsheet's count of days. Other text stays as it is."""
    if not SERIAL.fullmatch(text):
        return text
    return str(epoch + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400)))


def _unknown_zone(text: str) -> str | None:
    """The word after the time of day without which the text would be a date."""
    words = re.findall(r"(?:[^\W\d]|[+-]\d)\S*", text[:100].partition(":")[2])
    return next((w for w in words if _readings("".join(text.rsplit(w, 1)), DEFAULTS[0])), None)


@lru_cache(maxsize=100_000)
def _readings(text: str, near: datetime | None) -> dict[str, datetime]:
    """The date under each order that can explain it. A missing year is the nearest to `near`."""
    text = " ".join(text[:100].replace("\u2212", "-").split())
    zones = ZONE.findall(text)
    text, whole_days = END_OF_DAY.subn("00:00", " ".join(ZONE.sub(" ", text).split()))
    leading, found = IN_FIGURES.match(text), {}
    for order in ORDERS:
        with suppress(ValueError, ArithmeticError):
            date = _parsed(text, order == DAY_FIRST and not YEAR_FIRST.match(text), near)
            date = _in_zone(date, zones)
            if not leading or int(leading[1]) == (date.day if order == DAY_FIRST else date.month):
                found[order] = date + timedelta(days=whole_days)
    return found


def _parsed(text: str, day_first: bool, near: datetime | None) -> datetime:
    if re.match(r"\d{4}-\d\d-\d\d([ T]\d\d:|$)", text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    if RANGE.fullmatch(text):
        raise ValueError("this is more likely to be a range of hours")
    from dateutil.parser import parse

    text = DOTTED_DAY.sub(r"\1/\2", DOTTED_CLOCK.sub(r"\1:\2", text))
    date, other = (parse(text, default=day, dayfirst=day_first, tzinfos=_zone) for day in DEFAULTS)
    if date == other:
        return date
    if near is None or date != other.replace(year=date.year):
        raise ValueError("the date is incomplete")
    passed = (date.month - near.month + 6) // 12
    return date.replace(year=near.year - passed)


def _zone(name: str | None, offset: int | None) -> int | None:
    # CST is in both Chicago and China, and MSK+3 may count from Moscow, or from UTC either way.
    if name and (name, offset) != ("UTC", 0):
        raise ValueError("a zone's abbreviation does not say what its offset is")
    return offset


def _in_zone(date: datetime, zones: list[tuple[str, str]]) -> datetime:
    """The date with the one offset that it and the `zones`, each a sign and figures, agree on."""
    offsets = {date.utcoffset()}
    for sign, figures in zones:
        if not (parts := OFFSET.fullmatch(figures or "0")):
            raise ValueError("this is no offset")
        offsets.add(int(f"{sign}1") * timedelta(hours=int(parts[1]), minutes=int(parts[2] or 0)))
    given = [offset for offset in offsets if offset is not None]
    if len(given) > 1 or not all(OFFSETS[0] <= offset <= OFFSETS[1] for offset in given):
        raise ValueError("no place has this offset")
    return date.replace(tzinfo=timezone(given[0])) if given else date
