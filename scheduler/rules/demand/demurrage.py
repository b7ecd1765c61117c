"""What shipments that queue have to pay between them, whatever the tanks can do.

Buckets have no order of work, so the bound takes this from a small MIP for each queue.
"""

from collections.abc import Iterator
from itertools import combinations, permutations
from math import isfinite

import networkx as nx

from ...models.aggregate import Aggregate
from ...problem.problem import Problem
from ...solvers.budget import Allowance
from ...solvers.linear import solve_linear
from ...solvers.program import Program, total

# A longer queue is cut up, as its MIP would prove little with this work. The dearest queues count.
LONGEST, WORK, MOST_QUEUES = 6, 2.0, 12


def aggregate_demurrage(model: Aggregate) -> None:
    """What a queue pays for being short, early or late >= the least that it can."""
    problem, program = model.problem, model.program
    names = [name for name in problem.first_come if isfinite(model.windows[name].high)]

    def demurrage(queue: list[str]) -> float:
        hours = {n: problem.first_come[n].high - problem.loading_hours(n).high for n in queue}
        return sum(problem.costs.late_price(problem.shipments[n]) * max(hours[n], 0) for n in queue)

    queues = sorted(filter(demurrage, _queues(problem, names)), key=demurrage, reverse=True)
    for queue in queues[:MOST_QUEUES]:
        if isfinite(least := _least_cost(problem, queue)) and least > 0:
            program.charge(1.0, rest := program.variable())
            program.at_least(total(model.paid[name] for name in queue) + rest, least)


def _queues(problem: Problem, names: list[str]) -> Iterator[list[str]]:
    """Shipments that hold one another up if they are served as they come."""
    graph, hours = nx.Graph(), problem.first_come
    for first, second in combinations(names, 2):
        gap = 0.0 if problem.shipments[second].after == first else _gap(problem, first, second)
        if gap is not None and hours[first].high + gap > problem.loading_hours(second).low:
            graph.add_edge(first, second)
    for group in nx.connected_components(graph):
        queue = [name for name in names if name in group]
        yield from (queue[first : first + LONGEST] for first in range(0, len(queue), LONGEST))


def _gap(problem: Problem, *pair: str) -> float | None:
    """The turnaround between two shipments; None if they can flow at once."""
    (one, other), resources = (problem.shipments[n].uses for n in pair), problem.plant.resources
    shared = one.keys() & other.keys()
    full = (n for n in shared if one[n] + other[n] > resources[n].capacity + 1e-6)
    return max((resources[name].turnaround for name in full), default=None)


def _least_cost(problem: Problem, queue: list[str]) -> float:
    """Each flows at its top rate until it is done, unless it is cheaper to leave it short."""
    program, costs = Program(), problem.costs
    starts, ends, served, shorts = {}, {}, {}, {}
    for name in queue:
        one = problem.shipments[name]
        starts[name] = start = program.variable(
            min(max(one.arrival, problem.start), problem.end), problem.end
        )
        served[name], shorts[name] = program.switch(), program.variable(0.0, one.amount.low)
        moved = one.amount.low - shorts[name]
        ends[name] = end = start + moved * (1 / problem.top_rate(name))
        early, late = program.variable(), program.variable()
        program.at_most(moved, served[name] * one.amount.low)
        program.at_most(end, problem.end)
        program.at_least(early, one.window.low - start)
        program.at_least(late + (1 - served[name]) * problem.end, end - one.window.high)
        program.charge(costs.short_price(one), shorts[name])
        program.charge(costs.early, early)
        program.charge(costs.late_price(one), late)
    for first, second in combinations(queue, 2):
        if (gap := _gap(problem, first, second)) is not None:
            both, ahead = (served[first], served[second]), program.switch()
            program.at_least(starts[second], ends[first] + gap, ahead, *both)
            program.at_least(starts[first], ends[second] + gap, 1 - ahead, *both)
    for first, second in permutations(queue, 2):
        if problem.shipments[second].after == first:
            program.at_least(starts[second], ends[first], served[first], served[second])
            program.at_most(shorts[first], 0.0, served[second])
    return solve_linear(program, Allowance(work=WORK), brief=True).bound
