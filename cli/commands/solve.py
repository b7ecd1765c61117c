"""The commands that make one schedule."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from ...scenarios import load, read_schedule
from ...scenarios.export import results
from ...scenarios.schedules import schedule_files
from ...scenarios.states import read_start
from .. import options
from ..diagnosis import explained, foreseen
from ..output import Output
from ..progress import scheduling, show_progress, show_trial, stop_on_interrupt, working
from ..summary import mention_unseen_events, show_comparison, show_search, show_verdict


def solve(
    source: options.ScenarioName,
    overlays: options.Overlays = None,
    hindsight: options.Hindsight = False,
    state_file: options.StateFile = None,
    previous: Annotated[
        Path | None, Option(metavar="SCHEDULE", help="The last plan, to start from and stay near.")
    ] = None,
    change_price: options.ChangePrice = None,
    stock_margin: options.StockMargin = None,
    time_margin: options.TimeMargin = None,
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    work_limit: options.WorkLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    out: options.Out = None,
    verbose: options.Verbose = 0,
) -> None:
    """Make one schedule."""
    options.start_worker(workers)
    margins = {"stock": stock_margin, "time": time_margin}
    scenario = options.with_settings(
        load(source, overlays or ()), margins, change_price=change_price
    )
    scenario, state = read_start(state_file, scenario) if state_file else (scenario, None)
    last_plan = read_schedule(previous, scenario) if previous else None
    options.check_method(method)
    inputs = [*(schedule_files(previous) if previous else ()), *filter(None, [state_file])]
    output = Output.prepared(out, "solve", source, overlays, inputs)
    seen = options.as_seen(scenario, hindsight, seed, state)
    from ... import report, scheduler

    activity = f"Solving {scenario.name}"
    with scheduling(activity, seen, output, {"bound": None}, state, hindsight) as stop:
        solution = scheduler.solve(
            seen,
            hindsight=hindsight,
            state=state,
            previous=last_plan,
            method=method,
            time_limit=time_limit,
            work_limit=work_limit,
            seed=seed,
            on_progress=partial(show_progress, scenario),
            stop=stop,
            workers=workers,
        )
        whys = explained(foreseen(seen), solution.schedule, solution.audit, state, stop)
        found = report.Results.of_solution(seen, solution, hindsight=True, state=state)
        more = {"method": method} | results.explanations_summary(whys)
        written = output.write(found, more, solution.schedule, for_operators=True)
    show_verdict(written, whys)
    show_search(scenario, solution)
    mention_unseen_events(scenario, seen, state)
    output.finish(solution.audit.feasible)


def compare(
    source: options.ScenarioName,
    overlays: options.Overlays = None,
    hindsight: options.Hindsight = False,
    methods: options.Methods = None,
    time_limit: options.TimeLimit = None,
    work_limit: options.WorkLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    out: options.Out = None,
    verbose: options.Verbose = 0,
) -> None:
    """Solve with several methods, one after another, under the same limit."""
    options.start_worker(workers)
    scenario = load(source, overlays or ())
    for method in methods or ():
        options.check_method(method)
    output = Output.prepared(out, "compare", source, overlays)
    from ... import report, scheduler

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
            workers=workers,
        )
        output.write(report.Results.of_comparison(scenario, comparison))
    show_comparison(scenario, comparison)
    output.finish(any(trial.solution for trial in comparison.trials))
