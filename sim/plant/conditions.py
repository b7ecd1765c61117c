"""What the events that have struck so far mean for equipment and orders."""

from dataclasses import replace
from math import inf

from ...network import Derate, OrderChange, Outage, Pipe, Scenario, YieldLoss


class Conditions:
    """The spells and orders in force at one hour. Nothing unheard of can be seen here."""

    def __init__(self, scenario: Scenario, time: float) -> None:
        past = tuple(event for event in scenario.events if event.at <= time)
        self.struck = struck = replace(scenario, events=past)
        due = tuple(event for event in scenario.events if min(event.at, event.known) <= time)
        self.out = {event.target for event in struck.events_of(Outage) if event.covers(time)}
        self.factors = {
            event.target: struck.rate_factor(event.target, time)
            for event in struck.events_of(Derate)
            if event.covers(time)
        }
        self.yields = {
            event.target: struck.yields(event.target, time)
            for event in struck.events_of(YieldLoss)
            if event.covers(time)
        }
        self._changed = {event.target: event.known for event in struck.events_of(OrderChange)}
        self._coming = struck if due == past else replace(scenario, events=due)

    def arrival(self, lift: Pipe) -> float:
        """From when a vessel can take a lift: never, while no order asks for its material."""
        for view in (self.struck, self._coming):
            order = view.book.get(lift.target)
            if order and order.material == lift.material:
                return order.arrival if view is self.struck else 0.0
        return inf

    def room(self, order: str, lifted: float, planned_at: float) -> float:
        """How much more an order takes. A plan made in knowledge of it may overfill it.

        A cancelled order that is known to be issued again is wanted, like any order to come.
        """
        booked = self.struck.book.get(order)
        if booked and booked.cancelled < inf:
            coming = self._coming.book[order]
            if coming.cancelled == booked.cancelled or coming.material != booked.material:
                return 0.0
        if booked and self._changed.get(order, -inf) > planned_at:
            return booked.amount.high - lifted
        return inf
