"""Slots in which the blend side stands idle, so that standing tanks upstream can be filled.

The blend side cannot see those tanks, and would leave no such slot by itself. A pause that
production has no use for takes no time.
"""

from collections.abc import Collection
from dataclasses import replace

import networkx as nx

from ...models.outline import Outline, TimeSlot
from ...problem.problem import Problem
from ...rules.demand.makespan import DELIVER


def pause_length(problem: Problem, seen: Collection[str]) -> int:
    """The line-ups that pass material through any standing tanks not `seen`, and a spare."""
    standing = {
        name
        for name, tank in problem.plant.tanks.items()
        if tank.standing and name not in seen
        if problem.pipes_into[name] and problem.pipes_from[name]
    }
    graph = problem.flowsheet.graph
    return max((len(nx.ancestors(graph, name) & standing) + 2 for name in standing), default=0)


def with_pauses(outline: Outline, length: int) -> Outline:
    """A pause of `length` slots before the first in which a unit runs, and of one before the rest.

    Where none runs yet, the pause comes at the start.
    """
    busy = (n for n, slot in enumerate(outline.slots) if any(c.kind == "on" for c in slot.chosen))
    before = list(busy) or [0]
    slots: list[TimeSlot] = []
    for index, slot in enumerate(outline.slots):
        if length and index in before:
            held = {c for c in (slots or [slot])[-1].chosen if c.kind == "service"}
            held |= slot.chosen & {DELIVER}
            pause = replace(slot, end=slot.start, chosen=frozenset(held))
            slots += [pause] * (length if index == before[0] else 1)
        slots.append(slot)
    return replace(outline, slots=tuple(slots))
