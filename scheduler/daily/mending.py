"""Today's plan: yesterday's where that still works, mended where not, and carried further."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from math import inf
from threading import Event
from time import monotonic
from typing import NamedTuple

from ...network import Scenario, Schedule, State
from ...network.schedule import ends_of_transfers
from ...sim import Audit, audit, state_at
from ...sim.auditing.tolerances import Tolerances
from ..auto.mending.patience import is_bearable
from ..control.effort import Effort
from ..diagnosis.repairs.repairing import nearest
from ..grid.prudence import petty_cost
from ..problem.preferences import Mending, Preferences
from ..problem.problem import Problem
from ..problem.views import with_only
from ..search.baseline import carried_on
from ..search.candidates import LOSS_TERMS, SLIGHT, Candidate, better, is_worth_changing, judge
from ..search.incumbent import NearMiss, NoSchedule
from ..solvers.budget import Budget
from ..solving import SearchLimits

log = logging.getLogger(__name__)
# With no price given, an hour of line-up costs this share of what the plan does, or of a run.
PRICE_SHARE, PETTY_SHARE = 0.003, 0.02
# With no limit given, a plan is due after so many seconds. More finds cheaper plans.
QUICK_SECONDS = 1.8
# Where more is to follow, a step gets this share of what is left of the limit, but for so many
# seconds at least.
STEP_SHARE, LEAST_SECONDS = 0.55, 0.5
# So many new hours get the usual effort, and more get more in proportion.
USUAL_EXTENSION = 48.0


class OldPlan(NamedTuple):
    """The `rest` of a plan that was made at hour `since`, and good `until` another.

    It was to have led to the `planned` state, and had `conceded` some losses. If it is `stale`, it
    is worth another look even if it works.
    """

    rest: Schedule
    since: float
    until: float
    planned: State
    conceded: Mapping[str, float]
    stale: bool


class Mender:
    """If the old hours had to be opened for the new, `dead_end` is the best plan without that."""

    def __init__(self, old: OldPlan, limits: SearchLimits, stop: Event) -> None:
        self.old, self.plan, self.until = old, old.rest, old.until
        self.limits, self.stop = limits, stop
        self.dead_end: Candidate | None = None
        self.mending = Mending(old.conceded, old.since, Effort(limits, stop).patience(0))
        self._quick = limits.seconds == limits.work == inf and limits.method == "auto"
        self._deadline = monotonic() + (QUICK_SECONDS if self._quick else limits.seconds)

    def mended(self, scenario: Scenario, state: State) -> Candidate:
        """Raises `NoSchedule` if nothing keeps the rules."""
        whole = self._priced(Problem(scenario, state))
        if whole.end <= self.until or whole.for_makespan:
            return self._kept_or_searched(whole, 1.0)
        kept, earlier = Schedule(), within(whole, self.plan, self.until)
        settled = {*earlier.shipments}
        if earlier.hours > 0:
            found = self._kept_or_searched(earlier, STEP_SHARE)
            kept, settled = found.schedule, settled.union(found.unmet)
        joined = self._carried_further(whole, kept)
        # The hours before are opened only for what the new hours cannot do without them.
        works = joined and joined.audit.feasible
        if joined and works and (not joined.new_losses or settled >= {*joined.unmet}):
            return joined
        self.dead_end = joined
        return self._searched(whole, joined.schedule if joined else kept, joined, 1.0)

    def _priced(self, problem: Problem) -> Problem:
        price = problem.scenario.rolling.change_price
        if not price and problem.for_makespan:
            price = PRICE_SHARE
        elif not price:
            costs = audit(problem.scenario, self.plan, problem.state).costs.items()
            cost = sum(cost for term, cost in costs if term not in LOSS_TERMS)
            price = max(PRICE_SHARE * abs(cost), PETTY_SHARE * petty_cost(problem))
        return problem.preferring(
            promised=self.plan,
            promised_until=self.until,
            change_price=price,
            mending=self.mending,
            bounded=False,
        )

    def _kept_or_searched(self, problem: Problem, share: float) -> Candidate:
        """The plan as it is, or with the least change to its times and amounts, if that will do."""
        plan = for_problem(problem, self.plan)
        verdict = audit(problem.scenario, plan, problem.state)
        trimmed = plan if verdict.feasible else self._trimmed(problem, plan, verdict)
        near = judge(problem, trimmed, doubtful=True)
        if near and near.audit.feasible and not (self.old.stale or near.new_losses):
            rises = (loss - self.mending.conceded.get(n, 0.0) for n, loss in near.losses.items())
            was = audit(problem.scenario, plan, self.old.planned).cost
            if max(sum(rises), near.cost - was) <= SLIGHT * abs(near.cost):
                return near
        carried = near if verdict.feasible else better(near, carried_on(problem, plan))
        return self._searched(problem, plan, carried, share)

    def _trimmed(self, problem: Problem, plan: Schedule, verdict: Audit) -> Schedule:
        budget = Budget(self._limits(STEP_SHARE).seconds, self.limits.work, self.stop)
        try:
            return nearest(problem, plan, verdict, Tolerances(), budget)
        except NoSchedule:
            log.info("Other times and amounts alone do not mend the plan.")
            return plan

    def _carried_further(self, whole: Problem, kept: Schedule) -> Candidate | None:
        """With the new hours planned from where a plan leaves the plant."""
        state = state_at(whole.scenario, kept, self.until, whole.state)
        longer = max((whole.end - self.until) / USUAL_EXTENSION, 1.0)
        self._deadline += self._quick * QUICK_SECONDS * (longer - 1)
        mending = Mending({}, self.mending.since, self.mending.effort * longer)
        preferences = Preferences(
            promised=Schedule(), promised_until=self.until, mending=mending, bounded=False
        )
        tail = Problem(whole.scenario, state, whole.ties, preferences)
        try:
            effort = Effort(self._limits(STEP_SHARE), self.stop)
            found = effort.later(tail, kept.between(self.until), None, 0)[0]
        except NearMiss as why:
            found = why.nearest
        except NoSchedule as why:
            log.info("The new hours cannot follow the plan as it is. %s", why)
            return carried_on(whole, kept)
        return judge(whole, kept.before(self.until).then(found.schedule), doubtful=True)

    def _limits(self, share: float) -> SearchLimits:
        seconds = max((self._deadline - monotonic()) * share, LEAST_SECONDS * self._quick, 0.05)
        return self.limits._replace(seconds=seconds, work=self.limits.work * share)

    def _searched(
        self, problem: Problem, start: Schedule, carried: Candidate | None, share: float
    ) -> Candidate:
        limits, works = self._limits(share), carried and carried.audit.feasible
        if self._quick and not (carried and works and is_bearable(carried)):
            mending = self.mending._replace(due=monotonic() + limits.seconds)
            problem, limits = problem.preferring(mending=mending), self.limits
        best = Effort(limits, self.stop).later(problem, start, carried, 0)[0]
        return carried if carried and works and not is_worth_changing(carried, best) else best


def within(problem: Problem, plan: Schedule, until: float) -> Problem:
    """The problem up to an earlier horizon, with what falls due by then or is served by a plan."""
    scenario = problem.scenario
    if until >= problem.end:
        return problem
    served = ends_of_transfers(plan.transfers)
    served |= {name for pin in scenario.pins if pin.start < until for name in pin.names}
    due = [n for n, one in scenario.shipments.items() if one.window.high <= until or n in served]
    later = scenario.shipments.keys() - set(due)
    shorter = with_only(scenario, due) if later else scenario
    return problem.about(
        replace(shorter, horizon=until), problem.state.without(later), problem.ties
    )


def for_problem(problem: Problem, plan: Schedule) -> Schedule:
    """What is left of a plan, without its rows for shipments that are gone."""
    plant, shipments = problem.plant, problem.scenario.shipments
    rest = plan.between(problem.start)
    rows = (r for r in rest.transfers if r.pipe in plant.connections or shipments.keys() & r[:2])
    return Schedule(rest.runs, tuple(rows))


def known_losses(
    made_for: Scenario | None, plan: Schedule, state: State
) -> tuple[Mapping[str, float], set[str]]:
    """A plan's losses, and the shipments that are short. Without its scenario none is known."""
    if not (found := made_for and judge(Problem(made_for, state), plan, doubtful=True)):
        return {}, set()
    return found.losses, {name for name, got in found.audit.shipments.items() if got.short}
