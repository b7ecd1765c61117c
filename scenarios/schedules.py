"""A schedule's two tables, to a folder and from a folder or a workbook."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..network import Run, Scenario, Schedule, Transfer
from .files.disk import file_error, write_files
from .files.faults import Fault, InputError, quoted, refuse, suggest
from .loading.layers import Source
from .schema.notation import schedule_notation
from .tables.csv_reader import csv_grids
from .tables.grid import Grid
from .tables.header import Kind, TableColumn
from .tables.reader import TableReader, TableRow
from .tables.workbooks import Workbook, is_workbook
from .tables.writer import Table, csv_files

RUNS, TRANSFERS = TABLES = ("runs.csv", "transfers.csv")
WORKBOOK = "results.xlsx"
TIMES = ("start", "end")
KINDS: dict[str, Kind] = {"start": "time", "end": "time", "amount": "number"}


def write_schedule(schedule: Schedule, folder: Source) -> None:
    """Write runs.csv and transfers.csv, from which `read_schedule` gets the same schedule back."""
    write_files(Path(folder), csv_files(schedule_tables(schedule)))


def schedule_tables(schedule: Schedule) -> dict[str, Table]:
    return {
        "runs": Table(Run._fields, schedule.runs, TIMES),
        "transfers": Table(Transfer._fields, schedule.transfers, TIMES),
    }


def schedule_files(source: Source) -> list[Path]:
    """The files that hold a schedule: two CSV files, or one workbook."""
    path = Path(source)
    if not os.path.isdir(path):
        if is_workbook(path):
            return [path]
        remedy = f"Name the folder that holds {RUNS} and {TRANSFERS}, or an .xlsx file."
        raise file_error(path, "is not a folder or a workbook", remedy)
    tables = [path / name for name in TABLES]
    in_workbook = os.path.isfile(path / WORKBOOK) and not any(map(os.path.exists, tables))
    return [path / WORKBOOK] if in_workbook else tables


def read_schedule(folder: Source, scenario: Scenario) -> Schedule:
    """Read a workbook's sheets `runs` and `transfers`, or a folder's CSV files or results.xlsx.

    Raises `InputError` for what cannot be read and for names that the scenario does not have.
    Whether the schedule keeps the rules is for the audit to say.
    """
    return schedule_in(folder, scenario, ())


def schedule_in(folder: Source, scenario: Scenario, former: Collection[str] | None) -> Schedule:
    """It may also serve the `former` shipments or, if those are not known, any that a tank can."""
    first, *others = schedule_files(folder)
    book = None if others else Workbook(first)
    reader = ScheduleReader(
        scenario,
        lambda name: [book.grid(name)] if book else csv_grids(first.with_name(f"{name}.csv")),
        former,
    )
    runs = tuple(Run(*row) for row in reader.rows("runs", Run._fields))
    transfers = tuple(Transfer(*row) for row in reader.rows("transfers", Transfer._fields))
    refuse(reader.faults)
    return Schedule(runs, transfers)


class ScheduleReader:
    """Holds the names in a table against the scenario's, and collects the faults."""

    def __init__(
        self,
        scenario: Scenario,
        grids: Callable[[str], Sequence[Grid]],
        former: Collection[str] | None,
    ) -> None:
        plant = scenario.plant
        places = [*plant.supplies, *plant.units, *plant.tanks, *plant.outlets, *plant.markets]
        places += [*scenario.shipments, *(former or ())]
        self.tanks = plant.tanks if former is None else {}
        self.units, self.grids, self.notation = plant.units, grids, schedule_notation(scenario)
        self.names: dict[str, Collection[str]] = {
            "unit": plant.units,
            "source": dict.fromkeys(places),
            "target": dict.fromkeys(places),
            "material": dict.fromkeys(_materials(scenario)),
        }
        self.faults: list[Fault] = []

    def rows(self, name: str, fields: Sequence[str]) -> Iterator[list[Any]]:
        columns = [TableColumn(field, KINDS.get(field, "text"), required=True) for field in fields]
        try:
            table = TableReader(self.grids(name), columns, self.notation)
            for row in table.rows():
                self._check_names(table, row)
                yield [row.values[field] for field in fields]
            self.faults += table.faults
        except InputError as error:
            self.faults += error.faults

    def _check_names(self, table: TableReader, row: TableRow) -> None:
        unit = self.units.get(str(row.values.get("unit")))
        for column, name in row.values.items():
            choices = unit.modes if unit and column == "mode" else self.names.get(column)
            if choices is not None and name not in choices and not self._may_ship(row, column):
                remedy = suggest(str(name), choices)
                table.complain(row.line, column, f"{quoted(name)} is unknown", remedy)

    def _may_ship(self, row: TableRow, column: str) -> bool:
        """Whether the other end of a transfer is a tank that could serve a shipment there."""
        other = {"source": "target", "target": "source"}.get(column)
        tank = self.tanks.get(str(row.values.get(other))) if other else None
        return bool(tank and (tank.lift_rate if column == "target" else tank.receipt_rate))


def _materials(scenario: Scenario) -> Iterable[str]:
    plant = scenario.plant
    for end in (*plant.supplies.values(), *plant.outlets.values(), *scenario.shipments.values()):
        yield end.material
    for tank in plant.tanks.values():
        yield from tank.materials
    for unit in plant.units.values():
        for mode in unit.modes.values():
            yield from (*mode.inputs, *mode.outputs)
