"""Blend problem, production problem, restricted blend problem (Shah 2015, chapter 6)."""

from dataclasses import replace
from functools import partial
from math import inf
from random import Random

from ...network import Schedule
from ..board import Board
from ..budget import Budget
from ..cores import in_parallel
from ..flows import through
from ..neighbourhoods import throughout
from ..problem import UNMET_DEMAND, Problem
from ..program import Term
from ..slots.frame import Frame
from ..slots.outline import Choice, Outline, everything
from ..timing import Candidate, better, gains, retime
from .cuts import Places, blend_and_production, independent_parts
from .joining import join, moved, side_by_side
from .parts import downstream_part, part_of
from .restricted import restricted_blend
from .sequences import Sequences, forbid, require, sequences_of
from .subproblem import Solved, Subproblem

MOST_ITERATIONS = 12
# The blend problem is the one that picks the sequence, so it may take this share of the budget.
BLEND_SHARE, MOST_BLEND_WORK = 0.25, 6.0
DEMURRAGE = ("early", "late", "order_short", "order_over", "outlet_short")


def heuristic(problem: Problem, budget: Budget, seed: int, board: Board) -> None:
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
        value = _joint_cost(problem, solved) if len(solved) == len(parts) else inf
        if value == inf or (best and not gains(best.score, value)):
            board.log("the blend problem has nothing better", None, value=value, cuts=count)
            return
        found = _realise(problem, blend, solved, budget, random, board)
        best = better(best, found)
        board.log("blend, production, restricted blend", found, value=value, cuts=count)
        if (
            (found and not _has_demurrage(found))
            or budget.spent_by
            or not _add_cut(problem, solved, found, cuts)
        ):
            return


def _blend(part: Subproblem, cuts: list[Sequences]) -> Solved | None:
    def rules(frame: Frame) -> None:
        for sequences in cuts:
            forbid(frame, sequences)

    return part.solve_afresh(rules)


def _joint_cost(problem: Problem, solved: list[Solved]) -> float:
    return (max if problem.for_makespan else sum)(part.answer.cost for part in solved)


def _has_demurrage(found: Candidate) -> bool:
    return not found.audit.feasible or any(term in found.audit.costs for term in DEMURRAGE)


def _add_cut(
    problem: Problem, solved: list[Solved], found: Candidate | None, cuts: list[list[Sequences]]
) -> bool:
    """Forbid the sequence of one part, one with an order amiss if there is any."""

    def amiss(index: int) -> bool:
        orders = solved[index].frame.problem.orders
        return bool(found) and any(any(found.audit.orders[name][1:5]) for name in orders)

    for index in sorted(range(len(solved)), key=lambda index: not amiss(index)):
        sequences = sequences_of(solved[index].frame.problem, solved[index].outline)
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
    board: Board,
) -> Candidate | None:
    """Ask production for what the blenders need, and then blend again with what it can give."""
    outline, schedule = side_by_side(problem, solved)
    production = _produce(problem, blend, outline, schedule, budget, random)
    if not production:
        return None
    joined = join(problem, outline, blend, production)
    found = retime(problem, joined, budget.grace())
    board.post(found, "blend and production")
    if budget.spent_by:
        return found
    sequences = {
        n: s for part in solved for n, s in sequences_of(part.frame.problem, outline).items()
    }
    wider = throughout(joined, everything, 2, random)
    again = restricted_blend(
        problem, wider, joined, budget, random, partial(require, sequences=sequences)
    )
    board.post(again, "restricted blend")
    return better(found, again)


def _produce(
    problem: Problem,
    blend: Places,
    outline: Outline,
    schedule: Schedule,
    budget: Budget,
    random: Random,
) -> Outline | None:
    """The production problem. The blenders are there only for their recipes, on fixed runs."""
    plant = problem.plant
    blenders = [name for name in blend if name in plant.units]
    recipes = {
        n: replace(plant.units[n], blender=False, min_run=0.0, changeovers={}) for n in blenders
    }
    feeding = {pipe.source for name in blenders for pipe in problem.pipes_into[name]}
    places = tuple(
        n for n in (*plant.units, *plant.tanks) if n not in blend or n in recipes or n in feeding
    )
    part = part_of(problem, places, with_orders=False, units=recipes).for_cost()
    fixed = {*blenders, *(part.leaders[name] for name in blenders)}

    def is_open(choice: Choice) -> bool:
        return choice.place not in (blenders if choice.kind == "duty" else fixed)

    slots = [
        replace(
            slot,
            is_open=is_open,
            chosen=frozenset(c._replace(target="") for c in slot.chosen if not is_open(c)),
        )
        for slot in outline.slots
    ]
    asked = moved(Outline(tuple(slots), pinned=True), part)
    return Subproblem(part, budget, random, 2.0).choose(
        asked, partial(_demands, blenders, schedule)
    )


def _demands(blenders: list[str], schedule: Schedule, frame: Frame) -> None:
    """By the end of each slot, each blender has made what the blend problem had it make."""
    problem, program = frame.problem, frame.program
    for name in blenders:
        made: Term = 0.0
        for slot, flows in zip(frame.outline.slots, frame.flows, strict=True):
            made += through(flows, problem.pipes_from[name])
            rows = schedule.between(end=slot.end).transfers
            behind = program.variable()
            program.at_least(made + behind, sum(row.amount for row in rows if row.source == name))
            program.charge(
                max(problem.costs.order_short, problem.costs.outlet_short) or UNMET_DEMAND, behind
            )
