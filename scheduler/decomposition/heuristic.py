"""Blend problem, production problem, restricted blend problem (Shah 2015, chapter 6)."""

from dataclasses import replace
from functools import partial
from math import inf
from random import Random

from ...network import Schedule
from ..models.detailed import Model
from ..models.flows import through
from ..models.outline import Choice, everything
from ..problem.magnitudes import UNMET_DEMAND
from ..problem.problem import Problem
from ..search.candidates import Candidate, better, gains
from ..search.incumbent import Incumbent
from ..search.neighbourhoods import throughout
from ..search.timing import retime
from ..solvers.budget import Budget
from ..solvers.cores import in_parallel
from ..solvers.program import Term
from .splitting.cuts import Places, blend_and_production, independent_groups
from .splitting.joining import imposed, join, side_by_side
from .splitting.parts import cut_out, outside
from .splitting.pauses import pause_length, with_pauses
from .splitting.preprocessing import downstream_part
from .splitting.restricted import restricted_blend
from .splitting.sequences import Sequences, forbid, require, sequences_of
from .splitting.subproblem import NO_ANSWER, UNSOLVED, Solved, Subproblem

# More work or iterations try more sequences, and keep a user waiting longer.
MOST_ITERATIONS, PRODUCTION_WORK = 12, 2.0
# The blend problem is the one that picks the sequence, so it may take this share of the budget.
BLEND_SHARE, MOST_BLEND_WORK = 0.25, 6.0
DEMURRAGE = ("early", "late", "order_short", "order_over", "outlet_short")


def heuristic(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> str | None:
    """Stop at a schedule with no demurrage, or once the blend problem has none better to offer."""
    blend, _ = blend_and_production(problem)
    random, work = Random(seed), min(budget.left * BLEND_SHARE, MOST_BLEND_WORK)
    places = independent_groups(problem, blend)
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
        done = budget.spent_by or (found and not _has_demurrage(found))
        if done or not _add_cut(solved, found, cuts):
            break
    return None if best else UNSOLVED


def _blend(part: Subproblem, cuts: list[Sequences]) -> Solved | None:
    def rules(model: Model) -> None:
        for sequences in cuts:
            forbid(model, sequences)

    return part.solve_afresh(rules)


def _has_demurrage(found: Candidate) -> bool:
    return not found.audit.feasible or any(term in found.audit.costs for term in DEMURRAGE)


def _add_cut(solved: list[Solved], found: Candidate | None, cuts: list[list[Sequences]]) -> bool:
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
    outline = with_pauses(outline, pause := pause_length(problem, blend))
    part, blenders = _production_part(problem, blend)
    fixed = {*blenders, *(part.leaders[name] for name in blenders)}

    def is_open(choice: Choice) -> bool:
        closed = blenders if choice.kind == "duty" else fixed
        return choice.kind != "deliver" and choice.place not in closed

    asked = imposed(part, outline.slots, is_open, grid=not (pause or problem.for_makespan))
    demands = partial(_demands, blenders, schedule)
    production = Subproblem(part, budget, random, PRODUCTION_WORK).choose(asked, demands)
    if not production:
        return None
    # Both sides have the component tanks, and only production knows when it fills them.
    joined = join(problem, outline, set(blend).difference(part.plant.tanks), production)
    found = retime(problem, joined, budget.grace())
    incumbent.post(found, "blend and production")
    if budget.spent_by:
        return found
    sequences: Sequences = {}
    for own in solved:
        sequences |= sequences_of(own.model.problem, outline)
    wider, rules = throughout(joined, everything, 2, random), partial(require, sequences=sequences)
    again = restricted_blend(problem, wider, joined, budget, random, rules)
    incumbent.post(again, "restricted blend")
    return better(found, again)


def _production_part(problem: Problem, blend: Places) -> tuple[Problem, list[str]]:
    """The production problem, and the blenders, which are in it only for their recipes."""
    recipes = {
        name: replace(problem.plant.units[name], blender=False, min_run=0.0, changeovers={})
        for name in blend
        if name in problem.plant.units
    }
    feeding = {pipe.source for name in recipes for pipe in problem.pipes_into[name]}
    places = outside(problem, set(blend).difference(recipes, feeding))
    return cut_out(problem, places, with_orders=False, units=recipes), list(recipes)


def _demands(blenders: list[str], schedule: Schedule, model: Model) -> None:
    """By the end of each slot, each blender has made what the blend problem had it make.

    Where slots are of free length, they may run late, at the price of that.
    """
    problem, program = model.problem, model.program
    price = max(problem.costs.order_short, problem.costs.outlet_short) or UNMET_DEMAND
    if problem.for_makespan:
        price = UNMET_DEMAND
    elif not model.outline.grid:
        program.charge(problem.costs.late, delay := program.variable())
        for slot, end in zip(model.outline.slots, model.times[1:], strict=True):
            if any(choice.kind == "duty" for choice in slot.chosen):
                program.at_most(end, slot.end + delay)
    for name in blenders:
        made: Term = 0.0
        for slot, flows in zip(model.outline.slots, model.flows, strict=True):
            made += through(flows, problem.pipes_from[name])
            rows = schedule.between(end=slot.end).transfers
            behind = program.variable()
            program.at_least(made + behind, sum(row.amount for row in rows if row.source == name))
            program.charge(price, behind)
