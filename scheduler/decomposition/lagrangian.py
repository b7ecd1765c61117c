"""Lagrangian decomposition into blending and production (Shah 2015, chapter 5)."""

from dataclasses import replace
from math import inf
from random import Random

from ..models.outline import Choice, TimeSlot, everything
from ..problem.problem import Problem
from ..search.candidates import Candidate, better, gains, score_of
from ..search.incumbent import Incumbent, SlotBound
from ..search.neighbourhoods import throughout
from ..search.timing import retime
from ..solvers.budget import Budget
from .pricing import Figures, Pricing, Response, disagreement, length, negated
from .relaxation import Relaxation
from .sides import Split
from .splitting.restricted import restricted_blend
from .splitting.subproblem import NO_ANSWER, UNSOLVED
from .subgradient import Subgradient

# It stops after so many iterations, so many in which neither the schedule nor the relaxed value
# gains, or with the two this near. Going on may close the gap, and takes more solves of each side.
MOST_ITERATIONS, MOST_FRUITLESS, CLOSE_ENOUGH = 40, 6, 0.01


def lagrangian(
    problem: Problem, budget: Budget, seed: int, incumbent: Incumbent, variant: str = "restricted"
) -> str | None:
    """The relaxation's bound holds only for this number of slots, so it is never posted."""
    random = Random(seed)
    split = Split(problem, budget, random)
    relaxation, steps, proven = Relaxation(split), Subgradient(split.timely), -inf
    best: Candidate | None = None
    tried: set[tuple[frozenset[Choice], ...]] = set()
    fruitless = 0
    for _ in range(MOST_ITERATIONS):
        step, sides = "classical", relaxation.solve(steps.multipliers)
        paying, choices = Pricing(steps.multipliers), relaxation.blend_choices
        blend = (choices and split.blend.respond(paying, choices)) or split.blend.respond(paying)
        found = _feasible(split, tried, random)
        incumbent.post(found, "Lagrangian")
        gained, best = gains(score_of(best), score_of(found)), better(best, found)
        if gained and not budget.cut_off:
            relaxation.tighten(score_of(best))
            sides = relaxation.solve(steps.multipliers) or sides
        value = sides[0].value + sides[1].value if sides else -inf
        proven = max(proven, relaxation.bound(value))
        if variant == "restricted" and blend and (kept := _in_step(split, steps.multipliers)):
            step, sides, value = variant, (blend, kept), max(value, blend.value + kept.value)
        if not (blend and sides):
            incumbent.log(NO_ANSWER, found)
            return None if budget.spent_by and best else UNSOLVED
        gaps = disagreement(*sides)
        bound = SlotBound(proven, len(split.outline.slots)) if relaxation.holds else None
        incumbent.log(step, found, value=value, coupling_error=length(gaps), slot_bound=bound)
        fruitless = 0 if gained or gains(value, steps.highest) else fruitless + 1
        ceiling = score_of(best)
        if budget.spent_by or fruitless >= MOST_FRUITLESS or length(gaps) < 1e-6:
            break
        if best and ceiling - max(value, steps.highest) <= CLOSE_ENOUGH * abs(ceiling):
            break
        steps.take(gaps, value, ceiling)


def _in_step(split: Split, multipliers: Figures) -> Response | None:
    """The restricted relaxed problem: production's tied units run just when the blenders do."""
    return split.production.respond(Pricing(negated(multipliers)), split.production_in_step())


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
