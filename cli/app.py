"""The list of commands, and the exit status for bad input."""

import atexit
import gc
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from .. import __version__
from ..scenarios import InputError
from .commands.audit import audit, state
from .commands.check import check
from .commands.diff import diff
from .commands.experiment import experiment
from .commands.report import report
from .commands.roll import roll
from .commands.run import run
from .commands.scenario import convert, examples, new, schema
from .commands.sheet import sheet
from .commands.solve import compare, solve
from .terminal import note, say
from .verbosity import showing_log

BAD_INPUT = 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"ullage {__version__}")
        raise typer.Exit


@app.callback()
def ullage(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Schedule refineries, terminals and batch plants, simulate, and re-plan as events strike."""


def _reporting_faults(command: Callable[..., None]) -> Callable[..., None]:
    """Also acts on `verbose`, for the commands that declare it."""

    @wraps(command)
    def guarded(**arguments: Any) -> None:
        with showing_log(arguments.get("verbose", 0)):
            try:
                command(**arguments)
            except InputError as error:
                note(str(error))
                raise typer.Exit(BAD_INPUT) from None

    return guarded


for command in (
    run,
    solve,
    roll,
    compare,
    audit,
    diff,
    sheet,
    experiment,
    report,
    state,
    check,
    examples,
    new,
    convert,
    schema,
):
    app.command()(_reporting_faults(command))


def main() -> None:
    # A command makes many objects that live until it ends. Looking them over takes a tenth of it.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    app(prog_name="ullage")
