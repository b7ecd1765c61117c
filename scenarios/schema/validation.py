"""A YAML file other than a scenario, checked against its schema."""

from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from ..files.document import Node
from ..files.faults import refuse
from ..files.yaml_reader import read_yaml
from ..tables.dates import Calendar
from .messages import explain
from .notation import newer_format
from .sections import Entry

Model = TypeVar("Model", bound=Entry)


def read_entry(
    path: Path, model: type[Model], calendar: Calendar | None = None
) -> tuple[Model, Node]:
    """The file's values, and the tree that knows their lines. Raises `InputError`."""
    tree, faults = read_yaml(path)
    refuse([*faults, *newer_format(tree)])
    try:
        return model.model_validate(tree.plain(), context=calendar), tree
    except ValidationError as failure:
        refuse(tree.fault(error["loc"], *explain(error, model)) for error in failure.errors())
        raise
