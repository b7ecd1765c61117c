"""Augmented Lagrangian decomposition into planning and scheduling (Shah 2015, chapter 2).

The two sides must agree, for each tank and period, on its opening stock and on what is made.
"""

from collections.abc import Hashable
from functools import partial
from itertools import pairwise
from statistics import median

from ..chain.crew import Crew
from ..chain.drafts import Draft, Herald
from ..models.aggregate import Position
from ..models.flows import through
from ..points.arcs import Arc
from ..points.continuous import has_flows
from ..points.model import chosen_arcs, hint
from ..points.timeline import batches_of
from ..problem.parts import independent_parts
from ..problem.problem import Problem
from ..search.incumbent import Incumbent, NoSchedule
from ..solvers.budget import Budget
from ..solvers.cores import CORES, in_parallel
from ..solvers.linear import solve_linear
from ..solvers.program import Program, Term
from ..totals.formulation import for_estimate, period_edges
from .blocks import Block
from .coordinator import coordinate
from .pricing import Pricing, Response

# A figure of 1 is this share of a typical batch.
UNIT = 0.1
# The rounds get this share of the time. The rest makes their result exactly feasible.
ROUNDS_SHARE = 0.7
# The work for one site and period, and the number of rounds that it should leave time for.
LEAST_WORK, MOST_WORK, FEWEST_ROUNDS = 0.15, 0.5, 5
BLOCK_GAP = 0.02


def augmented(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> None:
    if has_flows(problem) or problem.for_makespan:
        raise NoSchedule(
            "augmented plans batches and markets for least cost, and without continuous units, "
            "orders or rate-limited supplies. Use auto."
        )
    drafts = [Draft(part, seed) for part in independent_parts(problem)]
    herald = Herald(problem, incumbent, drafts)
    with budget.keeping(herald.seconds) as rest:
        for draft, proposed in _agree(problem, drafts, rest, seed, incumbent).items():
            draft.start(seed, proposed, only=True)
        Crew(drafts, rest, seed, None, polish=False).work()
    herald.post("made feasible")
    incumbent.log("made feasible", incumbent.best)


def _agree(
    problem: Problem, drafts: list[Draft], budget: Budget, seed: int, incumbent: Incumbent
) -> dict[Draft, set[Arc]]:
    """Runs the rounds, and returns the batches that they proposed."""
    sizes = [batch.size.high for batch in batches_of(problem.plant)]
    scale = 1 / (UNIT * median(sizes or [1.0]))
    rounds = budget.part(ROUNDS_SHARE)
    scheduling = Scheduling(drafts, scale, rounds, seed % 2**31)
    planning = Planning(drafts, scale, rounds)
    for value, error, penalty in coordinate(planning, scheduling):
        incumbent.log(f"penalty {penalty:.3g}", None, value=value, coupling_error=error)
        if rounds.spent_by:
            break
    budget.take_back(rounds)
    return scheduling.proposed


class Planning:
    """Stocks, shipments and backorders over all periods, with the cost of full batches."""

    def __init__(self, drafts: list[Draft], scale: float, budget: Budget) -> None:
        self.drafts, self.scale, self.budget = drafts, scale, budget

    def respond(self, pricing: Pricing) -> Response | None:
        responses = in_parallel(lambda draft: self._plan(draft.problem, pricing), self.drafts)
        return _joined(responses)

    def _plan(self, problem: Problem, pricing: Pricing) -> Response | None:
        program, position, figures = Program(), Position.opening(problem), {}
        model = for_estimate(program, problem, position, period_edges(problem))
        for name in problem.plant.tanks:
            level: Term = problem.state.tanks[name].level
            lanes = [p for p in problem.pipes_from[name] if p.target in problem.plant.markets]
            for period, bucket in enumerate(model.buckets, position.first):
                made = bucket.levels[name] + through(bucket.flows, lanes) - level
                if bucket.length:
                    figures |= {("opening", name, period): level, ("made", name, period): made}
                level = bucket.levels[name]
        for key, figure in figures.items():
            pricing.charge_coarsely(program, figure * self.scale, key)
        answer = solve_linear(program, self.budget.grace())
        found = {key: answer[figure] * self.scale for key, figure in figures.items() if answer}
        return Response(found, answer.cost) if answer else None


class Scheduling:
    """One problem for each site and period. Each pays for what its batches fall short of full.

    `proposed` collects, for each draft, all the batches that any round has chosen.
    """

    def __init__(self, drafts: list[Draft], scale: float, budget: Budget, seed: int) -> None:
        self.scale, self.budget, self.seed = scale, budget, seed
        self.proposed: dict[Draft, set[Arc]] = {draft: set() for draft in drafts}
        self.blocks = [
            Block(draft, site, period, first, last)
            for draft in drafts
            for closings in [draft.sheet.closings]
            for period, (first, last) in zip(
                closings, pairwise([0, *closings.values()]), strict=True
            )
            for site in draft.sheet.clocks
            if first < last
        ]
        share = budget.left * CORES / (FEWEST_ROUNDS * max(len(self.blocks), 1))
        self.work = min(max(share, LEAST_WORK), MOST_WORK)
        self._latest: dict[Block, list[Arc]] = {}

    def respond(self, pricing: Pricing) -> Response | None:
        self.budget.grant(self.work * len(self.blocks) / CORES)
        return _joined(in_parallel(partial(self._schedule, pricing), self.blocks))

    def _schedule(self, pricing: Pricing, block: Block) -> Response | None:
        if self.budget.cut_off:
            return None
        sheet, figures = block.build()
        for key, figure in figures.items():
            pricing.charge_coarsely(sheet.program, figure * self.scale, key)
        hint(sheet, self._latest.get(block, ()))
        allowance = self.budget.twin().grant(self.work, self.seed)
        answer = solve_linear(sheet.program, allowance, BLOCK_GAP, brief=True)
        if not answer.values:
            return Response({key: pricing.targets.get(key, 0.0) for key in figures}, 0.0)
        self._latest[block] = chosen_arcs(sheet, answer.values)
        self.proposed[block.draft].update(map(block.placed, self._latest[block]))
        found = {key: answer[figure] * self.scale for key, figure in figures.items()}
        return Response(found, answer.cost)


def _joined(responses: list[Response | None]) -> Response | None:
    figures: dict[Hashable, float] = {}
    for response in responses:
        if response is None:
            return None
        figures |= response.figures
    return Response(figures, sum(response.value for response in responses if response))
