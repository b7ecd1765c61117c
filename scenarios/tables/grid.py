"""Rows of cells as a file holds them, before any header is found."""

from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import NamedTuple, TypeAlias

from ..files.faults import Position

EXCEL_EPOCH = datetime(1899, 12, 30)


class Unusable(ValueError):
    """A cell that cannot be read. Its arguments are the problem and the remedy."""


class Figure(NamedTuple):
    """A number in a workbook, and its number format. It is `shared` if merged down over rows.

    If it is a count of days, they are from its workbook's `epoch`.
    """

    value: float
    format: str = "General"
    epoch: datetime = EXCEL_EPOCH
    shared: bool = False


Cell: TypeAlias = str | Figure | datetime | time | timedelta | Unusable


class Grid(NamedTuple):
    """Each row's line and cells, an empty cell being "". A workbook has no `delimiter`."""

    position: Position
    rows: Iterable[tuple[int, list[Cell]]]
    delimiter: str = ""


def trimmed(text: str) -> str:
    return text.strip().strip("\u200b\ufeff")
