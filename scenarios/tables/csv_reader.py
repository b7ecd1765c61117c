"""CSV files as people and their spreadsheets save them."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..files.disk import read_text
from ..files.faults import Fault, InputError, Position
from ..files.limits import MAX_TABLE_BYTES
from .grid import Cell, Grid, trimmed

DELIMITERS = ",;\t|"


def csv_grids(path: Path) -> list[Grid]:
    """The file as each delimiter would split it. Its header tells which is right."""
    text, position = read_text(path, MAX_TABLE_BYTES), Position(str(path))
    return [Grid(position, Records(position, text, mark), mark) for mark in DELIMITERS]


@dataclass(frozen=True)
class Records:
    """Each record's trimmed cells, with the line on which it starts."""

    position: Position
    text: str
    delimiter: str

    def __iter__(self) -> Iterator[tuple[int, list[Cell]]]:
        lines = io.StringIO(self.text, newline=None)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                if any(cells):
                    yield line, [trimmed(cell) for cell in cells]
                line = reader.line_num + 1
        except csv.Error as error:
            position = self.position._replace(line=line)
            fault = Fault(position, f"not valid CSV: {error}", "Check the quotes.")
            raise InputError(fault) from None
