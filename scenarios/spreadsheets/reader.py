"""Tables as parts of a scenario's tree, with each value placed on its cell."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from ..files.disk import file_error
from ..files.document import KeyPath, Node
from ..files.faults import Fault, Position, closest, quoted, refuse, suggest
from ..tables.cells import Cells, Notation, Value
from ..tables.grid import Grid, Unusable
from ..tables.header import MISSPELT, TableColumn, doubts, places_of
from ..tables.numerals import as_fractions
from ..tables.reader import TableReader, TableRow
from ..tables.workbooks import Workbook
from .layout import KEY, LINKABLE, MIXTURES, NEW_SHEETS, ROW, SHEETS, VALUE, Sheet, columns_of
from .namesakes import Extent, Namesake, Namesakes

# These say which other files there are and how tables are read, and so are read before the rest.
OUTLINE = ("extends", "format", "measure", "start", "tables")
OLD_SHEETS = [name for name in SHEETS if name not in NEW_SHEETS]


class Declared(NamedTuple):
    """The names that may head a column: the properties, each with its measure, and the crudes.

    With the `measure` of amounts, a level or a property in percent is held against its measure.
    """

    properties: Mapping[str, str]
    crudes: Collection[str] = ()
    measure: str = ""

    def measured(self, column: TableColumn) -> TableColumn:
        if not self.measure or column.kind != "number":
            return column
        measures = {("properties", name): one for name, one in self.properties.items()}
        return column._replace(measure={("level",): self.measure, **measures}.get(column.path, ""))


def read_outline(book: Workbook) -> Node:
    """A workbook's `OUTLINE`."""
    refuse(_misnamed_sheets(book, OLD_SHEETS))
    tree = Tree(Position(str(book.path)), Notation(), Namesakes())
    if book.title_of("scenario"):
        tree.add_form(SHEETS["scenario"], book.grid("scenario"), only=OUTLINE)
    elif not any(map(book.title_of, SHEETS)):
        remedy = (
            "Name each sheet after its key, such as 'orders' or 'pins', or name this file under "
            "that key in YAML. 'ullage convert' makes a workbook to edit."
        )
        raise file_error(book.path, "has no sheet of a scenario", remedy)
    return tree.finished()


def _misnamed_sheets(book: Workbook, names: Collection[str]) -> Iterator[Fault]:
    used = {book.title_of(name) for name in SHEETS}
    missing = [name for name in names if not book.title_of(name)]
    for title in book.titles:
        if title not in used and (near := closest(title, missing, MISSPELT)):
            remedy = f"Name it {near!r} if that is it, or else something less alike."
            yield Fault(Position(str(book.path), sheet=title), "would be passed over", remedy)


def read_plant(book: Workbook, notation: Notation, namesakes: Namesakes) -> Node:
    """A workbook, with its orders and the like as links to their sheets."""
    tree = Tree(Position(str(book.path)), notation, namesakes)
    namesakes.warn(_misnamed_sheets(book, NEW_SHEETS))
    links = {}
    for name, sheet in SHEETS.items():
        if not (title := book.title_of(name)):
            continue
        if name in NEW_SHEETS:
            namesake = Namesake(tree.root.position._replace(sheet=title), name, whole=True)
            if namesake in namesakes.passed:
                continue
            # The crudes are read later, but tell already that the other new sheets are meant.
            rows = len(list(book.grid(name).rows)[1:]) if name == "crudes" else 0
            namesakes.met[namesake] = Extent(rows=rows)
            if name == "pins" and not any(map(book.title_of, OLD_SHEETS)):
                namesakes.meant.add(namesake)
        if name in LINKABLE:
            links[name] = Node(f"{book.path.name}#{title}", tree.root.position)
        elif sheet.is_form:
            tree.add_form(sheet, book.grid(name))
        elif book.grid(name).rows:
            tree.add_table(sheet, [book.grid(name)])
    return tree.finished().without({("extends",)}).with_entries(links)


def read_section(
    name: str,
    grids: Sequence[Grid],
    notation: Notation,
    declared: Declared,
    namesakes: Namesakes,
) -> Node:
    """One linked table. A column of a property or of a crude may go by that name alone."""
    sheet, position = SHEETS[name], grids[0].position
    columns = columns_of(sheet)
    taken, bare = [column.name for column in columns], []
    for family in (column for column in columns if column.is_family):
        names = {"properties.": declared.properties, "crudes.": declared.crudes}.get(family.name)
        free = [key for key in names or () if key.casefold() not in taken]
        bare += [family.member(key)._replace(name=key) for key in free]
        taken += map(str.casefold, free)
    tree = Tree(position, notation, namesakes, declared)
    _branch(tree.root, name, sheet.path[1] == ROW, position)
    tree.add_table(sheet, grids, bare)
    return tree.finished().child(name)


class Tree:
    """A tree that grows sheet by sheet, and the faults found on the way."""

    def __init__(
        self,
        position: Position,
        notation: Notation,
        namesakes: Namesakes,
        declared: Declared | None = None,
    ) -> None:
        self.root = Node({}, position)
        self.notation, self.namesakes = notation, namesakes
        self.declared = declared or Declared({})
        self.faults: list[Fault] = []
        self._listings: dict[tuple[str, ...], str] = {}

    def finished(self) -> Node:
        refuse(self.faults)
        return self.root

    def add_table(
        self, sheet: Sheet, grids: Sequence[Grid], more: Sequence[TableColumn] = ()
    ) -> None:
        where, passed = grids[0].position, self.namesakes.passed
        columns = [*columns_of(sheet), *more]
        columns = [one for one in columns if Namesake(where, one.new_key) not in passed]
        table = TableReader(grids, columns, self.notation)
        table.columns = list(map(self.declared.measured, table.columns))
        for row in table.rows():
            if _has_both_ends(table, row) and (entry := self._entry(sheet, table, row)):
                for column in table.columns:
                    if column.path and column.name in row.values:
                        position = table.position(row.line, column.name)
                        put(entry, column.path, row.values[column.name], position)
                _settle_mixture(entry)
        self._meet_namesakes(sheet, table, [column for column in columns if column.new_key])
        self.faults += table.faults
        if not table.faults:
            self._listings[sheet.path] = sheet.name

    def _meet_namesakes(self, sheet: Sheet, table: TableReader, new: list[TableColumn]) -> None:
        where, line, met = table.grid.position, table.header.line, self.namesakes.met
        self.namesakes.warn(Fault(table.position(line), *one) for one in doubts(table.header, new))
        self.namesakes.count_rows(where, sheet.name, table.row_count)
        if sheet.name == "pins":
            self._meet_pins(sheet, table)
        for key in dict.fromkeys(column.new_key for column in table.columns if column.new_key):
            names = [column.name for column in table.columns if column.new_key == key]
            letters = {table.position(line, name).column for name in names}
            lines = {line for name in names for line in table.filled[name]}
            met[Namesake(where, key)] = Extent(letters, len(lines))
            for name in (name for name in names if names.count(name) > 1):
                table.complain(line, name, "the column appears twice", "Rename one of them.")

    def _meet_pins(self, sheet: Sheet, table: TableReader) -> None:
        """Any table may have a start and an end, but none has all a pin's columns by chance."""
        where, names = table.grid.position, {column.name for column in table.columns}
        if names.isdisjoint(("unit", "source")):
            self.namesakes.count_rows(where, sheet.name, 0)
        elif len(names) == len(columns_of(sheet)):
            self.namesakes.meant.add(Namesake(where, sheet.name, whole=True))

    def _entry(self, sheet: Sheet, table: TableReader, row: TableRow) -> Node | None:
        """A new entry for the row, unless it is there already or belongs to one that is not."""
        node: Any = self.root
        position, is_range = table.position(row.line), table.columns[-1].path == (1,)
        for depth, step in enumerate(sheet.path, 1):
            if step == ROW:
                node.value.append(Node({}, position))
                return node.value[-1]
            last, key = depth == len(sheet.path), str(row.values[step[1:]]) if "*" in step else step
            if last and key in node.value:
                problem = f"{quoted(key)} is on row {node.value[key].position.line} too"
                return table.complain(row.line, step[1:], problem, "Rename or delete one of them.")
            if key not in node.value and (listing := self._listings.get(sheet.path[:depth])):
                problem = f"{quoted(key)} is not on the sheet {listing!r}"
                remedy = suggest(key, node.value, "Add it there.")
                return table.complain(row.line, step[1:], problem, remedy)
            listed = is_range if last else sheet.path[depth] == ROW
            node = _branch(node, key, listed, position)
        return node

    def add_form(self, sheet: Sheet, grid: Grid, only: Collection[str] = ()) -> None:
        """A sheet of keys and values is read as a table on its side."""
        table = TableReader([grid], [KEY, VALUE._replace(required=True)], self.notation)
        records = [(line, str(key), cell) for line, (key, cell) in table.records() if cell != ""]
        places = places_of([key for _, key, _ in records], columns_of(sheet))
        self.faults += _stray_keys(sheet, table, [record[:2] for record in records], places)
        given = [
            (column, records[at]) for column, at in places if not only or column.path[0] in only
        ]
        cells = Cells(((column, cell) for column, (*_, cell) in given), "", self.notation)
        for column, (line, _, cell) in given:
            position = table.position(line, VALUE.name)
            try:
                put(self.root, (*sheet.path, *column.path), cells.value(column, cell), position)
            except Unusable as error:
                problem, remedy = error.args
                self.faults.append(Fault(position, f"{column.name}: {problem}", remedy))


def _settle_mixture(entry: Any) -> None:
    """Shares in percent become fractions. A row of zeros names no crudes."""
    for key in MIXTURES:
        if isinstance(nodes := entry.child(key).value, dict):
            shares = as_fractions([float(node.value) for node in nodes.values()])
            for (name, node), share in zip(nodes.items(), shares, strict=True):
                nodes[name] = _node(share, node.position)
            if not any(shares):
                del entry.value[key]


def _has_both_ends(table: TableReader, row: TableRow) -> bool:
    """Complains of a range that has only one."""
    ends = [c for c in table.columns if c.path[-1:] in ((0,), (1,)) and c.name in row.values]
    ranges = [column.path[:-1] for column in ends]
    lone = [column for column in ends if ranges.count(column.path[:-1]) == 1]
    for column in lone:
        remedy = "Fill in both ends, with the same figure if it is exact."
        table.complain(row.line, column.name, "the other end of the range is missing", remedy)
    return not lone


def _stray_keys(
    sheet: Sheet,
    table: TableReader,
    keys: list[tuple[int, str]],
    places: list[tuple[TableColumn, int]],
) -> Iterator[Fault]:
    names, seen = {at: column.name for column, at in places}, set()
    for index, (line, key) in enumerate(keys):
        position = table.position(line, KEY.name)
        if index not in names:
            remedy = suggest(key, [column.name for column in columns_of(sheet)])
            yield Fault(position, f"unknown key {quoted(key)}", remedy)
        elif names[index] in seen:
            yield Fault(position, f"{quoted(key)} is given twice", "Delete one of them.")
        seen.add(names.get(index))


def _branch(node: Any, key: str | int, listed: bool, position: Position) -> Node:
    return node.value.setdefault(key, Node([] if listed else {}, position))


def put(node: Any, path: KeyPath, value: Value, position: Position) -> None:
    """Set a value, making the mappings above it. The two ends of a range come in order."""
    for key, following in pairwise(path):
        node = _branch(node, key, isinstance(following, int), position)
    if isinstance(path[-1], int):
        node.value.append(_node(value, position))
    else:
        node.value[path[-1]] = _node(value, position)


def _node(value: Value | dict[str, str], position: Position) -> Node:
    if isinstance(value, list):
        return Node([_node(item, position) for item in value], position)
    if isinstance(value, dict):
        return Node({key: _node(item, position) for key, item in value.items()}, position)
    return Node(value if isinstance(value, str) else repr(value).removesuffix(".0"), position)
