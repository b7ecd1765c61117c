"""The restricted blend problem: tanks and lifts chosen again, within production's limits."""

from random import Random

from ...models.outline import Outline
from ...problem.problem import Problem
from ...search.candidates import Candidate
from ...search.sketching import with_upstream
from ...search.timing import decide, retime
from ...solvers.budget import Budget
from .subproblem import Rules, Subproblem, no_rules


def restricted_blend(
    problem: Problem,
    outline: Outline,
    joined: Outline,
    budget: Budget,
    random: Random,
    rules: Rules = no_rules,
) -> Candidate | None:
    """Make the blend side's open choices. Production keeps to the units and modes of `joined`."""
    running = {c.place for slot in joined.slots for c in slot.chosen if c.kind == "duty"}
    optional = (n for n, unit in problem.plant.units.items() if unit.use_cost and not unit.blender)
    idle = [name for name in optional if name not in running]
    whole = Subproblem(problem, budget, random, 1.5, idle)
    made = whole.choose(outline, rules)
    if not made:
        return None
    if not whole.envelope:
        return retime(problem, made, budget.grace())
    made = with_upstream(whole.envelope, made, joined)
    if found := retime(problem, made, budget.grace()):
        return found
    upstream = made.opened(whole.envelope.leaves_out)
    return decide(problem, upstream, budget.grant(1.0), budget.grace())[0]
