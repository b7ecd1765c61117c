"""Values checked against their schema, with each fault placed on its line."""

from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from ..files.document import Node
from ..files.faults import Fault, refuse
from ..files.yaml_reader import read_yaml
from ..tables.dates import Calendar
from .messages import explain, path_of
from .sections import FORMAT, Entry

Model = TypeVar("Model", bound=Entry)


def read_entry(
    path: Path, model: type[Model], calendar: Calendar | None = None
) -> tuple[Model, Node]:
    """The file's values, and the tree that knows their lines. Raises `InputError`."""
    tree, faults = read_yaml(path)
    refuse([*faults, *newer_format(tree)])
    return validated(model, tree.plain(), tree, calendar), tree


def validated(model: type[Model], given: object, tree: Node, calendar: Calendar | None) -> Model:
    try:
        return model.model_validate(given, context=calendar)
    except ValidationError as failure:
        refuse(tree.fault(path_of(error), *explain(error, model)) for error in failure.errors())
        raise


def newer_format(tree: Node) -> Iterator[Fault]:
    text = tree.child("format").value
    if isinstance(text, str) and text.isdecimal() and float(text) > FORMAT:
        problem = f"this release reads format {FORMAT}, and the file's is newer"
        yield tree.fault(("format",), problem, "Upgrade Ullage.")
