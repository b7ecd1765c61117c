"""Blend problem, production problem, restricted blend problem (Shah 2015, chapter 6)."""

from functools import partial
from math import inf
from random import Random

from ..models.detailed import Model
from ..models.outline import everything
from ..problem.problem import Problem
from ..search.candidates import Candidate, better, gains
from ..search.incumbent import Incumbent
from ..search.neighbourhoods import throughout
from ..search.timing import retime
from ..solvers.budget import Budget
from ..solvers.cores import in_parallel
from .splitting.cuts import Places, blend_and_production, independent_parts
from .splitting.joining import join, side_by_side
from .splitting.preprocessing import downstream_part
from .splitting.production import produce
from .splitting.restricted import restricted_blend
from .splitting.sequences import Sequences, forbid, require, sequences_of
from .splitting.subproblem import NO_ANSWER, UNSOLVED, Solved, Subproblem

MOST_ITERATIONS = 12
# The blend problem is the one that picks the sequence, so it may take this share of the budget.
BLEND_SHARE, MOST_BLEND_WORK = 0.25, 6.0
DEMURRAGE = ("early", "late", "order_short", "order_over", "outlet_short")


def heuristic(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> str | None:
    """Stop at a schedule with no demurrage, or once the blend problem has none better to offer."""
    blend, _ = blend_and_production(problem)
    random, work = Random(seed), min(budget.left * BLEND_SHARE, MOST_BLEND_WORK)
    places = independent_parts(problem, blend)
    parts = [Subproblem(downstream_part(problem, part), budget, random, work) for part in places]
    cuts: list[list[Sequences]] = [[] for _ in parts]
    best: Candidate | None = None
    for _ in range(MOST_ITERATIONS):
        answers = in_parallel(lambda job: _blend(*job), list(zip(parts, cuts, strict=True)))
        solved = [answer for answer in answers if answer]
        count = sum(map(len, cuts))
        costs = (part.answer.cost if part else inf for part in answers)
        value = max(costs) if problem.for_makespan else sum(costs)
        if value == inf or (best and not gains(best.score, value)):
            step = "the blend problem found nothing better" if best else NO_ANSWER
            incumbent.log(step, None, value=value, cuts=count)
            return None if best else UNSOLVED
        found = _realise(problem, blend, solved, budget, random, incumbent)
        best = better(best, found)
        incumbent.log("blend, production, restricted blend", found, value=value, cuts=count)
        if (
            (found and not _has_demurrage(found))
            or budget.spent_by
            or not _add_cut(problem, solved, found, cuts)
        ):
            break
    return None if best else UNSOLVED


def _blend(part: Subproblem, cuts: list[Sequences]) -> Solved | None:
    def rules(model: Model) -> None:
        for sequences in cuts:
            forbid(model, sequences)

    return part.solve_afresh(rules)


def _has_demurrage(found: Candidate) -> bool:
    return not found.audit.feasible or any(term in found.audit.costs for term in DEMURRAGE)


def _add_cut(
    problem: Problem, solved: list[Solved], found: Candidate | None, cuts: list[list[Sequences]]
) -> bool:
    """Forbid the sequence of one part, one with an order amiss if there is any."""

    def amiss(index: int) -> bool:
        missed = found.missed if found else []
        return any(name in solved[index].model.problem.orders for name in missed)

    for index in sorted(range(len(solved)), key=lambda index: not amiss(index)):
        sequences = sequences_of(solved[index].model.problem, solved[index].outline)
        if any(sequences.values()):
            cuts[index].append(sequences)
            return True
    return False


def _realise(
    problem: Problem,
    blend: Places,
    solved: list[Solved],
    budget: Budget,
    random: Random,
    incumbent: Incumbent,
) -> Candidate | None:
    """Ask production for what the blenders need, and then blend again with what it can give."""
    outline, schedule = side_by_side(problem, solved)
    production = produce(problem, blend, outline, schedule, budget, random)
    if not production:
        return None
    joined = join(problem, outline, blend, production)
    found = retime(problem, joined, budget.grace())
    incumbent.post(found, "blend and production")
    if budget.spent_by:
        return found
    sequences = {
        n: s for part in solved for n, s in sequences_of(part.model.problem, outline).items()
    }
    wider = throughout(joined, everything, 2, random)
    again = restricted_blend(
        problem, wider, joined, budget, random, partial(require, sequences=sequences)
    )
    incumbent.post(again, "restricted blend")
    return better(found, again)
