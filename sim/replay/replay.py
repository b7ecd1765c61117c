"""A schedule followed to the letter, as the logs that rules and prices read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from math import inf, isfinite
from typing import Any

from ...network import (
    Event,
    LevelCorrection,
    OrderState,
    Pin,
    PinState,
    Pipe,
    Receipt,
    Scenario,
    Schedule,
    State,
    Transfer,
)
from ...network.dates import time_text
from ...network.plant import SAME_INSTANT, TIME_TOLERANCE
from ...network.qualities.streams import stated
from .batch_log import BatchLog
from .markets import Ledger
from .quality_log import QualityLog
from .resource_log import ResourceLog, Use, resource_logs, shipment_uses, unit_uses
from .rows import ScheduleRows
from .shipment_log import ShipmentLog
from .spans import Span, flowing, movements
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
        self.shipments = {name: self._shipment_log(name) for name in scenario.shipments}
        sent = (row for name in self.plant.markets for row in self.inflows[name])
        self.ledger = Ledger(scenario, state, sent)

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

    def _shipment_log(self, name: str) -> ShipmentLog:
        shipment = self.scenario.shipments[name]
        inward = isinstance(shipment, Receipt)
        rows, moved = (self.outflows, self.departures) if inward else (self.inflows, self.arrivals)
        return ShipmentLog(
            name=name,
            shipment=shipment,
            scenario=self.scenario,
            events=self.scenario.events_of(Event, name),
            before=self.state.progress(name),
            start=self.state.time,
            rows=rows[name],
            movements=moved[name],
        )

    @cached_property
    def qualities(self) -> QualityLog:
        receipts = {name: log for name, log in self.shipments.items() if log.inward}
        logs = self.tanks, self.units | self.batches, receipts
        return QualityLog(self.scenario, self.state, self.end, self.rows, *logs)

    @cached_property
    def movements(self) -> dict[Pipe, list[Span]]:
        """Each pipe's movements, as they are counted and priced: a trickle keeps none going."""
        return {pipe: flowing(rows) for pipe, rows in self.rows.pipes.items()}

    def is_under_way(self, pipe: Pipe, movement: Span) -> bool:
        """Whether a movement began before the starting state, and so is paid for."""
        return movement.start <= self.state.time + TIME_TOLERANCE and pipe in self.state.moving

    @cached_property
    def resources(self) -> dict[str, ResourceLog]:
        return (
            resource_logs(self.scenario, self.state, self._uses()) if self.plant.resources else {}
        )

    def _uses(self) -> Iterator[Use]:
        for unit in (*self.units.values(), *self.batches.values()):
            yield from unit_uses(unit)
        for shipment in self.shipments.values():
            yield from shipment_uses(shipment)
        for pipe, line in self.plant.lines.items():
            for span in self.movements.get(pipe, ()) if line.uses else ():
                resumes = self.state.time if self.is_under_way(pipe, span) else inf
                yield Use(pipe, line.uses, span.start, span.end, resumes)

    def received(self, place: str) -> float:
        return sum(row.amount for row in self.inflows[place])

    def delivered(self, outlet: str) -> float:
        """An outlet's total, with what it had before."""
        return self.state.delivered.get(outlet, 0.0) + self.received(outlet)

    def supplied(self, supply: str) -> float:
        """A supply's total, with what it gave before."""
        given = sum(row.amount for row in self.outflows[supply])
        return self.state.supplied.get(supply, 0.0) + given

    def rows_under(self, pin: Pin) -> list[Transfer]:
        """Those between a pin's source and its target, at any time."""
        return [row for row in self.outflows[pin.place] if row.target == pin.target]

    def moved_under(self, pin: Pin) -> float:
        """What those carry within its hours."""
        rows = self.rows_under(pin)
        if not self.scenario.is_instant(pin):
            return sum(row.rate * pin.overlap(row.start, row.end) for row in rows)
        first, last = pin.start - TIME_TOLERANCE, pin.end + TIME_TOLERANCE
        return sum(row.amount for row in rows if first <= row.start <= last)

    def _pinned(self) -> Iterator[PinState]:
        for pin in self.scenario.pins:
            under_way = pin.start < self.end - SAME_INSTANT <= pin.end
            if under_way and pin.source and pin.target:
                if (before := self.state.flowed(pin)) is None:
                    share = pin.overlap(-inf, self.state.time) / (pin.end - pin.start or 1.0)
                    before = (pin.amount or 0.0) * share
                amount = before + self.moved_under(pin)
                yield PinState(source=pin.source, target=pin.target, start=pin.start, amount=amount)

    def _progress(self) -> dict[str, OrderState]:
        """How far each shipment has got by the end, and whether it has left."""
        logs, found = self.shipments.values(), dict(self.state.orders)
        overtaken = {log.shipment.after for log in logs if log.progress.first_start is not None}
        for log in logs:
            if log.name in overtaken or self._has_stopped_for_good(log):
                found[log.name] = replace(log.progress, left=True)
            elif log.rows:
                found[log.name] = log.progress
        return found

    def _has_stopped_for_good(self, log: ShipmentLog) -> bool:
        if (last := log.progress.last_end) is None:
            return False
        if log.shipment.unbroken:
            pauses = log.pauses(self.end)
            if pauses and pauses[-1].end >= self.end:
                return True
        uses = log.shipment.uses.items()
        return any(self.resources[name].is_lost(count, last, self.end) for name, count in uses)

    def _moving(self) -> tuple[Pipe, ...]:
        if self.end <= self.state.time + TIME_TOLERANCE:
            return self.state.moving
        lasts = ((pipe, span) for pipe in self.plant.lines for span in self.movements.get(pipe, ()))
        return tuple(pipe for pipe, span in lasts if span.end >= self.end - TIME_TOLERANCE)

    def closing_state(self) -> State:
        limited = (name for name, supply in self.plant.supplies.items() if isfinite(supply.max))
        bought = {name: self.supplied(name) for name in limited if self.outflows[name]}
        sold = {name: self.delivered(name) for name in self.plant.outlets if self.inflows[name]}
        arrived, in_transit = self.ledger.at(self.end)
        logs = self.units | self.batches
        state = State(
            time=self.end,
            units={name: logs[name].state_at(self.end) for name in self.plant.units},
            tanks={name: log.closing_state() for name, log in self.tanks.items()},
            orders=self._progress(),
            delivered={**self.state.delivered, **sold},
            arrived=arrived,
            in_transit=in_transit,
            supplied={**self.state.supplied, **bought},
            moving=self._moving(),
            holds=tuple(hold for log in self.resources.values() for hold in log.holds_at(self.end)),
            pinned=tuple(self._pinned()),
        )
        return self.with_qualities(state)

    def with_qualities(self, state: State) -> State:
        """A state at hour `end`, with the properties and crudes of its tanks and batches."""
        if not (self.plant.properties or self.plant.crudes):
            return state
        log, tanks, units = self.qualities, dict(state.tanks), dict(state.units)
        for name, contents in log.stocks.items():
            properties, crudes = stated(self.plant, contents, tanks[name].material)
            tanks[name] = replace(tanks[name], properties=properties, crudes=crudes)
        for name, contents in log.charges.items():
            if batch := units[name].batch:
                properties, crudes = stated(self.plant, contents)
                batch = replace(batch, properties=properties, crudes=crudes)
                units[name] = replace(units[name], batch=batch)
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
