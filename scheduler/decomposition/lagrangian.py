"""Lagrangian decomposition into blending and production (Shah 2015, chapter 5)."""

from dataclasses import replace
from math import inf
from random import Random

from ..models.outline import Choice, TimeSlot, everything
from ..problem.problem import Problem
from ..search.candidates import Candidate, better, gains, score_of
from ..search.incumbent import Incumbent
from ..search.neighbourhoods import throughout
from ..search.timing import retime
from ..solvers.budget import Budget
from ..solvers.cores import in_parallel
from .pricing import Figures, Pricing, Response, added, disagreement, length, negated
from .sides import Split
from .splitting.restricted import restricted_blend
from .splitting.subproblem import NO_ANSWER, UNSOLVED

# It stops after so many iterations, so many with no gain, or this near the relaxed value. Going on
# may find a better schedule, and takes a solve of each side every time.
MOST_ITERATIONS, MOST_FRUITLESS, CLOSE_ENOUGH = 40, 6, 0.01
# Longer steps move the multipliers sooner, and overshoot. A step starts at this share of Polyak's,
# and is halved after so many iterations in which the relaxed value does not rise.
FIRST_SCALE, PATIENCE = 0.25, 2
# More deflection damps zigzags, and follows the latest disagreement less.
DEFLECTION = 1.5


def lagrangian(
    problem: Problem, budget: Budget, seed: int, incumbent: Incumbent, variant: str = "restricted"
) -> str | None:
    """The relaxed value holds only for this number of slots, or not at all if restricted.

    So it goes in the history as `value`, and is never posted as a bound.
    """
    random = Random(seed)
    split, steps = Split(problem, budget, random), Subgradient()
    best: Candidate | None = None
    tried: set[tuple[frozenset[Choice], ...]] = set()
    fruitless = 0
    for _ in range(MOST_ITERATIONS):
        step, blend, production = _relax(split, steps.multipliers, variant == "restricted")
        if not (blend and production):
            incumbent.log(NO_ANSWER, None)
            return UNSOLVED
        value, gaps = blend.value + production.value, disagreement(blend, production)
        found = _feasible(split, tried, random)
        incumbent.post(found, "Lagrangian")
        incumbent.log(step, found, value=value, coupling_error=length(gaps))
        fruitless = 0 if gains(score_of(best), score_of(found)) else fruitless + 1
        best = better(best, found)
        ceiling = best.score if best else value + abs(value) + 1
        if budget.spent_by or fruitless >= MOST_FRUITLESS or length(gaps) < 1e-6:
            break
        if best and ceiling - max(value, steps.highest) <= CLOSE_ENOUGH * abs(ceiling):
            break
        steps.take(gaps, value, ceiling)


class Subgradient:
    """Polyak steps along a subgradient that is deflected when it turns back on the last one."""

    def __init__(self) -> None:
        self.multipliers: Figures = {}
        self.highest = -inf
        self._direction: Figures = {}
        self._scale, self._stalled = FIRST_SCALE, 0

    def take(self, gaps: Figures, value: float, ceiling: float) -> None:
        self._stalled = 0 if value > self.highest else self._stalled + 1
        self.highest = max(self.highest, value)
        if self._stalled >= PATIENCE:
            self._scale, self._stalled = self._scale / 2, 0
        turn = sum(gaps[key] * last for key, last in self._direction.items())
        if turn < 0:
            gaps = added(gaps, -DEFLECTION * turn / length(self._direction) ** 2, self._direction)
        self._direction = gaps
        step = self._scale * (ceiling - value) / length(self._direction) ** 2
        self.multipliers = added(self.multipliers, step, self._direction)


def _relax(
    split: Split, multipliers: Figures, restricted: bool
) -> tuple[str, Response | None, Response | None]:
    """Solve both sides, and name the variant that their answers are of.

    If `restricted`, production is then made to run when the blenders do, if it can.
    """
    paying, paid = Pricing(multipliers), Pricing(negated(multipliers))
    jobs = [(split.blend, paying), (split.production, paid)]
    blend, production = in_parallel(lambda job: job[0].respond(job[1]), jobs)
    in_step = split.production_in_step() if restricted else None
    if in_step and (kept := split.production.respond(paid, in_step)):
        return "restricted", blend, kept
    return "classical", blend, production


def _feasible(
    split: Split, tried: set[tuple[frozenset[Choice], ...]], random: Random
) -> Candidate | None:
    """The upper-bounding problem: the blenders' runs stay, and all else may be chosen again."""
    joined = split.joined()
    key = tuple(slot.chosen for slot in joined.slots) if joined else ()
    if not joined or key in tried:
        return None
    tried.add(key)
    found = retime(split.problem, joined, split.budget.grace())
    if split.budget.spent_by:
        return found
    wider = throughout(joined, everything, 1, random)
    kept = replace(wider, slots=tuple(_keeping_runs(slot, split) for slot in wider.slots))
    return better(found, restricted_blend(split.problem, kept, joined, split.budget, random))


def _keeping_runs(slot: TimeSlot, split: Split) -> TimeSlot:
    busy = {c.place for c in slot.chosen if c.kind == "duty" and c.place in split.blend_places}
    return replace(slot, is_open=lambda choice: choice.kind != "duty" or choice.place not in busy)
