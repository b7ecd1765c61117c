"""Where off-spec product has a price, shipping some may be cheaper than missing an order."""

from collections.abc import Callable

from ...problem.problem import Problem
from ...solvers.budget import Budget
from ..incumbent import Incumbent

# The search on spec gets this share of the budget first. More leaves less to find a cheaper way.
STRICT_SHARE = 0.6


def with_waivers(
    search: Callable[[Problem, Budget], str | None],
    problem: Problem,
    budget: Budget,
    incumbent: Incumbent,
) -> str | None:
    """Search on spec. If demand is then missed, search with tanks, and then blends, let off.

    Returns what the last search does.
    """
    if problem.costs.off_spec is None or not problem.assays.limits:
        return search(problem, budget)
    stopped_by = search(problem, share := budget.part(STRICT_SHARE))
    finished = not share.spent_by
    budget.take_back(share)
    if _may_pay(problem, incumbent):
        stopped_by = search(problem.preferring(tanks_on_spec=False), share := budget.part(0.5))
        budget.take_back(share)
        if _may_pay(problem, incumbent) and not budget.spent_by:
            return search(problem.preferring(tanks_on_spec=False, blends_on_spec=False), budget)
    elif not finished:
        return search(problem, budget)
    return stopped_by


def _may_pay(problem: Problem, incumbent: Incumbent) -> bool:
    """Whether the most that could still be saved would pay for the smallest order off spec."""
    if not incumbent.best or incumbent.bound is None:
        return True
    amounts = [*(order.amount.low for order in problem.orders.values()), *problem.wanted.values()]
    least_price = (problem.costs.off_spec or 0.0) * min(amounts, default=0)
    return incumbent.best.score - incumbent.bound > least_price
