"""A plant, what is asked of it, and what happens to it."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from math import ceil, prod
from typing import Literal, TypeVar

from .dates import off_shift
from .dimensions import Amount, Hours
from .events import (
    Cancellation,
    Delay,
    DemandChange,
    Derate,
    Event,
    LabResult,
    OrderChange,
    Outage,
    ReceiptChange,
    YieldLoss,
)
from .orders import Costs, Need, Order, Receipt, Shipment
from .plant import TIME_TOLERANCE, Pipe, Plant, Range
from .schedule import Pin
from .settings import Hazard, Margins, Rolling

EventType = TypeVar("EventType", bound=Event)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Everything that a solve, an audit or a run is about. Times are hours from `start`."""

    plant: Plant
    horizon: Hours
    name: str = "scenario"
    measure: str = "units"
    objective: Literal["cost", "makespan"] = "cost"
    orders: Mapping[str, Order] = field(default_factory=dict)
    costs: Costs = field(default_factory=Costs)
    events: tuple[Event, ...] = ()
    period: Hours | None = None
    demand: Mapping[Need, Amount] = field(default_factory=dict)
    rolling: Rolling = field(default_factory=Rolling)
    margins: Margins = field(default_factory=Margins)
    uncertainty: Mapping[str, Hazard] = field(default_factory=dict)
    start: datetime | None = None
    tables: Mapping[str, str] = field(default_factory=dict)
    receipts: Mapping[str, Receipt] = field(default_factory=dict)
    pins: tuple[Pin, ...] = ()

    def __post_init__(self) -> None:
        if self.plant.crudes and (later := self._later_crude()) != self.plant.later_crude:
            object.__setattr__(self, "plant", replace(self.plant, later_crude=later))

    def _later_crude(self) -> tuple[str, ...]:
        changed = (event.receipt for event in self.events_of(ReceiptChange))
        found = {one.material for one in (*self.receipts.values(), *changed) if one.crude}
        tested = {lab.target for lab in self.events_of(LabResult) if lab.crudes}
        found |= {m for n, tank in self.plant.tanks.items() if n in tested for m in tank.materials}
        return tuple(sorted(found - self.plant.own_crude))

    def known_at(self, time: float) -> "Scenario":
        """The scenario without the events that nobody has heard of by `time`."""
        return replace(self, events=tuple(event for event in self.events if event.known <= time))

    def events_of(self, kind: type[EventType], target: str | None = None) -> list[EventType]:
        """The events of one kind, on one target or on any, earliest first."""
        events = self._timelines.get(target, ())
        return [event for event in events if isinstance(event, kind)]

    @cached_property
    def _timelines(self) -> Mapping[str | None, list[Event]]:
        timelines: dict[str | None, list[Event]] = {None: sorted(self.events, key=lambda e: e.at)}
        for event in timelines[None]:
            timelines.setdefault(event.target, []).append(event)
        return timelines

    @cached_property
    def shipments(self) -> Mapping[str, Shipment]:
        """The orders and receipts as they stand once all the scenario's events have happened."""
        book = {name: _booked(one) for name, one in {**self.orders, **self.receipts}.items()}
        for event in self.events_of(Event):
            old = book.get(event.target)
            if isinstance(event, OrderChange):
                arrival = min(old.arrival, event.order.window.low) if old else 0.0
                book[event.target] = _booked(replace(event.order, arrival=arrival))
            elif isinstance(event, ReceiptChange):
                book[event.target] = _booked(event.receipt)
            elif isinstance(event, Delay) and old:
                book[event.target] = _delayed(old, event.by)
            elif isinstance(event, Cancellation) and old:
                book[event.target] = replace(old, cancelled=min(old.cancelled, event.at))
        return book

    @cached_property
    def book(self) -> Mapping[str, Order]:
        """The orders among the `shipments`."""
        return {name: one for name, one in self.shipments.items() if isinstance(one, Order)}

    def pipes_of(self, name: str) -> list[Pipe]:
        """A shipment's way from or to each tank that may serve it."""
        plant, shipment = self.plant, self.shipments[name]
        material, inward = shipment.material, isinstance(shipment, Receipt)
        return [
            Pipe(name, tank, material) if inward else Pipe(tank, name, material)
            for tank in (plant.receipt_tanks if inward else plant.lift_tanks)(material)
            if not shipment.tanks or tank in shipment.tanks
        ]

    @cached_property
    def names(self) -> frozenset[str]:
        """All that a transfer can be from or to."""
        plant = self.plant
        places = (plant.units, plant.tanks, plant.supplies, plant.outlets, plant.markets)
        return frozenset(self.shipments).union(*places)

    def pipes_between(self, source: str | None, target: str | None) -> list[Pipe]:
        """The ways from one place or shipment to another, one for each material."""
        shipment = next((name for name in (source, target) if name in self.shipments), None)
        pipes = self.pipes_of(shipment) if shipment else self.plant.connections
        return [pipe for pipe in pipes if pipe[:2] == (source, target)]

    def is_instant(self, pin: Pin) -> bool:
        """Whether a pin is on transfers that take no time."""
        return not pin.unit and self.plant.is_instant(Pipe(pin.place, pin.target or "", ""))

    @cached_property
    def shut_hours(self) -> Mapping[str, list[Range]]:
        """For each resource, the stretches before the horizon that its calendar leaves out."""
        return {
            name: off_shift(self.start, resource.open, self.horizon)
            for name, resource in self.plant.resources.items()
        }

    @cached_property
    def period_ends(self) -> list[float]:
        """The hour at which each period ends. The last ends at the horizon, even if it is short."""
        length = self.period or self.horizon
        count = ceil(max(self.horizon - TIME_TOLERANCE, 0.0) / length)
        return [*(number * length for number in range(1, count)), self.horizon]

    def period_of(self, time: float) -> int:
        """The first period that has not ended before `time`; past the horizon, one too many."""
        return bisect_left(self.period_ends, time - TIME_TOLERANCE) + 1

    def end_of_period_after(self, time: float) -> float:
        """The hour by which a batch that starts at `time` has to end."""
        ends = self.period_ends
        return ends[min(bisect_left(ends, time + TIME_TOLERANCE), len(ends) - 1)]

    @cached_property
    def needs(self) -> Mapping[tuple[str, str], list[float]]:
        """Each market's demand for each material, period by period, once all events have struck."""
        periods = len(self.period_ends)
        pairs = [pipe[1:] for pipe in self.plant.connections if pipe.target in self.plant.markets]
        changes = self.events_of(DemandChange)
        pairs += [need[1:] for need in self.demand]
        pairs += [(event.target, event.material) for event in changes if event.material]
        needs = {pair: [0.0] * periods for pair in dict.fromkeys(pairs)}
        for (period, market, material), amount in self.demand.items():
            if period <= periods:
                needs[market, material][period - 1] = amount
        for event in changes:
            first, last = event.periods or (1, periods)
            numbers = range(max(int(first), self.period_of(event.at)) - 1, min(int(last), periods))
            for (market, material), amounts in needs.items():
                if market == event.target and event.material in (None, material):
                    for index in numbers:
                        given = amounts[index] if event.amount is None else event.amount
                        amounts[index] = given * event.factor
        return needs

    def targets_of(self, hazard: Hazard) -> list[str]:
        """What a source may strike: its `targets`, or else all that suit it."""
        plant = self.plant
        if hazard.targets:
            return list(hazard.targets)
        if hazard.kind == "yield":
            units = plant.units.items()
            return [
                n for n, u in units if any(hazard.material in m.outputs for m in u.modes.values())
            ]
        suited = {
            "outage": [*plant.units, *plant.resources],
            "derate": plant.units,
            "level": plant.tanks,
            "demand": plant.markets,
            "order": self.orders,
            "receipt": self.receipts,
        }
        return list(suited.get(hazard.kind, [*self.orders, *self.receipts]))

    def is_out(self, name: str, time: float) -> bool:
        """Whether a unit, tank or resource is in an outage at `time`."""
        return any(outage.covers(time) for outage in self.events_of(Outage, name))

    def rate_factor(self, unit: str, time: float) -> float:
        """What the derates in force at `time` leave of a unit's maximum rate."""
        return prod(event.factor for event in self.events_of(Derate, unit) if event.covers(time))

    def yields(self, unit: str, time: float) -> dict[str, float]:
        """The share that a unit really gives at `time`, of each output that it is losing."""
        yields: dict[str, float] = {}
        for event in self.events_of(YieldLoss, unit):
            if event.covers(time):
                yields[event.material] = yields.get(event.material, 1.0) * event.factor
        return yields

    def done_at(self, unit: str, start: float, hours: float) -> float:
        """When a batch that began at `start` has had `hours`, standing still in any outage."""
        for outage in self.events_of(Outage, unit):
            if outage.at >= start + hours - TIME_TOLERANCE:
                break
            if outage.end > start:
                hours -= max(outage.at - start, 0.0)
                start = outage.end
        return start + hours


def _booked(shipment: Shipment) -> Shipment:
    """The shipment with the `arrival` that its own terms give it, if they do."""
    if isinstance(shipment, Receipt):
        return replace(shipment, arrival=shipment.window.low)
    if isinstance(shipment, Order) and shipment.arrives is not None:
        return replace(shipment, arrival=shipment.arrives)
    return shipment


def _delayed(shipment: Shipment, by: float) -> Shipment:
    window = Range(shipment.window.low + by, shipment.window.high + by)
    if isinstance(shipment, Order) and shipment.arrives is not None:
        shipment = replace(shipment, arrives=shipment.arrives + by)
    return _booked(replace(shipment, window=window, arrival=window.low))
