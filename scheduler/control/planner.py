"""One call on the scheduler: make a plan from the plant as it is known, and decide on it."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from time import monotonic
from typing import NamedTuple

from ...network import Schedule
from ...network.dates import time_text
from ...sim import Operation, state_at
from ..problem.preferences import Mending, Preferences
from ..problem.problem import Problem
from ..search.baseline import carried_on
from ..search.candidates import is_worth_changing
from ..search.incumbent import NearMiss, NoSchedule
from .effort import LIMITS, Effort
from .lookahead import Lookahead
from .misses import demand_note, is_lesser_evil, worth_trying_until
from .records import CARRIES_ON, NO_GAIN, Checkpoint, Replan, Revision
from .revisions import adjustments_of, revision_of, with_gains

log = logging.getLogger(__name__)


class Standing(NamedTuple):
    """The `plan` in force, good `until` an hour, and the `losses` that it was known to have
    when it was last looked at, at hour `since`.

    A search that is to have another try at those has the number of its `retry`.
    """

    plan: Schedule
    until: float
    losses: Mapping[str, float]
    since: float
    retry: int


@dataclass(frozen=True)
class Planner:
    """No `window` means all the way."""

    effort: Effort
    window: float | None

    def first(self, plant: Operation) -> Checkpoint:
        """Raises `NoSchedule` if there is none."""
        started, state = monotonic(), plant.known_state
        ahead = Lookahead(Problem(plant.scenario.known_at(state.time), state), self.window)
        best, cut_off = self.effort.first(ahead.problem)
        retry_until = worth_trying_until(best, self.effort.budget())
        return Checkpoint(
            replan=Replan(state.time, "start", monotonic() - started, True, demand_note(best)),
            revision=Revision(None, best.cost, 0.0, {}),
            state=state,
            plan=ahead.real(best.schedule),
            until=ahead.until,
            cut_off=cut_off,
            losses=best.losses,
            retry_until=retry_until,
        )

    def replan(self, plant: Operation, trigger: str, standing: Standing) -> Checkpoint:
        """The plant stays on its plan through the frozen zone and the delay, whatever comes."""
        started, known, now = monotonic(), plant.known_state, plant.time
        scenario, rolling = plant.scenario.known_at(now), plant.scenario.rolling
        (plan, until, losses, since, retry), cut_off, retry_until = standing, "", 0.0

        def decided(note: str, revision: Revision, new: Schedule | None, end: float) -> Checkpoint:
            replan = Replan(now, trigger, monotonic() - started, new is not None, note)
            return Checkpoint(
                replan=replan,
                revision=revision,
                state=known,
                plan=new,
                until=end,
                cut_off=cut_off,
                losses=losses,
                retry_until=retry_until,
            )

        def unchanged(why: str, cost: float | None, end: float) -> Checkpoint:
            note = f"{why} {CARRIES_ON}"
            return decided(note, Revision(cost, cost, 0.0, {}), None, end)

        start, expected = now + max(rolling.frozen, rolling.delay), plant.expected()
        if start >= scenario.horizon:
            return unchanged("All that is left is frozen.", None, until)
        kept = expected.before(start) if start > now else Schedule()
        state = state_at(scenario, kept, start, known) if start > now else known
        conceded, effort = {} if retry else losses, self.effort.patience(retry)
        mending = Mending(conceded, since, effort, afresh=retry > 1)
        preferences = Preferences(
            promised=plan,
            promised_until=until,
            change_price=rolling.change_price,
            mending=mending,
            bounded=False,
        )
        ahead = Lookahead(Problem(scenario, state, preferences=preferences), self.window)
        problem = ahead.problem
        before = carried_on(problem, ahead.cut(expected))
        cost = before.cost if before else None
        try:
            best, cut_off = self.effort.later(problem, ahead.cut(plan), before, retry)
        except NoSchedule as error:
            log.info("The re-plan at %s found nothing: %s", time_text(scenario.start, now), error)
            cut_off = error.stopped_by if error.stopped_by in LIMITS else ""
            if not (isinstance(error, NearMiss) and is_lesser_evil(error.nearest, before)):
                retry_until = scenario.horizon
                return unchanged(str(error), cost, until)
            best = error.nearest
        best = best if not before or is_worth_changing(before, best) else before
        losses, retry_until = best.losses, worth_trying_until(best, self.effort.budget())
        if best is before:
            still = f" That leaves {demand_note(best)}." * bool(best.unmet)
            return unchanged(NO_GAIN + still, cost, ahead.until)
        new = kept.then(ahead.real(best.schedule))
        plans = ahead.whole, plan, new, min(until, ahead.until)
        revision = revision_of(*plans, cost, best.cost)
        checkpoint = decided(demand_note(best), revision, new, ahead.until)
        checkpoint = replace(checkpoint, adjustments=adjustments_of(*plans))
        return with_gains(checkpoint, before or ahead.cut(expected), best, until)
