"""Puts back the parts of the promised plan that a search has changed for nothing."""

from collections.abc import Iterator
from itertools import combinations

from ...models.tracing import fits_rests, trace
from ...problem.calm.departures import departures
from ...rules.calm import prices_change
from ...solvers.budget import Budget
from ..candidates import Candidate, is_no_dearer, judge
from ..timing import timed
from .steadying import calm_ties, timing_work

# So many of the largest departures are tried, alone and then in pairs. More may find another.
MOST_TRIED, MOST_PAIRED = 8, 4
# The work of an audit, as a share of that of timing an outline.
AUDIT_SHARE = 0.1


def restored(best: Candidate, budget: Budget) -> Iterator[Candidate]:
    """Ever calmer forms of a schedule, none of them dearer.

    Departures are first put back as they were promised, which takes only an audit, and then with
    all else retimed to suit. A job that was moved far is two departures.
    """
    problem, first = best.problem, best
    if not best.unrest:
        return
    work = timing_work(problem, len(best.outline.slots))

    def is_calmer(found: Candidate) -> bool:
        rival = best if prices_change(problem) else first
        as_good = is_no_dearer(found, rival) and found.rank.stray_hours <= best.rank.stray_hours
        return as_good and found.unrest < best.unrest

    every = departures(problem, best.schedule)
    left = every[:MOST_TRIED]
    groups = [*((one,) for one in left), *combinations(left[:MOST_PAIRED], 2)]
    for retimed, group in [*((False, g) for g in groups), *((True, (one,)) for one in left)]:
        # To put all of them back is where the search began.
        if len(group) == len(every) or not all(one in left for one in group):
            continue
        if budget.spent_by or (retimed and work > budget.left):
            return
        budget.spend(work if retimed else work * AUDIT_SHARE)
        schedule = best.schedule
        for one in group:
            schedule = one.undone(schedule)
        if retimed:
            outline = trace(problem, schedule, best.audit.makespan, fits_rests(problem, schedule))
            found = timed(problem, outline, budget.grace(), ties=calm_ties)
        else:
            found = judge(problem, schedule, doubtful=True)
        if found and is_calmer(found):
            yield (best := found)
            if retimed:
                return
            left, every = ([one for one in own if one not in group] for own in (left, every))
