"""The integrated planning and scheduling MILP, in continuous time (Shah 2015, chapter 2)."""

from collections.abc import Sequence
from functools import partial

from ..decomposition.event_point import Attempt
from ..points.arcs import CARRIED, Arc, floating_arcs
from ..points.continuous import has_flows
from ..points.model import build, chosen_arcs, hint, read_schedule
from ..points.timeline import NEAR, Point, batches_of, evenly, floating, step_for
from ..problem.problem import Problem
from ..search.candidates import Candidate, better, gains, judge, score_of
from ..search.incumbent import Incumbent, NoSchedule
from ..solvers.budget import Allowance, Budget
from ..solvers.cores import CORES, in_parallel
from ..solvers.linear import solve_linear
from .crew import Crew
from .drafts import Draft

# A batch may pass over this many of its site's points, or as many as the starting schedule needs.
SPAN = 4
MOST_POINTS = 25
START_SHARE, SHARE = 0.4, 0.45


def event_point(
    problem: Problem,
    budget: Budget,
    seed: int,
    incumbent: Incumbent,
    points: int | None = None,
    inequalities: bool = True,
) -> None:
    """`points` is per site and period, the period's two ends included."""
    if has_flows(problem):
        raise NoSchedule(
            "event-point cannot plan batches or markets together with continuous units, orders "
            "or rate-limited supplies. Use auto."
        )
    on_event_points(problem, budget, seed, incumbent, points, inequalities)


def on_event_points(
    problem: Problem,
    budget: Budget,
    seed: int,
    incumbent: Incumbent,
    points: int | None = None,
    inequalities: bool = True,
) -> Candidate | None:
    """Without `points`, try more and more while solves end in time and bring a gain."""
    numbers = [max(points, 3)] if points else _first_numbers(problem)
    while not budget.spent_by:
        before = score_of(incumbent.best)
        large = len(problem.scenario.period_ends) > 2
        share = budget.part(0.95 if points or large else SHARE)
        attempts = in_parallel(partial(_attempt, problem, inequalities, seed, share), numbers)
        for number, attempt in zip(numbers, attempts, strict=True):
            attempt.post(incumbent, number)
        if points or large or not gains(before, score_of(incumbent.best)):
            break
        numbers = [max(numbers) + 1 + core for core in range(CORES)]
    return incumbent.best


def _first_numbers(problem: Problem) -> list[int]:
    """As many points as the shortest batches could use back to back, and as the grid has."""
    hours = min(problem.scenario.period or problem.hours, problem.hours)
    lengths = [batch.hours(batch.size.high) for batch in batches_of(problem.plant)]
    steps = (hours / min(lengths, default=hours), hours / step_for(problem))
    few, many = sorted(min(max(round(count) + 1, 3), MOST_POINTS) for count in steps)
    return [few, many] if few < many <= 2 * few else [few, few + 1]


def _attempt(
    problem: Problem, inequalities: bool, seed: int, budget: Budget, number: int
) -> Attempt:
    """The MILP starts from a schedule found with the points evenly spaced."""
    times, budget, seed = evenly(problem, number), budget.twin(), seed % 2**31
    start = Draft(problem, seed, [Point(time, time) for time in times])
    Crew([start], budget.part(START_SHARE), seed, None, polish=False).work()
    usual = chosen_arcs(start.sheet, start.sweep.values) if start.sweep.complete else []
    points = floating(problem, times)
    arcs = dict.fromkeys([*floating_arcs(problem, points, SPAN), *usual])
    sheet = build(problem, points, arcs, inequalities)
    hint(sheet, set(usual))
    answer = solve_linear(sheet.program, budget.grant(budget.left * 0.9, seed), 1e-6, brief=True)
    found = judge(problem, start.schedule())
    if answer.values:
        # Big-M rows hold only to the MIP's tolerance, so the times are set once more.
        chosen = chosen_arcs(sheet, answer.values)
        found = better(found, _timed(problem, points, chosen, budget.grace()))
    return Attempt(found, answer.bound, answer.proven)


def retimed(draft: Draft, allowance: Allowance) -> Candidate | None:
    """A draft's batches in the same order, with the best times and sizes."""
    problem, old = draft.problem, draft.sheet.points
    arcs = chosen_arcs(draft.sheet, draft.sweep.values)
    used = sorted({point for arc in arcs for point in _points_of(arc)})
    times = [old[point].earliest for point in used]
    points = floating(problem, times)
    places = _places(old, used, points)
    moved = [
        arc._replace(
            start=places.get(arc.start, CARRIED),
            end=places[arc.end],
            releases=tuple((material, places[point]) for material, point in arc.releases),
        )
        for arc in arcs
    ]
    return _timed(problem, points, moved, allowance)


def _timed(
    problem: Problem, points: Sequence[Point], arcs: list[Arc], allowance: Allowance
) -> Candidate | None:
    sheet = build(problem, points, arcs, inequalities=False)
    for chosen, _ in sheet.batches.values():
        sheet.program.equal(chosen, 1.0)
    answer = solve_linear(sheet.program, allowance, 1e-6)
    return judge(problem, read_schedule(sheet, answer.values)) if answer.values else None


def _points_of(arc: Arc) -> list[int]:
    points = (arc.start, arc.end, *(point for _, point in arc.releases))
    return [point for point in points if point != CARRIED]


def _places(old: Sequence[Point], used: list[int], new: Sequence[Point]) -> dict[int, int]:
    """Where each point that was used stands among the new ones, which have landmarks between."""
    places, place = {}, 0
    for point in used:
        time = old[point].earliest
        while not (
            abs(new[place].earliest - time) <= 5 * NEAR
            if new[place].fixed
            else time < new[place].latest - 5 * NEAR
        ):
            place += 1
        places[point], place = place, place + 1
    return places
