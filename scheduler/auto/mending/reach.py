"""The part of the graph and the hours that a plan's failures reach, ever wider."""

from dataclasses import replace
from random import Random
from typing import NamedTuple

import networkx as nx

from ...models.outline import Choice, Outline, nothing
from ...problem.problem import Problem
from ...search.candidates import Candidate
from ...search.neighbourhoods import of_tanks, troubles, with_spares

# By width: how many pipes away from a failure places are opened, and for what share of the hours
# before it. The last opens everything. A tank's feeders and their other tanks are two pipes away.
WIDTHS = ((2, 0.25), (3, 0.5), (None, 1.0))
# So much of that share is opened after the failure too, for what has to give way.
AFTERWARDS = 0.5


class Reach(NamedTuple):
    places: frozenset[str]
    start: float
    end: float

    def opens(self, choice: Choice) -> bool:
        return choice.place in self.places

    def opened(self, outline: Outline, spares: int, random: Random) -> Outline:
        """On free slots. At other hours its tanks stay open, as lifts hang on the slots before."""

        def elsewhere(choice: Choice) -> bool:
            return self.opens(choice) and of_tanks(choice)

        slots = outline.opened(elsewhere if outline.rests else nothing).slots
        before = [slot for slot in slots if slot.end < self.start]
        after = [slot for slot in slots if slot.start > self.end]
        inside = (
            replace(s, is_open=self.opens) for s in slots[len(before) : len(slots) - len(after)]
        )
        return replace(outline, slots=(*before, *with_spares(inside, spares, random), *after))


def reach_of(failing: Candidate, width: int) -> Reach:
    problem, (pipes, share) = failing.problem, WIDTHS[width]
    graph, times = problem.flowsheet.graph.to_undirected(as_view=True), troubles(failing)
    seeds = _places_of(failing)
    if not (pipes and seeds and times):
        return Reach(frozenset(graph), problem.start, problem.end)
    places = {name for seed in seeds for name in nx.ego_graph(graph, seed, pipes)}
    hours = share * problem.hours
    start = max(times[0] - hours, problem.start)
    end = max(times[-1], problem.start, *(one.end for one in failing.breaches if one.rule == "pin"))
    end += AFTERWARDS * hours
    return Reach(_with_leaders(problem, places), start, min(end, problem.end))


def _places_of(failing: Candidate) -> set[str]:
    names, serving = (
        (*(one.where for one in failing.breaches), *failing.unmet),
        failing.problem.serving,
    )
    return {place for name in names for place in serving.get(name, [name])}


def _with_leaders(problem: Problem, places: set[str]) -> frozenset[str]:
    """A unit starts and stops with its rundown line."""
    lines = (line for line in problem.flowsheet.rundown_groups() if not places.isdisjoint(line))
    return frozenset(places.union(problem.leaders[name] for line in lines for name in line))
