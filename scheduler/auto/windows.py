"""The default method: one search or, for a long order book, a search per overlapping window."""

from math import ceil

from ...network import Schedule
from ...sim import state_at
from ..problem.problem import Problem, shortened
from ..search.baseline import post_baseline
from ..search.bound import lower_bound
from ..search.candidates import judge
from ..search.incumbent import Incumbent
from ..search.sketching import missed_orders
from ..solvers.budget import Budget
from .search import search

# One search copes with this many orders. A window holds fewer, and its plan is kept for a few.
MOST_ORDERS = 26
WINDOW_ORDERS = 16
KEPT_ORDERS = 8
KEPT_SHARE = 0.6
# With less than this for each window, the early ones get it and the late ones may go unplanned.
LEAST_WINDOW_WORK = 3.0
# Up to this many, the windows' joint plan is then improved as a whole.
MOST_POLISHED = 55


def auto(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> None:
    size = len(problem.orders) / _ease(problem)
    if size <= MOST_ORDERS or problem.for_makespan:
        search(problem, budget, seed, incumbent, bounded=problem.preferences.bounded)
        return
    if problem.preferences.bounded:
        incumbent.post_bound(
            lower_bound(problem, budget.grant(min(budget.left * 0.04, 10.0))).value
        )
    polish = size <= MOST_POLISHED
    _roll(problem, budget.part(0.8 if polish else 0.96), seed, incumbent)
    if polish and not budget.spent_by:
        search(problem, budget, seed, incumbent, bounded=False)


def _roll(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> None:
    held, passed = (round(count * _ease(problem)) for count in (WINDOW_ORDERS, KEPT_ORDERS))
    kept, rest = Schedule(), problem
    previous = incumbent.best.schedule if incumbent.best else None
    while not budget.spent_by:
        deadlines = sorted(order.window.high for order in rest.orders.values())
        deadlines = [deadline for deadline in deadlines if deadline > rest.start]
        windows = 1 + ceil(max(len(deadlines) - held - 2, 0) / passed)
        end = min(deadlines[held - 1], problem.end) if windows > 1 else problem.end
        hurried = budget.left < windows * LEAST_WINDOW_WORK
        share = budget.part(
            LEAST_WINDOW_WORK / max(budget.left, LEAST_WINDOW_WORK) if hurried else 1 / windows
        )
        window, own = shortened(rest, end), Incumbent()
        post_baseline(window, share, previous, own)
        search(window, share, seed, own, bounded=False, hurried=hurried)
        budget.take_back(share)
        if not hurried and windows > 1 and (not own.best or missed_orders(window, own.best)):
            # What a window misses is lost for good, so it borrows time from the later ones.
            search(window, budget.part(0.5 / windows), seed + 1, own, bounded=False)
        if not own.best:
            return
        previous = own.best.schedule
        incumbent.post(judge(problem, kept.then(previous)), f"to hour {end:g}")
        if end == problem.end:
            return
        cut = _cut(rest, deadlines[:passed], end)
        kept = kept.then(previous.between(end=cut))
        rest = problem.about(
            problem.scenario, state_at(problem.scenario, previous, cut, rest.state)
        )


def _ease(problem: Problem) -> float:
    """Lifts from running tanks take slots of their own, so a search copes with fewer orders."""
    return 1.0 if all(map(problem.lifts_in_rests, problem.orders)) else 0.7


def _cut(rest: Problem, deadlines: list[float], end: float) -> float:
    """Where to stop keeping a window's plan: past one deadline at least, and short of its end."""
    return max(deadlines[0], min(deadlines[-1], rest.start + KEPT_SHARE * (end - rest.start)))
