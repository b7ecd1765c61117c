"""Where the plant's graph can be cut, and why it sometimes cannot."""

from collections.abc import Collection, Iterable

import networkx as nx

from ...problem.problem import Problem
from ...search.incumbent import NoSchedule

Places = tuple[str, ...]


def _equipment(problem: Problem) -> nx.DiGraph:
    plant = problem.plant
    return nx.DiGraph(problem.flowsheet.graph.subgraph([*plant.units, *plant.tanks]))


def _in_order(problem: Problem, places: Collection[str]) -> Places:
    return tuple(name for name in (*problem.plant.units, *problem.plant.tanks) if name in places)


def _with_descendants(graph: nx.DiGraph, places: Iterable[str]) -> set[str]:
    return {other for place in places for other in (place, *nx.descendants(graph, place))}


def _feed_tanks(problem: Problem, graph: nx.DiGraph, places: Collection[str]) -> set[str]:
    units = (place for place in places if place in problem.plant.units)
    return {t for unit in units for t in graph.predecessors(unit) if t in problem.plant.tanks}


def blend_and_production(problem: Problem) -> tuple[Places, Places]:
    """Cut the pipes that bring components to the blenders, or to their component tanks.

    Where no unit is marked as a blender, those that fill product tanks stand in.
    """
    plant, graph = problem.plant, _equipment(problem)
    lifted = [name for name, tank in plant.tanks.items() if tank.lift_rate]
    sold = {pipe.source for pipe in plant.connections if pipe.target in plant.outlets}
    products = [name for name in plant.tanks if name in lifted or name in sold]
    blenders = [name for name, unit in plant.units.items() if unit.blender] or [
        name for tank in products for name in graph.predecessors(tank) if name in plant.units
    ]
    if not blenders:
        raise NoSchedule(
            "This plant cannot be split: no unit blends or fills a product tank. Use auto."
        )
    feeders = [name for tank in lifted for name in (tank, *graph.predecessors(tank))]
    blend = _with_descendants(graph, [*blenders, *feeders])
    feed_tanks = _feed_tanks(problem, graph, blend)
    blend |= {tank for tank in feed_tanks if blend.issuperset(graph.successors(tank))}
    production = set(graph) - blend
    if production.isdisjoint(plant.units):
        raise NoSchedule(
            "This plant cannot be split: it has no unit upstream of its blenders, or a recycle "
            "stream leads back from them. Use auto or event-point."
        )
    return _in_order(problem, blend), _in_order(problem, production)


def stages(problem: Problem) -> list[Places]:
    """Cut at intermediate tanks: the units that finish products first, then those that feed them.

    Each stage has the tanks that it draws on. Units on one rundown line stay together.
    """
    units, graph = problem.plant.units, _equipment(problem)
    graph.add_edges_from([(b, a) for a, b in graph.edges if a in units and b in units])
    # The last units are those that feed no unit but by a recycle that comes back to them.
    fed = {name: nx.descendants(graph, name) & units.keys() for name in units}
    wanted = [name for name in units if all(name in fed[other] for other in fed[name])]
    found: list[set[str]] = []
    left = graph.copy()
    while wanted:
        stage = _with_descendants(left, wanted)
        stage |= _feed_tanks(problem, left, stage)
        found.append(stage)
        wanted = _nearest_units(problem, left, stage)
        left.remove_nodes_from(stage)
    if len(found) < 2:
        raise NoSchedule(
            "This plant cannot be split at its tanks: rundown lines or a recycle stream join the "
            "units on both sides of each. Use auto or event-point."
        )
    found[0].update(name for name in left if problem.plant.tanks[name].lift_rate)
    found[-1].update(name for name in left if name not in found[0])
    return [_in_order(problem, stage) for stage in found]


def _nearest_units(problem: Problem, graph: nx.DiGraph, stage: set[str]) -> list[str]:
    """The units that feed a stage, with only tanks between."""
    tanks = graph.subgraph(name for name in graph if name in problem.plant.tanks)
    fed = {other for name in stage if name in tanks for other in (name, *nx.ancestors(tanks, name))}
    left = (name for name in problem.plant.units if name in graph and name not in stage)
    return [name for name in left if not fed.isdisjoint(graph.successors(name))]


def independent_groups(problem: Problem, places: Places) -> list[Places]:
    """The places in groups that share no pipe, order or outlet, and are not tied by rundown."""
    plant = problem.plant
    graph = nx.Graph(_equipment(problem).subgraph(places))
    shared = [plant.lift_tanks(order.material) for order in problem.orders.values()]
    shared += [[pipe.source for pipe in problem.pipes_into[name]] for name in problem.wanted]
    shared += [[name, *others] for name, others in problem.ties.among(places).companions]
    for group in (*problem.tied_units, *shared, *_rivals(problem, places)):
        nx.add_path(graph, [name for name in group if name in places])
    parts = [_in_order(problem, part) for part in nx.connected_components(graph)]
    return sorted(parts, key=lambda part: places.index(part[0]))


def _rivals(problem: Problem, places: Places) -> list[list[str]]:
    """The places that compete for each material coming in."""
    targets: dict[str, list[str]] = {}
    for pipe in problem.plant.connections:
        if pipe.target in places and pipe.source not in places:
            targets.setdefault(pipe.material, []).append(pipe.target)
    return list(targets.values())
