"""The commands that judge a schedule, and that say where it leaves the plant."""

import logging
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

from ... import audit as audit_schedule
from ...network import Scenario, Schedule, State
from ...network.dates import time_text
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...scenarios import load, read_schedule
from ...scenarios.export import results
from ...scenarios.files.disk import file_error, prepare_output, write_files
from ...scenarios.files.limits import MAX_RUNS
from ...scenarios.loading.layers import source_files
from ...scenarios.plans import plan_files, schedule_from, start_of
from ...scenarios.schedules import TABLES
from ...scenarios.states import state_text
from .. import options
from ..diagnosis import conflict_lines, explained, show_list, show_repair, why_none
from ..output import Output
from ..progress import counting, stop_on_interrupt, working
from ..summary import mention_unseen_events, show_robustness, show_verdict
from ..terminal import note, say, say_whole

if TYPE_CHECKING:
    from ...scheduler import Repair

logger = logging.getLogger(__name__)

# The tolerances that cover figures rounded to two decimals.
ROUNDING = {"time_tolerance": 0.01, "amount_tolerance": 0.1}


def audit(
    source: options.ScenarioName,
    folder: options.ScheduleName,
    overlays: options.Overlays = None,
    hindsight: options.Hindsight = False,
    state_file: options.StateFile = None,
    samples: Annotated[
        int | None,
        Option(metavar="N", min=1, max=MAX_RUNS, help="Also operate it under N random histories."),
    ] = None,
    seed: options.Seed = 0,
    time_tolerance: options.TimeTolerance = TIME_TOLERANCE,
    amount_tolerance: options.AmountTolerance = AMOUNT_TOLERANCE,
    repair: Annotated[
        bool, Option("--repair", help="Also write a feasible schedule close to this one.")
    ] = False,
    previous: Annotated[
        Path | None,
        Option(metavar="OLD", help="The schedule before your edit, which a repair then keeps."),
    ] = None,
    worth: Annotated[
        bool, Option("--worth", help="Also measure what wider feed specs would save.")
    ] = False,
    time_limit: options.TimeLimit = None,
    work_limit: options.WorkLimit = None,
    out: options.Out = None,
    verbose: options.Verbose = 0,
) -> None:
    """Judge and price a schedule, whoever made it."""
    if (time_limit or work_limit) and not (repair or worth):
        flag = "--time-limit" if time_limit else "--work-limit"
        raise BadParameter("it limits a repair, so add --repair, or --worth.", param_hint=flag)
    if previous and not repair:
        raise BadParameter(
            "it tells a repair what to keep, so add --repair.", param_hint="--previous"
        )
    scenario = load(source, overlays or ())
    if samples and not scenario.uncertainty:
        remedy = "Add one, or lay it on with --with."
        raise file_error(
            Path(source), "has no 'uncertainty' section for --samples to draw from", remedy
        )
    # An edited copy of a plan's tables starts where that plan does.
    scenario, state = start_of(previous, scenario) if previous else (scenario, None)
    scenario, own = start_of(folder, scenario, state_file)
    state = own or state
    seen = options.as_seen(scenario, hindsight, seed, state)
    schedule = schedule_from(folder, scenario, state)
    original = schedule_from(previous, scenario, state) if previous else None
    inputs = [*_schedule_inputs(folder), *filter(None, [state_file])]
    inputs += plan_files(previous) if previous else ()
    output = Output.prepared(out, "audit", source, overlays, inputs)
    prepare_output(output.folder, TABLES if repair else (), output.inputs)
    from ...report import Results
    from ...sim import stress

    tolerances: dict[str, Any] = {"time_tolerance": time_tolerance}
    tolerances["amount_tolerance"] = amount_tolerance
    judged = partial(audit_schedule, seen, schedule, hindsight=True, state=state)
    verdict = judged(**tolerances)
    whys = explained(seen, schedule, verdict, state)
    summary = results.audit_summary(seen, verdict) | tolerances | results.explanations_summary(whys)
    robustness, tables, costs = None, {}, []
    if samples:
        with counting("Histories", samples) as advance:
            robustness = stress(
                scenario, schedule, samples, seed=seed, state=state, on_sample=advance
            )
        summary |= results.robustness_summary(robustness)
        tables, costs = results.robustness_tables(robustness), [s.cost for s in robustness.samples]
    mended, reasons, saved = None, [], None
    limits = {"time_limit": time_limit, "work_limit": work_limit}
    if repair:
        settings = tolerances | limits | {"seed": seed, "previous": original}
        mended, rules, reasons = _repaired(seen, schedule, state, settings)
        summary |= results.repair_summary(mended) | ({} if mended else {"conflict": rules})
        # With no repair the tables are empty, so that an earlier one is not taken for it.
        saved = mended.schedule if mended else Schedule()
    if worth:
        summary["worth"] = _worth(seen, schedule, state=state, **limits)
    found = Results(summary, seen, schedule, state, verdict, samples=costs)
    written = output.write(found, schedule=saved, tables=tables)
    show_verdict(written, whys)
    if robustness:
        show_robustness(scenario, robustness)
    say()
    wider = {key: max(given, ROUNDING[key]) for key, given in tolerances.items()}
    if not verdict.feasible and wider != tolerances:
        flags = "--time-tolerance {:g} --amount-tolerance {:g}".format(*wider.values())
        if not (left := len(judged(**wider).violations)):
            say(f"These are no larger than rounding. The schedule passes with {flags}")
        elif left < len(verdict.violations):
            say(f"Some of these are no larger than rounding. To see the rest alone, add {flags}")
    show_list("What wider feed specs would save, with these line-ups:", summary.get("worth", ()))
    if repair:
        show_repair(mended, reasons)
    mention_unseen_events(scenario, seen, state)
    output.finish(verdict.feasible or mended is not None)


def _repaired(
    seen: Scenario, schedule: Schedule, state: State | None, settings: dict[str, Any]
) -> tuple["Repair | None", list[str], list[str]]:
    """The repair or, if none is found, any rules in conflict and what to say of that."""
    from ...scheduler import NoSchedule, repair
    from ...scheduler.diagnosis.repairs.repairing import with_edit_pinned

    with stop_on_interrupt() as stop, working("Repairing"):
        try:
            found = repair(seen, schedule, hindsight=True, state=state, stop=stop, **settings)
        except NoSchedule as error:
            logger.info("No repair was found. %s", error)
            if previous := settings["previous"]:
                tolerances = settings["time_tolerance"], settings["amount_tolerance"]
                seen = with_edit_pinned(seen, previous, schedule, state, *tolerances).scenario
            rules, advice = why_none(seen, error.stopped_by, True, state, stop)
            edits = ["Your edit counts as pinned."] * bool(previous)
            return None, rules, [*edits, *conflict_lines(rules, advice)]
    return found, [], []


def _worth(seen: Scenario, schedule: Schedule, **settings: Any) -> list[str]:
    from ...scheduler.diagnosis.crudes.worth import worth_of_feed_specs

    with stop_on_interrupt() as stop, working("Widening the feed specs"):
        return worth_of_feed_specs(seen, schedule, stop=stop, **settings)


def _schedule_inputs(folder: Path) -> list[Path]:
    files, edited = plan_files(folder), results.edited_workbook(folder)
    if edited is None or edited in files:
        return files
    note(f"Reading the CSV files. To audit your edits to the workbook, name {edited} instead.")
    return [*files, edited]


def state(
    source: options.ScenarioName,
    folder: options.ScheduleName,
    at: Annotated[str, Option(metavar="TIME", help="The hour or the date to stop at.")],
    overlays: options.Overlays = None,
    state_file: options.StateFile = None,
    out: Annotated[Path, Option(metavar="FILE", help="The file to write.")] = Path("state.yaml"),
) -> None:
    """Write the state that a schedule leads to, to edit and to plan from."""
    from ...sim import state_at

    scenario = load(source, overlays or ())
    own_horizon = scenario.horizon
    scenario, start = start_of(folder, scenario, state_file)
    start = start or State.opening(scenario)
    hour = options.hour_of(at, scenario, "--at")
    if not start.time <= hour < scenario.horizon:
        first, last = (time_text(scenario.start, end) for end in (start.time, scenario.horizon))
        raise BadParameter(f"give a time from {first} to before {last}.", param_hint="--at")
    reached = state_at(scenario.known_at(hour), read_schedule(folder, scenario), hour, start)
    inputs = [*source_files(source, overlays or ()), *plan_files(folder)]
    inputs += filter(None, [state_file])
    text = state_text(reached, scenario.horizon if scenario.horizon > own_horizon else None)
    write_files(out.parent, {out.name: text}, inputs)
    say_whole(f"Wrote {out}")
