"""The one reader of tables, for CSV files and for the sheets of a workbook."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ..files.faults import Fault, InputError, Position
from ..files.limits import MAX_FAULTS, MAX_ROWS
from .cells import Cells, Notation, Value
from .grid import Cell, Grid, Unusable
from .header import TableColumn, find_header
from .writer import column_letters

TOTALS = (["total"], ["totals"], ["sum"])


class TableRow(NamedTuple):
    """The values of the cells that are not empty, by column name."""

    line: int
    values: dict[str, Value]


class TableReader:
    """Reads the wanted columns, and passes over titles, blank rows and other columns.

    A fault in the header is raised. Those in rows are collected, and such rows are left out.
    Once the rows are read, `filled` has the lines with a value in each column of a new key.
    """

    def __init__(self, grids: Sequence[Grid], columns: Sequence[TableColumn], notation: Notation):
        self.header = find_header(grids, columns, notation.measure)
        self.grid, self.notation = self.header.grid, notation
        self.columns = [column for column, _ in self.header.places]
        self.faults: list[Fault] = []
        self.row_count = 0
        self.filled: dict[str, set[int]] = {}
        self._letters = {column.name: column_letters(at) for column, at in self.header.places}

    def position(self, line: int, column: str = "") -> Position:
        file, _, sheet, _ = self.grid.position
        return Position(file, line, sheet, self._letters.get(column, ""))

    def complain(self, line: int, column: str, problem: str, remedy: str) -> None:
        """Under the heading as it was typed, and once if it stands for both ends of a range."""
        typed = (self.header.headings[at] for c, at in self.header.places if c.name == column)
        heading = " ".join(next(typed, column).split())
        fault = Fault(self.position(line, column), f"{heading}: {problem}", remedy)
        if fault not in self.faults[-1:]:
            self.faults.append(fault)

    def rows(self) -> Iterator[TableRow]:
        records = self.records()
        self.row_count = len(records)
        for at, column in enumerate(self.columns):
            if column.new_key:
                self.filled[column.name] = {line for line, cells in records if cells[at] != ""}
        pairs = (pair for _, cells in records for pair in zip(self.columns, cells, strict=True))
        reader = Cells(pairs, self.grid.delimiter, self.notation)
        for line, cells in records:
            before, values = len(self.faults), {}
            if before >= MAX_FAULTS:
                return
            if self._is_total(cells):
                continue
            for column, cell in zip(self.columns, cells, strict=True):
                try:
                    if cell != "":
                        values[column.name] = reader.value(column, cell)
                    elif column.required:
                        raise Unusable("the cell is empty", "Fill it in, or delete the row.")
                except Unusable as error:
                    self.complain(line, column.name, *error.args)
            if len(self.faults) == before:
                yield TableRow(line, values)

    def _is_total(self, cells: list[Cell]) -> bool:
        """A row that names nothing but "Total", where more names are due. It may be a customer."""
        names = [cell for c, cell in zip(self.columns, cells, strict=True) if c.kind == "text"]
        if "" not in names:
            return False
        needed = sum(column.required and column.kind == "text" for column in self.columns)
        return needed > 1 and [str(name).casefold() for name in names if name != ""] in TOTALS

    def records(self) -> list[tuple[int, list[Cell]]]:
        """Each row's line and wanted cells, as they are stored."""
        rows = list(islice(self.grid.rows, MAX_ROWS + 1))
        if len(rows) > MAX_ROWS:
            problem = f"has more than the limit of {MAX_ROWS:,} rows"
            raise InputError(Fault(self.grid.position, problem, "Check that it is the right file."))
        places = [at for _, at in self.header.places]
        headings = [self.header.headings[at] for at in places]
        least = max((at + 1 for column, at in self.header.places if column.required), default=0)
        telling = [at for at, column in enumerate(self.columns) if not column.new_key]
        records = []
        for line, cells in rows:
            wanted = [cells[at] if at < len(cells) else "" for at in places]
            filled = any(wanted[at] != "" for at in telling) and wanted != headings
            if line > self.header.line and filled and self._lines_up(line, cells, least):
                records.append((line, wanted))
        return records

    def _lines_up(self, line: int, cells: list[Cell], least: int) -> bool:
        """In a CSV file, a stray or missing delimiter shifts the cells that follow it."""
        width, delimiter = len(self.header.headings), self.grid.delimiter
        if delimiter and (any(cells[width:]) or len(cells) < least):
            problem = f"the header has {width} cells and this row has {len(cells)}"
            remedy = f"Fill it in or delete it; quote any cell that holds {delimiter!r}."
            self.faults.append(Fault(self.position(line), problem, remedy))
            return False
        return True
