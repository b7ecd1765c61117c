"""A schedule followed to the letter, as the logs that rules and prices read."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...network import (
    LevelCorrection,
    OrderState,
    Scenario,
    Schedule,
    State,
    Transfer,
)
from ...network.dates import time_text
from .batch_log import BatchLog
from .markets import Ledger
from .quality_log import QualityLog
from .rows import ScheduleRows
from .spans import movements
from .tank_log import TankLog
from .unit_log import UnitLog


class Replay:
    """All that a schedule does between a state and hour `end`.

    `inflows` and `outflows` hold every row, by place, and so every amount. `arrivals` and
    `departures` hold movements: the unbroken stretches that are more than noise.
    """

    def __init__(self, scenario: Scenario, schedule: Schedule, state: State, end: float) -> None:
        self.scenario, self.plant, self.state, self.end = scenario, scenario.plant, state, end
        self.rows = ScheduleRows(scenario, schedule, state.time, end)
        self.inflows: dict[str, list[Transfer]] = defaultdict(list)
        self.outflows: dict[str, list[Transfer]] = defaultdict(list)
        self.arrivals: dict[str, list[Transfer]] = defaultdict(list)
        self.departures: dict[str, list[Transfer]] = defaultdict(list)
        for (source, target, _), rows in self.rows.pipes.items():
            self.inflows[target] += rows
            self.outflows[source] += rows
            if source in self.plant.tanks or target in self.plant.tanks or self._blends(source):
                moved = movements(rows)
                self.arrivals[target] += moved
                self.departures[source] += moved
        self.units = {name: self._unit_log(name) for name in self.plant.continuous_units}
        self.batches = {name: BatchLog(**self._unit_rows(name)) for name in self.plant.batch_units}
        self.tanks = {name: self._tank_log(name) for name in self.plant.tanks}
        shipments = (row for name in self.plant.markets for row in self.inflows[name])
        self.ledger = Ledger(scenario, state, shipments)

    def _blends(self, place: str) -> bool:
        return place in self.plant.units and self.plant.units[place].blender

    def _unit_rows(self, name: str) -> dict[str, Any]:
        return {
            "name": name,
            "unit": self.plant.units[name],
            "scenario": self.scenario,
            "before": self.state.units[name],
            "start": self.state.time,
            "rows": self.rows.runs[name],
            "inflows": self.inflows[name],
            "outflows": self.outflows[name],
        }

    def _unit_log(self, name: str) -> UnitLog:
        feeds = _by_start(self.departures[name]) if self._blends(name) else ()
        return UnitLog(**self._unit_rows(name), feeds=feeds)

    def _tank_log(self, name: str) -> TankLog:
        draws = _by_start(self.departures[name])
        return TankLog(
            name=name,
            tank=self.plant.tanks[name],
            before=self.state.tanks[name],
            start=self.state.time,
            end=self.end,
            inflows=self.inflows[name],
            outflows=self.outflows[name],
            fills=_by_start(self.arrivals[name]),
            draws=draws,
            lifts=[draw for draw in draws if draw.target in self.scenario.book],
            corrections=self.scenario.events_of(LevelCorrection, name),
        )

    @cached_property
    def qualities(self) -> QualityLog:
        return QualityLog(self.scenario, self.state, self.end, self.rows, self.tanks)

    def received(self, place: str) -> float:
        return sum(row.amount for row in self.inflows[place])

    def delivered(self, outlet: str) -> float:
        """An outlet's total, with what it had before."""
        return self.state.delivered.get(outlet, 0.0) + self.received(outlet)

    def progress(self, order: str) -> OrderState:
        """An order's totals, with what it had before."""
        before, lifts = self.state.progress(order), self.arrivals[order]
        first = min((lift.start for lift in lifts), default=None)
        return OrderState(
            lifted=before.lifted + self.received(order),
            first_start=first if before.first_start is None else before.first_start,
            last_end=max((lift.end for lift in lifts), default=before.last_end),
        )

    def closing_state(self) -> State:
        lifted = {name: self.progress(name) for name in self.scenario.book if self.inflows[name]}
        sold = {name: self.delivered(name) for name in self.plant.outlets if self.inflows[name]}
        arrived, in_transit = self.ledger.at(self.end)
        logs = self.units | self.batches
        state = State(
            time=self.end,
            units={name: logs[name].state_at(self.end) for name in self.plant.units},
            tanks={name: log.closing_state() for name, log in self.tanks.items()},
            orders={**self.state.orders, **lifted},
            delivered={**self.state.delivered, **sold},
            arrived=arrived,
            in_transit=in_transit,
        )
        return self.with_qualities(state) if self.plant.properties else state

    def with_qualities(self, state: State) -> State:
        """A state at hour `end`, with the properties that its tanks and batches then have."""
        log, tanks, units = self.qualities, dict(state.tanks), dict(state.units)
        for name, contents in log.stocks.items():
            tanks[name] = replace(tanks[name], properties=log.values(contents))
        for name, contents in log.charges.items():
            if batch := units[name].batch:
                units[name] = replace(
                    units[name], batch=replace(batch, properties=log.values(contents))
                )
        return replace(state, tanks=tanks, units=units)


def _by_start(rows: Iterable[Transfer]) -> list[Transfer]:
    return sorted(rows, key=lambda row: row.start)


def state_at(
    scenario: Scenario, schedule: Schedule, time: float, state: State | None = None
) -> State:
    """The state reached by following a schedule to the letter from `state` until `time`."""
    state = state or State.opening(scenario)
    if time < state.time:
        asked, first = (time_text(scenario.start, hour) for hour in (time, state.time))
        raise ValueError(f"{asked} is before the starting state, at {first}")
    return Replay(scenario, schedule, state, time).closing_state()
