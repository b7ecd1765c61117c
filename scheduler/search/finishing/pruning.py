"""Takes needless movements out of a plan with pools.

Where mixing is free, a search trims each blend with a splash from here and there. Most of those
gain next to nothing, and an operator would have to line each one up.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ....network import Pipe, Schedule, Transfer
from ....sim.replay.spans import all_movements, clash
from ...models.detailed import Model
from ...models.outline import Outline
from ...models.tracing import SAME_TIME, trace
from ...problem.problem import Problem
from ...rules.detailed_rules import build
from ...solvers.budget import Budget
from ..candidates import Candidate, is_no_dearer
from ..timing import timed
from .steadying import likely_timing_work, timing_work

# It ends after so many tries in a row that fail. More may yet find a larger one that is needless.
MOST_FAILURES = 6
# A movement of less than this share of a typical amount is as much trouble as so many more.
SLIVER, SLIVER_COUNTS = 0.02, 3


def pruning_work(problem: Problem) -> float:
    """About what it takes to try each optional pipe once."""
    return len(_optional_pipes(problem)) * likely_timing_work(problem)


def pruned(best: Candidate, budget: Budget) -> Iterator[Candidate]:
    """Ever fewer movements, the smallest first. While that works, more are tried at once."""
    problem, first, count, failures = best.problem, best, 1, 0
    optional, needed = _optional_pipes(problem), list[Transfer]()
    while optional and failures < MOST_FAILURES and not budget.spent_by:
        rows = (row for row in best.schedule.transfers if row.pipe in optional)
        left = [
            one
            for one in all_movements(rows)
            if not any(clash(one, n) for n in needed if n.pipe == one.pipe)
        ]
        work = timing_work(problem, len(best.outline.slots))
        if not left or work > budget.left:
            return
        budget.spend(work)
        dropped = sorted(left, key=lambda movement: movement.amount)[:count]
        found = _without(best, dropped, budget)
        if found and is_no_dearer(found, first) and _is_tidier(found, best, optional):
            yield (best := found)
            count, failures = count + 1, 0
        else:
            needed += dropped if count == 1 else ()
            count, failures = 1, failures + 1


def _optional_pipes(problem: Problem) -> set[Pipe]:
    """Those into or out of a pool, or into a unit that one feeds, that have an alternative."""
    pools, tanks = problem.pools.tanks, problem.plant.tanks
    found = set()
    for place in {*pools, *problem.pools.users}:
        for pipe in (feeds := problem.pipes_into[place]):
            others = [one for one in feeds if one.material == pipe.material and one != pipe]
            if (
                pipe.source in problem.receipts
                or (pipe.source in tanks and place in tanks)
                or others
            ):
                found.add(pipe)
    return found - problem.instant_pipes


def _is_tidier(found: Candidate, best: Candidate, optional: set[Pipe]) -> bool:
    def fuss(candidate: Candidate) -> int:
        rows = (row for row in candidate.schedule.transfers if row.pipe in optional)
        least = SLIVER * candidate.problem.typical_amount
        slivers = sum(one.amount < least for one in all_movements(rows))
        return candidate.audit.steadiness.movements + SLIVER_COUNTS * slivers

    no_worse = found.unrest <= best.unrest and set(found.let_down) <= set(best.let_down)
    return no_worse and fuss(found) < fuss(best)


def _without(best: Candidate, dropped: list[Transfer], budget: Budget) -> Candidate | None:
    def is_dropped(row: Transfer) -> bool:
        return any(row.pipe == one.pipe and one.start <= row.start < one.end for one in dropped)

    problem, schedule = best.problem, best.schedule
    rest = replace(schedule, transfers=tuple(r for r in schedule.transfers if not is_dropped(r)))
    outline = replace(trace(problem, rest, best.audit.makespan, rests=False), traced_from=schedule)
    return timed(problem, outline, budget.grace(), partial(_with_only, rest))


def _with_only(kept: Schedule, problem: Problem, outline: Outline) -> Model:
    """The model in which a pipe flows only in the slots in which it did."""
    model = build(problem, outline)
    for slot, flows in zip(outline.slots, model.flows, strict=True):
        during = (
            r for r in kept.transfers if min(r.end, slot.end) - max(r.start, slot.start) > SAME_TIME
        )
        flowing = {row.pipe for row in during}
        for pipe in (pipe for pipe in flows if pipe not in flowing):
            model.program.at_most(flows[pipe], 0.0)
    return model
