"""A plant, what is asked of it, and what happens to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from typing import Literal, TypeVar

from .events import Cancellation, Delay, Derate, Event, OrderChange, Outage
from .orders import Costs, Order
from .plant import Plant, Range

EventType = TypeVar("EventType", bound=Event)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Everything that a solve, an audit or a run is about. Times are hours from the start."""

    plant: Plant
    horizon: float
    name: str = "scenario"
    measure: str = "units"
    objective: Literal["cost", "makespan"] = "cost"
    orders: Mapping[str, Order] = field(default_factory=dict)
    costs: Costs = field(default_factory=Costs)
    events: tuple[Event, ...] = ()

    def known_at(self, time: float) -> "Scenario":
        """The scenario without the events that nobody has heard of by `time`."""
        return replace(self, events=tuple(event for event in self.events if event.known <= time))

    def events_of(self, kind: type[EventType], target: str | None = None) -> list[EventType]:
        """The events of one kind, on one target or on any, earliest first."""
        found = [
            event
            for event in self.events
            if isinstance(event, kind) and target in (None, event.target)
        ]
        return sorted(found, key=lambda event: event.at)

    @cached_property
    def book(self) -> Mapping[str, Order]:
        """The orders as they stand once all of this scenario's events have happened."""
        book = dict(self.orders)
        for event in self.events_of(Event):
            order = book.get(event.target)
            if isinstance(event, OrderChange):
                arrival = min(order.arrival, event.order.window.low) if order else 0.0
                book[event.target] = replace(event.order, arrival=arrival)
            elif isinstance(event, Delay) and order:
                window = Range(order.window.low + event.by, order.window.high + event.by)
                book[event.target] = replace(order, window=window, arrival=window.low)
            elif isinstance(event, Cancellation) and order:
                book[event.target] = replace(order, cancelled=min(order.cancelled, event.at))
        return book

    def is_out(self, name: str, time: float) -> bool:
        """Whether a unit or tank is in an outage at `time`."""
        return any(outage.covers(time) for outage in self.events_of(Outage, name))

    def rate_factor(self, unit: str, time: float) -> float:
        """What the derates in force at `time` leave of a unit's maximum rate."""
        return prod(event.factor for event in self.events_of(Derate, unit) if event.covers(time))
