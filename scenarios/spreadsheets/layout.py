"""Which sheet holds which part of a scenario. The columns follow from the schema."""

from collections.abc import Iterator
from datetime import datetime
from functools import cache, reduce
from typing import Any, Literal, NamedTuple, get_args, get_origin

from ..files.document import KeyPath
from ..schema.annotations import arms, below, is_entry
from ..schema.fields import Hour, TimeOfDay
from ..schema.sections import EXTENDS, ScenarioFile
from ..tables.header import Kind, TableColumn

# A step in a sheet's path is a key, "*" and the column that holds a name, or ROW for a list.
ROW = "[]"
KINDS: dict[Any, Kind] = {
    str: "text",
    bool: "flag",
    int: "number",
    float: "number",
    Hour: "time",
    datetime: "date",
    TimeOfDay: "clock",
}
KEY, VALUE = TableColumn("key", required=True), TableColumn("value")


class Sheet(NamedTuple):
    name: str
    path: tuple[str, ...]

    @property
    def is_form(self) -> bool:
        """Whether it has a row for each key, as against a row for each entry."""
        return not self.path or not self.path[-1].startswith(("*", ROW))

    @property
    def keys(self) -> list[str]:
        """The columns that say which entry a row is about."""
        return [step[1:] for step in self.path if step.startswith("*")]


SHEETS = {
    name: Sheet(name, tuple(path.split()))
    for name, path in {
        "scenario": "",
        "orders": "orders *order",
        "receipts": "receipts *receipt",
        "demand": "demand []",
        "events": "events []",
        "pins": "pins []",
        "stocks": "stocks *tank",
        "crudes": "crudes *crude",
        "units": "units *unit",
        "modes": "units *unit modes *mode",
        "inputs": "units *unit modes *mode inputs *material",
        "outputs": "units *unit modes *mode outputs *material",
        "feed_specs": "units *unit modes *mode feed_specs *property",
        "output_properties": "units *unit modes *mode output_properties *material *property",
        "unit_changeovers": "units *unit changeovers []",
        "tanks": "tanks *tank",
        "tank_changeovers": "tanks *tank changeovers []",
        "supplies": "supplies *supply",
        "outlets": "outlets *outlet",
        "markets": "markets *market",
        "connections": "connections *material []",
        "resources": "resources *resource",
        "shifts": "resources *resource open []",
        "properties": "properties *property",
        "materials": "materials *material",
        "specs": "materials *material specs *property",
        "costs": "costs",
        "rolling": "rolling",
        "thresholds": "rolling thresholds *alert",
        "margins": "margins",
        "uncertainty": "uncertainty *source",
    }.items()
}
LINKABLE = ("orders", "receipts", "demand", "events", "pins", "stocks", "crudes")
# Release 0.2.0 passed over sheets and columns of these names, so they may be a user's own.
NEW_SHEETS = (
    "receipts",
    "resources",
    "shifts",
    "crudes",
    "feed_specs",
    "output_properties",
    "pins",
)
TERMS = ("tanks", "rate", "unbroken", "after", "uses", "late_cost", "short_cost", "arrives")
# The keys whose values are shares of crudes, and all that mean nothing without crudes.
MIXTURES = ("crudes", "initial_crudes")
CRUDE_KEYS = (*MIXTURES, "crude", "receipt_crude", "assay")
NEW_KEYS = {
    "orders": TERMS,
    "receipts": ("crude",),
    "stocks": ("crudes",),
    "events": ("receipt", "receipt_crude", "crudes", *(f"order_{key}" for key in TERMS)),
    "units": ("initial", "start_cost", "min_down", "rate_change_cost"),
    "modes": ("uses", "sources", "assay", "swing"),
    "tanks": ("receipt_rate", "closing", "initial_crudes"),
    "supplies": ("max", "crude"),
    "outlets": ("max", "rate"),
    "connections": ("rate", "start_cost", "uses"),
    "uncertainty": ("crudes",),
}


@cache
def columns_of(sheet: Sheet) -> list[TableColumn]:
    """A sheet's columns: its keys, then all below its path that has no sheet of its own."""
    aliases = ("name",) if len(sheet.keys) == 1 and ROW not in sheet.path else ()
    keys = [TableColumn(key, required=True, aliases=aliases) for key in sheet.keys]
    annotation = reduce(below, sheet.path, ScenarioFile)
    if not is_entry(arms(annotation)[0]):
        return [*keys, *_columns(TableColumn("fraction", required=True), annotation, sheet)]
    extends = (
        [] if sheet.path else [TableColumn("extends", "names", path=("extends",), meaning=EXTENDS)]
    )
    return [*keys, *_columns(TableColumn("", required=True), annotation, sheet), *extends]


def _columns(column: TableColumn, annotation: Any, sheet: Sheet) -> Iterator[TableColumn]:
    bare, *others = arms(annotation)
    origin = get_origin(bare)
    if column.name in NEW_KEYS.get(sheet.name, ()):
        column = column._replace(new_key=column.name)
    if is_entry(bare):
        yield from _entry_columns(column, [bare, *others], sheet)
    elif origin is tuple:
        yield from _ends(column._replace(kind=KINDS[arms(get_args(bare)[0])[0]]))
    elif origin is Literal:
        yield column._replace(choices=get_args(bare))
    elif origin is list and arms(get_args(bare)[0]) == [str]:
        yield column._replace(kind="names")
    elif column.path[-1:] == ("uses",):
        yield column._replace(kind="counts")
    elif origin is dict and arms(get_args(bare)[1]) == [float]:
        if column.name in MIXTURES:
            yield column._replace(kind="shares", aliases=(column.name.removesuffix("s"),))
        yield column._replace(name=f"{column.name}.", kind="number", required=False)
    else:
        yield column._replace(kind=KINDS[bare], choices=("true", "false") if bare is bool else ())


def _entry_columns(parent: TableColumn, entries: list[Any], sheet: Sheet) -> Iterator[TableColumn]:
    """The columns of entries of several kinds. Only what all of them need is required."""
    found: dict[str, list[TableColumn]] = {}
    for entry in entries:
        for name, field in entry.model_fields.items():
            key = field.alias or name
            column = TableColumn(
                f"{parent.name}_{key}".lstrip("_"),
                required=parent.required and field.is_required(),
                path=(*parent.path, key),
                meaning=field.description or "",
                new_key=parent.new_key,
            )
            if not _has_own_sheet((*sheet.path, *column.path)):
                for part in _columns(column, field.annotation, sheet):
                    found.setdefault(part.name, []).append(part)
    columns = [
        alike[0]._replace(
            required=sum(column.required for column in alike) == len(entries),
            choices=tuple(dict.fromkeys(word for column in alike for word in column.choices)),
        )
        for alike in found.values()
    ]
    first = ("kind", "materials", "days", "from", "to")
    return iter(sorted(columns, key=lambda column: column.name not in first))


def _has_own_sheet(path: KeyPath) -> bool:
    return any(sheet.path[: len(path)] == path for sheet in SHEETS.values())


def _ends(column: TableColumn) -> Iterator[TableColumn]:
    """A range's two columns. One column under the range's own name gives both ends."""
    for index, end in enumerate(("start", "end") if column.kind == "time" else ("min", "max")):
        yield column._replace(
            name=f"{column.name}_{end}",
            aliases=(f"{end}_{column.name}", column.name),
            path=(*column.path, index),
        )
