"""A tree of values that remember where they were written."""

from collections.abc import Collection
from typing import NamedTuple, TypeAlias

from .faults import Fault, Position

KeyPath: TypeAlias = tuple[str | int, ...]


class Node(NamedTuple):
    """A mapping, a list, text or null. A mapping's entry has the position of its key.

    `removed` marks a null that took an earlier file's key away, as against one that found none.
    A value that has been moved has the keys under which it was `typed`.
    """

    value: "dict[str, Node] | list[Node] | str | None"
    position: Position
    removed: bool = False
    typed: tuple[str, ...] = ()

    def children(self) -> "dict[str | int, Node]":
        if isinstance(self.value, list):
            return dict(enumerate(self.value))
        if isinstance(self.value, dict):
            return {key: node for key, node in self.value.items() if not node.removed}
        return {}

    def child(self, *keys: str) -> "Node":
        """The node under these keys of nested mappings, or a null if there is none."""
        node = self
        for key in keys:
            found = node.value.get(key) if isinstance(node.value, dict) else None
            node = found or Node(None, self.position)
        return node

    def plain(self) -> object:
        """The tree as ordinary dicts, lists and strings."""
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.children().items()}
        return self.value

    def under(self, later: "Node") -> "Node":
        """This tree with a later one laid over it."""
        if later.value is None:
            return later._replace(removed=True)
        if not (isinstance(self.value, dict) and isinstance(later.value, dict)):
            return later
        merged = dict(self.value)
        for key, node in later.value.items():
            merged[key] = merged[key].under(node) if key in merged else node
        return Node(merged, later.position)

    def without(self, paths: Collection[KeyPath], here: KeyPath = ()) -> "Node":
        kept = {
            key: node.without(paths, (*here, key))
            for key, node in self.children().items()
            if (*here, key) not in paths
        }
        if isinstance(self.value, list):
            return self._replace(value=list(kept.values()))
        return self._replace(value=kept) if isinstance(self.value, dict) else self

    def with_entries(self, entries: "dict[str, Node]") -> "Node":
        """This mapping with some entries added or wholly replaced."""
        return self._replace(value=(self.value if isinstance(self.value, dict) else {}) | entries)

    def fault(self, path: KeyPath, problem: str, remedy: str) -> Fault:
        """A fault at `path`, placed on the nearest line that the tree has for it."""
        node, keys = self, ()
        for key in path:
            child = node.children().get(key)
            if child is None:
                break
            node = child
            keys = child.typed or (keys if isinstance(key, int) else (*keys, key))
        label = ".".join(map(_printable, keys))
        return Fault(node.position, f"{label}: {problem}" if label else problem, remedy)


def _printable(key: str) -> str:
    return key[:100] if key.isprintable() else repr(key[:100])
