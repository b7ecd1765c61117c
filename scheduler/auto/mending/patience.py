"""How long a re-plan goes on without a gain. That depends on what the news has cost so far."""

from functools import cached_property
from math import inf

from ....network import Schedule
from ....sim import Audit, audit
from ...problem.problem import Problem
from ...search.candidates import LOSS_TERMS, SLIGHT, Candidate

# The work without a gain after which a search ends. More finds better plans, in longer re-plans.
# While it misses demand that the last plan met:
WHILE_MISSING = 1.2
# While that is worth `GRAVE` times what the plan costs, or where pools make each step slow:
WHILE_GRAVE, GRAVE = 3.6, 10.0
# While it is only dearer, and twice that if the news accounts for a `LARGE` share of its cost:
WHILE_DEARER, LARGE = 0.3, 0.25


class Patience:
    """It is endless unless the problem is a re-plan's."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.mending = problem, problem.preferences.mending
        self._score, self._left = inf, inf

    def remaining(self, leader: Candidate | None, left: float) -> float:
        """How much more work the search should get, now that its budget has so much `left`."""
        if not (self.mending and leader and leader.audit.feasible):
            return inf
        if leader.score < self._score - SLIGHT * abs(leader.score):
            self._score, self._left = leader.score, left
        if self.mending.effort == inf:
            return inf
        return self.mending.effort * self._for(leader) - (self._left - left)

    def _for(self, leader: Candidate) -> float:
        assert self.mending
        if lost := leader.new_losses:
            grave = lost > GRAVE * abs(self._as_planned) or self.problem.pools.tanks
            return WHILE_GRAVE if grave else WHILE_MISSING
        conceded = self.mending.conceded
        rise = sum(loss - conceded.get(name, 0.0) for name, loss in leader.losses.items())
        rise += leader.score - leader.cost + self._running_cost(leader.audit) - self._as_planned
        share = rise / max(abs(leader.cost), 1e-9)
        # Where a window has rolled on, the last plan knew nothing of the new hours and targets.
        rolled = self.problem.preferences.promised_until < self.problem.end
        # With pools, no step is over so soon.
        gainful = share > SLIGHT or "order_over" in self._promised.costs
        eager = (gainful and not self.problem.pools.tanks) or rolled or self.mending.effort > 1
        return WHILE_DEARER * (eager + (share > LARGE))

    @cached_property
    def _promised(self) -> Audit:
        problem = self.problem
        rest = (problem.preferences.promised or Schedule()).between(problem.start, problem.end)
        return audit(problem.scenario, rest, problem.state)

    @property
    def _as_planned(self) -> float:
        """What the rest of the last plan would cost, if it still worked."""
        return self._running_cost(self._promised)

    def _running_cost(self, verdict: Audit) -> float:
        if self.problem.for_makespan:
            return verdict.makespan or 0.0
        return sum(cost for term, cost in verdict.costs.items() if term not in LOSS_TERMS)
