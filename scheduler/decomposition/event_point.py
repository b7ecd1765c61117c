"""One MILP for the whole plant, on unit-specific event points (Shah 2015, chapters 4 and 6.2)."""

from functools import partial
from typing import NamedTuple

from ..models.reading import read_outline
from ..problem.problem import Problem
from ..rules.detailed_rules import build_event_points
from ..search.candidates import Candidate, gains, score_of
from ..search.incumbent import Incumbent
from ..search.neighbourhoods import blank
from ..search.timing import timed
from ..solvers.budget import Allowance, Budget
from ..solvers.cores import CORES, in_parallel
from ..solvers.linear import solve_linear

MOST_FRUITLESS_POINTS = 2
# Each number of points may take this share of what is left.
SHARE, LAST_SHARE = 0.4, 0.95


class Attempt(NamedTuple):
    found: Candidate | None
    model_bound: float
    proven: bool

    def post(self, incumbent: Incumbent, points: int) -> None:
        incumbent.post(self.found, f"{points} event points")
        outcome = "solved" if self.proven else "cut short"
        incumbent.log(f"{points} event points, {outcome}", self.found, value=self.model_bound)


def event_point(
    problem: Problem,
    budget: Budget,
    seed: int,
    incumbent: Incumbent,
    points: int | None = None,
    inequalities: bool = True,
) -> None:
    """Without `points`, try more and more until a few more bring no gain.

    If the best number's solve was cut short, it and the next get what time is left.
    The solver's bound holds only for its number of points, so it goes in the history as `value`.
    """
    if not inequalities:
        problem = problem.untightened()
    attempts: dict[int, Attempt] = {}

    def try_points(numbers: list[int], share: float) -> None:
        allowance = budget.grant(budget.left * share, seed % 2**31)
        attempt = partial(_attempt, problem, inequalities, allowance, budget)
        for number, result in zip(numbers, in_parallel(attempt, numbers), strict=True):
            attempts[number] = result
            result.post(incumbent, number)

    if points:
        try_points([points], LAST_SHARE)
        return
    best = 2
    while not budget.spent_by and len(attempts) + 1 - best < MOST_FRUITLESS_POINTS:
        try_points([len(attempts) + 2 + core for core in range(CORES)], SHARE)
        for number, attempt in attempts.items():
            if gains(score_of(attempts[best].found), score_of(attempt.found)):
                best = number
    if not budget.spent_by and not attempts[best].proven:
        try_points([best + core for core in range(CORES)], LAST_SHARE)


def _attempt(
    problem: Problem, inequalities: bool, allowance: Allowance, budget: Budget, points: int
) -> Attempt:
    model = build_event_points(problem, blank(problem, points), inequalities)
    answer = solve_linear(model.program, allowance, thorough=True)
    if not answer:
        return Attempt(None, answer.bound, answer.proven)
    # Big-M rows hold only to the MIP's tolerance, so an LP sets the times once more.
    found = timed(problem, read_outline(model, answer), budget.grace(), build_event_points)
    return Attempt(found, answer.bound, answer.proven)
