"""The rules for units, one function each."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from math import prod

from ....network import Derate, Mode, Outage, Plant, Range
from ....network.plant import TIME_TOLERANCE
from ....network.properties import Contents
from ....network.qualities.streams import assay_yields
from ...replay.batch_log import BatchLog, BatchRun
from ...replay.spans import Span, clash, clashes, excesses, gaps, overlap
from ...replay.unit_log import RateStep, UnitLog, WholeRun
from ...replay.violations import Faults, Violation, timing_fault
from .exemptions import Exemptions


def one_mode(log: UnitLog | BatchLog, _: Exemptions) -> Faults:
    for first, second in clashes(log.runs):
        message = f"{log.name} runs in {first.mode} and {second.mode} at once"
        yield timing_fault("one_mode", log.name, *overlap(first, second), message)


def idle_flow(log: UnitLog, context: Exemptions) -> Faults:
    errors = ((s.start, s.end, max(s.inflow, s.outflow)) for s in log.steps if s.mode is None)
    return _judged("idle_flow", log, context, errors, "has flow while it is not running")


def must_run(log: UnitLog, context: Exemptions) -> Faults:
    if log.unit.must_run and any(gaps(log.runs, log.start, context.replay.end)):
        covered = [*log.runs, *context.standstills(log.name)]
        for idle in gaps(covered, log.start, context.replay.end):
            message = f"{log.name} must run, but stands idle"
            yield timing_fault("must_run", log.name, idle.start, idle.end, message)


def unit_balance(log: UnitLog, context: Exemptions) -> Faults:
    errors = ((s.start, s.end, abs(s.inflow - s.outflow)) for s in log.steps if s.mode is not None)
    return _judged("unit_balance", log, context, errors, "has unequal inflow and outflow")


def rate(log: UnitLog, context: Exemptions) -> Faults:
    """Of an unequal inflow and outflow the kinder counts, as the rest breaks `unit_balance`."""
    above, below, derates = [], [], log.scenario.events_of(Derate, log.name)
    for step, mode in _in_one_mode(log):
        factor = prod(event.factor for event in derates if event.covers(step.start))
        top = mode.rate.high * factor if factor else 0.0
        above.append((step.start, step.end, min(step.inflow, step.outflow) - top))
        below.append((step.start, step.end, mode.rate.low - max(step.inflow, step.outflow)))
    yield from _judged("rate", log, context, above, "runs above its maximum rate")
    yield from _judged("rate", log, context, below, "runs below its minimum rate")


def recipe(log: UnitLog, context: Exemptions, *, cuts: bool = True) -> Faults:
    """Shares are not judged while the unit is out of balance, as it then has no one throughput.

    Without `cuts`, nor are the outputs of an assay mode.
    """
    errors: dict[str, list[tuple[float, float, float]]] = {}
    unbalanced = list(unit_balance(log, context))
    for step, mode in _in_one_mode(log):
        if unbalanced and any(fault.time <= step.start < fault.end for fault in unbalanced):
            continue
        for material, error in share_errors(step.inputs, step.inflow, mode.inputs):
            errors.setdefault(wrong_share(material), []).append((step.start, step.end, error))
        if mode.assay and not cuts:
            continue
        for start, end, shares in _output_shares(log, step, mode, context):
            for material, error in share_errors(step.outputs, step.outflow, shares):
                errors.setdefault(wrong_share(material, mode), []).append((start, end, error))
    for what, steps in errors.items():
        yield from _judged("recipe", log, context, steps, what)


def _output_shares(
    log: UnitLog, step: RateStep, mode: Mode, context: Exemptions
) -> Iterator[tuple[float, float, Mapping[str, Range]]]:
    """The ranges that hold in each part of a step. An assay's change whenever its feed does."""
    if not (mode.assay and step.inflow):
        yield step.start, step.end, mode.outputs
        return
    feeds = context.replay.qualities.feeds[log.name]
    for _, feed in feeds[bisect_right(feeds, step.start, key=lambda one: one[1].end) :]:
        if feed.start >= step.end:
            break
        yield *overlap(feed, step), cut_shares(context.plant, mode, feed.course.mean)


def cut_shares(plant: Plant, mode: Mode, feed: Contents) -> dict[str, Range]:
    """The share that an assay mode may give of each cut."""
    yields = dict.fromkeys(mode.outputs, 0.0) | assay_yields(plant, feed)
    return {cut: Range(share - mode.swing, share + mode.swing) for cut, share in yields.items()}


def wrong_share(material: str, made_in: Mode | None = None) -> str:
    """What is wrong with a share of the feed, or of the output of a mode."""
    if made_in and made_in.assay:
        return f"has a share of {material} more than {made_in.swing:g} from its feed's yield"
    return (
        f"has a share of {material} in its {'output' if made_in else 'feed'} that is out of range"
    )


def min_run(log: UnitLog, context: Exemptions) -> Faults:
    least = log.unit.min_run
    for run in log.runs:
        hours = run.end - run.start
        if hours < least - TIME_TOLERANCE and not context.cut_short(log.name, run.end):
            message = f"{log.name} runs in {run.mode} for {hours:.6g} h, and needs {least:g} h"
            yield Violation("min_run", log.name, run.start, hours, least - hours, message)


def min_down(log: UnitLog, _: Exemptions) -> Faults:
    least = log.unit.min_down
    for start, stopped in log.starts if least else ():
        if stopped is not None and (hours := start - stopped) < least - TIME_TOLERANCE:
            message = f"{log.name} starts again after {hours:.6g} h idle, and needs {least:g} h"
            yield timing_fault("min_down", log.name, start, stopped + least, message)


def one_outlet(log: UnitLog, _: Exemptions) -> Faults:
    for first, second in clashes(log.feeds):
        if first.target != second.target:
            message = f"{log.name} feeds {first.target} and {second.target} at once"
            yield timing_fault("one_outlet", log.name, *overlap(first, second), message)


def mode_changes(
    log: UnitLog | BatchLog,
) -> Iterator[tuple[str, float | None, WholeRun | BatchRun]]:
    """For each run after a changeover or a cleaning: the mode before, its end, and the run."""
    mode, last_ran = log.before.mode, log.before.last_ran
    for run in log.runs:
        cleaned = run.mode in log.unit.cleanings and not run.carried
        if mode is not None and (run.mode != mode or cleaned):
            yield mode, last_ran, run
        mode, last_ran = run.mode, run.end


def changeover_time(log: UnitLog | BatchLog, _: Exemptions) -> Faults:
    for mode, last_ran, run in mode_changes(log):
        needed = log.unit.changeover(mode, run.mode).time
        if (
            last_ran is not None
            and -TIME_TOLERANCE <= run.start - last_ran < needed - TIME_TOLERANCE
        ):
            between = f"two batches of {mode}" if mode == run.mode else f"{mode} and {run.mode}"
            message = f"{log.name} needs {needed:g} h between {between}"
            yield timing_fault("changeover_time", log.name, run.start, last_ran + needed, message)


def outage(log: UnitLog, context: Exemptions) -> Faults:
    for event in context.scenario.events_of(Outage, log.name):
        out = Span(max(event.at, log.start), event.end)
        for run in log.runs:
            if out.end > out.start and clash(run, out):
                message = f"{log.name} runs during an outage"
                yield timing_fault("outage", log.name, *overlap(run, out), message)


UNIT_RULES = (
    one_mode,
    idle_flow,
    must_run,
    unit_balance,
    rate,
    recipe,
    min_run,
    min_down,
    one_outlet,
    changeover_time,
    outage,
)


def _judged(
    rule: str,
    log: UnitLog,
    context: Exemptions,
    errors: Iterable[tuple[float, float, float]],
    what: str,
) -> Faults:
    for start, end, amount in excesses(errors, context.scenario.horizon, log.rated):
        yield Violation(rule, log.name, start, end - start, amount, f"{log.name} {what}")


def _in_one_mode(log: UnitLog) -> Iterator[tuple[RateStep, Mode]]:
    doubled = [overlap(*pair) for pair in clashes(log.runs)]
    for step in log.steps:
        mode = log.unit.modes.get(step.mode or "")
        if mode and not (doubled and any(start <= step.start < end for start, end in doubled)):
            yield step, mode


def share_errors(
    rates: Mapping[str, float], total: float, shares: Mapping[str, Range]
) -> Iterator[tuple[str, float]]:
    for material, (low, high) in shares.items():
        flow = rates.get(material, 0.0)
        if flow < low * total:
            yield material, low * total - flow
        elif flow > high * total:
            yield material, flow - high * total
    for material, flow in rates.items():
        if material not in shares:
            yield material, flow
