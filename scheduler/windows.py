"""The default method: one search or, for a long order book, a search per overlapping window."""

from dataclasses import replace
from math import ceil
from random import Random

from ..network import Cancellation, Delay, OrderChange, Schedule
from ..sim import state_at
from .board import Board
from .bound.model import lower_bound
from .budget import Budget
from .moves import Moves
from .problem import Problem
from .search import search
from .starts import try_known
from .timing import judge

# One search copes with this many orders. A window holds fewer, and its plan is kept for a few.
MOST_ORDERS = 26
WINDOW_ORDERS = 16
KEPT_ORDERS = 8
# Up to this many, the windows' joint plan is then improved as a whole.
MOST_POLISHED = 55


def auto(
    problem: Problem, budget: Budget, seed: int, previous: Schedule | None, board: Board
) -> None:
    size = len(problem.orders) / _ease(problem)
    if size <= MOST_ORDERS or problem.for_makespan:
        search(problem, budget, seed, previous, board)
        return
    try_known(Moves(problem, budget, Random(seed)), previous, board.post)
    board.post_bound(lower_bound(problem, budget.grant(min(budget.left * 0.04, 10.0))).value)
    polish = size <= MOST_POLISHED
    _roll(problem, budget.part(0.65 if polish else 0.96), seed, previous, board)
    if polish and board.best and not budget.spent_by:
        search(problem, budget, seed, board.best.schedule, board, bounded=False)


def _roll(
    problem: Problem, budget: Budget, seed: int, previous: Schedule | None, board: Board
) -> None:
    kept, rest = Schedule(), problem
    while not budget.spent_by:
        deadlines = sorted(order.window.high for order in rest.orders.values())
        deadlines = [deadline for deadline in deadlines if deadline > rest.start]
        held, passed = (round(count * _ease(problem)) for count in (WINDOW_ORDERS, KEPT_ORDERS))
        windows = 1 + ceil(max(len(deadlines) - held - 2, 0) / passed)
        end = min(deadlines[held - 1], problem.end) if windows > 1 else problem.end
        own = Board()
        search(_window(rest, end), budget.part(1 / windows), seed, previous, own, bounded=False)
        if not own.best:
            return
        previous = own.best.schedule
        if candidate := judge(problem, kept.then(previous)):
            board.post(candidate, f"to hour {end:g}")
        if end == problem.end:
            return
        cut = _cut(rest, deadlines[passed - 1], end)
        kept = kept.then(previous.between(end=cut))
        rest = Problem(problem.scenario, state_at(problem.scenario, previous, cut, rest.state))


def _ease(problem: Problem) -> float:
    """Lifts from running tanks take slots of their own, so a search copes with fewer orders."""
    return 1.0 if all(map(problem.lifts_in_rests, problem.orders)) else 0.7


def _cut(rest: Problem, wanted: float, end: float) -> float:
    """Where to stop keeping a window's plan: never so late that the look-ahead is lost."""
    return min(wanted, rest.start + 0.6 * (end - rest.start))


def _window(rest: Problem, end: float) -> Problem:
    """The problem up to `end`: the orders due by then, and a fair share of the outlets' totals."""
    scenario, plant = rest.scenario, rest.plant
    if end == rest.end:
        return rest
    share = (end - rest.start) / rest.hours
    outlets = {
        name: replace(outlet, min=outlet.min - (1 - share) * rest.wanted.get(name, 0.0))
        for name, outlet in plant.outlets.items()
    }
    # A window does not pay to close with low stocks, nor gain by leaving equipment unused for now.
    units = {name: replace(unit, use_cost=0.0) for name, unit in plant.units.items()}
    shorter = replace(
        scenario,
        horizon=end,
        plant=replace(plant, outlets=outlets, units=units),
        orders={
            name: order
            for name, order in scenario.book.items()
            if order.window.high <= end and name in rest.orders
        },
        costs=replace(scenario.costs, full_tank=0.0),
        events=tuple(
            e for e in scenario.events if not isinstance(e, Cancellation | Delay | OrderChange)
        ),
    )
    orders = {
        name: progress for name, progress in rest.state.orders.items() if name in shorter.orders
    }
    return Problem(shorter, replace(rest.state, orders=orders))
