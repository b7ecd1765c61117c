"""What one order or receipt does under a schedule, and the terms that it is held to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple

from ...network import Event, OrderState, Range, Receipt, Scenario, Schedule, Shipment, Transfer
from .spans import Span, flowing, gaps


class Era(NamedTuple):
    """A stretch in which no event changes a shipment's `terms`."""

    start: float
    end: float
    terms: Shipment

    def cut(self, rows: Iterable[Transfer]) -> tuple[Transfer, ...]:
        if self.start == -inf and self.end == inf:
            return tuple(rows)
        return Schedule(transfers=tuple(rows)).between(self.start, self.end).transfers


@dataclass(frozen=True)
class ShipmentLog:
    """A shipment's part of a schedule that starts at `start`. `movements` are tank by tank."""

    name: str
    shipment: Shipment
    scenario: Scenario
    events: Sequence[Event]
    before: OrderState
    start: float
    rows: Sequence[Transfer]
    movements: Sequence[Transfer]

    @property
    def inward(self) -> bool:
        return isinstance(self.shipment, Receipt)

    @cached_property
    def moved(self) -> float:
        return sum(row.amount for row in self.rows)

    @cached_property
    def progress(self) -> OrderState:
        """Its totals, with what it had before."""
        before, first = self.before, min((row.start for row in self.movements), default=None)
        return OrderState(
            lifted=before.lifted + self.moved,
            first_start=first if before.first_start is None else before.first_start,
            last_end=max((row.end for row in self.movements), default=before.last_end),
            left=before.left,
        )

    def pauses(self, until: float) -> list[Span]:
        """The stretches from its first transfer to `until` with no more than a trickle."""
        if (first := self.progress.first_start) is None:
            return []
        since = max(first, self.start) if self.before.last_end is None else self.before.last_end
        return list(gaps(flowing(self.rows), since, until))

    @cached_property
    def eras(self) -> list[Era]:
        """Its terms from hour to hour: an event counts once it has struck or is known."""
        if not (events := self.events):
            return [Era(-inf, inf, self.shipment)]
        hours = sorted({hour for event in events if (hour := _heard(event)) > self.start})
        return [
            Era(start, end, self.after(e for e in events if _heard(e) <= max(start, self.start)))
            for start, end in pairwise([-inf, *hours, inf])
        ]

    @cached_property
    def kinder_eras(self) -> list[Era]:
        """What each flow is judged by: the terms of its time, or the last ones if kinder."""
        if not self.events:
            return self.eras
        return [era._replace(terms=_kinder(era.terms, self.shipment)) for era in self.eras]

    def terms_at(self, time: float) -> Shipment:
        return next(era.terms for era in self.eras if time < era.end)

    def judged_at(self, time: float) -> Shipment:
        return next(era.terms for era in self.kinder_eras if time < era.end)

    def after(self, events: Iterable[Event]) -> Shipment:
        """The shipment after some of its events, or as it ends up if it is not yet placed."""
        scenario, name, events = self.scenario, self.name, tuple(events)
        if len(events) == len(self.events):
            return self.shipment
        orders = {name: scenario.orders[name]} if name in scenario.orders else {}
        receipts = {name: scenario.receipts[name]} if name in scenario.receipts else {}
        alone = replace(scenario, orders=orders, receipts=receipts, events=events)
        return alone.shipments.get(name, self.shipment)


def _heard(event: Event) -> float:
    return min(event.at, event.known)


def _kinder(then: Shipment, last: Shipment) -> Shipment:
    if then is last:
        return last
    rates = (*then.rate, *last.rate) if then.rate and last.rate else ()
    return replace(
        then,
        amount=Range(
            min(then.amount.low, last.amount.low), max(then.amount.high, last.amount.high)
        ),
        arrival=min(then.arrival, last.arrival),
        cancelled=max(then.cancelled, last.cancelled),
        tanks=tuple(dict.fromkeys(then.tanks + last.tanks)) if then.tanks and last.tanks else (),
        rate=Range(min(rates), max(rates)) if rates else None,
        unbroken=then.unbroken and last.unbroken,
        after=then.after if then.after == last.after else None,
        uses={name: min(n, last.uses[name]) for name, n in then.uses.items() if name in last.uses},
    )
