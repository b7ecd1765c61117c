"""The keys that say how dates and tables are to be read, and so are read before the rest."""

from collections.abc import Iterator
from dataclasses import replace

from ...network import Scenario
from ..files.document import Node
from ..files.faults import refuse
from ..tables.cells import Notation
from ..tables.dates import Calendar
from .sections import ScenarioFile
from .validation import newer_format, validated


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
    return validated(ScenarioFile, {"horizon": "1", key: tree.child(key).plain()}, tree, calendar)
