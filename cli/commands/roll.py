"""The command that rolls yesterday's plan forward."""

from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Annotated

from typer import BadParameter, Option

from ...network import Schedule
from ...network.schedule import ends_of_transfers
from ...scenarios import SavedPlan, load, read_gauges, read_plan
from ...scenarios.export import results
from ...scenarios.files.disk import file_error
from ...scenarios.files.limits import MAX_HORIZON
from ...scenarios.gauges import gauge_files
from ...scenarios.plans import plan_files
from ...scenarios.schedules import schedule_files, schedule_in
from ...scenarios.states import read_start
from .. import options
from ..diagnosis import explained, foreseen, misses_demand, why_none
from ..morning import Morning, show_changes
from ..output import Output
from ..progress import give_up, stop_on_interrupt, working
from ..summary import mention_unseen_events, show_verdict


def roll(
    source: options.ScenarioName,
    folder: options.ScheduleName,
    at: Annotated[str, Option(metavar="TIME", help="The hour or the date to plan on from.")],
    gauges: Annotated[
        Path | None, Option(metavar="TABLE", help="The levels measured then, of any tanks.")
    ] = None,
    actuals: Annotated[
        Path | None, Option(metavar="SCHEDULE", help="What really ran and flowed until then.")
    ] = None,
    extend: options.Extension = 0.0,
    overlays: options.Overlays = None,
    hindsight: options.Hindsight = False,
    state_file: Annotated[
        Path | None,
        Option(
            "--state", metavar="FILE", help="Where SCHEDULE starts, if its folder does not say."
        ),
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
    """Take in gauges and actuals, and carry a plan forward with as little change as will do."""
    options.start_worker(workers)
    margins = {"stock": stock_margin, "time": time_margin}
    given = options.with_settings(load(source, overlays or ()), margins, change_price=change_price)
    saved = read_plan(folder, given)
    scenario, state = saved.scenario, saved.state
    if state_file:
        scenario, state = read_start(state_file, scenario)
    hour = options.hour_of(at, scenario, "--at")
    if scenario.horizon + extend > MAX_HORIZON:
        raise BadParameter(f"a horizon is at most {MAX_HORIZON:,} h.", param_hint="--extend")
    readings = read_gauges(gauges, scenario) if gauges else {}
    logged = _actuals(actuals, saved) if actuals else None
    options.check_method(method)
    from ... import report, scheduler
    from ...scheduler.daily.reconciling import UnknownContents
    from ...scheduler.daily.rolling import OutsideThePlan, check_time

    try:
        check_time(scenario, state, saved.made_for, hour, extend)
    except OutsideThePlan as error:
        raise BadParameter(str(error), param_hint="--at") from None
    inputs = [*plan_files(folder), *(schedule_files(actuals) if actuals else ())]
    inputs += [*(gauge_files(gauges) if gauges else ()), *filter(None, [state_file])]
    target = out or Output.usual_folder("roll", source)
    if target.is_dir() and target.samefile(plan_files(folder)[0].parent) and folder.is_dir():
        raise file_error(target, "holds yesterday's plan", "Give --out a folder for today's.")
    output, morning = Output.prepared(out, "roll", source, overlays, inputs), Morning(scenario)
    started = monotonic()
    with stop_on_interrupt() as stop:
        try:
            with working(f"Rolling {scenario.name} forward"):
                rolled = scheduler.roll(
                    scenario,
                    saved.schedule,
                    hour,
                    state=state,
                    made_for=saved.made_for,
                    gauges=readings,
                    actuals=logged,
                    extend=extend,
                    method=method,
                    time_limit=time_limit,
                    work_limit=work_limit,
                    seed=seed,
                    hindsight=hindsight,
                    on_reconciled=morning.show,
                    stop=stop,
                    workers=workers,
                )
        except UnknownContents as error:
            raise file_error(gauges or folder, str(error), "Add a column for that.") from None
        except scheduler.NoSchedule as error:
            assert morning.found, "the plant is reconciled before any search"
            now = morning.found.state
            seen = options.as_seen(scenario, hindsight, seed, now)
            seen = replace(seen, horizon=seen.horizon + extend)
            why = why_none(seen, error.stopped_by, True, now, stop)
            more = results.morning_summary(morning.found, morning.failure)
            tables = results.morning_tables(morning.found)
            give_up(output, seen, str(error), monotonic() - started, why, more, tables)
        seen, whys = rolled.scenario, ()
        # Closing stocks alone are not worth the wait, as gauges nudge them every morning.
        if misses_demand(rolled.audit):
            whys = explained(foreseen(seen), rolled.schedule, rolled.audit, rolled.state, stop)
    written = output.write(
        report.Results.of_roll(rolled),
        {"method": method} | results.explanations_summary(whys),
        rolled.schedule,
        results.roll_tables(rolled),
        for_operators=True,
    )
    show_changes(rolled, morning)
    show_verdict(written, whys)
    mention_unseen_events(scenario, seen, rolled.state)
    output.finish(rolled.audit.feasible)


def _actuals(folder: Path, saved: SavedPlan) -> Schedule:
    """They may serve any shipment that the plan does or did."""
    served = ends_of_transfers(saved.schedule.transfers)
    served.update(saved.made_for.shipments if saved.made_for else ())
    return schedule_in(folder, saved.scenario, sorted(served))
