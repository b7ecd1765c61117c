"""The commands that make or judge a schedule."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from threading import Event
from time import perf_counter
from typing import Annotated, Any, NoReturn

import typer

from .. import audit as audit_schedule
from ..network import Scenario, Schedule
from ..scenarios import load, read_schedule, results
from ..scenarios.files import prepare_output
from ..scenarios.layers import source_files
from ..scenarios.schedules import TABLES
from . import options
from .progress import show_progress, show_replan, show_trial, stop_on_interrupt, working
from .summary import show_comparison, show_replans, show_search, show_verdict
from .terminal import count, note, say

INFEASIBLE = 1


def run(
    source: options.ScenarioName,
    overlays: options.Overlays = None,
    policy: options.PolicyChoice = options.Policy.event,
    interval: options.Interval = 24.0,
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    work_limit: options.WorkLimit = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Simulate the plant and re-plan as events strike."""
    scenario = load(source, overlays or ())
    options.check_method(method)
    out = _output_folder(out, "run", source, overlays)
    from .. import scheduler

    with _scheduling(f"Running {scenario.name}", scenario, out, {"replans": []}) as stop:
        result = scheduler.run(
            scenario,
            policy=policy.value,
            interval=interval,
            method=method,
            time_limit=time_limit,
            work_limit=work_limit,
            seed=seed,
            on_replan=show_replan,
            stop=stop,
        )
        summary = results.run_summary(scenario, result) | {"interrupted": stop.is_set()}
        results.write_results(out, summary, result.schedule)
    show_verdict(scenario, result.audit)
    show_replans(result, policy.value)
    if stop.is_set():
        say("Interrupted: the plant ran to the horizon on its last plan.")
    _finish(out, result.audit.feasible)


def solve(
    source: options.ScenarioName,
    overlays: options.Overlays = None,
    hindsight: options.Hindsight = False,
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    work_limit: options.WorkLimit = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Make one schedule."""
    scenario = load(source, overlays or ())
    options.check_method(method)
    out = _output_folder(out, "solve", source, overlays)
    from .. import scheduler

    with _scheduling(f"Solving {scenario.name}", scenario, out, {"bound": None}) as stop:
        solution = scheduler.solve(
            scenario,
            hindsight=hindsight,
            method=method,
            time_limit=time_limit,
            work_limit=work_limit,
            seed=seed,
            on_progress=partial(show_progress, scenario),
            stop=stop,
        )
        results.write_results(out, results.solve_summary(scenario, solution), solution.schedule)
    show_verdict(scenario if hindsight else scenario.known_at(0), solution.audit)
    show_search(solution)
    _mention_unseen_events(scenario, hindsight)
    _finish(out, solution.audit.feasible)


def compare(
    source: options.ScenarioName,
    overlays: options.Overlays = None,
    hindsight: options.Hindsight = False,
    methods: options.Methods = None,
    time_limit: options.TimeLimit = None,
    work_limit: options.WorkLimit = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Solve with several methods, one after another, under the same limit."""
    scenario = load(source, overlays or ())
    for method in methods or ():
        options.check_method(method)
    out = _output_folder(out, "compare", source, overlays)
    from .. import scheduler

    with stop_on_interrupt() as stop, working(f"Comparing methods on {scenario.name}"):
        comparison = scheduler.compare(
            scenario,
            methods or scheduler.METHODS,
            hindsight=hindsight,
            time_limit=time_limit,
            work_limit=work_limit,
            seed=seed,
            on_trial=show_trial,
            stop=stop,
        )
        results.write_results(out, results.compare_summary(scenario, comparison))
    show_comparison(scenario, comparison)
    _finish(out, any(trial.solution for trial in comparison.trials))


def audit(
    source: options.ScenarioName,
    folder: Annotated[
        Path, typer.Argument(metavar="SCHEDULE", help="A folder with runs.csv and transfers.csv.")
    ],
    overlays: options.Overlays = None,
    hindsight: options.Hindsight = False,
    out: options.Out = None,
) -> None:
    """Judge and price a schedule, whoever made it."""
    scenario = load(source, overlays or ())
    schedule = read_schedule(folder, scenario)
    out = _output_folder(out, "audit", source, overlays)
    verdict = audit_schedule(scenario, schedule, hindsight=hindsight)
    results.write_results(out, results.audit_summary(scenario, verdict))
    show_verdict(scenario if hindsight else scenario.known_at(0), verdict)
    say()
    _mention_unseen_events(scenario, hindsight)
    _finish(out, verdict.feasible)


def _output_folder(out: Path | None, command: str, source: str, overlays: list[str] | None) -> Path:
    out = out or Path("out", f"{Path(source).stem}-{command}")
    names = [results.SUMMARY] if command in ("audit", "compare") else [results.SUMMARY, *TABLES]
    prepare_output(out, names, inputs=source_files(source, overlays or ()))
    return out


@contextmanager
def _scheduling(
    activity: str, scenario: Scenario, out: Path, blanks: dict[str, Any]
) -> Iterator[Event]:
    """Show progress, heed Ctrl-C, and report it if no schedule is found."""
    from ..scheduler import NoSchedule

    started = perf_counter()
    try:
        with stop_on_interrupt() as stop, working(activity):
            yield stop
    except NoSchedule as error:
        summary = results.failure_summary(scenario, str(error), perf_counter() - started)
        # Empty tables, so that an earlier schedule in the folder is not taken for this one's.
        results.write_results(out, summary | blanks, Schedule())
        note(f"{scenario.name}: no schedule. {error}")
        _finish(out, feasible=False)


def _mention_unseen_events(scenario: Scenario, hindsight: bool) -> None:
    unseen = len(scenario.events) - len(scenario.known_at(0).events)
    if unseen and not hindsight:
        say(f"Left out: {count(unseen, 'event')} not known at hour 0. --hindsight takes all in.")


def _finish(out: Path, feasible: bool) -> NoReturn:
    say(f"Results are in {out}")
    raise typer.Exit(0 if feasible else INFEASIBLE)
