"""One sheet's cells, as Excel shows them, whatever size the sheet declares."""

from bisect import bisect_left, bisect_right
from typing import Any

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from ..files.faults import Fault, InputError, Position
from ..files.limits import MAX_CELLS
from .grid import Cell, Figure
from .xlsx import Package


class CellRows:
    """The rows that hold anything, within the limit on cells."""

    def __init__(self, position: Position) -> None:
        self.position = position
        self.by_line: dict[int, list[Cell]] = {}
        self.room = MAX_CELLS

    def put(self, line: int, column: int, cell: Cell) -> None:
        row = self.by_line.setdefault(line, [])
        gap = column + 1 - len(row)
        self.room -= max(gap, 1)
        if self.room < 0:
            problem = f"has more than the limit of {MAX_CELLS:,} cells"
            raise InputError(Fault(self.position, problem, "Delete what lies beside the table."))
        row += [""] * gap
        row[column] = cell

    def spread(self, areas: list[Any]) -> None:
        """Give each merged cell's value to all that it covers, in rows that hold anything else."""
        lines = sorted(self.by_line)
        width = max(map(len, self.by_line.values()), default=0)
        for left, top, right, bottom in areas:
            for cell in self.by_line.get(top, [])[left - 1 : left]:
                covered = lines[bisect_left(lines, top) : bisect_right(lines, bottom)]
                if isinstance(cell, Figure):
                    cell = cell._replace(shared=len(covered) > 1)
                for line in covered:
                    for column in range(left - 1, min(right, width)):
                        self.put(line, column, cell)


def read_sheet(package: Package, title: str, position: Position) -> list[tuple[int, list[Cell]]]:
    rows, merged, line = CellRows(position), [], 0
    for name, element in package.elements(package.sheets[title], "row", "mergeCell"):
        if name == "mergeCell":
            merged.append(range_boundaries(element.attrib["ref"]))
            continue
        # A row or a cell that does not say where it is follows the last.
        line, column = int(float(element.get("r", line + 1))), 0
        for child in element:
            column = coordinate_to_tuple(place)[1] if (place := child.get("r")) else column + 1
            if (cell := package.cell(child)) != "":
                rows.put(line, column - 1, cell)
    rows.spread(merged)
    return sorted(rows.by_line.items())
