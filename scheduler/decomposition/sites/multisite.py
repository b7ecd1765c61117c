"""Augmented Lagrangian decomposition into planning and scheduling (Shah 2015, chapter 2).

The two sides must agree, for each tank and period, on its opening stock and on what is made.
"""

from statistics import median
from time import monotonic

from ...grid.plans import GridPlan, Reporter, Workers
from ...models.aggregate import PlantPosition
from ...models.flows import through
from ...problem.parts import independent_parts
from ...problem.problem import Problem
from ...rules.aggregate_rules import for_estimate, period_edges
from ...search.grids import batches_of
from ...search.incumbent import Incumbent, NoSchedule
from ...solvers.budget import Budget
from ...solvers.cores import in_parallel
from ...solvers.linear import solve_linear
from ...solvers.program import Program, Term
from ..augmented import coordinate
from ..pricing import Pricing, Response, joined
from ..splitting.subproblem import NO_ANSWER, UNSOLVED
from .block_scheduling import Scheduling

# A figure of 1 is this share of a typical batch. Less asks for closer agreement, in more rounds.
UNIT = 0.1
# The rounds get this share of the time. The rest makes their result exactly feasible.
ROUNDS_SHARE = 0.75
# The first penalty is at least this share of the cost for each figure. Stocks that scheduling can
# match for nothing swell the first error, and a penalty set by that alone is slow to bite.
LEAST_PENALTY = 0.1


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
        planning, began = Planning(plans, scale, rounds), monotonic()
        for step, value, error in coordinate(planning, scheduling, LEAST_PENALTY):
            incumbent.log(step, None, value=value, coupling_error=error)
            # A round that the clock cuts short is lost, so the last step had better have its time.
            took, began = monotonic() - began, monotonic()
            if rounds.spent_by or rounds.seconds < took:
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
        return joined(in_parallel(lambda plan: self._plan(plan.problem, pricing), self.plans))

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
        return Response(found, answer.cost) if answer and answer.proven else None
