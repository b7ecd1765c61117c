"""What the user sees and can do while the scheduler works."""

import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from threading import Event
from time import monotonic
from typing import TYPE_CHECKING, Any, NoReturn

from rich.progress import Progress as Display
from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

from ..network import Scenario, Schedule, State
from ..scenarios.export import results
from ..scenarios.tables.writer import Table
from .diagnosis import conflict_lines, why_none
from .output import Output
from .terminal import console, figure, note

if TYPE_CHECKING:
    from ..scheduler import Progress, Trial

# Wrappers such as `timeout` deliver one Ctrl-C twice, which is no sign of impatience.
PATIENCE_SECONDS = 2.0


@contextmanager
def stop_on_interrupt() -> Iterator[Event]:
    """Ctrl-C sets the event, so that the best so far is kept. A later one abandons the work."""
    stop = Event()
    presses: list[float] = []

    def interrupt(*_: object) -> None:
        presses.append(monotonic())
        if presses[-1] - presses[0] > PATIENCE_SECONDS:
            raise KeyboardInterrupt
        stop.set()

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def working(activity: str) -> Iterator[None]:
    """A spinner and a clock on a terminal, and one plain line anywhere else."""
    message = f"{activity}. Ctrl-C keeps the best so far."
    if not sys.stderr.isatty():
        note(message)
        yield
        return
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    shown = console(sys.stderr)
    display = Display(
        *columns, console=shown, transient=True, redirect_stdout=False, redirect_stderr=False
    )
    with display:
        display.add_task(message, total=None)
        yield


@contextmanager
def counting(things: str, total: int) -> Iterator[Callable[[object], None]]:
    """A progress bar on a terminal. It gives the function to call with each that is done."""
    shown = console(sys.stderr)
    with Display(console=shown, transient=True, disable=not sys.stderr.isatty()) as display:
        task = display.add_task(things, total=total)
        yield lambda _: display.advance(task)


@contextmanager
def scheduling(
    activity: str,
    scenario: Scenario,
    output: Output,
    blanks: dict[str, Any],
    state: State | None = None,
    hindsight: bool = False,
) -> Iterator[Event]:
    """Show progress, heed Ctrl-C, and report it if no schedule is found."""
    from ..scheduler import NoSchedule
    from ..scheduler.diagnosis.conflicts import refuse_conflicting_pins

    started, stop = monotonic(), Event()
    try:
        with stop_on_interrupt() as stop, working(activity):
            refuse_conflicting_pins(scenario, hindsight, state, stop)
            yield stop
    except NoSchedule as error:
        seconds = monotonic() - started
        why = why_none(scenario, error.stopped_by, hindsight, state, stop)
        give_up(output, scenario, str(error), seconds, why, blanks)


def give_up(
    output: Output,
    scenario: Scenario,
    reason: str,
    seconds: float,
    why: tuple[list[str], str],
    more: dict[str, Any],
    tables: Mapping[str, Table] | None = None,
) -> NoReturn:
    """Writes and says that no schedule was found, with the rules in conflict or the advice."""
    from ..report import Results

    summary = results.failure_summary(scenario, reason, seconds, why[0]) | {"advice": why[1]}
    # Empty tables, so that an earlier schedule in the folder is not taken for this one's.
    output.write(Results(summary, scenario, Schedule()), more, Schedule(), tables)
    note(f"{scenario.name}: no schedule. {reason}")
    for line in conflict_lines(*why):
        note(line)
    output.finish(feasible=False)


def show_progress(scenario: Scenario, progress: "Progress") -> None:
    bound = "" if progress.bound is None else f"  bound {figure(progress.bound)}"
    best = f"{scenario.objective} {figure(progress.cost)}"
    note(f"{progress.seconds:6.1f} s  {best}{bound}  ({progress.source})")


def show_trial(trial: "Trial") -> None:
    note(
        f"{trial.method}: {'done' if trial.solution else 'no schedule'} after {trial.seconds:.1f} s"
    )
