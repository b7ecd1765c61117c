"""What shipments, outlets and markets still want, seen from one state."""

from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf

from ...network import Order, Pin, Pipe, Range, Receipt, Scenario, Shipment, State
from ...network.orders import with_terms
from ...sim.replay.markets import Ledger
from .preferences import Preferences


class Outstanding:
    """The part of a `Problem` that is about demand."""

    def __init__(self, scenario: Scenario, state: State, preferences: Preferences) -> None:
        self.preferences = preferences
        self.scenario, self.plant, self.costs = scenario, scenario.plant, scenario.costs
        self.state, self.start, self.end = state, state.time, scenario.horizon
        self.hours = self.end - self.start
        self.for_makespan = scenario.objective == "makespan"

    @cached_property
    def shipments(self) -> dict[str, Shipment]:
        """Those that are still worth moving, with the amounts that are left of them."""
        remaining = {}
        for name, one in self.scenario.shipments.items():
            low, high = self.left_of(name)
            over_with = self.state.progress(name).left or (
                not low and one.window.high <= self.start
            )
            over_with &= self.state.progress(name).left or not self.pinned_hours(name)
            if one.cancelled > self.start and high and not over_with:
                window = Range(self.start, self.end) if self.for_makespan else one.window
                remaining[name] = replace(one, amount=Range(low, high), window=window)
        return remaining

    @cached_property
    def pins(self) -> list[Pin]:
        """What is left of each pin that still binds."""
        return list(self.state.pins_ahead(self.scenario).values())

    def pinned_hours(self, *names: str) -> Range | None:
        """From the first pin that has all these places or shipments at work to the last."""
        pins = [pin for pin in self.pins if not pin.forbids and {*names} <= {*pin.names}]
        return Range(min(p.start for p in pins), max(p.end for p in pins)) if pins else None

    def left_of(self, name: str) -> Range:
        shipment, moved = self.scenario.shipments[name], self.state.progress(name).lifted
        low, high = (self._beyond_tolerance(end - moved) for end in shipment.amount)
        return Range(low if shipment.cancelled == inf else 0.0, high)

    def is_past_saving(self, name: str) -> bool:
        """Whether an order is so overdue that it would cost more late than short."""
        if not (order := self.orders.get(name)) or self.for_makespan or name in self._awaited:
            return False
        overdue = self.start - self.loading_hours(name).high
        worth = self.costs.short_price(order) * order.amount.low
        return overdue > 0 and overdue * self.costs.late_price(order) > worth

    @cached_property
    def _awaited(self) -> set[str | None]:
        return {one.after for one in self.shipments.values()}

    def is_stranded(self, name: str) -> bool:
        """Whether a shipment has left short, so that none can come after it."""
        gone = name in self.scenario.shipments and name not in self.shipments
        return gone and self.left_of(name).low > 0

    @cached_property
    def orders(self) -> dict[str, Order]:
        return {name: one for name, one in self.shipments.items() if isinstance(one, Order)}

    @cached_property
    def receipts(self) -> dict[str, Receipt]:
        return {name: one for name, one in self.shipments.items() if isinstance(one, Receipt)}

    @cached_property
    def serving(self) -> dict[str, dict[str, Pipe]]:
        """For each shipment, the tanks that may serve it, and the pipe of each."""
        return {
            name: {pipe[pipe.source == name]: pipe for pipe in self.scenario.pipes_of(name)}
            for name in self.scenario.shipments
        }

    def tank_rate(self, tank: str, shipment: str) -> float:
        """How fast a tank can load or take shipments of that kind."""
        own, inward = self.plant.tanks[tank], shipment not in self.scenario.book
        return (own.receipt_rate if inward else own.lift_rate) or 0.0

    def lone_rate(self, tank: str, name: str) -> float:
        """How fast a shipment can flow with one tank."""
        rate = self.scenario.shipments[name].rate
        return min(self.tank_rate(tank, name), rate.high if rate else inf)

    def top_rate(self, name: str) -> float:
        """How fast a shipment can flow, with all its tanks at once."""
        rate = self.scenario.shipments[name].rate
        most = sum(self.tank_rate(tank, name) for tank in self.serving[name])
        return min(most, rate.high) if rate else most

    def loading_hours(self, name: str) -> Range:
        """The hours in which a shipment can flow at no further cost."""
        order, progress = self.shipments[name], self.state.progress(name)
        opens = order.window.low if progress.first_start is None else self.start
        closes = max(order.window.high, progress.last_end or 0.0)
        return Range(max(opens, order.arrival, self.start), min(closes, order.cancelled, self.end))

    @property
    def windows(self) -> dict[str, Range]:
        return {name: self.loading_hours(name) for name in self.shipments}

    @cached_property
    def with_terms(self) -> list[str]:
        return list(with_terms(self.shipments))

    @cached_property
    def allowances(self) -> dict[str, float]:
        """What the supplies and outlets with a `max` may still give or take."""
        plant, had = self.plant, {**self.state.supplied, **self.state.delivered}
        ends = (*plant.supplies.items(), *plant.outlets.items())
        return {n: max(one.max - had.get(n, 0.0), 0.0) for n, one in ends if one.max < inf}

    @cached_property
    def racks(self) -> dict[str, Range]:
        """The outlets that have a `rate`."""
        return {name: outlet.rate for name, outlet in self.plant.outlets.items() if outlet.rate}

    @cached_property
    def wanted(self) -> dict[str, float]:
        """What the outlets still need to reach their `min`."""
        outlets, had = self.plant.outlets.items(), self.state.delivered
        gaps = {name: outlet.min - had.get(name, 0.0) for name, outlet in outlets}
        return {name: gap for name, gap in gaps.items() if self._beyond_tolerance(gap)}

    def _beyond_tolerance(self, amount: float) -> float:
        return amount if amount > self.preferences.tolerance / 2 else 0.0

    @cached_property
    def dues(self) -> dict[tuple[str, str], dict[int, float]]:
        """By market and material, the demand that each period to come adds to what may be sent."""
        ledger, dues = Ledger(self.scenario, self.state, ()), {}
        for account in self.scenario.needs:
            balances = ledger.balances(account)[ledger.first - 1 :]
            rooms = [max(room, 0.0) for room in accumulate(reversed(balances), min)][:0:-1]
            added = (after - before for before, after in pairwise([0.0, *rooms]))
            dues[account] = dict(enumerate(added, ledger.first))
        return dues

    def arrival(self, lane: Pipe, period: int) -> int:
        """The period for which a shipment counts that leaves at the end of `period`."""
        if lane not in self.plant.transit:
            return period
        leaves = self.scenario.period_ends[period - 1]
        return self.scenario.period_of(leaves + self.plant.transit[lane])
