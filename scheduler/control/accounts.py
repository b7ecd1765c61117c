"""Each call on the scheduler in words: what happened, what was changed and what that saved."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...network import Event, Scenario
from ...network.plant import TIME_TOLERANCE
from ...network.settings import EVENT_ALERTS, OFF_SPEC
from ...sim import Alert
from ..diagnosis.differences import main_changes, plan_changes
from ..diagnosis.diffs.findings import Change
from ..diagnosis.words import Words, listed, number
from ..problem.problem import Problem
from .records import CARRIES_ON, NO_GAIN, Account, Checkpoint

# More changes say more, and take longer to read.
MOST_CHANGES = 4
KEPT = "Plan kept"
APPOINTMENTS = {
    "periodic": "periodic re-plan",
    "window": "the window rolls on",
    "retry": "another try",
}


class Narrator:
    """Follows a run's checkpoints in order. `scenario` has all the events, known or not."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._words = scenario, Words(scenario, roughly=True)
        self._untold = sorted(scenario.events, key=lambda event: event.known)
        self._in_force: Checkpoint | None = None
        self._until = 0.0

    def account(self, call: Checkpoint, alerts: Sequence[Alert]) -> Account:
        """`alerts` are those that the scheduler was called for, if any."""
        replan, last, until = call.replan, self._in_force, self._until
        news = [event for event in self._untold if event.known <= replan.time + 1e-9]
        del self._untold[: len(news)]
        self._in_force, self._until = last if call.plan is None else call, call.until
        if not last:
            return Account((), f"First plan: {replan.note}")
        happened = tuple(dict.fromkeys(self._causes(call, news, alerts)))
        if not replan.committed:
            why = replan.note.replace(NO_GAIN, "").replace(CARRIES_ON, "").strip(" .")
            return Account(happened, f"{KEPT}. {why}" if why else KEPT)
        changes = self._changes(last, call, min(until, call.until))
        main = main_changes(changes, replan.time, MOST_CHANGES)
        extent = f" to {self._words.time(call.until)}" * (call.until < self._scenario.horizon)
        return Account(
            happened,
            f"New plan{extent}: {replan.note}",
            tuple(change.text for change in main),
            tuple(change.text for change in changes if change not in main),
            self._saved(call, last),
            call.adjustments,
        )

    def _causes(
        self, call: Checkpoint, news: Sequence[Event], alerts: Sequence[Alert]
    ) -> Iterator[str]:
        """What called the scheduler, without its knock-on effects, and then any other news."""
        events = {alert.where for alert in alerts if alert.what in EVENT_ALERTS}
        if not alerts:
            yield APPOINTMENTS.get(call.replan.trigger, call.replan.trigger)
        elif not events:
            yield self._words.alert(min(alerts, key=lambda alert: alert.warning))
            breaches = (one for one in alerts if one.what == OFF_SPEC and not one.warning)
            yield from map(self._words.alert, breaches)
        for event in sorted(news, key=lambda event: event.target not in events):
            yield self._words.news(event, call.replan.time)

    def _changes(self, last: Checkpoint, call: Checkpoint, until: float) -> list[Change]:
        assert last.plan is not None and call.plan is not None, "both plans were committed"
        now, rolling = call.replan.time, self._scenario.rolling
        # Only the hour of this state is looked at.
        state = replace(call.state, time=now + max(rolling.frozen, rolling.delay))
        problem = Problem(self._scenario.known_at(now), state)
        return plan_changes(problem, last.plan, call.plan, call.adjustments, until)

    def _saved(self, call: Checkpoint, last: Checkpoint) -> str:
        before, after = call.revision[:2]
        parts = []
        if call.breach or before is None:
            which = f": {call.breach.rstrip('.')}" * bool(call.breach)
            parts.append(f"carrying on would have broken a rule{which}")
        # A plan that looks further ahead always beats one that stops short, which is no saving.
        fair = last.until >= call.until
        if before is not None and after is not None and fair:
            parts += self._gain(before, after, only_if_any=bool(parts))
        if call.rescued:
            parts.append(f"{listed(call.rescued, 4)} would have been short or late")
        return "; ".join(parts)

    def _gain(self, before: float, after: float, *, only_if_any: bool) -> list[str]:
        timed, horizon = self._scenario.objective == "makespan", self._scenario.horizon
        if timed and max(before, after) > horizon + TIME_TOLERANCE:
            return ["carrying on would have left more demand unmet"] * (before > after)
        digits = 0 if abs(before - after) >= 10 and not timed else 2
        old, new = round(before, digits), round(after, digits)
        gain, old, new = (number(value) + " h" * timed for value in (old - new, old, new))
        costs = f"{self._scenario.objective} {new}, against {old} for carrying on"
        if round(before, digits) > round(after, digits):
            return [f"{gain} ({costs})"]
        return [] if only_if_any else [f"nothing ({costs})"]
