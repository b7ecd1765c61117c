"""The parts of a plant that share nothing, and so can be planned each by itself."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from math import inf

import networkx as nx

from ...network import DemandChange, Drift, Pipe
from .problem import Problem
from .views import with_only


def independent_parts(problem: Problem) -> list[Problem]:
    """Sites belong together if they share a shipment, a resource, a market's product or a limit."""
    plant, graph = problem.plant, nx.Graph()
    equipment = [*plant.units, *plant.tanks]
    graph.add_nodes_from(equipment)
    graph.add_edges_from(_ends(problem, pipe) for pipe in plant.connections)
    for name, one in problem.scenario.shipments.items():
        others = (*problem.serving[name], *one.uses, *filter(None, [one.after]))
        graph.add_edges_from((name, other) for other in others)
    for name, unit in plant.units.items():
        graph.add_edges_from((name, used) for mode in unit.modes.values() for used in mode.uses)
    for pipe, line in plant.lines.items():
        graph.add_edges_from((_ends(problem, pipe)[0], used) for used in line.uses)
    position = {name: place for place, name in enumerate(equipment)}
    groups = [(min(position.get(n, inf) for n in g), g) for g in nx.connected_components(graph)]
    groups.sort(key=lambda group: group[0])
    equipped = [group for first, group in groups if first < inf]
    if len(equipped) < 2:
        return [problem]
    # What is joined to no equipment, such as a supply that ships straight to a market, goes first.
    equipped[0] = equipped[0].union(*(group for first, group in groups if first == inf))
    return [part_of(problem, group) for group in equipped]


def _ends(problem: Problem, pipe: Pipe) -> tuple[Hashable, Hashable]:
    """A pipe's ends. One that limits nothing stands for this pipe alone."""
    plant = problem.plant
    supply = plant.supplies.get(pipe.source)
    source = pipe if supply and supply.max_rate == supply.max == inf else pipe.source
    if pipe.target in plant.markets:
        return source, pipe[1:]
    limited = (*problem.wanted, *problem.allowances, *problem.racks)
    free = pipe.target in plant.outlets and pipe.target not in limited
    return source, pipe if free else pipe.target


def part_of(problem: Problem, nodes: Collection[Hashable]) -> Problem:
    """The problem of some places, orders, market products and pipes from supplies."""
    plant, state = problem.plant, problem.state
    pipes = {p: cost for p, cost in plant.connections.items() if _ends(problem, p)[0] in nodes}
    places = {*nodes, *(end for pipe in pipes for end in pipe[:2])}
    kept = {
        group: {name: item for name, item in getattr(plant, group).items() if name in places}
        for group in ("units", "tanks", "supplies", "outlets", "markets", "resources")
    }
    transit = {pipe: hours for pipe, hours in plant.transit.items() if pipe in pipes}
    lines = {pipe: line for pipe, line in plant.lines.items() if pipe in pipes}
    whole = with_only(problem.scenario, [n for n in problem.scenario.shipments if n in nodes])
    scenario = replace(
        whole,
        plant=replace(plant, connections=pipes, transit=transit, lines=lines, **kept),
        pins=tuple(pin for pin in whole.pins if places.issuperset(pin.names)),
        demand={need: amount for need, amount in whole.demand.items() if need[1:] in nodes},
        events=tuple(
            event
            for event in whole.events
            if event.target in places or isinstance(event, Drift)
            if not (isinstance(event, DemandChange) and event.material)
            or (event.target, event.material) in nodes
        ),
    )
    state = replace(
        state,
        units={name: state.units[name] for name in scenario.plant.units},
        tanks={name: state.tanks[name] for name in scenario.plant.tanks},
        orders={name: order for name, order in state.orders.items() if name in nodes},
        in_transit=tuple(row for row in state.in_transit if row.pipe[1:] in nodes),
        moving=tuple(pipe for pipe in state.moving if pipe in pipes),
        holds=tuple(hold for hold in state.holds if hold.resource in nodes),
    )
    return problem.about(scenario, state)
