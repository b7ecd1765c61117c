"""How long a re-plan goes on without a gain. That depends on what the news has cost so far."""

from functools import cached_property
from math import inf
from time import monotonic

from ....network import Cancellation, Schedule
from ....sim import Audit, audit
from ...problem.problem import Problem
from ...rules.calm import change_cost
from ...search.candidates import LOSS_TERMS, SLIGHT, Candidate

# The work without a gain after which a search ends. More finds better plans, in longer re-plans.
# While it misses demand that the last plan met:
WHILE_MISSING = 1.2
# While that is worth `GRAVE` times what the plan costs, or where pools make each step slow:
WHILE_GRAVE, GRAVE = 3.6, 10.0
# While it is only dearer, and twice that if the news accounts for a `LARGE` share of its cost:
WHILE_DEARER, LARGE = 0.25, 0.25
# It waits as if demand were missed while its changes are priced at this share of its cost. With
# pools, where no step is over any sooner, it also does if lesser losses have risen by that.
NOTABLE = 0.03
# A plan that is due may newly let down this share of a typical order.
BEARABLE = 0.02


def is_bearable(plan: Candidate) -> bool:
    return plan.new_losses <= BEARABLE * plan.problem.dearest * plan.problem.typical_amount


class Patience:
    """It is endless unless the problem is a re-plan's."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.mending = problem, problem.preferences.mending
        self._score, self._left = inf, inf

    def remaining(self, leader: Candidate | None, left: float) -> float:
        """How much more work the search should get, now that its budget has so much `left`."""
        if not (self.mending and self.mending.effort < inf and leader and leader.audit.feasible):
            return inf
        if leader.score < self._score - SLIGHT * abs(leader.score):
            self._score, self._left = leader.score, left
        usual = self.mending.effort * self._for(leader) - (self._left - left)
        return min(usual, self.mending.due - monotonic()) if is_bearable(leader) else usual

    def is_dearer(self, leader: Candidate) -> bool:
        """Than the last plan was expected to be."""
        return sum(self._rises(leader)) > SLIGHT

    def _for(self, leader: Candidate) -> float:
        problem, preferences = self.problem, self.problem.preferences
        if lost := leader.new_losses:
            grave = lost > GRAVE * abs(self._as_planned) or problem.pools.tanks
            return WHILE_GRAVE if grave else WHILE_MISSING
        if change_cost(problem, leader.schedule) > NOTABLE * abs(leader.cost):
            return WHILE_MISSING
        # Where a window has rolled on, the last plan knew nothing of the new hours and targets.
        eager = preferences.promised_until < problem.end or not preferences.hasty or self._has_room
        losses, running = self._rises(leader)
        if problem.pools.tanks:
            return WHILE_MISSING * (eager or losses > NOTABLE or losses + running > LARGE)
        return WHILE_DEARER * ((eager or losses + running > SLIGHT) + (losses + running > LARGE))

    def _rises(self, leader: Candidate) -> tuple[float, float]:
        """In its losses and in the rest of its score, as shares of its cost."""
        conceded = self.mending.conceded if self.mending else {}
        losses = sum(loss - conceded.get(name, 0.0) for name, loss in leader.losses.items())
        rest = leader.score - leader.cost + self._running_cost(leader.audit) - self._as_planned
        return losses / (size := max(abs(leader.cost), 1e-9)), rest / size

    @cached_property
    def _has_room(self) -> bool:
        since = self.mending.since if self.mending else inf
        return any(event.known > since for event in self.problem.scenario.events_of(Cancellation))

    @cached_property
    def _as_planned(self) -> float:
        """What the rest of the last plan would cost, but for the news and for what it misses."""
        problem, since = self.problem, self.mending.since if self.mending else inf
        rest = (problem.preferences.promised or Schedule()).between(problem.start, problem.end)
        return self._running_cost(audit(problem.scenario.known_at(since), rest, problem.state))

    def _running_cost(self, verdict: Audit) -> float:
        if self.problem.for_makespan:
            return verdict.makespan or 0.0
        return sum(cost for term, cost in verdict.costs.items() if term not in LOSS_TERMS)
