"""One MILP for the whole plant, on unit-specific event points (Shah 2015, chapters 4 and 6.2)."""

from itertools import count
from math import inf
from typing import NamedTuple

from .board import Board
from .budget import Allowance, Budget
from .cores import CORES, in_parallel
from .neighbourhoods import blank
from .problem import Problem
from .slots.model import build_event_points, read_outline
from .solvers import solve_linear
from .timing import Candidate, gains, score_of, timed

MOST_FRUITLESS_POINTS = 2
# Each number of points may take this share of what is left.
SHARE = 0.4


class Attempt(NamedTuple):
    found: Candidate | None
    model_bound: float
    proven: bool


def event_point(
    problem: Problem,
    budget: Budget,
    seed: int,
    board: Board,
    points: int | None = None,
    inequalities: bool = True,
) -> None:
    """Without `points`, try more and more until a few more bring no gain.

    The solver's bound holds only for its number of points, so it goes in the history as `value`.
    """
    if not inequalities:
        problem = problem.untightened()
    numbers = iter([points]) if points else count(2)
    best, fruitless = inf, 0
    while fruitless < MOST_FRUITLESS_POINTS and not budget.spent_by:
        batch = [number for _, number in zip(range(CORES), numbers, strict=False)]
        if not batch:
            return
        allowance = budget.grant(budget.left * (0.97 if points else SHARE) + 0.05, seed)
        attempts = in_parallel(
            lambda number, allowance=allowance: _attempt(
                problem, number, inequalities, allowance, budget
            ),
            batch,
        )
        for number, (found, model_bound, proven) in zip(batch, attempts, strict=True):
            board.post(found, f"{number} event points")
            board.log(
                f"{number} event points, {'solved' if proven else 'cut short'}",
                found,
                value=model_bound,
            )
            fruitless = 0 if gains(best, score_of(found)) else fruitless + 1
            best = min(best, score_of(found))


def _attempt(
    problem: Problem, points: int, inequalities: bool, allowance: Allowance, budget: Budget
) -> Attempt:
    frame = build_event_points(problem, blank(problem, points), inequalities)
    answer = solve_linear(frame.program, allowance, thorough=True)
    if not answer:
        return Attempt(None, answer.bound, answer.proven)
    # Big-M rows hold only to the MIP's tolerance, so an LP sets the times once more.
    found = timed(problem, read_outline(frame, answer), budget.grace(), build_event_points)
    return Attempt(found, answer.bound, answer.proven)
