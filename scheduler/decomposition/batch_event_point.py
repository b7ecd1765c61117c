"""The integrated planning and scheduling MILP, in continuous time (Shah 2015, chapter 2)."""

from dataclasses import replace
from functools import partial

from ..grid.plans import GridPlan
from ..grid.workers import Workers
from ..models.outline import everything
from ..models.reading import read_outline
from ..problem.problem import Problem
from ..rules.detailed_rules import build_event_points
from ..search.candidates import better, gains, judge, score_of
from ..search.grids import batch_step, batches_of
from ..search.incumbent import Incumbent, NoSchedule
from ..search.timing import timed
from ..solvers.answer import Answer
from ..solvers.budget import Budget
from ..solvers.cores import CORES, in_parallel
from ..solvers.linear import solve_linear
from .event_point import Attempt

MOST_POINTS = 25
# The shares of the time for a starting schedule, and for each number of points.
START_SHARE, SHARE = 0.4, 0.45


def event_point(
    problem: Problem,
    budget: Budget,
    seed: int,
    incumbent: Incumbent,
    points: int | None = None,
    inequalities: bool = True,
) -> None:
    """`points` is per site and period, the period's two ends included.

    Without it, try more and more while solves end in time and bring a gain.
    """
    if problem.has_flows:
        raise NoSchedule(
            "event-point cannot plan batches or markets together with continuous units, orders "
            "or rate-limited supplies. Use auto."
        )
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


def _first_numbers(problem: Problem) -> list[int]:
    """As many points as the shortest batches could use back to back, and as the grid has."""
    hours = min(problem.scenario.period or problem.hours, problem.hours)
    lengths = [batch.hours(batch.size.high) for batch in batches_of(problem.plant)]
    steps = (hours / min(lengths, default=hours), hours / batch_step(problem))
    few, many = sorted(min(max(round(count) + 1, 3), MOST_POINTS) for count in steps)
    return [few, many] if few < many <= 2 * few else [few, few + 1]


def _evenly(problem: Problem, per_period: int) -> list[float]:
    """The hours of so many points to each period, its two ends included."""
    length, times = min(problem.scenario.period or problem.hours, problem.hours), []
    for era in problem.eras:
        steps = max(round((per_period - 1) * (era.end - era.start) / length), 2)
        times += [era.start + (era.end - era.start) * number / steps for number in range(steps)]
    return [*times, problem.end]


def _attempt(
    problem: Problem, inequalities: bool, seed: int, budget: Budget, number: int
) -> Attempt:
    """The MILP starts from a schedule found with the points evenly spaced."""
    budget, seed = budget.twin(), seed % 2**31
    start = GridPlan(problem, seed, _evenly(problem, number))
    Workers([start], budget.part(START_SHARE), seed, None, polish=False).work()
    found = judge(problem, start.schedule(), doubtful=not start.sweep.complete)
    outline = start.model.outline
    if start.sweep.complete:
        outline = read_outline(start.model, Answer(start.sweep.values))
    outline = replace(outline, grid=False, holds=0).opened(everything)
    model = build_event_points(problem, outline, inequalities)
    answer = solve_linear(model.program, budget.grant(budget.left * 0.9, seed), 1e-6, brief=True)
    if answer:
        # Big-M rows hold only to the MIP's tolerance, so the times are set once more.
        exact = timed(problem, read_outline(model, answer), budget.grace(), build_event_points)
        found = better(found, exact)
    return Attempt(found, answer.bound, answer.proven)
