"""The live plant: it follows a plan as far as physics allows, and says when it cannot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import TYPE_CHECKING

from ..network import Drift, LabResult, LevelCorrection, ReceiptChange, Scenario, Schedule, State
from ..network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..network.schedule import table
from .alerts import Alert
from .auditing.verdict import Audit, audit
from .forecast import FeedWatch, Forecast
from .plant.clock import ticks
from .plant.plan import Plan
from .plant.simulation import Simulation
from .plant.state import LiveState
from .replay.replay import Replay, state_at

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass
class _Instant:
    """What has been worked out about the plant since it last moved or got a plan."""

    replayed: State | None = None
    known: State | None = None
    ahead: Forecast | None = None


class Operation:
    """The plant from `state` (default: hour zero), struck by all of the scenario's events.

    It stands idle until it is given a schedule to follow. Without `warnings` it does not look
    ahead for trouble, which saves about half of its time if no mode has feed specs.
    """

    def __init__(
        self, scenario: Scenario, state: State | None = None, *, warnings: bool = True
    ) -> None:
        self.scenario, self._warns = scenario, warnings
        self._checkpoint = state = state or State.opening(scenario)
        self._live = LiveState(scenario, state)
        self._simulation = Simulation(scenario, self._live)
        self._simulation.corrected += _earlier_corrections(scenario, state.time)
        self._past: list[Schedule] = []
        self._alerts: list[Alert] = []
        self._warned: dict[tuple[str, str], float] = {}
        self._forecast: Forecast | None = None
        self._feeds = FeedWatch(scenario.plant, self._live.tick)
        self._now = _Instant()

    @property
    def time(self) -> float:
        return min(self._live.time, self.scenario.horizon)

    @property
    def state(self) -> State:
        """The plant as it truly is."""
        return self._state({name: tank.level for name, tank in self._live.tanks.items()})

    @property
    def known_state(self) -> State:
        """The plant as the scheduler may believe it is: without what it has not yet heard of."""
        self._now.known = self._now.known or self._known_state()
        return self._now.known

    def _known_state(self) -> State:
        state, scenario = self._state(self._known_levels()), self.scenario
        hidden = [
            e
            for e in scenario.events
            if isinstance(e, Drift | LabResult | ReceiptChange) and e.at <= self.time < e.known
        ]
        if not hidden:
            return state
        heard = replace(scenario, events=tuple(e for e in scenario.events if e not in hidden))
        opening = self._live.opening if self._live.opening.time else State.opening(heard)
        return Replay(heard, self.history, opening, self.time).with_qualities(state)

    @property
    def history(self) -> Schedule:
        """What has really happened."""
        parts = [*self._past, self._live.record()]
        runs = tuple(run for part in parts for run in part.runs)
        return Schedule(runs, tuple(row for part in parts for row in part.transfers)).joined()

    @property
    def alerts(self) -> tuple[Alert, ...]:
        return tuple(self._alerts)

    def follow(self, schedule: Schedule) -> None:
        """Replaces the plan from now on. Earlier rows, and work still waiting, are dropped."""
        known = self.scenario.known_at(self.time)
        plan = Plan(known, self._live.flowsheet, schedule, self.known_state)
        self._checkpoint = self.state
        self._past.append(self._live.record())
        self._live.clear_record(self._checkpoint)
        self._simulation.follow(plan)
        self._warned, self._forecast, self._now = {}, None, _Instant()
        self._feeds = FeedWatch(self.scenario.plant, self._live.tick)

    def advance(self, until: float) -> tuple[Alert, ...]:
        """Runs until an hour, or to the first instant that raises alerts, and returns those."""
        last = ticks(min(until, self.scenario.horizon))
        while True:
            stop = int(min(last, self._feeds.due))
            raised, self._now = self._unheard(self._simulation.advance(stop)), _Instant()
            if raised or self._live.tick >= stop:
                self._simulation.take_back()
                raised += self._from_looking_ahead(raised)
            if raised or self._live.tick >= last:
                break
        self._alerts += raised
        return tuple(raised)

    def _unheard(self, raised: Sequence[Alert]) -> list[Alert]:
        """An alert is raised once an instant, so re-planning on alerts cannot stop the clock."""
        heard = []
        for alert in reversed(self._alerts):
            if alert.time < self._live.time:
                break
            heard.append((alert.where, alert.what, alert.warning))
        return [alert for alert in raised if (alert.where, alert.what, alert.warning) not in heard]

    def _from_looking_ahead(self, raised: Sequence[Alert]) -> list[Alert]:
        """Feeds that have gone off spec and, after a surprise, warnings."""
        before, tick, feeds = self._forecast, self._live.tick, self._feeds
        if tick >= self._simulation.end or not (self._warns or feeds.is_needed):
            return []
        surprised = any(one.news and not (before and before.foresaw(one)) for one in raised)
        if not surprised and tick < feeds.due:
            return []
        forecast = self.look_ahead()
        self._forecast = forecast if surprised else before
        found = self._unheard(feeds.alerts(forecast, self.time))
        if surprised and self._warns:
            found += self._not_yet_given(self._unheard(list(forecast.warnings())))
        return found

    def _not_yet_given(self, warnings: Sequence[Alert]) -> Iterator[Alert]:
        """Under one plan a warning is given again only if it has grown, as it may then matter."""
        for one in warnings:
            size = one.amount or one.hours or 0.0
            tolerance = AMOUNT_TOLERANCE if one.amount else TIME_TOLERANCE
            if size > self._warned.get((one.where, one.what), -inf) + tolerance:
                self._warned[one.where, one.what] = size
                yield one

    def expected(self) -> Schedule:
        """What the plant will do from now on under its plan, if nothing comes but what is known."""
        return self.look_ahead().schedule

    def look_ahead(self) -> Forecast:
        """A copy of the plant, run to the horizon under its plan and the known events."""
        self._now.ahead = self._now.ahead or self._run_copy()
        return self._now.ahead

    def _run_copy(self) -> Forecast:
        twin = self._live.fork(known := self.known_state)
        for name, level in self._known_levels().items():
            twin.tanks[name].level = level
        return Forecast(self.scenario.known_at(self.time), twin, known)

    def _known_levels(self) -> dict[str, float]:
        levels = {name: tank.level for name, tank in self._live.tanks.items()}
        for event, change in reversed(self._simulation.corrected):
            if event.known > self.time:
                tank = self.scenario.plant.tanks[event.target]
                levels[event.target] = tank.corrected(levels[event.target], -change)
        return levels

    def _state(self, levels: dict[str, float]) -> State:
        state = self._now.replayed = self._now.replayed or state_at(
            self.scenario, self._live.record(), self.time, self._checkpoint
        )
        tanks = {
            name: replace(state.tanks[name], level=tank.corrected(levels[name], 0.0))
            for name, tank in self.scenario.plant.tanks.items()
        }
        return replace(state, tanks=tanks)


def _earlier_corrections(scenario: Scenario, time: float) -> list[tuple[LevelCorrection, float]]:
    """The readings that a starting state already holds, and what each did to its level."""
    levels = {name: tank.initial_level for name, tank in scenario.plant.tanks.items()}
    found = []
    for event in scenario.events_of(LevelCorrection):
        if event.at <= 0:
            before = levels[event.target]
            levels[event.target] = scenario.plant.tanks[event.target].corrected(before, event.by)
            found.append((event, levels[event.target] - before))
        elif event.at <= time:
            found.append((event, event.by))
    return found


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A `schedule` as it really happened, its `audit` under all events, and the `alerts` raised."""

    schedule: Schedule
    audit: Audit
    alerts: tuple[Alert, ...]

    def alerts_table(self) -> "DataFrame":
        columns = ("time", "kind", "where", "what", "warning", "news", "message")
        return table(([getattr(alert, name) for name in columns] for alert in self.alerts), columns)

    def runs_table(self) -> "DataFrame":
        return self.schedule.runs_table()

    def transfers_table(self) -> "DataFrame":
        return self.schedule.transfers_table()


def operate(
    scenario: Scenario, schedule: Schedule, state: State | None = None, *, warnings: bool = True
) -> Outcome:
    """Takes one plan through all of the scenario's events, and never re-plans."""
    operation = Operation(scenario, state, warnings=warnings)
    operation.follow(schedule)
    while operation.time < scenario.horizon:
        operation.advance(scenario.horizon)
    history = operation.history
    return Outcome(schedule=history, audit=audit(scenario, history, state), alerts=operation.alerts)
