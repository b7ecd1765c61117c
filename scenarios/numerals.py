"""Numbers in a table, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from .faults import quoted
from .limits import MAX_NUMBER


def _style(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands}'\u2019 \u202f]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


STYLES = {".": _style(".", ","), ",": _style(",", ".")}


def _readings(text: str) -> dict[str, float]:
    """What a cell is worth under each decimal mark that can explain it."""
    text = text.replace("\u2212", "-")
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, style in STYLES.items()
        if style.fullmatch(text)
    }


class Numerals:
    """Reads one table's numbers. Its plain cases, such as 0,5, settle the likes of 1,200."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        self.readings = {cell: _readings(cell) for cell in dict.fromkeys(cells)}
        self.marks = {mark for found in self.readings.values() if len(found) == 1 for mark in found}
        self.usual_mark = "," if delimiter == ";" else "."

    def value(self, cell: str) -> float:
        """The number in a cell. Raises ValueError with the problem and its remedy."""
        found = self.readings[cell]
        if len(self.marks) == 1 and len(found) > 1:
            found = {mark: number for mark, number in found.items() if mark in self.marks}
        elif not self.marks and self.usual_mark in cell and self.usual_mark in found:
            found = {self.usual_mark: found[self.usual_mark]}
        numbers = sorted(set(found.values()))
        if not numbers or abs(numbers[0]) > MAX_NUMBER:
            remedy = f"Write it like 1200.5, with no unit, and below {MAX_NUMBER:g}."
            raise ValueError(f"{quoted(cell)} is not a usable number", remedy)
        if len(numbers) > 1:
            problem = f"{quoted(cell)} could be {numbers[0]:g} or {numbers[1]:g}"
            raise ValueError(problem, "Use one decimal mark and no thousands separator.")
        return numbers[0]
