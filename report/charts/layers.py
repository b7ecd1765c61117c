"""A directed graph laid out in layers, after Sugiyama, Tagawa and Toda."""

from collections.abc import Hashable, Mapping
from itertools import accumulate, pairwise
from random import Random
from statistics import fmean
from typing import NamedTuple

import networkx as nx

Point = tuple[float, int]
SWEEPS, MOST_TRIES = 7, 12
# Tries times nodes, so that a large plant gets fewer tries.
EFFORT = 1000
BEND_WIDTH, SIDEWAYS = 14.0, 150.0


class Layering(NamedTuple):
    """Each node's place across and its layer, and the points through which each edge passes."""

    places: dict[str, Point]
    routes: dict[tuple[str, str], list[Point]]


def layered(graph: nx.DiGraph, widths: Mapping[str, float]) -> Layering:
    depth: dict[Hashable, int] = _depths(graph)
    bent, paths = nx.Graph(), {}
    bent.add_nodes_from(graph)
    for source, target in graph.edges:
        step = 1 if depth[target] > depth[source] else -1
        between = range(depth[source] + step, depth[target], step)
        bends = {(source, target, layer): layer for layer in between}
        depth |= bends.items()
        paths[source, target] = [source, *bends, target]
        nx.add_path(bent, paths[source, target])
    layers = [[] for _ in range(max(depth.values()) + 1)]
    for node in nx.dfs_preorder_nodes(bent):
        layers[depth[node]].append(node)
    sizes = {node: widths.get(node, BEND_WIDTH) for node in bent}
    across = _untangled(bent, layers, sizes)
    points = {node: (across[node], depth[node]) for node in bent}
    routes = {edge: [points[node] for node in path] for edge, path in paths.items()}
    return Layering({node: points[node] for node in graph}, routes)


def _depths(graph: nx.DiGraph) -> dict[Hashable, int]:
    """Recycles are turned round, and a source sits just above its first user."""
    sources_first = sorted(graph, key=lambda node: graph.in_degree(node) > 0)
    search = nx.DiGraph()
    search.add_nodes_from(sources_first)
    search.add_edges_from(graph.edges)
    order = list(nx.dfs_postorder_nodes(search))[::-1]
    rank = {node: index for index, node in enumerate(order)}
    depth: dict[Hashable, int] = {}
    for node in order:
        above = (
            depth[other] for other in nx.all_neighbors(graph, node) if rank[other] < rank[node]
        )
        depth[node] = max(above, default=-1) + 1
    for node in order:
        if not graph.in_degree(node):
            depth[node] = min((depth[other] for other in graph[node]), default=1) - 1
    return depth


def _untangled(
    graph: nx.Graph, layers: list[list[Hashable]], sizes: Mapping[Hashable, float]
) -> dict[Hashable, float]:
    """The least tangled of several tries, with its pipes then straightened."""
    random, tries = Random(0), min(MOST_TRIES, EFFORT // len(graph) + 1)
    starts = ([random.sample(layer, len(layer)) for layer in layers] for _ in range(tries - 1))
    found = (_swept(graph, start, sizes) for start in (layers, *starts))
    across = min(found, key=lambda across: _tangle(graph, layers, across))
    for layer in layers * SWEEPS:
        layer.sort(key=across.__getitem__)
        wishes = {node: fmean([across[n] for n in graph[node]] or [0]) for node in layer}
        across |= _spread(layer, wishes, sizes)
    return across


def _swept(
    graph: nx.Graph, layers: list[list[Hashable]], sizes: Mapping[Hashable, float]
) -> dict[Hashable, float]:
    """Sweeps down and up move each node towards its neighbours in the layer before."""
    across: dict[Hashable, float] = {}
    for layer in layers:
        across |= _centred(layer, sizes)
    for sweep in range(SWEEPS):
        for fixed, layer in pairwise(layers[:: -1 if sweep % 2 else 1]):
            near = {node: [across[n] for n in graph[node] if n in fixed] for node in layer}
            wishes = {node: fmean(near[node] or [across[node]]) for node in layer}
            layer[:] = [node for node, _ in sorted(wishes.items(), key=lambda w: (w[1], str(w[0])))]
            across |= _centred(layer, sizes)
    return across


def _centred(layer: list[Hashable], sizes: Mapping[Hashable, float]) -> dict[Hashable, float]:
    return _spread(layer, dict.fromkeys(layer, 0.0), sizes)


def _spread(
    layer: list[Hashable], wishes: Mapping[Hashable, float], sizes: Mapping[Hashable, float]
) -> dict[Hashable, float]:
    """The places nearest to the wishes that keep the order and leave room: isotonic regression."""
    gaps = ((sizes[left] + sizes[right]) / 2 for left, right in pairwise(layer))
    offsets = list(accumulate(gaps, initial=0.0))
    blocks: list[list[float]] = []
    for node, offset in zip(layer, offsets, strict=False):
        blocks.append([wishes[node] - offset])
        while len(blocks) > 1 and fmean(blocks[-2]) > fmean(blocks[-1]):
            blocks[-2:] = [blocks[-2] + blocks[-1]]
    shifts = [shift for block in blocks for shift in [fmean(block)] * len(block)]
    return {node: shifts[index] + offsets[index] for index, node in enumerate(layer)}


def _tangle(
    graph: nx.Graph, layers: list[list[Hashable]], across: Mapping[Hashable, float]
) -> float:
    """The crossings, and one more for each stretch that pipes go sideways."""
    total = sum(abs(across[a] - across[b]) for a, b in graph.edges) / SIDEWAYS
    for upper, lower in pairwise(layers):
        edges = [(across[a], across[b]) for a in upper for b in graph[a] if b in lower]
        total += sum(a < c and b > d for a, b in edges for c, d in edges)
    return total
