"""How long a re-plan goes on without a gain. That depends on what the news has cost so far."""

from functools import cached_property
from math import inf

from ....network import Schedule
from ....sim import audit
from ...problem.problem import Problem
from ...search.candidates import LOSS_TERMS, SLIGHT, Candidate

# The work without a gain after which a search ends: while it misses demand that the last plan met
# (three times that, if it is worth more than all the plan costs), and while it is only dearer.
# More finds better plans, and makes each re-plan longer.
WHILE_MISSING, WHILE_DEARER = 1.2, 0.3
# It has twice that if the news accounts for more than this share of the cost.
MUCH = 0.25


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
        return self.mending.effort * self._for(leader) - (self._left - left)

    def _for(self, leader: Candidate) -> float:
        assert self.mending
        if leader.new_losses:
            return WHILE_MISSING * (1 + (leader.new_losses > abs(self._as_planned)) * 2)
        conceded = self.mending.conceded
        accepted = sum(min(loss, conceded.get(name, 0.0)) for name, loss in leader.losses.items())
        excess = (leader.score - accepted - self._as_planned) / max(abs(leader.cost), 1e-9)
        # Where a window has rolled on, the last plan knew nothing of the new hours and targets.
        rolled = self.problem.preferences.promised_until < self.problem.end
        eager = excess > SLIGHT or rolled or self.mending.effort > 1
        return WHILE_DEARER * (eager + (excess > MUCH))

    @cached_property
    def _as_planned(self) -> float:
        """What the rest of the last plan would cost, if it still worked and missed nothing."""
        problem = self.problem
        rest = (problem.preferences.promised or Schedule()).between(problem.start, problem.end)
        verdict = audit(problem.scenario, rest, problem.state)
        if problem.for_makespan:
            return verdict.makespan or 0.0
        return sum(cost for term, cost in verdict.costs.items() if term not in LOSS_TERMS)
