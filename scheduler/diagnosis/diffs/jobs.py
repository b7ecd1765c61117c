"""Batches, runs and movements: whatever a plan adds, drops, moves or resizes as a whole."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from math import inf
from typing import Literal, NamedTuple

from ....network import Run, Schedule, Transfer
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ....sim.replay.spans import Span, all_movements, unbroken
from ...problem.calm.adjustments import TIME_BAND, is_pumped
from ...problem.nervousness import line_name
from ...problem.problem import Problem
from ..words import Words, listed
from .findings import (
    FULL_SHARE,
    MINOR,
    SLIGHT,
    Change,
    Finding,
    Kind,
    hours_weight,
    is_resized,
    most_shifted,
    size_weight,
)

# Batches and shipments to markets are much alike, so one is not taken to move by more hours.
FURTHEST_LOT = 48.0


class Job(NamedTuple):
    """`mode` tells a place's jobs apart, and `what` is one of them as it stands in a sentence.

    A `line` is a movement that is paid for or takes turns, and a `flow` is any other. `inputs` are
    amounts by material. `tanks` are those that a unit fills, and `feeds` those that it draws on.
    """

    unit: str
    mode: str
    start: float
    end: float
    sort: Literal["batch", "run", "line", "flow"]
    what: str
    owner: str
    inputs: Mapping[str, float]
    tanks: tuple[str, ...] = ()
    feeds: tuple[str, ...] = ()

    @property
    def amount(self) -> float:
        return sum(self.inputs.values())

    @property
    def hours(self) -> float:
        return self.end - self.start

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)


Pair = tuple[Job | None, Job | None]


def jobs_of(problem: Problem, plan: Schedule) -> list[Job]:
    """Those of a plan in joined rows, which has none before the problem's start."""
    rows: dict[str, list[Transfer]] = defaultdict(list)
    for row, end in product(plan.transfers, (0, 1)):
        if row.amount > AMOUNT_TOLERANCE:
            rows[row[:2][end]].append(row)
    batches = (run for run in plan.runs if run.unit in problem.plant.batch_units)
    return [
        *(_batch(problem, run, rows[run.unit]) for run in batches),
        *(_run(problem, run, rows[run.unit]) for run in _free_runs(problem, plan)),
        *_movements(problem, plan),
    ]


def unbroken_runs(runs: Iterable[Run]) -> list[Run]:
    """The runs of continuous units, however their rows are split."""
    parts: dict[tuple[str, str], list[Span]] = defaultdict(list)
    for run in runs:
        parts[run.unit, run.mode].append(Span(run.start, run.end))
    return [Run(*key, one.start, one.end) for key, own in parts.items() for one in unbroken(own)]


def _free_runs(problem: Problem, plan: Schedule) -> list[Run]:
    """Those of blenders, and of the continuous units that are piped to no other."""
    units = problem.plant.continuous_units
    piped = {end for p in problem.plant.connections if units.keys() >= set(p[:2]) for end in p[:2]}
    free = {name for name, unit in units.items() if unit.blender or name not in piped}
    return unbroken_runs(run for run in plan.runs if run.unit in free)


def _batch(problem: Problem, run: Run, rows: list[Transfer]) -> Job:
    first, last = run.start + TIME_TOLERANCE, run.end + TIME_TOLERANCE
    own = [
        row
        for row in rows
        if (abs(row.start - run.start) <= TIME_TOLERANCE and row.target == run.unit)
        or (first < row.start <= last and row.source == run.unit)
    ]
    return Job(*run, "batch", f"a batch of {run.mode}", run.unit, *_ends(problem, run.unit, own))


def _run(problem: Problem, run: Run, rows: list[Transfer]) -> Job:
    own = Schedule((), tuple(rows)).between(run.start, run.end).transfers
    what = "a run" + f" of {run.mode}" * (len(problem.plant.units[run.unit].modes) > 1)
    return Job(*run, "run", what, run.unit, *_ends(problem, run.unit, own))


def _ends(
    problem: Problem, unit: str, rows: Iterable[Transfer]
) -> tuple[dict[str, float], tuple[str, ...], tuple[str, ...]]:
    rows = [row for row in rows if row.amount > AMOUNT_TOLERANCE]
    filled, drawn = (problem.plant.tanks.keys() & {row[end] for row in rows} for end in (1, 0))
    return inputs_of(unit, rows), tuple(sorted(filled)), tuple(sorted(drawn))


def inputs_of(unit: str, rows: Iterable[Transfer]) -> dict[str, float]:
    amounts: dict[str, float] = defaultdict(float)
    for row in rows:
        if row.target == unit:
            amounts[row.material] += row.amount
    return amounts


def _movements(problem: Problem, plan: Schedule) -> Iterator[Job]:
    plant, shipments = problem.plant, problem.scenario.shipments.keys()
    rows = (r for r in plan.transfers if is_pumped(problem, r) and shipments.isdisjoint(r[:2]))
    for move in all_movements(rows):
        source, target, material, start, end, amount = move
        sort = "line" if move.pipe in problem.switched_lines else "flow"
        noun = "feed" if target in plant.outlets and end > start else "movement"
        noun = f"shipment of {material}" if target in plant.markets else noun
        what, line = f"a {noun} to {target}", line_name(source, target)
        yield Job(
            source, f"{material} to {target}", start, end, sort, what, line, {material: amount}
        )


def with_far_moves(pairs: Iterable[Pair]) -> list[Pair]:
    """A job that is dropped, and added in the same size at another time, has moved."""
    found: list[Pair] = []
    lone: dict[tuple[str, str], tuple[list[Job], list[Job]]] = defaultdict(lambda: ([], []))
    for was, now in pairs:
        if (job := was or now) and not (was and now):
            lone[job.unit, job.mode][job is now].append(job)
        else:
            found.append((was, now))
    for dropped, added in lone.values():
        for was in dropped:
            if now := _nearest_like(was, added):
                added.remove(now)
            found.append((was, now))
        found += ((None, now) for now in added)
    return found


def _nearest_like(was: Job, others: Iterable[Job]) -> Job | None:
    def apart(job: Job) -> float:
        return abs(job.start - was.start)

    furthest = FURTHEST_LOT if was.sort == "batch" or not was.hours else inf
    alike = (job for job in others if not is_resized(was.amount, job.amount))
    return min((job for job in alike if apart(job) <= furthest), key=apart, default=None)


def is_moved_run(problem: Problem, was: Job, now: Job) -> bool:
    """Whether both its ends have moved, about as far. One that is under way cannot move."""
    running = problem.state.units[was.unit].running_since is not None
    begun = running and min(was.start, now.start) <= problem.start + TIME_TOLERANCE
    shifts = now.start - was.start, now.end - was.end
    along = min(shifts) > TIME_BAND or max(shifts) < -TIME_BAND
    return along and not begun and abs(now.hours - was.hours) <= FULL_SHARE * was.hours


def job_finding(words: Words, was: Job | None, now: Job | None, until: float) -> Finding | None:
    job = now or was
    assert job, "a pair has at least one job"
    if was and now:
        told = _altered(words, was, now, until)
    else:
        when = f", {words.amount(job.amount)}, {words.spell(job.start, job.end)}"
        when = f" at {words.time(job.start)}" if job.sort == "batch" else when
        text = f"{'drops' if was else 'adds'} {job.what}{when}"
        told = job.start, "dropped" if was else "added", 1.0, text
    if not told:
        return None
    time, kind, weight, text = told
    weight *= MINOR if _is_flow(job) else 1.0
    spans = tuple(one.span for one in (was, now) if one)
    return Finding(Change(time, job.unit, kind, weight, f"{job.unit} {text}"), (job.owner,), spans)


def _is_flow(job: Job) -> bool:
    return job.sort == "flow"


def _altered(
    words: Words, was: Job, now: Job, until: float
) -> tuple[float, Kind, float, str] | None:
    """Of a job that starts on time, the adjustments tell the tanks, and a batch's size."""
    first = min(was.start, now.start)
    cut_off = now.sort != "batch" and now.hours > 0 and max(was.end, now.end) > until - TIME_BAND
    resized = is_resized(was.amount, now.amount) and not cut_off
    size = words.instead(now.amount, was.amount)
    starts = f"now {'starts' if now.hours else 'makes'} {now.what} "
    starts += words.moved(was.start, now.start)
    ends = f"now ends {now.what} {words.moved(was.end, now.end)}"
    if abs(shift := now.start - was.start) > TIME_BAND:
        more = [f"with {size}"] * resized + list(_other_ways(words, was, now, cut_off=cut_off))
        return first, "moved", hours_weight(shift), "; ".join([starts, *more])
    if abs(longer := now.end - was.end) > TIME_BAND:
        text = ends + f"; with {size}" * (resized and now.sort != "batch")
        return min(was.end, now.end), "resized", hours_weight(longer), text
    at = words.spell(now.start, now.end) if _is_flow(now) else f"at {words.time(now.start)}"
    if resized and _is_flow(now):
        text = f"now sends {words.instead(now.amount, was.amount, f'of {now.mode}')}, {at}"
        return first, "resized", size_weight(was.amount, now.amount), text
    if shifted := most_shifted(was.inputs, now.inputs):
        return first, "recipe", MINOR, f"now takes {words.share(*shifted)}, in {now.what} {at}"
    if max(abs(shift), abs(longer)) > TIME_TOLERANCE:
        return first, "moved", SLIGHT, starts if abs(shift) > TIME_TOLERANCE else ends
    return None


def _other_ways(words: Words, was: Job, now: Job, *, cut_off: bool) -> Iterator[str]:
    """What else is new about a job that has moved."""
    stretched = abs(now.hours - was.hours) > TIME_BAND and is_resized(was.hours, now.hours)
    if stretched and now.sort != "batch" and not cut_off:
        yield f"for {words.hours(now.hours)}, not {words.hours(was.hours)}"
    yield from _other_tanks("into", was.tanks, now.tanks)
    if shifted := most_shifted(was.inputs, now.inputs):
        yield f"with {words.share(*shifted)}"
    else:
        yield from _other_tanks("from", was.feeds, now.feeds)


def _other_tanks(way: str, before: tuple[str, ...], after: tuple[str, ...]) -> Iterator[str]:
    new, gone = (
        listed(sorted({*one} - {*other}), 3) for one, other in ((after, before), (before, after))
    )
    if new:
        yield f"{way} {new}, not {gone}" if gone else f"also {way} {new}"
    elif gone:
        yield f"no longer {way} {gone}"
