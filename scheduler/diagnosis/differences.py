"""How one plan differs from another, as operators would be told it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from ...network import Outage, Run, Schedule
from ...network.plant import TIME_TOLERANCE
from ...sim.replay.spans import Span, unbroken
from ..problem.calm.adjustments import TIME_BAND, Adjustment
from ..problem.calm.promise import HALF_WEIGHT_HOURS
from ..problem.nervousness import lineup, reassignments
from ..problem.problem import Problem
from .diffs.findings import (
    NO_NEWS,
    SLIGHT,
    THROUGHOUT,
    Change,
    Finding,
    Kind,
    hours_weight,
    size_weight,
)
from .diffs.jobs import Job, Pair, is_moved_run, job_finding, jobs_of, with_far_moves
from .diffs.shipments import MOVED_SHIPMENT, shipment_findings, shipment_verb
from .words import Words, listed, rough

Work = TypeVar("Work", Run, Job)


def plan_changes(
    problem: Problem, old: Schedule, new: Schedule, adjustments: Iterable[Adjustment], until: float
) -> list[Change]:
    """The `adjustments` and the changes of line-up, from the problem's start to an hour, in order.

    How rows are split or ordered is no change, nor is anything within the dead bands.
    """
    findings = plan_findings(problem, old, new, adjustments, until)
    return sorted(one.change for one in findings if one.change.weight > SLIGHT)


def plan_findings(
    problem: Problem, old: Schedule, new: Schedule, adjustments: Iterable[Adjustment], until: float
) -> list[Finding]:
    """Those changes with what each accounts for, and the jobs that move within the dead band."""
    words, plans = Words(problem.scenario, roughly=True), (old, new)
    old, new = (plan.between(problem.start).joined() for plan in plans)
    pairs = with_far_moves(paired(jobs_of(problem, old), jobs_of(problem, new)))
    pairs = [pair for pair in pairs if _is_told_whole(problem, pair)]
    moved = [(was, now) for was, now in pairs if was and now]
    moved = [(was, now) for was, now in moved if abs(now.start - was.start) > TIME_BAND]
    found = [
        *_adjusted(problem, words, [one for one in adjustments if not _has_moved(one, moved)]),
        *shipment_findings(problem, words, *plans, until),
        *_units(problem, words, (old, new), moved, until),
        *filter(None, (job_finding(words, *pair, until) for pair in pairs)),
    ]
    return [one for one in found if one.change.time < until - TIME_TOLERANCE]


def main_changes(changes: Sequence[Change], now: float, most: int) -> list[Change]:
    """The large and near ones, in order of time. No subject has two while another has none."""
    ranked = sorted(changes, key=lambda one: -one.weight / (HALF_WEIGHT_HOURS + one.time - now))
    firsts = {one.subject: one for one in reversed(ranked)}
    return sorted(sorted(ranked, key=lambda one: firsts[one.subject] is not one)[:most])


def _is_told_whole(problem: Problem, pair: Pair) -> bool:
    """A run that has not simply moved is told by the hours in which its unit differs."""
    was, now = pair
    if was and now and was.sort == "run":
        return is_moved_run(problem, was, now)
    return all(job.sort != "run" for job in pair if job)


def _has_moved(adjustment: Adjustment, moved: Iterable[tuple[Job, Job]]) -> bool:
    """Whether it lies in a job that has moved, whose own sentence says what else is new."""
    middle = (adjustment.start + adjustment.end) / 2
    return any(now.owner == adjustment.subject and now.start < middle < now.end for _, now in moved)


def _adjusted(problem: Problem, words: Words, adjustments: list[Adjustment]) -> Iterator[Finding]:
    """A shipment with both a new start and new tanks has one sentence."""
    starts = {one.subject: one for one in adjustments if one.kind == "start"}
    retanked = {one.subject for one in adjustments if one.kind == "tanks"}
    for kind, subject, start, end, before, after in adjustments:
        weight, span = hours_weight(end - start), words.spell(start, end)
        told: Kind = "tank"
        if isinstance(before, tuple) and isinstance(after, tuple):
            just = "just " * (set(before) < set(after))
            tanks = listed(after, 3) + f", not {just}{listed(before, 3)}," * bool(before)
            if kind == "tanks":
                weight, when = MOVED_SHIPMENT, f"at {words.time(start)}"
                if moved := starts.get(subject):
                    when = words.moved(*(t for t in moved[4:] if not isinstance(t, tuple)))
                text = f"now {' '.join(shipment_verb(problem, subject))} {tanks} {when}"
            else:
                text = f"now {'draws on' if kind == 'feed' else 'runs down to'} {tanks} {span}"
        elif isinstance(before, tuple) or isinstance(after, tuple):
            raise TypeError(f"An adjustment of {kind} has both tanks and a figure.")
        elif kind == "start":
            if subject in retanked:
                continue
            told, weight = "moved", MOVED_SHIPMENT * hours_weight(after - before)
            text = f"now {shipment_verb(problem, subject)[0]} {words.moved(before, after)}"
        else:
            told, weight = "resized", weight * size_weight(before, after)
            size = f"{rough(after)} {words.measure}{'/h' * (kind == 'rate')}, not {rough(before)},"
            text = f"now runs at {size} {span}"
            if kind == "size":
                text = f"now takes a batch of {size} at {words.time(start)}"
        spans = THROUGHOUT if kind in ("start", "tanks") else (Span(start, end),)
        yield Finding(Change(start, subject, told, weight, f"{subject} {text}"), (subject,), spans)


def _units(
    problem: Problem,
    words: Words,
    plans: tuple[Schedule, Schedule],
    moved: Sequence[tuple[Job, Job]],
    until: float,
) -> Iterator[Finding]:
    """Continuous units that stand, run or change their mode. Tanks are among the adjustments.

    Those that stand or run over the same hours share a sentence.
    """
    lineups, together = [lineup(problem, plan) for plan in plans], defaultdict(list)
    for unit in problem.plant.continuous_units:
        was, now = ([task._replace(target="") for task in one.get(unit, [])] for one in lineups)
        own = [pair for pair in moved if pair[0].owner == unit]
        found = reassignments(was, now, problem.start, until)
        found = [one for one in found if not _follows_from(own, *one)]
        stands = unbroken((start, end, 0.0) for start, end, _, after in found if not after)
        found = [*(one for one in found if one[3]), *((*span[:2], None, None) for span in stands)]
        for start, end, before, after in (o for o in found if o[1] - o[0] > TIME_TOLERANCE):
            span, spans = words.spell(start, end), (Span(start, end),)
            weight = hours_weight(end - start) if end - start > TIME_BAND else SLIGHT
            outages = problem.scenario.events_of(Outage, unit)
            if any(one.covers(start + TIME_BAND) and end < one.end + TIME_BAND for one in outages):
                weight *= NO_NEWS
            if before and after:
                text = f"{unit} now runs {after[0]}, not {before[0]}, {span}"
                yield Finding(Change(start, unit, "mode", weight, text), (unit,), spans)
            else:
                mode = f" {after[0]}" if after and len(problem.plant.units[unit].modes) > 1 else ""
                change = Change(start, unit, "added" if after else "dropped", weight, mode)
                key = "run" if after else "stand", span, weight > SLIGHT
                together[key].append(Finding(change, (unit,), spans))
    for (verb, span, _), group in together.items():
        first, *others = changes = [one.change for one in group]
        units = tuple(one.subject for one in changes)
        text = f"{listed(units, 3)} now {verb}{'' if others else 's' + first.text} {span}"
        change = first._replace(weight=min(one.weight for one in changes), text=text)
        yield Finding(change, units, tuple(span for one in group for span in one.spans))


def _follows_from(
    moved: Sequence[tuple[Job, Job]], start: float, end: float, *tasks: tuple[str, str] | None
) -> bool:
    """Whether, between two hours, each plan has a unit idle or in a run that has moved."""
    first, last = start + TIME_TOLERANCE, end - TIME_TOLERANCE
    return all(
        not task or any(pair[side].start <= first and last <= pair[side].end for pair in moved)
        for side, task in enumerate(tasks)
    )


def paired(old: Sequence[Work], new: Sequence[Work]) -> Iterator[tuple[Work | None, Work | None]]:
    """Those that differ, each with the nearest one like it that lies within its own length."""

    def apart(one: Work, other: Work) -> float:
        return abs(one.start - other.start) + abs(one.end - other.end)

    left: dict[tuple[str, str], list[Work]] = defaultdict(list)
    for run in new:
        left[run.unit, run.mode].append(run)
    moved = []
    for run in old:
        alike = left[run.unit, run.mode]
        if same := next((one for one in alike if apart(run, one) <= TIME_TOLERANCE), None):
            alike.remove(same)
            if isinstance(run, Job) and run != same:
                yield run, same
        else:
            moved.append(run)
    for run in moved:
        alike, hours = left[run.unit, run.mode], run.end - run.start
        near = (r for r in alike if r.start <= run.end + hours and run.start <= r.end + hours)
        if match := min(near, key=lambda one: apart(run, one), default=None):
            alike.remove(match)
        yield run, match
    yield from ((None, run) for runs in left.values() for run in runs)
