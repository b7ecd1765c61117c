"""YAML text to a tree with line numbers.

Every scalar stays text until the schema says what it is, so a tank may be called NO or 010.
"""

from pathlib import Path

import yaml
from yaml.reader import ReaderError

from .disk import file_error, read_text
from .document import Node
from .faults import Fault, InputError, Position, quoted
from .limits import MAX_NESTING, MAX_SCENARIO_BYTES, MAX_VALUES

PARSER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader
NULLS = ("", "~", "null")
SYNTAX_REMEDY = "Check the brackets, quotes and colons here and just above, and indent with spaces."


def read_yaml(path: Path) -> tuple[Node, list[Fault]]:
    """A file's tree, and the faults that did not stop the reading."""
    text = read_text(path, MAX_SCENARIO_BYTES)
    try:
        builder = TreeBuilder(text, str(path))
        tree = builder.document()
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_fault(path, error)) from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        problem = "holds a control character"
        raise InputError(Fault(Position(str(path), line), problem, "Delete it.")) from None
    if tree is None or not isinstance(tree.value, dict):
        problem = "is empty" if tree is None else "is not a scenario"
        raise file_error(path, problem, "Write keys such as 'horizon:', or copy an example.")
    return tree, builder.faults


def _syntax_fault(path: Path, error: yaml.MarkedYAMLError) -> Fault:
    problem = f"not valid YAML: {error.problem}"
    if error.context and error.context_mark:
        problem += f" ({error.context} from line {error.context_mark.line + 1})"
    line = error.problem_mark.line + 1 if error.problem_mark else None
    return Fault(Position(str(path), line), problem, SYNTAX_REMEDY)


class TreeBuilder:
    """Works from the parser's events, so that limits bite before a runaway tree exists."""

    def __init__(self, text: str, file: str) -> None:
        self.events = yaml.parse(text, Loader=PARSER)
        self.file = file
        self.faults: list[Fault] = []
        self.anchors: dict[str | None, Node] = {}
        self.values = 0

    def document(self) -> Node | None:
        tree = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and not _is_null(event):
                if tree is not None:
                    problem = "a second YAML document starts here"
                    raise InputError(Fault(self._position(event), problem, "Delete the '---'."))
                tree = self._node(event, depth=0)
        return tree

    def _position(self, event: yaml.Event) -> Position:
        return Position(self.file, event.start_mark.line + 1 if event.start_mark else None)

    def _node(self, event: yaml.Event, depth: int) -> Node:
        position = self._position(event)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event.anchor, position, depth)
        self._count(position, depth)
        if isinstance(event, yaml.ScalarEvent):
            node = Node(event.value, position)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node(self._sequence(depth + 1), position)
        else:
            node = Node(self._mapping(depth + 1), position)
        if isinstance(event, yaml.NodeEvent) and event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _alias(self, anchor: str | None, position: Position, depth: int) -> Node:
        if anchor not in self.anchors:
            problem = f"the alias *{anchor} has no finished anchor above it"
            raise InputError(Fault(position, problem, "Define it first, or quote the text."))
        pending = [(self.anchors[anchor], depth)]
        while pending:
            node, level = pending.pop()
            self._count(position, level)
            pending.extend((child, level + 1) for child in node.children().values())
        return self.anchors[anchor]

    def _count(self, position: Position, depth: int) -> None:
        self.values += 1
        if depth > MAX_NESTING:
            problem = f"nested deeper than the limit of {MAX_NESTING} levels"
            raise InputError(Fault(position, problem, "Check the brackets and indentation."))
        if self.values > MAX_VALUES:
            problem = f"more than the limit of {MAX_VALUES:,} values, with aliases expanded"
            raise InputError(Fault(position, problem, "Use fewer aliases, or a smaller plant."))

    def _sequence(self, depth: int) -> list[Node]:
        items = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self._node(event, depth))
        return items

    def _mapping(self, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self._node(event, depth)
            value = self._node(event := next(self.events), depth).value
            if not isinstance(key.value, str):
                self.faults.append(Fault(key.position, "a key is not a name", "Write one name."))
            elif key.value in entries:
                first = entries[key.value].position.line
                problem = f"duplicate key {quoted(key.value)}, first given on line {first}"
                self.faults.append(Fault(key.position, problem, "Rename or delete one of them."))
            else:
                entries[key.value] = Node(None if _is_null(event) else value, key.position)
        return _with_merge_key(entries)


def _is_null(event: yaml.Event) -> bool:
    return isinstance(event, yaml.ScalarEvent) and not event.style and event.value in NULLS


def _with_merge_key(entries: dict[str, Node]) -> dict[str, Node]:
    """Apply YAML's `<<`: its mappings fill in the keys that are not given."""
    if "<<" not in entries:
        return entries
    merge = entries["<<"]
    merged: dict[str, Node] = {}
    for source in reversed(merge.value if isinstance(merge.value, list) else [merge]):
        if not isinstance(source.value, dict):
            return entries
        merged |= source.value
    return merged | {key: node for key, node in entries.items() if key != "<<"}
