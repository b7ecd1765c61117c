"""The rolling controller: it runs the plant, and re-plans when its policy says so."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from math import floor, inf
from threading import Event
from time import monotonic

from ...network import Scenario, Schedule
from ...network.dates import time_text
from ...network.plant import TIME_TOLERANCE
from ...network.settings import POLICIES
from ...sim import Alert, Operation, audit, draw_history
from ...sim.forecast import Forecast
from ..solving import checked_limits
from .accounts import Narrator
from .effort import Effort
from .planner import Planner, Standing
from .records import Account, Checkpoint, Replan, Revision, RunResult
from .retries import RETRY, Retries
from .triggers import in_brief, reasons

# Whatever the policy, a window is rolled on when this share of it is left. More sees
# further ahead at all times, and re-plans more often.
LEAST_LEFT = 0.5


def run(
    scenario: Scenario,
    *,
    policy: str = "event",
    method: str = "auto",
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
    interval: float | None = None,
    on_replan: Callable[[Replan], None] | None = None,
    stop: Event | None = None,
    history: int | None = None,
    on_checkpoint: Callable[[Checkpoint], None] | None = None,
    resume: Iterable[Checkpoint] = (),
    on_account: Callable[[Replan, Revision, Account], None] | None = None,
    workers: int | None = None,
) -> RunResult:
    """Plan, operate the plant through the scenario's events, and re-plan as `policy` says.

    `none` never re-plans, `periodic` does every `interval` hours, and `event` whenever the plant
    has news; the scenario's `rolling` settings say the rest. Each plan knows only what is known by
    then. The limits are per plan. Events are drawn from the scenario's uncertainty with the seed
    `history`, which is `seed` by default. A run picks up after the checkpoints in `resume`. Once
    `stop` is set, the plant runs to the horizon on its last plan. Raises `NoSchedule` if there is
    no first plan. `on_account` is given each plan in words, as it is made or recalled.
    """
    limits = checked_limits(method, time_limit, work_limit, seed, workers=workers)
    if policy not in POLICIES:
        raise ValueError(f"{policy!r} is not a policy. Use one of: {', '.join(POLICIES)}.")
    if interval is not None:
        scenario = replace(scenario, rolling=replace(scenario.rolling, interval=interval))
    if not (hours := scenario.rolling.interval) > 0:
        raise ValueError(f"interval must be a number of hours above 0, not {hours!r}.")
    started, stop = monotonic(), stop or Event()
    scenario = draw_history(scenario, seed if history is None else history)
    window = None if policy == "none" else scenario.rolling.window
    planner = Planner(Effort(limits, stop), window)
    plant = Operation(scenario, warnings=policy == "event")
    clock, recalled = _Clock(plant, policy, window), iter(resume)
    # Not whole checkpoints, whose plans and states a long run would pile up.
    records: list[tuple[Replan, Revision]] = []
    narrator, accounts = Narrator(scenario), []
    trigger, planned, cut_off = "start", None, ""
    while trigger:
        if checkpoint := next(recalled, None):
            _check(checkpoint.replan, plant, trigger)
        elif trigger == "start" or not stop.is_set():
            if records:
                checkpoint = planner.replan(plant, trigger, clock.standing(trigger))
            else:
                checkpoint = planner.first(plant)
            # A search that was cut off is not the one that an unbroken run would have made.
            if on_checkpoint and not stop.is_set():
                on_checkpoint(checkpoint)
        if checkpoint:
            records.append((checkpoint.replan, checkpoint.revision))
            planned, cut_off = planned or checkpoint.plan, cut_off or checkpoint.cut_off
            if on_replan:
                on_replan(checkpoint.replan)
            accounts.append(narrator.account(checkpoint, clock.called_for))
            if on_account:
                on_account(checkpoint.replan, checkpoint.revision, accounts[-1])
        trigger = clock.next_trigger(checkpoint)
    happened, ((first, _), *later) = plant.history, records
    return RunResult(
        schedule=happened,
        audit=audit(scenario, happened),
        alerts=plant.alerts,
        first_plan=first,
        replans=tuple(replan for replan, _ in later),
        revisions=tuple(revision for _, revision in later),
        planned=planned or Schedule(),
        scenario=scenario,
        seconds=monotonic() - started,
        policy=policy,
        cut_off=cut_off,
        accounts=tuple(accounts[1:]),
    )


def first_checkpoint(
    scenario: Scenario, method: str, seed: int, time_limit: float | None, work_limit: float | None
) -> Checkpoint:
    """The first plan alone, for several runs to resume from."""
    limits = checked_limits(method, time_limit, work_limit, seed)
    return Planner(Effort(limits, Event()), scenario.rolling.window).first(Operation(scenario))


class CannotResume(ValueError):
    """The checkpoints are not those of this run."""


def _check(replan: Replan, plant: Operation, trigger: str) -> None:
    if abs(replan.time - plant.time) > TIME_TOLERANCE or replan.trigger != trigger:
        then, now = (time_text(plant.scenario.start, one.time) for one in (replan, plant))
        raise CannotResume(
            f"a checkpoint is for '{replan.trigger}' at {then}, where this run has '{trigger}' "
            f"at {now}"
        )


class _Clock:
    """Runs the plant from one call on the scheduler to the next. `plan` is good `until` an hour."""

    def __init__(self, plant: Operation, policy: str, window: float | None) -> None:
        self.plant, self.policy, self.window = plant, policy, window
        self.rolling, self.horizon = plant.scenario.rolling, plant.scenario.horizon
        self.plan, self.until = Schedule(), 0.0
        self.called_for: list[Alert] = []
        self._waiting: list[Alert] = []
        self._accepted: Forecast | None = None
        self._retries = Retries(self.rolling.interval)

    def standing(self, trigger: str) -> Standing:
        retries = self._retries
        return Standing(
            self.plan, self.until, retries.losses, retries.since, retries.number(trigger)
        )

    def next_trigger(self, decided: Checkpoint | None) -> str | None:
        """Acts on a decision, runs until it is time to re-plan, and says why; None at the end."""
        plant, called, self.called_for = self.plant, self.plant.time, []
        if not decided:
            self._run_to(self.horizon)
            return None
        first, self.until = decided.replan.trigger == "start", decided.until
        # What a plan that is kept was expected to run into is no news when it does.
        kept = decided.plan is None and decided.revision.cost_before is not None
        self._accepted = plant.look_ahead() if kept and self.policy == "event" else None
        self._retries.note(decided)
        self._run_to(called + self.rolling.delay * (not first))
        if decided.plan is not None and plant.time < self.horizon:
            self.plan = decided.plan
            plant.follow(self.plan)
        soonest = max(called + self.rolling.least_gap * (not first), plant.time)
        due, why = min(self._appointments(called))
        while plant.time < self.horizon - TIME_TOLERANCE:
            if self._waiting and plant.time >= soonest - TIME_TOLERANCE:
                self.called_for, self._waiting = self._waiting, []
                return in_brief(self.called_for)
            if plant.time >= max(due, soonest) - TIME_TOLERANCE:
                return why
            self._advance(soonest if self._waiting else max(due, soonest))
        self._run_to(self.horizon)
        return None

    def _appointments(self, called: float) -> list[tuple[float, str]]:
        appointments = [(inf, "")]
        if self.policy == "periodic":
            interval = self.rolling.interval
            appointments.append(((floor(called / interval + 1e-9) + 1) * interval, "periodic"))
        if self.policy == "event":
            appointments.append((self._retries.due, RETRY))
        if self.window and self.until < self.horizon:
            # A window that could not be planned is tried again soon.
            rolled = self.until - self.window * LEAST_LEFT * (self.policy != "periodic")
            lead = max(self.rolling.frozen, self.rolling.delay)
            appointments.append((max(rolled - lead, called + self.window / 8), "window"))
        return appointments

    def _advance(self, until: float) -> None:
        alerts = self.plant.advance(min(until, self.horizon))
        alerts = [one for one in alerts if not (self._accepted and self._accepted.foresaw(one))]
        self._waiting += reasons(alerts, self.rolling) if self.policy == "event" else []

    def _run_to(self, hour: float) -> None:
        while self.plant.time < min(hour, self.horizon) - 1e-9:
            self._advance(hour)
