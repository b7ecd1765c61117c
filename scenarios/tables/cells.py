"""What a cell means in a column of a given kind, whichever way it was stored."""

import csv
import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import NamedTuple, TypeAlias

from ...network.dates import HOUR
from ..files.faults import quoted
from .dates import EXAMPLE, Calendar, serial_as_date
from .grid import EXCEL_EPOCH, Cell, Figure, Unusable
from .header import TableColumn, plain_heading
from .numerals import PERCENT, Numerals, bounded
from .writer import NO_NAMES, unescaped

Value: TypeAlias = str | float | list[str] | list[str | dict[str, str]] | dict[str, float]

CLOCK = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?")
COUNTED = re.compile(r"(.+?) *: *(-?[\d.]+(?:e[+-]?\d+)?)")
# A crude's share: "light: 0.6", "light 60%" or "60% light".
SHARES = (
    re.compile(r"(?P<name>.+?) *[:=] *(?P<share>-?[\d.,]+ ?%?)"),
    re.compile(r"(?P<name>.+?) +\(?(?P<share>[\d.,]+ ?%)\)?"),
    re.compile(r"(?P<share>[\d.,]+ ?%) +(?P<name>.+)"),
)
FIRST_MIDNIGHTS = datetime(1899, 12, 31), datetime(1900, 1, 1), datetime(1904, 1, 2)
AS_TEXT = "Format the cell as text and type the name again."


class Notation(NamedTuple):
    """What a scenario says about how to read its tables. A schedule may have `early` dates."""

    calendar: Calendar = Calendar()
    decimal: str | None = None
    measure: str = ""
    early: bool = False


class Cells:
    """Reads the cells of one table, which settle one another's decimal marks and dates."""

    def __init__(
        self, cells: Iterable[tuple[TableColumn, Cell]], delimiter: str, notation: Notation
    ) -> None:
        texts = [c for column, c in cells if column.kind in ("number", "time") and type(c) is str]
        self.numerals = Numerals(texts, delimiter, notation.decimal)
        others = (text for text, found in self.numerals.readings.items() if not found)
        self.calendar = notation.calendar.settled_by(others)
        self.hour = self.calendar.hour if notation.early else self.calendar.hour_from_start
        self.in_csv, self.decimal = bool(delimiter), notation.decimal

    def value(self, column: TableColumn, cell: Cell) -> Value:
        """The meaning of a cell that is not empty. Raises `Unusable` if it has none."""
        if isinstance(cell, Unusable):
            raise cell
        if column.kind == "number" and column.measure and _shows_percent(cell):
            if not PERCENT.search(column.measure):
                noun = "a level" if column.path == ("level",) else "this property"
                problem = f"the cell is in percent, and {noun} in {column.measure}"
                raise Unusable(problem, "Convert it, and format the cell as a plain number.")
            return float(f"{self._number(column, cell) * 100:.15g}")
        if column.kind == "number":
            return self._number(column, cell)
        if column.kind == "time":
            return self._time(column, cell)
        if column.kind == "date" and isinstance(cell, datetime):
            return str(cell)
        if column.kind == "date" and isinstance(cell, Figure):
            return serial_as_date(f"{cell.value:.15g}", cell.epoch)
        if column.kind == "clock":
            return _clock_text(cell)
        text = unescaped(cell) if self.in_csv and isinstance(cell, str) else _text(cell)
        if column.kind == "names":
            return _names(text)
        if column.kind == "counts":
            counts = ((name, COUNTED.fullmatch(name)) for name in _names(text))
            return [{found[1]: found[2]} if found else name for name, found in counts]
        if column.kind == "shares":
            return self._shares(text)
        alike = (word for word in column.choices if plain_heading(word) == plain_heading(text))
        return next(alike, text)

    def _shares(self, text: str) -> dict[str, float]:
        shares = {}
        for part in filter(None, map(str.strip, re.split(r"[;\r\n]|,(?!\d)", text))):
            found = next(filter(None, (style.fullmatch(part[:300]) for style in SHARES)), None)
            name, share = (found["name"], found["share"]) if found else (part, "1")
            if name in shares:
                raise Unusable(f"{quoted(name)} is listed twice", "List it once, with its share.")
            shares[name] = Numerals([share], "", self.decimal).value(share)
        return shares

    def _number(self, column: TableColumn, cell: Cell) -> float:
        if isinstance(cell, str):
            return self.numerals.value(cell)
        if not isinstance(cell, Figure):
            problem = f"the cell holds a date or time, {cell}"
            raise Unusable(problem, "Format it as a number, and type the number again.")
        if cell.shared and column.name == "amount":
            raise Unusable("one amount is merged over several rows", "Give each row its own.")
        return bounded(cell.value)

    def _time(self, column: TableColumn, cell: Cell) -> float:
        if isinstance(cell, timedelta):
            return cell / HOUR
        if isinstance(cell, str | time) and (clock := CLOCK.fullmatch(str(cell))):
            if self.calendar.start:
                remedy = f"Write the day too, like {EXAMPLE}, or hours from the start, like 6.5."
                raise Unusable(f"{quoted(cell)} is a time without a date", remedy)
            return sum(int(part or 0) / 60**power for power, part in enumerate(clock.groups()))
        if isinstance(cell, datetime) or (type(cell) is str and not self.numerals.readings[cell]):
            return self.hour(cell)
        epoch = cell.epoch if isinstance(cell, Figure) else EXCEL_EPOCH
        return self._not_a_date(self._number(column, cell), epoch)

    def _not_a_date(self, hour: float, epoch: datetime) -> float:
        """Refuse what would be today's date in a spreadsheet's count of days, or as 20260302."""
        if start := self.calendar.start:
            days = (start.replace(tzinfo=None) - epoch).days
            if abs(hour - days) < 1000 or abs(hour // 10_000 - start.year) <= 3:
                problem = f"{hour:.10g} looks like a date that is stored as a number"
                raise Unusable(problem, f"Format the cell as a date, or write it like {EXAMPLE}.")
        return hour


def _shows_percent(cell: Cell) -> bool:
    """A sign that a number format merely appends does not count."""
    if isinstance(cell, Figure):
        return "%" in re.sub(r'"[^"]*"|\\.', "", cell.format)
    return isinstance(cell, str) and cell.endswith("%")


def _text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if not isinstance(cell, Figure):
        raise Unusable(f"the spreadsheet has made a date or time of it, {cell}", AS_TEXT)
    if "E+" in cell.format.upper() or not abs(cell.value) < 1e15:
        raise Unusable(f"the spreadsheet has made the number {cell.value:g} of it", AS_TEXT)
    zeros = len(cell.format) if set(cell.format) == {"0"} else 0
    return f"{cell.value:.15g}".zfill(zeros)


def _clock_text(cell: Cell) -> str:
    """A spreadsheet keeps a time of day as a share of a day, so 24:00 is its first date."""
    if isinstance(cell, Figure) and 0 < cell.value < 1:
        cell = timedelta(days=cell.value)
    elif isinstance(cell, time):
        cell = datetime.combine(EXCEL_EPOCH, cell) - EXCEL_EPOCH
    elif isinstance(cell, datetime) and cell in FIRST_MIDNIGHTS:
        cell = 24 * HOUR
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return f"{cell.value:g}" if isinstance(cell, Figure) else str(cell)


def _names(text: str) -> list[str]:
    if text == NO_NAMES:
        return []
    line = re.sub(r"\s*[\r\n]+", ",", text)
    try:
        names = next(csv.reader([line], skipinitialspace=True), [])
    except csv.Error:
        raise Unusable("is not a list of names", "Put commas between the names.") from None
    return [name.strip() for name in names if name.strip()]
