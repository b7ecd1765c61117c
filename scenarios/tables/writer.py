"""A table to write, and its text as a CSV file."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from math import isfinite
from typing import NamedTuple, TypeAlias

from .header import TableColumn

Entry: TypeAlias = str | float | bool | datetime | None

# A spreadsheet runs such a cell as a formula unless it has an apostrophe in front.
FORMULA = re.compile(r"'*[=+\-@]")
LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
NO_NAMES = "[]"


class Table(NamedTuple):
    """Columns and rows. Those named in `times` hold hours, which a workbook shows as dates.

    `guides` describe the columns of a sheet that is there to be edited. One that is to be
    `printed` is fitted to the width of the page.
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[Entry]]
    times: Collection[str] = ()
    guides: Sequence[TableColumn] = ()
    printed: bool = False


def csv_files(tables: Mapping[str, Table]) -> dict[str, str]:
    return {f"{name}.csv": _csv_text(table) for name, table in tables.items()}


def _csv_text(table: Table) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows(map(_cell, row) for row in (table.columns, *table.rows))
    text = buffer.getvalue()
    # Without the mark, Excel reads accented names in its own code page.
    return text if text.isascii() else "\ufeff" + text


def _cell(value: Entry) -> str:
    if isinstance(value, str):
        return f"'{value}" if FORMULA.match(value) else value
    if isinstance(value, bool | datetime):
        return str(value).lower()
    if value is None or not isfinite(value):
        return "" if value is None else str(value)
    text = repr(float(value)).removesuffix(".0")
    # 1.1250 cannot be taken for 1125 where the decimal mark is set to a comma.
    return f"{text}0" if LIKE_THOUSANDS.fullmatch(text) else text


def unescaped(cell: str) -> str:
    return cell.removeprefix("'") if FORMULA.match(cell) else cell


def names_text(names: Iterable[str]) -> str:
    """A list of names as one cell."""
    cells = ('"' + n.replace('"', '""') + '"' if set(n) & set(',"[') else n for n in names)
    return ", ".join(cells) or NO_NAMES


def column_letters(index: int) -> str:
    """A spreadsheet's name for a column, counted from 0."""
    more, letter = divmod(index, 26)
    return (column_letters(more - 1) if more else "") + chr(ord("A") + letter)
