"""A first plan: through the shipments of each family of materials, a few at a time."""

from collections.abc import Collection, Iterable, Iterator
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
# A further try opens so many more. A shipment that others follow gets so many more rounds.
WIDER, PERSEVERANCE = 2, 3
Try = tuple[Opening, Scope, float, Way]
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

    Where they cannot all be served it opens more of those before, and last it lets some be short.
    """
    problem, plan = solver.problem, traced(solver.problem, Schedule())
    held, added, way, retry = 2 + care, 1, COARSE, FIRST
    groups = [[material] for family in families(problem) for material in family]
    if problem.plant.units:
        held, added, way, retry = 6 + care, 4 + care, FOR_BATCHES, FIRST_FOR_BATCHES
        groups = families(problem)
    turns = {name: turn for turn, name in enumerate(queue_of(problem))}
    steps = [step for group in groups for step in _steps(solver, group, held, added)]
    steps.sort(key=lambda step: max((turns[name] for name in step[0].shipments), default=0))
    later = set(problem.shipments)
    for opening, wider in steps:
        later -= set(opening.shipments)
        opening, wider = (without_stranded(problem, plan, one, later) for one in (opening, wider))
        scope = Scope(True, opening.window.high, later)
        tries = (
            (opening, scope, STEP_WORK, way),
            (wider, scope, RETRY_WORK, retry),
            (wider, scope._replace(firm=False), RETRY_WORK, FINE),
        )
        plan = _best_of(solver, plan, tries)
        for _ in range(PERSEVERANCE):
            if _holds_others_up(problem, plan, opening.shipments):
                again = [(*one[:2], 2 * RETRY_WORK, one[3]) for one in tries[1:]]
                plan = _best_of(solver, plan, again)
    _drop_those_stranded(problem, plan)
    return solver.timed(plan)


def _holds_others_up(problem: Problem, plan: Plan, names: Collection[str]) -> bool:
    followed = (one.after for one in problem.shipments.values() if one.after and one.after in names)
    return any(lacking(problem, name, plan[Chain("shipment", name)]) for name in followed)


def without_stranded(
    problem: Problem, plan: Plan, opening: Opening, later: Collection[str] = ()
) -> Opening:
    """Without the shipments that come after one that has been left short."""

    def is_stranded(name: str) -> bool:
        first = problem.shipments[name].after
        if not first or first not in problem.shipments or first in later:
            return False
        if first in opening.shipments:
            return is_stranded(first)
        return _holds_others_up(problem, plan, [first]) and not plan[Chain("shipment", name)]

    return opening._replace(shipments=[n for n in opening.shipments if not is_stranded(n)])


def _best_of(solver: TaskSolver, plan: Plan, tries: Iterable[Try]) -> Plan:
    """The first plan that leaves nothing more short, or else the one that leaves least."""
    problem, found = solver.problem, []
    for opening, scope, work, way in tries:
        if not solver.budget.cut_off and (
            schedule := solver.solved(plan, opening, scope, work, way).schedule
        ):
            new = traced(problem, schedule)
            found.append((_short(problem, new, opening.shipments), new))
            if found[-1][0] <= _short(problem, plan, ()) + problem.preferences.tolerance:
                break
    return min(found, key=lambda pair: pair[0])[1] if found else plan


def _short(problem: Problem, plan: Plan, opened: Collection[str]) -> float:
    """What is lacking of the shipments that have been planned, and in the racks' gaps so far."""
    shipments = ((name, plan[Chain("shipment", name)]) for name in problem.shipments)
    short = sum(
        lacking(problem, name, tasks) for name, tasks in shipments if tasks or name in opened
    )
    for name, rate in problem.racks.items():
        if tasks := plan.get(Chain("feed", name)):
            fed = sum(task.hours.high - task.hours.low for task in tasks)
            short += rate.low * (tasks[-1].hours.high - problem.start - fed)
    return short


def _steps(
    solver: TaskSolver, materials: list[str], held: int, added: int
) -> Iterator[tuple[Opening, Opening]]:
    """Each step's opening, and a wider one."""
    problem, usual, since = solver.problem, solver.reopener.usual, solver.problem.start
    queue = queue_of(problem, materials)

    def opening(last: int, count: int, until: float) -> Opening:
        names = queue[max(last - count, 0) : last]
        start = min([since, *(problem.loading_hours(name).low - usual for name in names)])
        start = start if last > count else problem.start
        return Opening(names, materials, Range(max(start, problem.start), until), count > held)

    for last in range(added, max(len(queue), 1) + added, added):
        until = problem.end
        if queue[last:]:
            closes = max(problem.loading_hours(name).high for name in queue[:last])
            until = min(max(closes + usual, problem.loading_hours(queue[last]).low), until)
        yield opening(last, held, until), opening(last, held + WIDER, until)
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
