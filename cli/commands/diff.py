"""The command that compares two plans."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ...scenarios import load, read_plan
from .. import options
from ..terminal import say


def diff(
    source: options.ScenarioName,
    a: Annotated[Path, Argument(metavar="A")],
    b: Annotated[Path, Argument(metavar="B")],
) -> None:
    """Say how plan B differs from plan A, in its jobs, costs and shipments."""
    from ... import scheduler

    scenario = load(source)
    for change in scheduler.diff(scenario, read_plan(a, scenario), read_plan(b, scenario)).changes:
        say(change.text)
