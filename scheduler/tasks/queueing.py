"""Which shipments belong together, and which have to wait for which."""

from collections.abc import Collection

import networkx as nx

from ..problem.problem import Problem
from .plan import Chain, Plan, lacking
from .reopening import Opening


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


def queue_of(problem: Problem) -> list[str]:
    """The shipments by when they are first there, but none before one that it comes after."""
    graph = nx.empty_graph(problem.shipments, nx.DiGraph)
    graph.add_edges_from((first, n) for n in problem.shipments if (first := _followed(problem, n)))
    return list(nx.lexicographical_topological_sort(graph, problem.loading_hours))


def _followed(problem: Problem, name: str) -> str | None:
    """The shipment that one still has to wait for."""
    first, begun = problem.shipments[name].after, problem.state.progress(name).first_start
    return first if first in problem.shipments and begun is None else None


def _is_short(problem: Problem, plan: Plan, name: str) -> bool:
    return lacking(problem, name, plan[Chain("shipment", name)]) > 0


def is_stranded(problem: Problem, plan: Plan, name: str) -> bool:
    """Whether it comes after one that the plan leaves short."""
    return bool((first := _followed(problem, name)) and _is_short(problem, plan, first))


def holds_others_up(problem: Problem, plan: Plan, names: Collection[str]) -> bool:
    waiting = (name for name in problem.shipments if _followed(problem, name) in names)
    return any(is_stranded(problem, plan, name) for name in waiting)


def without_stranded(
    problem: Problem, plan: Plan, opening: Opening, later: Collection[str] = ()
) -> Opening:
    """Without the shipments that wait for one which is short, and is neither open nor `later`."""
    kept: list[str] = []
    for name in opening.shipments:
        if _followed(problem, name) in (*kept, *later) or not is_stranded(problem, plan, name):
            kept.append(name)
    return opening._replace(shipments=kept)
