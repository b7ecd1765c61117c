"""Augmented Lagrangian decomposition into blending and production (Shah 2015, chapter 7).

`coordinate` is the method itself, with a diagonal quadratic approximation, for any two sides.
"""

from collections.abc import Iterator
from math import inf
from random import Random
from typing import NamedTuple

from ..problem.problem import Problem
from ..search.incumbent import Incumbent
from ..search.timing import retime
from ..solvers.budget import Budget
from ..solvers.cores import in_parallel
from .pricing import Figures, Pricing, Response, Side, added, disagreement, length, negated
from .sides import Split
from .splitting.subproblem import NO_ANSWER, UNSOLVED

# The sides agree once the error is this small. Less leaves the last LP less to do, in more rounds.
TOLERANCE = 1.0
# The penalty grows by GROWTH in a round that does not cut the error to ENOUGH of what it was.
# A high penalty brings agreement sooner, on a dearer schedule.
GROWTH, ENOUGH = 2.0, 0.6
# The first penalty makes the first disagreement cost this share of the sides' own costs.
FIRST_SHARE = 2.0
# Whole-number choices can hold the error up. It must fall to STUCK of what it was PATIENCE ago.
# Waiting longer may yet bring agreement, and takes a solve of each side every round.
STUCK, PATIENCE, MOST_ROUNDS = 0.95, 5, 20
# After a round that leaves this share of the error, production has to run when the blenders do.
# Sooner takes fewer rounds, and gives production less say in when that is.
STALLED = 0.75


def augmented(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> str | None:
    """The sides agree only to a tolerance, so each round's schedule comes from one exact LP."""
    split = Split(problem, budget, Random(seed))
    production, step, last = Following(split), "", inf
    for step, value, error in coordinate(split.blend, production):
        found = None
        if error is not None:
            production.in_step |= error > STALLED * last
            last = error
        if error is not None and (joined := split.joined()):
            found = retime(problem, joined, budget.grace())
            incumbent.post(found, f"coupling error {error:.3g}")
        incumbent.log(step, found, value=value, coupling_error=error)
        if budget.spent_by:
            break
    return UNSOLVED if step == NO_ANSWER else None


class Following:
    """Production, which once it is `in_step` runs its tied units just when the blenders run.

    Left free, it can settle on a unit at its least rate in a slot where its blender stands idle.
    No penalty moves either side from there, since each is at its nearest to the other.
    """

    def __init__(self, split: Split) -> None:
        self.split, self.in_step = split, False

    def respond(self, pricing: Pricing) -> Response | None:
        side = self.split.production
        kept = side.respond(pricing, self.split.production_in_step()) if self.in_step else None
        return kept or side.respond(pricing)


class Round(NamedTuple):
    """A round in which a sub-problem found no answer has no figures."""

    step: str
    value: float | None = None
    error: float | None = None


def coordinate(first: Side, second: Side, least_share: float = 0.0) -> Iterator[Round]:
    """Bring two sides to agree. Each is penalised for straying from the other's last figures.

    The first penalty is at least `least_share` of the sides' own costs for each figure.
    """
    one, two = in_parallel(lambda side: side.respond(Pricing()), [first, second])
    multipliers: Figures = {}
    penalty, errors = 0.0, [inf]
    for _ in range(MOST_ROUNDS):
        if not one or not two:
            yield Round(NO_ANSWER)
            return
        gaps = disagreement(one, two)
        error = length(gaps)
        figures = Round(f"penalty {penalty:.3g}", one.value + two.value, error)
        yield Round(NO_ANSWER) if one.makeshift or two.makeshift else figures
        if error <= TOLERANCE or error > STUCK * errors[max(len(errors) - PATIENCE, 0)]:
            return
        multipliers = added(multipliers, 2 * penalty, gaps)
        if not penalty:
            cost = max(abs(one.value) + abs(two.value), 1.0)
            penalty = cost * max(FIRST_SHARE / error**2, least_share / len(gaps))
        elif error > ENOUGH * errors[-1]:
            penalty *= GROWTH
        errors.append(error)
        two = second.respond(Pricing(negated(multipliers), one.figures, penalty))
        one = two and first.respond(Pricing(multipliers, two.figures, penalty))
