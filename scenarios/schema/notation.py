"""The keys that say how dates and tables are to be read, and so are read before the rest."""

from collections.abc import Iterator
from dataclasses import replace

from pydantic import ValidationError

from ...network import Scenario
from ..files.document import Node
from ..files.faults import Fault, refuse
from ..tables.cells import Notation
from ..tables.dates import Calendar
from .messages import explain, path_of
from .sections import FORMAT, ScenarioFile


def notation_in(tree: Node) -> Notation:
    """Raises `InputError` if these keys are faulty."""
    refuse(newer_format(tree))
    tables = _checked(tree, "tables", Calendar()).tables
    order, decimal = (tables.dates, tables.decimal) if tables else (None, None)
    calendar = Calendar(order=order).beside(_texts(tree))
    calendar = replace(calendar, start=_checked(tree, "start", calendar).start)
    return Notation(calendar, decimal, str(tree.child("measure").value or ""))


def _texts(node: Node) -> Iterator[str]:
    if isinstance(node.value, str):
        yield node.value
    for child in node.children().values():
        yield from _texts(child)


def schedule_notation(scenario: Scenario) -> Notation:
    calendar = Calendar(scenario.start, scenario.tables.get("dates"))
    return Notation(calendar, scenario.tables.get("decimal"), scenario.measure, early=True)


def _checked(tree: Node, key: str, calendar: Calendar) -> ScenarioFile:
    try:
        given = {"horizon": "1", key: tree.child(key).plain()}
        return ScenarioFile.model_validate(given, context=calendar)
    except ValidationError as failure:
        refuse(tree.fault(path_of(error), *explain(error)) for error in failure.errors())
        raise


def newer_format(tree: Node) -> Iterator[Fault]:
    text = tree.child("format").value
    if isinstance(text, str) and text.isdecimal() and float(text) > FORMAT:
        problem = f"this release reads format {FORMAT}, and the file's is newer"
        yield tree.fault(("format",), problem, "Upgrade Ullage.")
