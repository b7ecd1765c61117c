"""The plant as boxes and arrows, from its sources at the top to its sinks at the bottom."""

from collections import defaultdict
from collections.abc import Collection
from itertools import cycle, pairwise
from math import isfinite
from typing import Any

import networkx as nx

from ...network import Flowsheet, Line, Pipe, Plant, Receipt, Scenario
from ..results import Results, Row
from ..wording import between, inert, listed, number
from .layers import Point, layered
from .style import FAULT, INK, MUTED, NEUTRAL, PALETTE, Chart, Trace, chart
from .timeline import LONGEST_LABEL, marks, segments, swatch

FILLS = {
    "supply": "#e4f2e4",
    "receipts": "#c4e5d0",
    "unit": "#d5e4f5",
    "blender": "#e3d9f5",
    "tank": "#fcebcd",
    "outlet": "#eceff2",
    "orders": "#f7dfea",
    "market": "#d3eff0",
}
DOT = {"symbol": "circle", "size": 4, "color": NEUTRAL, "opacity": 1}
HOLDING = DOT | {"symbol": "diamond", "size": 9, "color": INK}
MOST_PLACES, MOST_PIPES, MOST_MARKETS = 200, 600, 3
# With no units, a plant's tanks lie side by side. So many fit on a page.
MOST_TANKS_ABREAST = 14
LAYER_HEIGHT, LETTER_WIDTH, PADDING, LEAST_WIDTH = 68, 6.6, 26, 1000
# The share of the way between two layers that half a box takes up.
HALF_BOX = 0.17


def sites(plant: Plant) -> dict[str, tuple[str, ...]]:
    """The sites that have units, if there are several. A large tank farm goes by material."""
    if not plant.units and len(plant.tanks) > MOST_TANKS_ABREAST:
        tanks = plant.tanks.items()
        materials = dict.fromkeys(material for _, tank in tanks for material in tank.materials)
        return {m: tuple(name for name, tank in tanks if m in tank.materials) for m in materials}
    found = Flowsheet(plant).sites()
    working = {site: places for site, places in found.items() if set(places) & set(plant.units)}
    return working if len(working) > 1 else {}


def flowsheet(results: Results, site: str | None = None) -> Chart | None:
    """The whole plant, or one site. A place that breaks a rule has a red border."""
    if not results.scenario:
        return None
    plant = results.scenario.plant
    graph = _graph(results.scenario, sites(plant).get(site, ()) if site else None)
    if not 0 < len(graph) <= MOST_PLACES or graph.number_of_edges() > MOST_PIPES:
        return None
    widths = {name: min(len(name), LONGEST_LABEL) * LETTER_WIDTH + PADDING for name in graph}
    places, routes = layered(graph, widths)
    faulty = {fault["where"] for fault in results.rows("violations")}
    boxes = [_box(plant, name, graph.nodes[name], places[name], faulty) for name in graph]
    edges = [x + side * widths[name] / 2 for name, (x, _) in places.items() for side in (-1, 1)]
    edges += [x for route in routes.values() for x, _ in route]
    middle, half = (min(edges) + max(edges)) / 2, max(max(edges) - min(edges), LEAST_WIDTH) / 2
    depth = max(layer for _, layer in places.values())
    return chart(
        [*_pipes(graph, routes), *_key(graph)],
        LAYER_HEIGHT * (depth + 1) + 40,
        meta={"width": round(2 * half)},
        annotations=boxes,
        margin={"l": 5, "r": 5, "t": 35, "b": 5},
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "itemclick": False},
        xaxis={"visible": False, "range": [middle - half, middle + half]},
        yaxis={"visible": False, "range": [depth + 0.5, -0.5]},
    )


def _graph(scenario: Scenario, site: Collection[str] | None) -> nx.DiGraph:
    """One edge for all the materials between two places, and one node for many markets."""
    plant = scenario.plant
    whole = Flowsheet(plant).graph
    kinds = dict(whole.nodes(data="kind"))
    kinds |= {name: "blender" for name, unit in plant.units.items() if unit.blender}
    pipes = [p for p in plant.connections if site is None or p.source in site or p.target in site]
    served = {pipe.target for pipe in pipes if pipe.target in plant.markets}
    merged = dict.fromkeys(served, f"{len(served)} markets") if len(served) > MOST_MARKETS else {}
    graph = nx.DiGraph()
    for name in [*plant.units, *plant.tanks] if site is None else site:
        graph.add_node(name, kind=kinds[name])
    for pipe in pipes:
        source, target, material = pipe
        end = merged.get(target, target)
        graph.add_nodes_from([(source, {"kind": kinds[source]}), (end, {"kind": kinds[target]})])
        _join(graph, Pipe(source, end, material), plant.lines.get(pipe))
    _add_shipments(graph, scenario)
    return graph


def _join(graph: nx.DiGraph, pipe: Pipe, line: Line | None = None) -> None:
    """Add a pipe to its edge, with any terms that it has."""
    before = graph.get_edge_data(*pipe[:2], {"materials": {}, "uses": {}})
    rate = f" at {between(line.rate)} an hour" if line and line.rate else ""
    materials = before["materials"] | {pipe.material + rate: None}
    graph.add_edge(
        *pipe[:2], materials=materials, uses={**before["uses"], **(line.uses if line else {})}
    )


def _add_shipments(graph: nx.DiGraph, scenario: Scenario) -> None:
    """One node for each material's receipts and one for its orders, joined to their tanks."""
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, one in scenario.shipments.items():
        groups[one.material, "receipts" if isinstance(one, Receipt) else "orders"].append(name)
    for (material, kind), names in groups.items():
        node, inward = f"{material} {kind}", kind == "receipts"
        ends = (pipe[inward] for name in names for pipe in scenario.pipes_of(name))
        for tank in [tank for tank in dict.fromkeys(ends) if tank in graph]:
            _join(graph, Pipe(node, tank, material) if inward else Pipe(tank, node, material))
        if node in graph:
            uses = [used for name in names for used in scenario.shipments[name].uses]
            graph.add_node(node, kind=kind, members=names, uses=uses)


def _box(plant: Plant, name: str, node: Row, at: Point, faulty: Collection[str]) -> dict[str, Any]:
    broken = any(one in faulty for one in node.get("members", [name]))
    return {
        "x": round(at[0], 1),
        "y": at[1],
        "text": inert(name, LONGEST_LABEL),
        "hovertext": f"<b>{inert(name)}</b><br>{inert(_about(plant, name, node))}",
        "showarrow": False,
        "font": {"size": 11, "color": INK},
        "bgcolor": FILLS[node["kind"]],
        "bordercolor": FAULT if broken else NEUTRAL,
        "borderwidth": 2 if broken else 1,
        "borderpad": 3,
    }


def _about(plant: Plant, name: str, node: Row) -> str:
    kind = node["kind"]
    if "members" in node:
        return listed(node["members"]) + _using(node["uses"])
    if unit := plant.units.get(name):
        uses = [used for mode in unit.modes.values() for used in mode.uses]
        return f"{kind}, modes: {', '.join(unit.modes)}{_using(uses)}"
    if (outlet := plant.outlets.get(name)) and outlet.rate:
        return f"{kind}, {between(outlet.rate)} an hour"
    if tank := plant.tanks.get(name):
        capacity = f", capacity {number(tank.capacity)}" if isfinite(tank.capacity) else ""
        return f"tank for {', '.join(tank.materials)}{capacity}"
    return kind


def _using(resources: Collection[str]) -> str:
    return f"; uses {listed(resources)}" if resources else ""


def _pipes(graph: nx.DiGraph, routes: dict[tuple[str, str], list[Point]]) -> list[Trace]:
    curves = {edge: _curve(route) for edge, route in routes.items()}
    tips = [curve[-1] for curve in curves.values()]
    middles = [curve[len(curve) // 2] for curve in curves.values()]
    texts = [
        inert(f"{', '.join(graph.edges[edge]['materials'])}: {edge[0]} to {edge[1]}")
        + inert(_using(graph.edges[edge]["uses"]))
        for edge in curves
    ]
    symbols = [f"arrow-{'down' if c[-1][1] > c[0][1] else 'up'}" for c in curves.values()]
    heads = _points(tips, [], {"symbol": symbols, "size": 7, "color": MUTED})
    looks = [HOLDING if graph.edges[edge]["uses"] else DOT for edge in curves]
    dots = _points(middles, texts, {key: [look[key] for look in looks] for key in DOT})
    dots["marker"]["line"] = {"width": 0}
    silent = {"hoverinfo": "skip", "hovertemplate": None}
    # Pipes from one place share a colour, so that they can be followed where they cross.
    tints = dict(zip(nx.dfs_preorder_nodes(graph), cycle(PALETTE[:8])))
    lines = [
        segments((curves[edge] for edge in curves if tints[edge[0]] == tint), tint, "solid")
        for tint in PALETTE[:8]
    ]
    return [*lines, heads | silent, dots]


def _points(points: list[tuple[float, float]], texts: list[str], marker: Trace) -> Trace:
    xs, ys = [x for x, _ in points], [y for _, y in points]
    return marks("", xs, ys, texts, marker=marker, showlegend=False)


def _curve(route: list[Point]) -> list[tuple[float, float]]:
    """From the edge of one box to the edge of the other, easing from each layer to the next."""
    (first, top), *bends, (last, bottom) = route
    inset = HALF_BOX if bottom > top else -HALF_BOX
    aside = 0 if bottom > top else 12
    stops = [(first + aside, top + inset), *bends, (last + aside, bottom - inset)]
    shares = [step / 10 for step in range(11)]
    return [
        (round(x + (to_x - x) * (3 - 2 * share) * share**2, 1), round(y + (to_y - y) * share, 3))
        for (x, y), (to_x, to_y) in pairwise(stops)
        for share in shares
    ]


def _key(graph: nx.DiGraph) -> list[Trace]:
    present = {graph.nodes[name]["kind"] for name in graph}
    look = {"size": 13, "line": {"color": NEUTRAL, "width": 1}}
    return [swatch(kind, fill, **look) for kind, fill in FILLS.items() if kind in present]
