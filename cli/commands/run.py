"""The command that runs the plant and re-plans."""

from typing import Annotated, Any

from typer import Option

from ...scenarios import load
from ...scenarios.checkpoints import START_AFRESH, Checkpoints
from ...scenarios.export import results
from ...scenarios.files.disk import file_error
from .. import options
from ..diagnosis import explained
from ..output import CHECKPOINTS, Output
from ..progress import scheduling
from ..summary import show_verdict
from ..terminal import say


def run(
    source: options.ScenarioName,
    overlays: options.Overlays = None,
    policy: options.PolicyChoice = options.Policy.event,
    interval: Annotated[
        float | None,
        Option(metavar="H", help="Hours between periodic re-plans.", show_default="24"),
    ] = None,
    window: Annotated[
        float | None, Option(metavar="H", help="Hours planned in detail.", show_default="all")
    ] = None,
    frozen: Annotated[
        float | None, Option(metavar="H", help="Hours ahead that a re-plan leaves alone.")
    ] = None,
    least_gap: Annotated[
        float | None, Option(metavar="H", help="The fewest hours between re-plans.")
    ] = None,
    delay: Annotated[
        float | None, Option(metavar="H", help="Hours until a new plan takes effect.")
    ] = None,
    triggers: Annotated[
        list[str] | None,
        Option("--trigger", metavar="KIND", help="Re-plan on these alone: tank, unit.outage, ..."),
    ] = None,
    thresholds: Annotated[
        list[str] | None,
        Option("--threshold", metavar="KIND.SIZE=N", help="Pass over less: unit.hours=2, ..."),
    ] = None,
    change_price: options.ChangePrice = None,
    least_gain: Annotated[
        float | None, Option(metavar="SHARE", help="What a new plan must save if the last works.")
    ] = None,
    stock_margin: options.StockMargin = None,
    time_margin: options.TimeMargin = None,
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    work_limit: options.WorkLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    resume: Annotated[
        bool, Option("--resume", help="Go on from the checkpoints in the output folder.")
    ] = False,
    out: options.Out = None,
    verbose: options.Verbose = 0,
) -> None:
    """Simulate the plant and re-plan as events strike."""
    options.start_worker(workers)
    scenario = options.with_settings(
        load(source, overlays or ()),
        {"stock": stock_margin, "time": time_margin},
        interval=interval,
        window=window,
        frozen=frozen,
        least_gap=least_gap,
        delay=delay,
        triggers=triggers or None,
        thresholds=options.thresholds(thresholds or []),
        change_price=change_price,
        least_gain=least_gain,
    )
    options.check_method(method)
    output = Output.prepared(out, "run", source, overlays)
    from ... import report, scheduler
    from ...scheduler.control.running import CannotResume
    from ..journal import Journal

    settings: dict[str, Any] = {"policy": policy.value, "method": method, "seed": seed}
    settings |= {"time_limit": time_limit, "work_limit": work_limit}
    checkpoints = Checkpoints(output.folder / CHECKPOINTS, scenario, **settings)
    journal = Journal(scenario)
    with scheduling(f"Running {scenario.name}", scenario, output, {"replans": []}) as stop:
        try:
            result = scheduler.run(
                scenario,
                **settings,
                on_account=journal.add,
                on_checkpoint=checkpoints.save,
                resume=checkpoints.saved() if resume else (),
                stop=stop,
                workers=workers,
            )
        except CannotResume as error:
            raise file_error(checkpoints.folder, str(error), START_AFRESH) from None
        scenario = result.scenario or scenario
        more = {"method": method, "interrupted": stop.is_set()}
        whys = explained(scenario, result.schedule, result.audit, stop=stop)
        more |= results.explanations_summary(whys)
        found = report.Results.of_run(scenario, result)
        written = output.write(found, more, result.schedule, results.run_tables(result))
    journal.close(result)
    show_verdict(written, whys)
    if stop.is_set():
        say("Interrupted: the plant ran to the horizon on its last plan. --resume goes on.")
    output.finish(result.audit.feasible)
