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
    idle = [
        n
        for n, unit in problem.plant.units.items()
        if unit.use_cost and not unit.blender and n not in running
    ]
    whole = Subproblem(problem, budget, random, 1.5, idle)
    made = whole.choose(outline, rules)
    if not made:
        return None
    if not whole.envelope:
        return retime(problem, made, budget.grace())
    made = with_upstream(whole.envelope, made, joined)
    return (
        retime(problem, made, budget.grace())
        or decide(
            problem, made.opened(whole.envelope.leaves_out), budget.grant(1.0), budget.grace()
        )[0]
    )
