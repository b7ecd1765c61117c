"""The command that rebuilds a folder's report."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from ...scenarios import load
from ...scenarios.loading.layers import source_files
from .. import options
from ..terminal import say_whole


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder that a command wrote.")],
    source: Annotated[
        str | None,
        Option("--scenario", metavar="SCENARIO", help="For a folder with no report-data.json."),
    ] = None,
    overlays: options.Overlays = None,
    hindsight: options.Hindsight = False,
) -> None:
    """Rebuild report.html from the results in a folder."""
    from ...report import read_results, write_report
    from ...report.page import PAGE
    from ...report.saved import blaming

    if (overlays or hindsight) and not source:
        raise BadParameter("--with and --hindsight need it.", param_hint="--scenario")
    results = read_results(folder, load(source, overlays or ()) if source else None)
    if source and results.scenario and not (hindsight or "replans" in results.summary):
        results = replace(results, scenario=results.scenario.known_at(0))
    inputs = source_files(source, overlays or ()) if source else ()
    with blaming(folder, "holds results that are damaged, or do not belong together"):
        write_report(results, folder / PAGE, inputs)
    say_whole(f"Wrote {folder / PAGE}")
