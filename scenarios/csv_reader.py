"""CSV tables as people and their spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from .faults import Fault, InputError, Position, closest, quoted
from .files import read_text
from .limits import MAX_TABLE_BYTES

DELIMITERS = ",;\t|"
HEADER_SEARCH_ROWS = 30
# Other units are left on, so that a column of days is not taken for hours.
UNIT_IN_HEADING = re.compile(r"[(\[](h|hrs?|hours?)[)\]]$", re.IGNORECASE)


class Row(NamedTuple):
    position: Position
    cells: dict[str, str]


class Table(NamedTuple):
    """The wanted columns of each row, and faults for the rows that have no such cells."""

    rows: list[Row]
    delimiter: str
    faults: list[Fault]


class Header(NamedTuple):
    delimiter: str
    line: int
    names: list[str]


def read_table(path: Path, columns: Sequence[str]) -> Table:
    """Read `columns`, skipping titles above the header, blank rows and other columns."""
    text = read_text(path, MAX_TABLE_BYTES)
    header = _find_header(path, text, columns)
    places = {column: header.names.index(column) for column in columns}
    table = Table([], header.delimiter, [])
    for line, cells in _records(path, text, header.delimiter):
        if line <= header.line or not any(cells):
            continue
        position = Position(str(path), line)
        if any(cells[len(header.names) :]) or len(cells) <= max(places.values()):
            problem = f"the header has {len(header.names)} cells and this row has {len(cells)}"
            remedy = f"Fill it in or delete it; quote any cell that holds {header.delimiter!r}."
            table.faults.append(Fault(position, problem, remedy))
        elif _heading(cells[places[columns[0]]]) != columns[0] or _headings(cells) != header.names:
            table.rows.append(Row(position, {name: cells[at] for name, at in places.items()}))
    return table


def _records(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's trimmed cells, with the line on which it starts."""
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, [cell.strip().strip("\u200b\ufeff") for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        position = Position(str(path), line)
        raise InputError(Fault(position, f"not valid CSV: {error}", "Check the quotes.")) from None


def _heading(cell: str) -> str:
    return UNIT_IN_HEADING.sub("", cell).strip().casefold()


def _headings(cells: list[str]) -> list[str]:
    return [_heading(cell) for cell in cells]


def _find_header(path: Path, text: str, columns: Sequence[str]) -> Header:
    candidates = [Header(",", 1, [])]
    for delimiter in DELIMITERS:
        with suppress(InputError):
            for line, cells in islice(_records(path, text, delimiter), HEADER_SEARCH_ROWS):
                candidates.append(Header(delimiter, line, _headings(cells)))
    header = max(candidates, key=lambda row: sum(column in row.names for column in columns))
    if faults := list(_header_faults(Position(str(path), header.line), header.names, columns)):
        raise InputError(*faults)
    return header


def _header_faults(position: Position, names: list[str], columns: Sequence[str]) -> Iterator[Fault]:
    if not any(column in names for column in columns):
        yield Fault(position, "no header row found", f"Start the table with {','.join(columns)}.")
        return
    for column in columns:
        if column not in names:
            near = closest(column, [name for name in names if name not in columns])
            remedy = f"Rename {quoted(near)} if that is it." if near else "Add it."
            yield Fault(position, f"the column {column!r} is missing", remedy)
        elif names.count(column) > 1:
            yield Fault(position, f"the column {column!r} appears twice", "Rename one of them.")
