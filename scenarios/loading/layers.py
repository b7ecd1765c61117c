"""The files that make up a scenario, laid one over another."""

import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, cached_property, reduce
from pathlib import Path
from typing import TypeAlias

from ..files.document import Node
from ..files.faults import Fault, InputError, Position, quoted, refuse
from ..files.limits import MAX_ENTRIES, MAX_EXTENDS_DEPTH, MAX_FILES
from ..files.yaml_reader import read_yaml
from ..schema.notation import notation_in
from ..schema.stocks import with_stocks_in_tanks
from ..spreadsheets.layout import LINKABLE
from ..spreadsheets.links import Link, links_in
from ..spreadsheets.namesakes import Namesakes
from ..spreadsheets.reader import Declared, read_outline, read_plant
from ..tables.cells import Notation
from ..tables.workbooks import Workbook, is_workbook
from .catalogue import find_file, remedy_for_missing

Source: TypeAlias = str | os.PathLike[str]


class Layers:
    """A scenario's files and its overlays', bases first. A base that several share counts once."""

    def __init__(self, scenario: Source, overlays: Iterable[Source] | Source = ()) -> None:
        self.files: list[Path] = []
        self.trees: list[Node] = []
        self.faults: list[Fault] = []
        self._complete = True
        self._opened = cache(Workbook)
        self._start = Position(os.fspath(scenario))
        if isinstance(overlays, str | os.PathLike):
            overlays = [overlays]
        for name in (os.fspath(source) for source in (scenario, *overlays)):
            if path := find_file(name, Path()):
                self._add(path, askers=())
            else:
                remedy = remedy_for_missing(name, Path())
                self._give_up(Fault(Position(name), "no such file or bundled example", remedy))
        if not self._complete:
            raise InputError(*self.faults)
        self.namesakes = Namesakes(str(key) for tree in self.trees for key in tree.children())

    @cached_property
    def notation(self) -> Notation:
        return notation_in(reduce(Node.under, self.trees))

    def merged(self) -> Node:
        """One tree, with the rows of each table in place of its name."""
        trees = [
            read_plant(self._opened(path), self.notation, self.namesakes).under(tree)
            if is_workbook(path)
            else tree
            for path, tree in zip(self.files, self.trees, strict=True)
        ]
        declared = self._declared(trees)
        merged, faults = Node({}, self._start), []
        for index, tree in enumerate(trees):
            for link in links_in(tree):
                if any(_replaces(later, link) for later in trees[index + 1 :]):
                    continue
                if link.section != "stocks":
                    merged = merged.with_entries({link.section: Node(None, tree.position)})
                try:
                    rows = link.read(self._opened, self.notation, declared, self.namesakes)
                    tree = tree.with_entries({link.section: rows})
                except InputError as error:
                    faults += error.faults
            merged = with_stocks_in_tanks(merged.under(tree))
        refuse([*self.faults, *faults] if faults else [])
        return merged._replace(position=self._start)

    def _declared(self, trees: list[Node]) -> Declared:
        """A table of crudes that cannot be read has its faults reported in its turn."""
        properties = reduce(Node.under, trees).child("properties").children().items()
        measures = {str(name): str(one.child("measure").value or "") for name, one in properties}
        crudes = [tree.child("crudes") for tree in trees]
        for link in (link for tree in trees for link in links_in(tree) if link.section == "crudes"):
            with suppress(InputError):
                crudes.append(
                    link.read(self._opened, self.notation, Declared(measures), Namesakes())
                )
        names = (str(name) for section in crudes for name in section.children())
        return Declared(measures, list(dict.fromkeys(names))[: MAX_ENTRIES["crudes"]])

    def _give_up(self, *faults: Fault) -> None:
        self.faults.extend(faults)
        self._complete = False

    def _add(self, path: Path, askers: tuple[Path, ...]) -> None:
        if path.suffix.lower() in (".csv", ".tsv"):
            key = next((key for key in LINKABLE if key in path.stem.casefold()), LINKABLE[0])
            remedy = f"Name it under its key in a YAML file, like '{key}: {path.name}'."
            return self._give_up(Fault(Position(str(path)), "is a table, not a scenario", remedy))
        try:
            tree, faults = (
                (read_outline(self._opened(path)), []) if is_workbook(path) else read_yaml(path)
            )
        except InputError as error:
            return self._give_up(*error.faults)
        self.faults.extend(faults)
        if (extends := tree.children().get("extends")) and extends.value is not None:
            bases = extends.value if isinstance(extends.value, list) else [extends]
            if len(bases) + len(self.files) >= MAX_FILES:
                problem = f"the scenario has more than the limit of {MAX_FILES} files"
                raise InputError(Fault(extends.position, problem, "Join some of them."))
            for base in bases:
                self._extend(base, (*askers, path))
        self.files.append(path)
        self.trees.append(tree.without({("extends",)}))

    def _extend(self, base: Node, askers: tuple[Path, ...]) -> None:
        if not isinstance(base.value, str):
            return self._give_up(Fault(base.position, "extends: not a file name", "Name a file."))
        folder = askers[-1].parent
        path = find_file(base.value, folder, asker=askers[-1])
        if path is None:
            problem = f"extends {quoted(base.value)}, which is no file or bundled example"
            self._give_up(Fault(base.position, problem, remedy_for_missing(base.value, folder)))
        elif any(map(path.samefile, askers)):
            problem = f"circular extends: {' -> '.join(file.name for file in (*askers, path))}"
            self._give_up(Fault(base.position, problem, "Remove one of these links."))
        elif len(askers) > MAX_EXTENDS_DEPTH:
            problem = f"extends goes deeper than the limit of {MAX_EXTENDS_DEPTH} files"
            raise InputError(Fault(base.position, problem, "Join some of them."))
        elif not any(map(path.samefile, self.files)):
            self._add(path, askers)


def _replaces(later: Node, link: Link) -> bool:
    """Whether a later file does away with a table. Stocks add up, as each lists only some tanks."""
    node = later.children().get(link.section)
    if node is None or isinstance(node.value, dict):
        return False
    return node.value is None or link.section != "stocks"


def source_files(scenario: Source, overlays: Iterable[Source] = ()) -> list[Path]:
    """Every file that loading this scenario reads. The last is the last overlay, or itself."""
    layers = Layers(scenario, overlays)
    tables = [link.path for tree in layers.trees for link in links_in(tree)]
    linked = [path for path in dict.fromkeys(tables) if path not in layers.files]
    return [*filter(os.path.isfile, linked), *layers.files]
