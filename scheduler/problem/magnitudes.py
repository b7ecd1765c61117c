"""How large rates, amounts and prices can be, for the models that need them finite."""

from collections.abc import Mapping
from functools import cached_property
from math import inf, isfinite
from statistics import median

from ...network import Flowsheet, Pipe, Range, Receipt, Scenario, State
from .outstanding import Outstanding
from .preferences import Preferences

# A pipe that nothing limits is taken to move the plant's largest amount in this many hours.
# Fewer rule out less, and make the big-M rows weaker.
FASTEST_TRANSFER = 0.25
# Under the makespan objective demand is a rule. Models price it so, in hours per amount missed.
UNMET_DEMAND = 1e3
# The price of what only an event can excuse, such as stopping a run short.
LAST_RESORT = 1e4


class Magnitudes(Outstanding):
    """The part of a `Problem` that is about its pipes, receipts' included, and its scale."""

    def __init__(self, scenario: Scenario, state: State, preferences: Preferences) -> None:
        super().__init__(scenario, state, preferences)
        self.flowsheet = Flowsheet(self.plant)
        self.rate_limits = self.flowsheet.rate_limits()
        places = list(self.flowsheet.graph)
        self.pipes_into = {place: self.flowsheet.pipes_into(place) for place in places}
        self.pipes_from = {place: self.flowsheet.pipes_from(place) for place in places}
        inward = (name for name, one in scenario.shipments.items() if isinstance(one, Receipt))
        self.receipt_pipes = [pipe for name in inward for pipe in scenario.pipes_of(name)]
        for pipe in self.receipt_pipes:
            self.pipes_into[pipe.target].append(pipe)

    @cached_property
    def dearest(self) -> float:
        """A price per amount above all that the scenario has."""
        prices = [p for m in self.plant.markets.values() for p in m.backorder_cost.values()]
        prices += [tank.holding_cost + abs(tank.value) for tank in self.plant.tanks.values()]
        prices.append(self.costs.closing)
        per_period = max(prices, default=0.0) * len(self.scenario.period_ends)
        short = max([self.costs.order_short, *map(self.costs.short_price, self.shipments.values())])
        margin = max((abs(crude.margin) for crude in self.plant.crudes.values()), default=0.0)
        return 1 + per_period + short + margin + self.costs.outlet_short

    @cached_property
    def typical_amount(self) -> float:
        """That of a shipment or, failing those, of a batch or an outlet's demand."""
        amounts = [one.amount for one in (self.orders or self.receipts).values()]
        batches = (b for unit in self.plant.batch_units.values() for b in unit.batches.values())
        sizes = [low for low, _ in amounts if low] or [high for _, high in amounts]
        sizes = sizes or [batch.size.high for batch in batches] or list(self.wanted.values())
        return min(median(sizes or [1.0]), self.largest_amount)

    @cached_property
    def typical_rate(self) -> float:
        """That of the pipes and lifts that have one."""
        rates = [*self.pipe_limits.values(), *(t.lift_rate or 0 for t in self.plant.tanks.values())]
        return median(
            [rate for rate in rates if 0 < rate < inf] or [self.typical_amount / self.end]
        )

    @cached_property
    def violation_price(self) -> float:
        """The price of an hour of a broken rule: more than letting all demand down would cost."""
        demand = self._demand + sum(sum(dues.values()) for dues in self.dues.values())
        price = UNMET_DEMAND if self.for_makespan else self.dearest
        late = max([self.costs.late, *map(self.costs.late_price, self.shipments.values())])
        return LAST_RESORT + price * demand + (late + self.costs.early) * self.hours

    @property
    def _demand(self) -> float:
        """What all shipments and outlets want."""
        amounts = [*(one.amount.low for one in self.shipments.values()), *self.wanted.values()]
        return sum(amounts) + self.hours * sum(rate.low for rate in self.racks.values())

    @cached_property
    def pipe_limits(self) -> Mapping[Pipe, float]:
        """The highest rate that each pipe and its two ends allow; infinite if nothing limits it."""
        limits = {
            pipe: min(self._end_limit(pipe, True), self._end_limit(pipe, False))
            for pipe in self.plant.connections
        }
        for pipe, line in self.plant.lines.items():
            limits[pipe] = min(limits[pipe], line.rate.high if line.rate else inf)
        return limits | {p: self.tank_rate(p.target, p.source) for p in self.receipt_pipes}

    def _end_limit(self, pipe: Pipe, giving: bool) -> float:
        place = pipe.source if giving else pipe.target
        if place in self.plant.supplies:
            return self.plant.supplies[place].max_rate
        if place not in self.plant.units:
            return self.racks[place].high if place in self.racks else inf
        rates = [0.0]
        for name, mode in self.plant.units[place].modes.items():
            share = (mode.outputs if giving else mode.inputs).get(pipe.material, Range(0, 0))
            rates.append(share.high * self.rate_limits[place, name])
        return max(rates)

    @cached_property
    def largest_amount(self) -> float:
        """More than any sensible schedule moves through one pipe between two line-up changes."""
        amounts = [rate * self.hours for rate in self.pipe_limits.values()]
        amounts += [tank.capacity for tank in self.plant.tanks.values()]
        amounts += [sum(tank.closing.low for tank in self.plant.tanks.values() if tank.closing)]
        amounts += [sum(tank.level for tank in self.state.tanks.values()), 1.0]
        amounts += [self._demand, sum(sum(dues.values()) for dues in self.dues.values())]
        return 2 * max(amount for amount in amounts if isfinite(amount))

    def fill_limit(self, tank: str) -> float:
        """The highest rate at which all its pipes can fill a tank, with one material at a time."""
        fills, materials = self.pipes_into[tank], self.plant.tanks[tank].materials
        return max(sum(self.pipe_limits[p] for p in fills if p.material == m) for m in materials)

    def pipe_rate(self, pipe: Pipe) -> float:
        """The pipe's limit, made finite for the models that need it so."""
        return min(self.pipe_limits[pipe], self.largest_amount / FASTEST_TRANSFER)

    def capacity(self, tank: str) -> float:
        """The highest level that the tank can have, made finite likewise."""
        level, feeds = self.state.tanks[tank].level, max(len(self.pipes_into[tank]), 1)
        return min(max(self.plant.tanks[tank].capacity, level), level + feeds * self.largest_amount)
