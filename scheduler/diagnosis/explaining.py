"""Explains each miss of a schedule, the costliest first, for as long as the budget lasts."""

import logging
from collections.abc import Callable, Iterator
from functools import partial
from threading import Event
from typing import NamedTuple

from ...network import Scenario, Schedule, State
from ...sim import Audit, OrderOutcome, audit
from ..problem.problem import Problem
from ..solvers.budget import Budget
from .explanation import NOT_EXAMINED, Explanation, Explanations, Reason
from .markets import markets_missed, owed_by_period, why_owed
from .orders import price_of_miss, why_missed
from .relaxation import Unanswered, budget_for
from .words import Words, number

log = logging.getLogger(__name__)
# More examines more misses, and holds up every report that has some.
USUAL_SECONDS = 2.7
UNEXAMINED = Reason(NOT_EXAMINED, "Not examined: the time for explanations ran out.")


class Miss(NamedTuple):
    cost: float
    name: str
    sentence: str
    examine: Callable[[Budget], Reason]


def explain(
    scenario: Scenario,
    schedule: Schedule,
    *,
    hindsight: bool = False,
    state: State | None = None,
    verdict: Audit | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    stop: Event | None = None,
) -> Explanations:
    """Say what binds, and what would help, for each order short or late and for markets owed.

    It sees the events known at the start or, in `hindsight`, all of them, as a run needs. Give the
    schedule's `verdict` if you have it. Misses not reached in `time_limit` seconds (about 3 if
    neither limit is given) are listed as not examined.
    """
    budget = budget_for(time_limit, work_limit, USUAL_SECONDS, stop)
    problem = Problem.known(scenario, state, hindsight)
    verdict = verdict or audit(problem.scenario, schedule, problem.state)
    misses = sorted(_misses(problem, schedule, verdict), key=lambda miss: -miss.cost)
    found = []
    for miss in misses:
        try:
            cause, binds, helps, figures = UNEXAMINED if budget.spent_by else miss.examine(budget)
        except Unanswered as why:
            log.info("The miss of %s was not examined: %s", miss.name, why)
            cause, binds, helps, figures = UNEXAMINED
        found.append(Explanation(miss.name, miss.sentence, cause, binds, [*helps], {**figures}))
    return Explanations(found)


def _misses(problem: Problem, schedule: Schedule, verdict: Audit) -> Iterator[Miss]:
    scenario = problem.scenario
    for name, outcome in verdict.orders.items():
        if outcome.missed:
            examine = partial(why_missed, problem, schedule, verdict, name)
            yield Miss(price_of_miss(scenario, outcome), name, miss_of(scenario, outcome), examine)
    if any(owed_by_period(verdict).values()):
        examine = partial(why_owed, problem, schedule, verdict)
        yield Miss(verdict.costs.get("backorders", 0.0), *markets_missed(problem, verdict), examine)


def miss_of(scenario: Scenario, outcome: OrderOutcome) -> str:
    short = [f"{Words(scenario).amount(outcome.short)} short"] * bool(outcome.short)
    return " and ".join(short + [f"{number(outcome.late)} h late"] * bool(outcome.late)) + "."
