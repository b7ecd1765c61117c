"""Augmented Lagrangian decomposition into planning and scheduling (Shah 2015, chapter 2).

The two sides must agree, for each tank and period, on its opening stock and on what is made.
"""

from functools import partial
from statistics import median

from ..grid.plans import GridPlan, Reporter, Workers
from ..models.aggregate import PlantPosition
from ..models.arcs import Arc
from ..models.flows import through
from ..models.reading import chosen_arcs
from ..problem.parts import independent_parts
from ..problem.problem import Problem
from ..rules.aggregate_rules import for_estimate, period_edges
from ..search.grids import batches_of
from ..search.incumbent import Incumbent, NoSchedule
from ..solvers.budget import Budget
from ..solvers.cores import CORES, in_parallel
from ..solvers.linear import solve_linear
from ..solvers.program import Program, Sum, Term, literal
from .augmented import coordinate
from .blocks import Block, blocks_of
from .pricing import Pricing, Response
from .splitting.subproblem import NO_ANSWER, UNSOLVED

# A figure of 1 is this share of a typical batch. Less asks for closer agreement, in more rounds.
UNIT = 0.1
# The rounds get this share of the time. The rest makes their result exactly feasible.
ROUNDS_SHARE = 0.7
# The work for one site and period, and the number of rounds that it should leave time for.
LEAST_WORK, MOST_WORK, FEWEST_ROUNDS = 0.15, 0.5, 5
# A solve of one stops this near its best. Nearer gives steadier rounds, and fewer of them.
BLOCK_GAP = 0.02


def multisite(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> str | None:
    if problem.has_flows or problem.for_makespan:
        raise NoSchedule(
            "augmented plans batches and markets for least cost, and without continuous units, "
            "orders or rate-limited supplies. Use auto."
        )
    plans = [GridPlan(part, seed) for part in independent_parts(problem)]
    reporter = Reporter(problem, incumbent, plans)
    sizes = [batch.size.high for batch in batches_of(problem.plant)]
    scale = 1 / (UNIT * median(sizes or [1.0]))
    with budget.keeping(reporter.seconds) as rest:
        rounds, step = rest.part(ROUNDS_SHARE), ""
        scheduling = Scheduling(plans, scale, rounds, seed % 2**31)
        for step, value, error in coordinate(Planning(plans, scale, rounds), scheduling):
            incumbent.log(step, None, value=value, coupling_error=error)
            if rounds.spent_by:
                break
        unsolved = step == NO_ANSWER and not rounds.spent_by
        rest.take_back(rounds)
        for plan, proposed in scheduling.proposed.items():
            plan.start(seed, proposed)
        Workers(plans, rest, seed).work()
    reporter.post("made feasible")
    incumbent.log("made feasible", incumbent.best)
    return UNSOLVED if unsolved else None


class Planning:
    """Stocks, shipments and backorders over all periods, with the cost of full batches."""

    def __init__(self, plans: list[GridPlan], scale: float, budget: Budget) -> None:
        self.plans, self.scale, self.budget = plans, scale, budget

    def respond(self, pricing: Pricing) -> Response | None:
        return _joined(in_parallel(lambda plan: self._plan(plan.problem, pricing), self.plans))

    def _plan(self, problem: Problem, pricing: Pricing) -> Response | None:
        program, position, figures = Program(), PlantPosition.opening(problem), {}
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

    `proposed` collects, for each plan, all the batches that any round has chosen.
    """

    def __init__(self, plans: list[GridPlan], scale: float, budget: Budget, seed: int) -> None:
        self.scale, self.budget, self.seed = scale, budget, seed
        self.proposed: dict[GridPlan, set[Arc]] = {plan: set() for plan in plans}
        self.blocks = [block for plan in plans for block in blocks_of(plan)]
        share = budget.left * CORES / (FEWEST_ROUNDS * max(len(self.blocks), 1))
        self.work = min(max(share, LEAST_WORK), MOST_WORK)
        self._latest: dict[Block, list[Arc]] = {}

    def respond(self, pricing: Pricing) -> Response | None:
        self.budget.grant(self.work * len(self.blocks) / CORES)
        return _joined(in_parallel(partial(self._schedule, pricing), self.blocks))

    def _schedule(self, pricing: Pricing, block: Block) -> Response | None:
        if self.budget.cut_off:
            return None
        model, figures = block.build()
        for key, figure in figures.items():
            pricing.charge_coarsely(model.program, figure * self.scale, key)
        latest = self._latest.get(block, ())
        arcs = model.batches.items()
        switches = [(on, float(arc in latest)) for arc, (on, _) in arcs if isinstance(on, Sum)]
        model.program.hints = {literal(on): setting for on, setting in switches}
        allowance = self.budget.twin().grant(self.work, self.seed)
        answer = solve_linear(model.program, allowance, BLOCK_GAP, brief=True)
        if makeshift := not answer:
            # The latest batches, or at first none, are still a schedule, and need no search.
            for on, setting in switches:
                model.program.equal(on, setting)
            answer = solve_linear(model.program, self.budget.grace(), brief=True)
        if not answer:
            return None
        self._latest[block] = chosen_arcs(model, answer)
        self.proposed[block.plan].update(map(block.placed, self._latest[block]))
        found = {key: answer[figure] * self.scale for key, figure in figures.items()}
        return Response(found, answer.cost, makeshift)


def _joined(responses: list[Response | None]) -> Response | None:
    found = [response for response in responses if response]
    figures = {key: figure for one in found for key, figure in one.figures.items()}
    value, makeshift = sum(one.value for one in found), any(one.makeshift for one in found)
    return Response(figures, value, makeshift) if all(responses) else None
