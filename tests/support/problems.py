"""Shorthand for posing a problem to the scheduler, and for reading its answer."""

from threading import Event

from ullage import solve
from ullage.network import State
from ullage.scheduler.problem.problem import Problem


def opening(scenario):
    return Problem(scenario, State.opening(scenario))


def missed(verdict):
    late = [name for name, outcome in verdict.orders.items() if outcome.missed]
    return late + [row.market for row in verdict.periods.backorders if row.owed]


def solve_until(scenario, cost, gap=None, **settings):
    """A search that ends once it has reached `cost`, and any `gap`, or else at its work limit."""
    stop = Event()

    def watch(step):
        proven = gap is None or (step.bound is not None and cost - step.bound < gap * abs(cost))
        if step.cost is not None and step.cost <= cost and proven:
            stop.set()

    return solve(scenario, on_progress=watch, stop=stop, **settings)
