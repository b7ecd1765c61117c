"""A first plan: through the shipments of each family of materials, a few at a time."""

from collections.abc import Iterator
from math import inf

import networkx as nx

from ...network import Range, Schedule
from ..problem.problem import Problem
from ..solvers.discrete import Style
from .model import Scope
from .plan import Chain, Plan, lacking, traced
from .reopening import Opening
from .solving import TaskSolver, Way

# The work for a step, which looks for the cheapest way, and for each further try at any way.
STEP_WORK, RETRY_WORK = 0.1, 0.3
COARSE, FINE = Way(Style.WITH_LP, 4, 25), Way(Style.WITH_LP, 8, 100)
FIRST = FINE._replace(style=Style.FIRST_WITH_LP)
FOR_BATCHES, FIRST_FOR_BATCHES = Way(Style.TASKS, 3, 20), Way(Style.FIRST, 6, 40)


def families(problem: Problem) -> list[list[str]]:
    """The materials that share a tank or a unit."""
    plant, graph = problem.plant, nx.Graph()
    ends = (*problem.shipments.values(), *plant.outlets.values())
    graph.add_nodes_from(one.material for one in ends)
    for tank in plant.tanks.values():
        nx.add_star(graph, tank.materials)
    for unit in plant.units.values():
        nx.add_star(graph, [m for one in unit.modes.values() for m in (*one.inputs, *one.outputs)])
    return [sorted(family) for family in nx.connected_components(graph)]


def queue_of(problem: Problem, materials: list[str] | None = None) -> list[str]:
    """The shipments of some materials, or of all, by when they are first there."""
    shipments = problem.shipments.items()
    names = (name for name, one in shipments if not materials or one.material in materials)

    def turn(name: str) -> tuple[float, float]:
        opens, closes = problem.loading_hours(name)
        first = problem.shipments[name].after
        return max(
            (opens, closes),
            (turn(first)[0], inf) if first and first in problem.shipments else (0, 0),
        )

    return sorted(names, key=turn)


def sweep(solver: TaskSolver, care: int) -> Schedule | None:
    """Each step adds some shipments, and opens the last few again: the more, the more `care`.

    Where they cannot all be served it opens one more, and last it lets some be short.
    """
    problem, plan = solver.problem, traced(solver.problem, Schedule())
    held, added, way, retry = 2 + care, 1 + care // 2, FINE if care else COARSE, FIRST
    if problem.plant.units:
        held, added, way, retry = 6 + care, 4 + care, FOR_BATCHES, FIRST_FOR_BATCHES
    turns = {name: turn for turn, name in enumerate(queue_of(problem))}
    steps = [step for family in families(problem) for step in _steps(solver, family, held, added)]
    steps.sort(key=lambda step: max((turns[name] for name in step[0].shipments), default=0))
    later, schedule = set(problem.shipments), None
    for opening, wider in steps:
        later -= set(opening.shipments)
        scope = Scope(True, opening.window.high, later)
        tries = (
            (opening, scope, STEP_WORK, way),
            (wider, scope, RETRY_WORK, retry),
            (opening._replace(roomy=True), scope._replace(firm=False), RETRY_WORK, FINE),
        )
        for one in () if solver.budget.cut_off else tries:
            if found := solver.solved(plan, *one).schedule:
                plan = traced(problem, schedule := found)
                break
    return solver.timed(plan) if _drop_those_stranded(problem, plan) else schedule


def _steps(
    solver: TaskSolver, family: list[str], held: int, added: int
) -> Iterator[tuple[Opening, Opening]]:
    problem, usual, since = solver.problem, solver.reopener.usual, solver.problem.start
    queue = queue_of(problem, family)

    def opening(names: list[str], until: float, roomy: bool) -> Opening:
        start = min([since, *(problem.loading_hours(name).low - usual for name in names)])
        return Opening(names, family, Range(max(start, problem.start), until), roomy)

    for last in range(added, max(len(queue), 1) + added, added):
        first, until = max(last - held, 0), problem.end
        if queue[last:]:
            closes = max(problem.loading_hours(name).high for name in queue[:last])
            until = min(max(closes + usual, problem.loading_hours(queue[last]).low), until)
        yield (
            opening(queue[first:last], until, False),
            opening(queue[max(first - 1, 0) : last], until, True),
        )
        since = until


def _drop_those_stranded(problem: Problem, plan: Plan) -> bool:
    """Takes out what comes after a shipment that has turned out short. Whether there was any."""
    for name, shipment in problem.shipments.items():
        first, begun = shipment.after, problem.state.progress(name).first_start is not None
        if not first or first not in problem.shipments or begun:
            continue
        if plan[Chain("shipment", name)] and lacking(
            problem, first, plan[Chain("shipment", first)]
        ):
            plan[Chain("shipment", name)] = []
            _drop_those_stranded(problem, plan)
            return True
    return False
