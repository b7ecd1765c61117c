"""A schedule with the simulator's verdict on it, and how two of them compare."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

from ...network import Schedule
from ...sim import Audit, audit
from ..models.outline import Outline
from ..preferences.calm import change_cost
from ..preferences.margins import margin_cost
from ..problem.problem import UNMET_DEMAND, Problem
from ..slots.tracing import trace


@dataclass(frozen=True)
class Candidate:
    """A schedule that breaks no rule, except perhaps `demand` under the makespan objective.

    `cost` is the objective's own figure. `score` adds the price of changes and of thin margins.
    """

    problem: Problem
    schedule: Schedule
    audit: Audit
    cost: float
    score: float

    @cached_property
    def outline(self) -> Outline:
        overdue = frozenset(name for name, order in self.audit.orders.items() if order.missed)
        return replace(trace(self.problem, self.schedule, self.audit.makespan), overdue=overdue)


def judge(problem: Problem, schedule: Schedule) -> Candidate | None:
    """The schedule with the simulator's verdict, or None if the plant cannot run it."""
    verdict = audit(problem.scenario, schedule, problem.state)
    if any(violation.rule != "demand" for violation in verdict.violations):
        return None
    cost = verdict.cost
    if problem.for_makespan:
        unmet = sum(violation.amount for violation in verdict.violations)
        cost = problem.end + UNMET_DEMAND * unmet if verdict.makespan is None else verdict.makespan
    score = cost + change_cost(problem, schedule) + margin_cost(problem, schedule, verdict)
    return Candidate(problem, schedule, verdict, cost, score)


def score_of(candidate: Candidate | None) -> float:
    return candidate.score if candidate else inf


def gains(before: float, after: float) -> bool:
    """Whether a score has fallen by enough for a search to go on."""
    return after < before - 1e-3 * abs(after)


def better(one: Candidate | None, other: Candidate | None) -> Candidate | None:
    return min(one, other, key=score_of)
