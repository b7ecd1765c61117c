"""One history of events, drawn from a scenario's sources of uncertainty."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from random import Random
from typing import Any

from ...network import (
    Cancellation,
    Delay,
    DemandChange,
    Derate,
    Drift,
    Event,
    Hazard,
    LevelCorrection,
    Order,
    OrderChange,
    Outage,
    Range,
    Receipt,
    ReceiptChange,
    Scenario,
    YieldLoss,
)

# Hours are drawn to this many decimals, and nothing is heard of before the first such hour.
DECIMALS, FIRST_NEWS = 2, 0.01


def draw_history(scenario: Scenario, seed: int) -> Scenario:
    """The scenario with the events that `seed` draws, and no uncertainty left.

    Each source has a stream for each target. So neither a policy, nor another source or target,
    changes what it draws, and a longer horizon only adds to it.
    """
    if not scenario.uncertainty:
        return scenario
    drawn = [
        event
        for name, hazard in scenario.uncertainty.items()
        for target in scenario.targets_of(hazard)
        for event in _Stream(scenario, hazard, target, Random(f"{seed}/{name}/{target}")).events()
    ]
    drawn.sort(key=lambda event: event.at)
    events = list(scenario.events)
    for event in drawn:
        changes = isinstance(event, OrderChange | ReceiptChange)
        events += _after(scenario, events, event) if changes else [event]
    return replace(scenario, events=tuple(events), uncertainty={})


def _after(
    scenario: Scenario, others: list[Event], change: OrderChange | ReceiptChange
) -> list[Event]:
    """A new amount or crude undoes no earlier delay, cancellation or other such change."""
    earlier = tuple(e for e in others if e.target == change.target and e.at <= change.at)
    then = replace(scenario, events=earlier).shipments[change.target]
    if then.cancelled < inf:
        return []
    if isinstance(change, OrderChange):
        arrives = then.arrives if isinstance(then, Order) else None
        return [replace(change, order=replace(change.order, window=then.window, arrives=arrives))]
    receipt, declared = (
        replace(change.receipt, window=then.window),
        scenario.receipts[change.target],
    )
    if receipt.crude != declared.crude and receipt.amount == declared.amount:
        receipt = replace(receipt, amount=then.amount)
    elif isinstance(then, Receipt) and receipt.crude == declared.crude != then.crude:
        receipt = replace(receipt, crude=then.crude, properties=then.properties)
    return [replace(change, receipt=receipt)]


class _Stream:
    def __init__(self, scenario: Scenario, hazard: Hazard, target: str, random: Random) -> None:
        self.scenario, self.hazard, self.target, self.random = scenario, hazard, target, random

    def events(self) -> Iterator[Event]:
        if self.hazard.kind == "demand":
            return self._demand()
        return self._on_equipment() if self.hazard.every else self._on_shipment()

    def _draw(self, span: Range | None, decimals: int = DECIMALS) -> float:
        return round(self.random.uniform(*span), decimals) if span else 0.0

    def _heard(self, hour: float) -> float:
        return max(round(hour - self._draw(self.hazard.notice), DECIMALS), FIRST_NEWS)

    def _on_equipment(self) -> Iterator[Event]:
        """Gaps are exponential, and start again when the last event is over."""
        hazard, end = self.hazard, 0.0
        while True:
            gap = self.random.expovariate(1 / (hazard.every or 1.0))
            at = max(round(end + gap, DECIMALS), FIRST_NEWS)
            if at >= self.scenario.horizon:
                return
            when: dict[str, Any] = {"target": self.target, "at": at, "known": self._heard(at)}
            if hazard.duration:
                when["duration"] = max(self._draw(hazard.duration), FIRST_NEWS)
            end = at + when.get("duration", 0.0)
            yield self._event(when)

    def _event(self, when: dict[str, Any]) -> Event:
        hazard = self.hazard
        factor, by = self._draw(hazard.factor, 4), self._draw(hazard.by, 6)
        match hazard.kind:
            case "outage":
                return Outage(**when, loses_batch=hazard.loses_batch)
            case "derate":
                return Derate(**when, factor=factor)
            case "yield":
                return YieldLoss(**when, material=hazard.material or "", factor=max(factor, 1e-4))
            case "drift":
                return Drift(**when, quality=hazard.quality or "", by=by)
        return LevelCorrection(**when, by=by)

    def _on_shipment(self) -> Iterator[Event]:
        """It happens as it is heard of, `notice` hours before it arrives or its window opens.

        One that is there before any news can come is neither late nor another cargo.
        """
        scenario, hazard = self.scenario, self.hazard
        one = scenario.orders.get(self.target) or scenario.receipts.get(self.target)
        if not one or self.random.random() >= hazard.chance:
            return
        arrives = one.arrives if isinstance(one, Order) else None
        due = one.window.low if arrives is None else arrives
        if due < FIRST_NEWS and hazard.kind in ("delay", "receipt"):
            return
        at = min(self._heard(due), max(due, FIRST_NEWS))
        when: dict[str, Any] = {"target": self.target, "at": at, "known": at}
        if hazard.kind == "delay":
            yield Delay(**when, by=self._draw(hazard.by))
        elif hazard.kind == "cancel":
            yield Cancellation(**when)
        else:
            factor, amount = self._draw(hazard.factor, 4), one.amount
            if hazard.factor:
                amount = Range(*(round(end * factor, 6) for end in amount))
            if isinstance(one, Order):
                yield OrderChange(**when, order=replace(one, amount=amount))
            elif others := [crude for crude in hazard.crudes if one.crude not in (None, crude)]:
                cargo = replace(one, crude=self.random.choice(others), properties={})
                yield ReceiptChange(**when, receipt=replace(cargo, amount=amount))
            elif hazard.factor:
                yield ReceiptChange(**when, receipt=replace(one, amount=amount))

    def _demand(self) -> Iterator[Event]:
        """A period's demand is revised `notice` hours before the period begins."""
        starts = [0.0, *self.scenario.period_ends[:-1]]
        for period, start in enumerate(starts, 1):
            struck = self.random.random() < self.hazard.chance
            at, factor = self._heard(start), self._draw(self.hazard.factor, 4)
            if struck:
                yield DemandChange(
                    target=self.target,
                    at=at,
                    known=at,
                    material=self.hazard.material,
                    periods=Range(period, period),
                    factor=factor,
                )
