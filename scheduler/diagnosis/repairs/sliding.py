"""Mending a schedule as its author would: by sliding whole jobs, one at a time, out of the way."""

from collections.abc import Iterator, Mapping
from functools import partial
from heapq import heappop, heappush
from itertools import count
from math import inf

from ....network import Outage, Range, Schedule, Transfer
from ....network.plant import TIME_TOLERANCE
from ....network.schedule import ends_of_transfers
from ....sim import Audit, Violation, audit
from ....sim.causes import first_causes
from ....sim.replay.spans import total_rates, unbroken_spans
from ...problem.problem import Problem
from ...solvers.budget import Budget
from ..moves import Job
from ..relaxation import ROWS_PER_WORK
from .changes import by_pipe
from .closeness import CHANGE_SHARE, Intent

# More steps follow longer chains of jobs that push one another, and more slides reach further each
# way. Every slide takes an audit.
MOST_STEPS, MOST_SLIDES = 25, 5
# A fault that is left counts as letting an order down by so many hours.
FAULT = 20.0
# The share of the budget that is left for the other attempts.
KEPT_SHARE = 0.6


def slid(intent: Intent, budget: Budget) -> Schedule | None:
    """A best-first search. Each step tries the slides that might clear the first fault."""
    problem, order = intent.problem, count()
    seconds, work = budget.seconds * KEPT_SHARE, budget.work * KEPT_SHARE
    queue, seen = [], {intent.schedule}

    def add(schedule: Schedule, moved: float) -> None:
        budget.work -= len(schedule.transfers) / ROWS_PER_WORK
        verdict = audit(problem.scenario, schedule, problem.state)
        cost = intent.harm(verdict) + CHANGE_SHARE * moved + FAULT * len(verdict.violations)
        heappush(queue, (cost, next(order), moved, schedule, verdict))

    add(intent.schedule, 0.0)
    for _ in range(MOST_STEPS):
        if not queue or budget.spent_by or budget.seconds < seconds or budget.work < work:
            break
        _, _, moved, schedule, verdict = heappop(queue)
        if verdict.feasible:
            return schedule
        fault = first_causes(problem.scenario, verdict.violations)[0].first
        for hours, other in _slides(problem, schedule, verdict, fault):
            if other not in seen:
                seen.add(other)
                add(other, moved + hours + 1)
    return next((schedule for *_, schedule, verdict in sorted(queue) if verdict.feasible), None)


def _slides(
    problem: Problem, schedule: Schedule, verdict: Audit, fault: Violation
) -> Iterator[tuple[float, Schedule]]:
    """Each schedule with one job moved that has a part in a fault, and by how many hours."""
    plant = problem.plant
    for job in _jobs(problem, schedule):
        uses, places = _uses(problem, job), ends_of_transfers(job.transfers)
        linked = {problem.shipments[n].after for n in places if n in problem.shipments}
        linked |= {name for name, one in problem.shipments.items() if one.after in places}
        lasts = [plant.resources[name].turnaround for name in uses]
        lasts += [_longest_wait(problem, place) for place in places]
        near = job.start <= fault.end + TIME_TOLERANCE and fault.time <= job.end + max(lasts)
        if near and fault.where in {*uses, *places, *linked}:
            if fault.rule in ("shipment", "rate", "lift_rate", "resource"):
                yield from _reshaped(problem, schedule, job)
            shifts = {round(hours, 9) for hours in _shifts(problem, schedule, verdict, job, fault)}
            for side in (1, -1):
                own = (h for h in shifts if h * side > TIME_TOLERANCE and _fits(problem, job, h))
                for hours in sorted(own, key=abs)[:MOST_SLIDES]:
                    yield abs(hours), job.shifted(schedule, hours)


def _jobs(problem: Problem, schedule: Schedule) -> Iterator[Job]:
    """What goes to or from a continuous unit, or to a rack, cannot move by itself."""
    plant, rows = problem.plant, schedule.transfers
    yield from (job for n in problem.shipments if (job := Job.of_shipment(schedule, n)).transfers)
    fixed = {*plant.units, *plant.markets, *problem.racks, *problem.scenario.shipments}
    for pipe, own in by_pipe(rows).items():
        for span in unbroken_spans(own) if fixed.isdisjoint(pipe[:2]) else ():
            yield Job(tuple(row for row in own if span.start <= row.start <= span.end))
    for run in (run for run in schedule.runs if run.unit in plant.batch_units):
        start, end = run.start + TIME_TOLERANCE, run.end + TIME_TOLERANCE
        feeds = [
            r for r in rows if r.target == run.unit and abs(r.start - run.start) < TIME_TOLERANCE
        ]
        outputs = [row for row in rows if row.source == run.unit and start < row.start <= end]
        if feeds and run.start >= problem.start:
            yield Job((*feeds, *outputs), (run,))


def _uses(problem: Problem, job: Job) -> Mapping[str, float]:
    plant, pipe = problem.plant, job.transfers[0].pipe
    if job.runs:
        return plant.units[job.runs[0].unit].modes[job.runs[0].mode].uses
    own = [problem.shipments[end] for end in pipe[:2] if end in problem.shipments]
    return next((one.uses for one in (*own, plant.lines.get(pipe)) if one), {})


def _waits(problem: Problem, place: str) -> set[float]:
    """The hours that may have to pass between two jobs at a place."""
    plant = problem.plant
    own = plant.tanks.get(place) or plant.units.get(place)
    waits = {way.time for way in own.changeovers.values()} if own else set()
    return {0.0, plant.tanks[place].settle if place in plant.tanks else 0.0, *waits}


def _longest_wait(problem: Problem, place: str) -> float:
    return max(_waits(problem, place)) + TIME_TOLERANCE


def _shifts(
    problem: Problem, schedule: Schedule, verdict: Audit, job: Job, fault: Violation
) -> Iterator[float]:
    """The hours that put a job just after, or just before, what it has to keep clear of."""
    scenario, uses = problem.scenario, _uses(problem, job)
    places = ends_of_transfers(job.transfers)
    yield from (fault.duration, -fault.duration)
    for hold in (hold for hold in verdict.holds if hold.resource in uses):
        if (hold.start, hold.end) != (job.start, job.end):
            yield from (
                hold.released - job.start,
                hold.start - (hold.released - hold.end) - job.end,
            )
    outages = (event for event in scenario.events_of(Outage) if event.target in {*uses, *places})
    closed = [
        *(s for name in uses for s in scenario.shut_hours[name]),
        *((e.at, e.end) for e in outages),
    ]
    for name, one in problem.shipments.items():
        if name in places:
            closed.append((-inf, one.arrival))
            closed += unbroken_spans(Job.of_shipment(schedule, one.after or "").transfers)
        elif one.after in places:
            closed += unbroken_spans(Job.of_shipment(schedule, name).transfers)
    for start, end, *_ in closed:
        yield from (end - job.start, start - job.end)
    for own in job.transfers:
        for place in (end for end in own[:2] if end == fault.where):
            others = (r for r in schedule.transfers if place in r[:2] and r not in job.transfers)
            for row, wait in ((row, wait) for row in others for wait in _waits(problem, place)):
                yield from (row.end + wait - own.start, row.start - wait - own.end)


def _fits(problem: Problem, job: Job, hours: float) -> bool:
    """Whether a job would keep within the horizon, its arrival, and the shifts of what it uses."""
    start, end = job.start + hours + TIME_TOLERANCE, job.end + hours - TIME_TOLERANCE
    shipments = (problem.shipments.get(place) for place in job.transfers[0][:2])
    opens = max([problem.start, *(one.arrival for one in shipments if one)])
    shut = (span for name in _uses(problem, job) for span in problem.scenario.shut_hours[name])
    return opens <= start and end <= problem.end and not any(a < end and start < b for a, b in shut)


def _reshaped(problem: Problem, schedule: Schedule, job: Job) -> Iterator[tuple[float, Schedule]]:
    """The job with no pause and at a rate that is allowed, from its start and up to its end."""
    if job.runs or any(row.start == row.end for row in job.transfers):
        return
    steps = []
    for start, end, rate in total_rates(job.transfers):
        flowing = [row for row in job.transfers if row.start <= start < row.end]
        low, high = _rates(problem, flowing, rate) if flowing else (inf, inf)
        steps.append((start, end, rate / min(max(rate, low), high) if flowing and high else 0.0))
    gained = sum((end - start) * (stretch - 1) for start, end, stretch in steps)

    def when(shift: float, time: float) -> float:
        before = (max(min(time, end) - start, 0.0) * stretch for start, end, stretch in steps)
        return job.start + shift + sum(before)

    for shift in (0.0, -gained) if any(abs(step[2] - 1) > 1e-9 for step in steps) else ():
        yield abs(gained), job.retimed(schedule, partial(when, shift))


def _rates(problem: Problem, rows: list[Transfer], total: float) -> Range:
    """The range of the rate of rows that flow together, if they keep their shares of it."""
    plant, low, high = problem.plant, 0.0, inf
    for row in (row for row in rows if row.amount):
        name = next((end for end in row[:2] if end in problem.shipments), "")
        terms = problem.shipments[name] if name else plant.lines.get(row.pipe)
        own = (terms and terms.rate) or Range(0.0, inf)
        tank = row.target if name == row.source else row.source
        most = problem.tank_rate(tank, name) if name else problem.pipe_limits[row.pipe]
        low, high = max(low, own.low), min(high, own.high, most * total / row.rate)
    return Range(low or 1e-9, high)
