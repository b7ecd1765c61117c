"""One call on the scheduler: make a plan from the plant as it is known, and decide on it."""

import logging
from dataclasses import dataclass
from math import inf
from threading import Event
from time import monotonic

from ...network import Schedule
from ...network.dates import time_text
from ...network.plant import TIME_TOLERANCE
from ...sim import Operation, state_at
from ..problem.preferences import Preferences
from ..problem.problem import Problem
from ..rules.calm import change_cost
from ..search.baseline import carried_on
from ..search.candidates import Candidate
from ..search.incumbent import MustStop, NoSchedule
from ..solving import SearchLimits, search
from .lookahead import Lookahead
from .records import CARRIES_ON, NO_GAIN, Checkpoint, Replan, Revision
from .revisions import revision_of, with_gains
from .triggers import some

log = logging.getLogger(__name__)
# The seconds for a plan when no limit is given: the first, and a later one. A plant with periods
# gets at least so many for each that it plans. More gives better plans, and slower runs.
FIRST_SECONDS, SECONDS, SECONDS_PER_PERIOD = 12.0, 2.5, 1.0
# Where the mixing of pools is followed each step takes longer, and a plan gets at least so many.
SECONDS_WITH_POOLS = 4.0
# A re-plan tries again, with so many times the seconds or the work, if it has found no plan, if it
# still misses an order, or if its changes are priced at more than a share of its cost.
TRY_AFTER_NOTHING, TRY_AFTER_MISS, TRY_AFTER_UPSET, UPSETTING_SHARE = 3, 2, 1, 0.05
LIMITS = ("time limit", "work limit")


@dataclass(frozen=True)
class Planner:
    """The `limits` are for each plan, and infinite if not given. No `window` means all the way."""

    limits: SearchLimits
    window: float | None
    stop: Event

    def first(self, plant: Operation) -> Checkpoint:
        """Raises `NoSchedule` if there is none."""
        started, state = monotonic(), plant.known_state
        ahead = Lookahead(Problem(plant.scenario.known_at(state.time), state), self.window)
        best, cut_off = self._search(ahead.problem, None, FIRST_SECONDS)
        return Checkpoint(
            replan=Replan(state.time, "start", monotonic() - started, True, _demand_note(best)),
            revision=Revision(None, best.cost, 0.0, {}),
            state=state,
            plan=ahead.unlumped(best.schedule),
            until=ahead.until,
            cut_off=cut_off,
        )

    def replan(self, plant: Operation, trigger: str, plan: Schedule, until: float) -> Checkpoint:
        """The plant stays on its `plan` through the frozen zone and the delay, whatever comes."""
        started, known, now = monotonic(), plant.known_state, plant.time
        scenario, rolling = plant.scenario.known_at(now), plant.scenario.rolling
        cut_off = ""

        def decided(note: str, revision: Revision, new: Schedule | None, end: float) -> Checkpoint:
            replan = Replan(now, trigger, monotonic() - started, new is not None, note)
            return Checkpoint(
                replan=replan, revision=revision, state=known, plan=new, until=end, cut_off=cut_off
            )

        def unchanged(why: str, cost: float | None, end: float) -> Checkpoint:
            note = f"{why} {CARRIES_ON}"
            return decided(note, Revision(cost, cost, 0.0, {}), None, end)

        start, expected = now + max(rolling.frozen, rolling.delay), plant.expected()
        if start >= scenario.horizon:
            return unchanged("All that is left is frozen.", None, until)
        kept = expected.before(start) if start > now else Schedule()
        state = state_at(scenario, kept, start, known) if start > now else known
        preferences = Preferences(
            promised=plan, promised_until=until, change_price=rolling.change_price, bounded=False
        )
        ahead = Lookahead(Problem(scenario, state, preferences=preferences), self.window)
        problem = ahead.problem
        before = carried_on(problem, ahead.lumped(expected))
        cost = before.cost if before else None
        try:
            best, cut_off = self._insist(problem, ahead.lumped(plan))
            if again := self._second_try(best):
                best, cut_off = self._search(problem, best.schedule, SECONDS, again)
        except NoSchedule as error:
            log.info("The re-plan at %s found nothing: %s", time_text(scenario.start, now), error)
            cut_off = error.stopped_by if error.stopped_by in LIMITS else ""
            if not (
                isinstance(error, MustStop)
                and before
                and _idle(error.nearest) < _idle(before) - TIME_TOLERANCE
            ):
                return unchanged(str(error), cost, until)
            best = error.nearest
        if before and not _is_worth_it(best, before, rolling.least_gain):
            return unchanged(NO_GAIN, cost, ahead.until)
        new = kept.then(ahead.unlumped(best.schedule))
        revision = revision_of(ahead.whole, plan, new, min(until, ahead.until), cost, best.cost)
        checkpoint = decided(_demand_note(best), revision, new, ahead.until)
        return with_gains(checkpoint, before or ahead.lumped(expected), best, until)

    def _insist(self, problem: Problem, previous: Schedule) -> tuple[Candidate, str]:
        """A search that was cut off before it had any plan is made again, with more."""
        try:
            return self._search(problem, previous, SECONDS)
        except NoSchedule as error:
            if error.stopped_by not in LIMITS or not self._may_try_again:
                raise
        return self._search(problem, previous, SECONDS, TRY_AFTER_NOTHING)

    def _search(
        self, problem: Problem, previous: Schedule | None, seconds: float, again: int = 0
    ) -> tuple[Candidate, str]:
        """The best plan, and the limit that ended the search if demand was still missed."""
        periods = len(problem.scenario.period_ends) - problem.scenario.period_of(problem.start) + 1
        (method, given, work, seed), factor = self.limits, again or 1
        if given < inf or work < inf:
            seconds = given
        else:
            seconds = max(seconds, SECONDS_WITH_POOLS * bool(problem.pools.tanks))
            seconds = max(seconds * factor, SECONDS_PER_PERIOD * periods)
        limits = SearchLimits(method, seconds, work * factor, seed ^ bool(again))
        solution, best = search(problem, limits, previous, stop=self.stop)
        owed = any(row.owed for row in best.audit.periods.backorders)
        short = owed or best.audit.costs.get("outlet_short") or _misses_open_order(best)
        return best, solution.stopped_by if short and solution.stopped_by in LIMITS else ""

    @property
    def _may_try_again(self) -> bool:
        """A time limit is a promise."""
        return self.limits.seconds == inf and not self.stop.is_set()

    def _second_try(self, best: Candidate) -> int:
        if not self._may_try_again:
            return 0
        if _misses_open_order(best):
            return TRY_AFTER_MISS
        upsetting = change_cost(best.problem, best.schedule) > UPSETTING_SHARE * abs(best.cost)
        return TRY_AFTER_UPSET * upsetting


def _misses_open_order(best: Candidate) -> bool:
    """A shipment whose window has closed stays missed, whatever the search."""
    return any(
        best.problem.shipments[name].window.high > best.problem.start for name in best.let_down
    )


def _idle(candidate: Candidate) -> float:
    """The hours for which must-run units stand idle."""
    return sum(one.amount for one in candidate.audit.violations if one.rule == "must_run")


def _is_worth_it(best: Candidate, before: Candidate, least_gain: float) -> bool:
    """A plan that still works gives way only to a clear gain, and one that does not to any."""
    return best.score < before.score - max(least_gain * abs(before.cost) * before.meets_all, 1e-4)


def _demand_note(candidate: Candidate) -> str:
    verdict = candidate.audit
    missed = [name for name, one in verdict.shipments.items() if one.missed and name[0] != "\0"]
    missed += [name for name in verdict.outlets_short if name in candidate.problem.racks]
    owed = list(dict.fromkeys(row.market for row in verdict.periods.backorders if row.owed))
    notes = [f"{some(missed)} short or late"] * bool(missed) + [f"{some(owed)} owed"] * bool(owed)
    stopped = list(dict.fromkeys(one.where for one in verdict.violations if one.rule == "must_run"))
    notes += [f"{some(stopped)} idle for {_idle(candidate):.3g} h"] * bool(stopped)
    wanted = (
        "demand" if verdict.periods.backorders else "shipments" if verdict.receipts else "orders"
    )
    return "; ".join(notes) or f"all {wanted} met"
