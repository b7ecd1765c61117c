"""The rows in which a schedule departs from the promised plan, in groups that belong together."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import networkx as nx

from ....network import Run, Schedule, Transfer
from ....network.plant import TIME_TOLERANCE
from ..problem import Problem
from .promise import promise_of

Row = Run | Transfer


class Departure(NamedTuple):
    """Rows that are `new`, and the `promised` ones they replace. Its `size` is in weighed hours."""

    size: float
    new: list[Row]
    promised: list[Row]

    def undone(self, schedule: Schedule) -> Schedule:
        new = set(self.new)
        rows = [row for row in (*schedule.runs, *schedule.transfers) if row not in new]
        rows += self.promised
        runs = (row for row in rows if isinstance(row, Run))
        return Schedule((*runs,), (*(row for row in rows if isinstance(row, Transfer)),)).joined()


def departures(problem: Problem, schedule: Schedule) -> list[Departure]:
    """The largest first. Rows belong together if they meet at a place, or serve one shipment."""
    promise = promise_of(problem)
    plans = schedule, promise.plan.between(problem.start, problem.end).joined()
    new, old = ({_key(row): row for row in (*plan.runs, *plan.transfers)} for plan in plans)
    rows = [row for key, row in new.items() if key not in old]
    count = len(rows)
    rows += [row for key, row in old.items() if key not in new]
    at: dict[str, list[int]] = defaultdict(list)
    for number, row in enumerate(rows):
        for place in row[:1] if isinstance(row, Run) else row[:2]:
            at[place] += [number] * (place not in problem.plant.supplies)
    graph = nx.empty_graph(len(rows))
    for place, numbers in at.items():
        ships = place in problem.scenario.shipments
        pairs = combinations(numbers, 2)
        graph.add_edges_from((a, b) for a, b in pairs if ships or _meet(rows[a], rows[b]))
    found = []
    for group in map(sorted, nx.connected_components(graph)):
        size = sum(promise.weighed(rows[n].end) - promise.weighed(rows[n].start) for n in group)
        sides = [rows[n] for n in group if n < count], [rows[n] for n in group if n >= count]
        found += [Departure(size, *sides)] * (size > 0)
    return sorted(found, key=lambda one: -one.size)


def _key(row: Row) -> tuple[str | float, ...]:
    return tuple(part if isinstance(part, str) else round(part, 3) for part in row)


def _meet(one: Row, other: Row) -> bool:
    return max(one.start, other.start) < min(one.end, other.end) + TIME_TOLERANCE
