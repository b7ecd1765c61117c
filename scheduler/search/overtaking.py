"""Lets events overtake one another, which on one clock they cannot.

Changes of line-up that fall on one point are parted by slots of no length, in a random order. The
LP opens up those that pay, and closes up others, whose ends may swap in the next round.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from math import inf
from random import Random

import networkx as nx

from ...network import Pipe
from ..models.outline import Choice, Outline, TimeSlot
from ..problem.problem import Problem
from ..solvers.budget import Budget
from .candidates import Candidate, better, gains
from .timing import lp_count, retime, timed

# No round begins after this much work. More gains a little more, and holds other steps up.
MOST_WORK = 1.0
# The work of an LP with its audit: at least, and for each pipe in each slot.
LP_WORK, WORK_PER_FLOW = 0.05, 1e-4


def overtaken(best: Candidate, budget: Budget, random: Random) -> Candidate:
    """Each round tries an order and its reverse, until one gains nothing."""
    problem, given, spent, before = best.problem, best, 0.0, inf
    while spent < MOST_WORK and gains(before, best.score) and not budget.cut_off:
        before, ranks = best.score, {place: random.random() for place in (*problem.pipes_into, "")}
        for order in (ranks, {place: -rank for place, rank in ranks.items()}):
            if budget.cut_off:
                break
            outline = parted(problem, best.traced(rests=False), order.__getitem__)
            flows = len(outline.slots) * len(problem.plant.connections)
            spent += (LP_WORK + WORK_PER_FLOW * flows) * lp_count(problem)
            best = better(best, timed(problem, outline, budget.rest(), rival=best.score)) or best
    budget.spend(spent)
    if best is not given and "rate_changes" in best.audit.costs and not budget.cut_off:
        # A slot of no length has no rate, so its steps were priced only roughly.
        return better(best, retime(problem, best.outline, budget.grace())) or best
    return best


def parted(problem: Problem, outline: Outline, rank: Callable[[str], float]) -> Outline:
    slots: list[TimeSlot] = list(outline.slots[:1])
    lines = problem.flowsheet.rundown_groups()
    for before, slot in pairwise(outline.slots):
        chosen = outline.later_part(problem, before).chosen
        groups = _groups(problem, lines, chosen ^ slot.chosen) if before.era == slot.era else []
        groups.sort(key=lambda own: (any(c.is_instant for c in own), rank(min(own).place)))
        for group in groups[:-1]:
            chosen ^= group
            slots.append(part := replace(slot, end=slot.start, chosen=chosen))
            # The lifts of a rest hang on its first slot alone.
            hung = chosen - outline.later_part(problem, part).chosen
            chosen, slot = chosen - hung, replace(slot, chosen=slot.chosen - hung)
        slots.append(slot)
    return replace(outline, slots=tuple(slots))


def closed_up(problem: Problem, outline: Outline, hours: float) -> Outline:
    """Without the slots shorter than `hours` whose two ends have nothing to do with each other."""
    lines, old = problem.flowsheet.rundown_groups(), outline.slots
    slots = list(old[:2])
    for before, short, slot in zip(old, old[1:], old[2:], strict=False):
        kept = outline.later_part(problem, short).chosen
        opening = outline.later_part(problem, before).chosen ^ short.chosen
        closing = kept ^ slot.chosen
        if (
            slots[-1] is short
            and short.end - short.start < hours
            and before.era == slot.era
            and not any(choice.is_instant for choice in opening | closing)
            and all(
                opening.isdisjoint(own) or closing.isdisjoint(own)
                for own in _groups(problem, lines, opening | closing)
            )
        ):
            slot = replace(
                slot, start=slots.pop().start, chosen=slot.chosen | (short.chosen - kept)
            )
        slots.append(slot)
    return replace(outline, slots=tuple(slots))


def _groups(
    problem: Problem, lines: list[tuple[str, ...]], changes: frozenset[Choice]
) -> list[frozenset[Choice]]:
    """The changes that have to do with one another, and so stay together."""
    stirred = (own for own in lines if any(Choice("on", unit) in changes for unit in own))
    leaders = {unit: own[0] for own in stirred for unit in own}
    graph = nx.Graph((c, tie) for c in sorted(changes) for tie in _ties(problem, leaders, c))
    return [changes & group for group in nx.connected_components(graph)]


def _ties(problem: Problem, leaders: Mapping[str, str], choice: Choice) -> Iterator[Hashable]:
    """Units on one rundown line go by their `leaders` where any of them starts or stops."""
    plant, (kind, place, what, target) = problem.plant, choice
    yield from (leaders.get(name, name) for name in (place, target or place))
    if choice.is_instant or place in plant.batch_units:
        yield Ellipsis
    if kind in ("lift", "receive"):
        shipment = problem.shipments[what]
        yield from (what, shipment.after or what, *shipment.uses)
    elif kind == "move":
        yield from plant.lines[Pipe(place, target, what)].uses
    elif kind == "duty":
        yield from plant.units[place].modes[what].uses
    elif kind in ("fill", "draw"):
        # Tanks that take turns at a unit, a rack or each other change over together.
        pipes = (problem.pipes_into if kind == "fill" else problem.pipes_from)[place]
        ends = (pipe[kind == "draw"] for pipe in pipes if pipe in plant.connections)
        yield from (leaders.get(end, end) for end in ends)
