"""One MILP for the whole plant, on unit-specific event points (Shah 2015, chapters 2, 4 and 6.2).

The solver's bound holds only for its number of points, so it goes in the history as `value`.
"""

from dataclasses import replace
from functools import partial

from ..grid.plans import GridPlan, Workers
from ..models.outline import Outline, everything
from ..models.reading import read_outline
from ..problem.problem import Problem
from ..rules.detailed_rules import build_event_points
from ..search.candidates import Candidate, better, gains, judge, score_of
from ..search.grids import batch_step, batches_of
from ..search.incumbent import Incumbent, NoSchedule
from ..search.neighbourhoods import blank
from ..search.timing import timed
from ..solvers.answer import Answer
from ..solvers.budget import Budget
from ..solvers.cores import CORES, in_parallel
from ..solvers.linear import solve_linear

# More points may hold a better schedule, and make the MIP much slower.
MOST_FRUITLESS_POINTS, MOST_BATCH_POINTS = 2, 25
# The share of what is left for each number of points: for flows, for batches, and on the last try.
SHARE, BATCH_SHARE, LAST_SHARE = 0.4, 0.45, 0.95
# Of a number's time, this share goes to a starting schedule of batches.
START_SHARE = 0.4


def event_point(
    problem: Problem,
    budget: Budget,
    seed: int,
    incumbent: Incumbent,
    points: int | None = None,
    inequalities: bool = True,
) -> None:
    """Without `points`, try more and more until a few more bring no gain.

    For flows, if the best number's solve was cut short, it and the next get what time is left.
    For batches, `points` is per site and period, the period's two ends included.
    """
    if problem.instant_pipes and problem.has_flows:
        raise NoSchedule(
            "event-point cannot plan batches or markets together with continuous units, orders, "
            "receipts, or a supply, outlet or connection with a rate or `uses`. Use auto."
        )
    if not (inequalities or problem.instant_pipes):
        problem = problem.untightened()
    scores: dict[int, float] = {}
    proven: dict[int, bool] = {}

    def try_points(numbers: list[int], share: float) -> None:
        attempt = partial(_attempt, problem, inequalities, seed % 2**31, budget, budget.part(share))
        for number, (found, answer) in zip(numbers, in_parallel(attempt, numbers), strict=True):
            scores[number], proven[number] = score_of(found), answer.proven
            incumbent.post(found, step := f"{number} event points")
            outcome = ("solved" if answer else "infeasible") if answer.proven else "cut short"
            incumbent.log(f"{step}, {outcome}", found, value=answer.bound)

    if points:
        try_points([max(points, 3) if problem.instant_pipes else points], LAST_SHARE)
    elif problem.instant_pipes:
        numbers, large = _first_numbers(problem), len(problem.scenario.period_ends) > 2
        while not budget.spent_by:
            before = score_of(incumbent.best)
            try_points(numbers, LAST_SHARE if large else BATCH_SHARE)
            if large or not gains(before, score_of(incumbent.best)):
                break
            numbers = [max(numbers) + 1 + core for core in range(CORES)]
    else:
        best = 2
        while not budget.spent_by and len(scores) + 1 - best < MOST_FRUITLESS_POINTS:
            try_points([len(scores) + 2 + core for core in range(CORES)], SHARE)
            for number, score in scores.items():
                best = number if gains(scores[best], score) else best
        if not budget.spent_by and not proven[best]:
            try_points([best + core for core in range(CORES)], LAST_SHARE)


def _attempt(
    problem: Problem, inequalities: bool, seed: int, budget: Budget, share: Budget, points: int
) -> tuple[Candidate | None, Answer]:
    share = share.twin()
    if problem.instant_pipes:
        found, outline = _start(problem, points, share.part(START_SHARE), seed)
        model = build_event_points(problem, outline, inequalities)
        answer = solve_linear(model.program, share.grant(share.left * 0.9, seed), 1e-6, brief=True)
    else:
        found, model = None, build_event_points(problem, blank(problem, points), inequalities)
        answer = solve_linear(model.program, share.grant(share.left, seed), thorough=True)
    if answer:
        # Big-M rows hold only to the MIP's tolerance, so an LP sets the times once more.
        exact = timed(problem, read_outline(model, answer), budget.grace(), build_event_points)
        found = better(found, exact)
    return found, answer


def _start(
    problem: Problem, points: int, budget: Budget, seed: int
) -> tuple[Candidate | None, Outline]:
    """A schedule of batches found with the points evenly spaced, and its choices as hints."""
    start = GridPlan(problem, seed, _evenly(problem, points))
    Workers([start], budget, seed).work()
    found = judge(problem, start.schedule(), doubtful=not start.sweep.complete)
    outline = start.model.outline
    if start.sweep.complete:
        outline = read_outline(start.model, Answer(start.sweep.values))
    return found, replace(outline, grid=False, holds=0).opened(everything)


def _first_numbers(problem: Problem) -> list[int]:
    """As many points as the shortest batches could use back to back, and as the grid has."""
    hours = min(problem.scenario.period or problem.hours, problem.hours)
    lengths = [batch.hours(batch.size.high) for batch in batches_of(problem.plant)]
    steps = (hours / min(lengths, default=hours), hours / batch_step(problem))
    few, many = sorted(min(max(round(count) + 1, 3), MOST_BATCH_POINTS) for count in steps)
    return [few, many] if few < many <= 2 * few else [few, few + 1]


def _evenly(problem: Problem, per_period: int) -> list[float]:
    """The hours of so many points to each period, its two ends included."""
    length, times = min(problem.scenario.period or problem.hours, problem.hours), []
    for era in problem.eras:
        steps = max(round((per_period - 1) * (era.end - era.start) / length), 2)
        times += [era.start + (era.end - era.start) * number / steps for number in range(steps)]
    return [*times, problem.end]
