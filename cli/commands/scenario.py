"""The commands that list, copy and convert scenarios."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from ... import scenarios
from ...scenarios.export.copying import copy_example
from ...scenarios.files.disk import file_error, prepare_output
from ...scenarios.loading.catalogue import experiments
from ...scenarios.loading.layers import source_files
from .. import options
from ..terminal import say, say_whole, show_table


def examples() -> None:
    """List the bundled scenarios and overlays."""
    found = scenarios.examples()
    say("Give a scenario's name to any command, or to 'ullage new' for a copy to edit.")
    show_table(("Scenario", "About"), ((e.name, e.about) for e in found if not e.overlay))
    show_table(("Overlay (--with)", "About"), ((e.name, e.about) for e in found if e.overlay))
    show_table(("Experiment", "About"), ((e.name, e.about) for e in experiments()))


def new(
    example: Annotated[str, typer.Argument(help="A name from 'ullage examples'.")],
    destination: Annotated[
        Path | None, typer.Argument(help="A folder or a .yaml file.", show_default="my-EXAMPLE")
    ] = None,
    workbook: Annotated[
        bool, typer.Option("--workbook", help="Put its shipments and other tables in a workbook.")
    ] = False,
) -> None:
    """Copy an example, with the files it extends, to edit."""
    example = example.removesuffix(".yaml")
    copies = copy_example(example, destination or Path(f"my-{example}"), workbook=workbook)
    for path in copies:
        say_whole(f"Wrote {path}")
    is_overlay = any(e.overlay for e in scenarios.examples() if e.name == example)
    before = "SCENARIO --with " if is_overlay else ""
    edited = f" {copies[0]}" if workbook else ""
    say_whole(f"After editing{edited}, try: ullage check {before}{shlex.quote(str(copies[-1]))}")


def convert(
    source: options.ScenarioName,
    destination: Annotated[Path, typer.Argument(metavar="OUT", help="An .xlsx or .yaml file.")],
    overlays: options.Overlays = None,
    force: Annotated[bool, typer.Option("--force", help="Replace OUT if it exists.")] = False,
) -> None:
    """Write a whole scenario as one workbook or one YAML file."""
    if destination.suffix.lower() not in (".xlsx", ".yaml", ".yml"):
        raise file_error(destination, "does not say which format", "End it in .xlsx or .yaml.")
    scenario = scenarios.load(source, overlays or ())
    prepare_output(destination.parent, [destination.name], source_files(source, overlays or ()))
    if os.path.lexists(destination) and not force:
        raise file_error(destination, "already exists", "Choose another name, or add --force.")
    scenarios.write_scenario(scenario, destination)
    say_whole(f"Wrote {destination}")


def schema() -> None:
    """Print the JSON Schema of a scenario file, for editors."""
    from ...scenarios.export.json_schema import schema_text

    typer.echo(schema_text(), nl=False)
