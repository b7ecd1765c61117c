"""Augmented Lagrangian decomposition into blending and production (Shah 2015, chapter 7)."""

from random import Random

from ..problem.problem import Problem
from ..search.incumbent import Incumbent
from ..search.timing import retime
from ..solvers.budget import Budget
from .coordinator import coordinate
from .sides import Split
from .splitting.subproblem import NO_ANSWER, UNSOLVED


def augmented(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> str | None:
    """The sides agree only to a tolerance, so each round's schedule comes from one exact LP."""
    split = Split(problem, budget, Random(seed))
    step = ""
    for step, value, error in coordinate(split.blend, split.production):
        found = None
        if error is not None and (joined := split.joined()):
            found = retime(problem, joined, budget.grace())
            incumbent.post(found, f"coupling error {error:.3g}")
        incumbent.log(step, found, value=value, coupling_error=error)
        if budget.spent_by:
            break
    return UNSOLVED if step == NO_ANSWER else None
