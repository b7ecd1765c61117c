"""Today's plan: yesterday's where that still works, mended where not, and carried further."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from math import inf
from threading import Event
from time import monotonic

from ...network import Scenario, Schedule, State
from ...sim import state_at
from ..control.effort import SECONDS, Effort
from ..grid.prudence import petty_cost
from ..problem.preferences import Mending, Preferences
from ..problem.problem import Problem
from ..problem.views import with_only
from ..search.baseline import carried_on
from ..search.candidates import LOSS_TERMS, SLIGHT, Candidate, is_worth_changing, judge
from ..search.incumbent import NoSchedule
from ..solving import SearchLimits

log = logging.getLogger(__name__)
# With no price given, an hour of line-up costs this share of what the plan does, or of a run.
PRICE_SHARE, PETTY_SHARE = 0.003, 0.02
# Where more is to follow, a step gets this share of what is left of the limit.
STEP_SHARE = 0.5
# So many new hours get the effort of a re-plan, and more get more in proportion.
USUAL_EXTENSION = 48.0


class Mender:
    """The `plan` was good `until` an hour, and had `conceded` some losses as of hour `since`.

    The `limits` are for all of the work. If the plan is `stale`, it is looked at though it works.
    """

    def __init__(
        self,
        plan: Schedule,
        until: float,
        mending: Mending,
        stale: bool,
        limits: SearchLimits,
        stop: Event,
    ) -> None:
        self.plan, self.until, self.stale, self.limits, self.stop = plan, until, stale, limits, stop
        self.mending = mending._replace(effort=mending.effort * Effort(limits, stop).patience(0))
        self._deadline = monotonic() + limits.seconds

    def mended(self, scenario: Scenario, state: State) -> Candidate:
        """Raises `NoSchedule` if nothing keeps the rules."""
        whole = self._priced(Problem(scenario, state))
        if scenario.horizon <= self.until or whole.for_makespan:
            return self._kept_or_searched(whole, 1.0)
        kept = Schedule()
        if self.until > state.time:
            kept = self._kept_or_searched(within(whole, self.plan, self.until), STEP_SHARE).schedule
        joined = self._carried_further(whole, kept)
        if joined and joined.audit.feasible and not self._misses_more(joined):
            return joined
        return self._searched(whole, joined.schedule if joined else kept, joined, 1.0)

    def _priced(self, problem: Problem) -> Problem:
        price = problem.scenario.rolling.change_price
        if not price and problem.for_makespan:
            price = PRICE_SHARE
        elif not price and self.until > problem.start:
            rest = carried_on(within(problem, self.plan, self.until), self.plan)
            costs = rest.audit.costs.items() if rest else ()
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
        plan = for_problem(problem, self.plan)
        as_it_is = judge(problem, plan, doubtful=True)
        if as_it_is and as_it_is.audit.feasible and not self.stale:
            rises = (loss - self.mending.conceded.get(n, 0) for n, loss in as_it_is.losses.items())
            if not as_it_is.new_losses and sum(rises) <= SLIGHT * abs(as_it_is.cost):
                return as_it_is
        return self._searched(problem, plan, as_it_is or carried_on(problem, plan), share)

    def _carried_further(self, whole: Problem, kept: Schedule) -> Candidate | None:
        """With the new hours planned from where it leaves the plant."""
        state = state_at(whole.scenario, kept, self.until, whole.state)
        before = kept.before(self.until)
        effort = self.mending.effort * max((whole.end - self.until) / USUAL_EXTENSION, 1.0)
        mending = Mending({}, self.mending.since, effort)
        preferences = Preferences(
            promised=Schedule(), promised_until=self.until, mending=mending, bounded=False
        )
        tail, last = Problem(whole.scenario, state, None, preferences), kept.between(self.until)
        try:
            found = self._searched(tail, last, None, STEP_SHARE, SECONDS * STEP_SHARE * effort)
        except NoSchedule as why:
            log.info("The new hours cannot follow the plan as it is. %s", why)
            return carried_on(whole, kept)
        return judge(whole, before.then(found.schedule), doubtful=True)

    def _misses_more(self, joined: Candidate) -> bool:
        """Whether it lets down anything that the hours before might be changed to serve."""
        earlier = within(joined.problem, self.plan, self.until).scenario.shipments
        return bool(joined.new_losses) and not joined.unmet.keys() <= earlier.keys()

    def _searched(
        self,
        problem: Problem,
        start: Schedule,
        carried: Candidate | None,
        share: float,
        usual: float = inf,
    ) -> Candidate:
        limits = self.limits._replace(work=self.limits.work * share)
        if self.limits.seconds < inf:
            limits = limits._replace(seconds=max(self._deadline - monotonic(), 0.1) * share)
        elif limits.work == inf:
            limits = limits._replace(seconds=usual)
        best = Effort(limits, self.stop).later(problem, start, carried, 0)[0]
        works = carried and carried.audit.feasible
        return carried if carried and works and not is_worth_changing(carried, best) else best


def within(problem: Problem, plan: Schedule, until: float) -> Problem:
    """The problem up to an earlier horizon, with what falls due by then or is served by a plan."""
    scenario = problem.scenario
    if until >= problem.end:
        return problem
    served = {end for row in plan.transfers for end in row[:2]}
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


def conceded_by(made_for: Scenario | None, plan: Schedule, state: State) -> Mapping[str, float]:
    """The losses that a plan was known to have. Without its scenario, none is taken as known.

    A shipment that is short is worth another try every morning.
    """
    if not (found := made_for and judge(Problem(made_for, state), plan, doubtful=True)):
        return {}
    short = {name for name, got in found.audit.shipments.items() if got.short}
    return {name: loss for name, loss in found.losses.items() if name not in short}
