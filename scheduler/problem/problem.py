"""A scenario seen from one state: what is left to do, and the limits that models need."""

from bisect import bisect_right
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf, isfinite
from statistics import median
from typing import Any, NamedTuple

from ...network import (
    Costs,
    Flowsheet,
    LabResult,
    LevelCorrection,
    Line,
    Order,
    Pipe,
    Range,
    Receipt,
    Scenario,
    Shipment,
    State,
)
from ...sim.replay.markets import Ledger
from .assays import StreamAssays
from .eras import Era, eras_of, forced_stops
from .preferences import Preferences

# A pipe that nothing limits is taken to move the plant's largest amount in this many hours.
# Fewer rule out less, and make the big-M rows weaker.
FASTEST_TRANSFER = 0.25
# Under the makespan objective demand is a rule. Models price it so, in hours per amount missed.
UNMET_DEMAND = 1e3
# The price of what only an event can excuse, such as stopping a run short.
LAST_RESORT = 1e4


class Ties(NamedTuple):
    """Units that run together, and units that need one of several others to run."""

    groups: list[tuple[str, ...]]
    companions: list[tuple[str, tuple[str, ...]]]

    def among(self, units: Collection[str]) -> "Ties":
        """What the ties still say about some of the units, each speaking for its group."""
        groups = [tuple(name for name in group if name in units) for group in self.groups]
        pairs = zip(self.groups, groups, strict=True)
        speakers = {name: kept[0] for group, kept in pairs if kept for name in group}
        companions = [
            (speakers[name], tuple(speakers[other] for other in others))
            for name, others in self.companions
            if all(unit in speakers for unit in (name, *others))
        ]
        needed = [(one, others) for one, others in dict.fromkeys(companions) if one not in others]
        return Ties([group for group in groups if group], needed)


class Problem:
    """What every method is given. All events in `scenario` count as known."""

    def __init__(
        self,
        scenario: Scenario,
        state: State,
        ties: Ties | None = None,
        preferences: Preferences | None = None,
    ) -> None:
        self.preferences = preferences or Preferences()
        self.scenario, self.plant, self.costs = scenario, scenario.plant, scenario.costs
        self.state, self.start, self.end = state, state.time, scenario.horizon
        self.hours = self.end - self.start
        self.for_makespan = scenario.objective == "makespan"
        self.flowsheet = Flowsheet(self.plant)
        self.ties = ties or Ties(self.flowsheet.tied_units(), self.flowsheet.companions())
        self.tied_units = self.ties.groups
        self.leaders = {unit: group[0] for group in self.tied_units for unit in group}
        self.rate_limits = self.flowsheet.rate_limits()
        places = list(self.flowsheet.graph)
        self.pipes_into = {place: self.flowsheet.pipes_into(place) for place in places}
        self.pipes_from = {place: self.flowsheet.pipes_from(place) for place in places}
        inward = (name for name, one in scenario.shipments.items() if isinstance(one, Receipt))
        self.receipt_pipes = [pipe for name in inward for pipe in scenario.pipes_of(name)]
        for pipe in self.receipt_pipes:
            self.pipes_into[pipe.target].append(pipe)

    @staticmethod
    def known(scenario: Scenario, state: State | None, hindsight: bool, **wishes: Any) -> "Problem":
        """From a state or hour zero, with the events known then or, in `hindsight`, all."""
        scenario = scenario if hindsight else scenario.known_at(state.time if state else 0.0)
        return Problem(scenario, state or State.opening(scenario), None, Preferences(**wishes))

    def about(self, scenario: Scenario, state: State, ties: Ties | None = None) -> "Problem":
        """A part or a window of this problem, with the same preferences."""
        return Problem(scenario, state, ties, self.preferences)

    def revised(self, state: State | None = None, **fields: Any) -> "Problem":
        """With another state, or other fields in the scenario."""
        scenario = replace(self.scenario, **fields) if fields else self.scenario
        return self.about(scenario, state or self.state, self.ties)

    def with_plant(self, state: State | None = None, **fields: Any) -> "Problem":
        return self.revised(state, plant=replace(self.plant, **fields))

    def preferring(self, **preferences: Any) -> "Problem":
        changed = replace(self.preferences, **preferences)
        return Problem(self.scenario, self.state, self.ties, changed)

    def for_bound(self) -> "Problem":
        """The problem with only the specs that are rules, and that every schedule has to keep."""
        blends = self.costs.off_spec is None and not self.instant_pipes
        return self.preferring(blends_on_spec=blends, tanks_on_spec=False, promised=None)

    @cached_property
    def assays(self) -> StreamAssays:
        return StreamAssays(self.scenario, self.state, self.eras, self.preferences.blends_on_spec)

    def untightened(self) -> "Problem":
        """The same problem without what the graph adds to it: ties and true rate limits."""
        loose = Ties([(name,) for name in self.plant.units], [])
        plain = self.about(self.scenario, self.state, loose)
        plain.rate_limits = {
            (name, label): mode.rate.high
            for name, unit in self.plant.units.items()
            for label, mode in unit.modes.items()
        }
        return plain

    def for_cost(self) -> "Problem":
        """The problem with no makespan of its own, for a part whose hours another part sets."""
        if not self.for_makespan:
            return self
        costs = Costs(order_short=UNMET_DEMAND, outlet_short=UNMET_DEMAND)
        return self.revised(objective="cost", costs=costs)

    @cached_property
    def eras(self) -> list[Era]:
        """Also cut where periods end, if they matter, and where batches under way fall due."""
        scenario = self.scenario
        cuts = list(scenario.period_ends) if self.plant.is_discrete else []
        cuts += [end - scenario.margins.time for end in cuts if self.plant.batch_units]
        for name, unit in self.plant.batch_units.items():
            before = self.state.units[name]
            if before.batch and before.mode and before.running_since is not None:
                batch = unit.batches[before.mode]
                hours = (batch.hours(before.batch.size), *batch.release.values())
                cuts += [scenario.done_at(name, before.running_since, h) for h in hours]
        cuts += [stop.high for stops in self.forced_stops.values() for stop in stops]
        return eras_of(scenario, self.start, cuts)

    @cached_property
    def forced_stops(self) -> Mapping[str, list[Range]]:
        """By the first unit of each tied group."""
        return {own[0]: forced_stops(self.scenario, self.state, own) for own in self.tied_units}

    @cached_property
    def has_flows(self) -> bool:
        """Whether anything takes time to move."""
        timed = any(map(self.plant.needs_time, self.plant.connections))
        return timed or bool(self.shipments) or not self.plant.is_discrete

    @cached_property
    def instant_pipes(self) -> frozenset[Pipe]:
        """Those of batches and markets or, where nothing has a rate, all pipes."""
        pipes = self.plant.connections
        return frozenset(p for p in pipes if self.plant.is_instant(p) or not self.has_flows)

    @cached_property
    def resting_tanks(self) -> frozenset[str]:
        """The standing tanks on whose level and lifts nothing depends between their fills."""
        touched = {end for pipe in self.instant_pipes for end in pipe[:2]}
        touched.update(tank for name in self.with_terms for tank in self.serving[name])
        tanks = self.plant.tanks.items()
        return frozenset(n for n, t in tanks if t.standing and not t.holding_cost) - touched

    @cached_property
    def sites(self) -> Mapping[str, str]:
        """The site of each unit and tank."""
        return {place: site for site, places in self.flowsheet.sites().items() for place in places}

    def era_at(self, time: float) -> Era:
        return self.eras[max(bisect_right(self.eras, time, key=lambda era: era.start) - 1, 0)]

    def can_work(self, unit: str, era: Era) -> bool:
        """Whether a unit is in service, and has a mode for which nothing is shut."""
        modes = self.plant.units[unit].modes.values()
        return unit not in era.out and any(era.shut.isdisjoint(mode.uses) for mode in modes)

    def corrections(self, tank: str, time: float) -> list[float]:
        """The gauge corrections still to come that fall at `time`."""
        events = self.scenario.events_of(LevelCorrection, tank)
        return [event.by for event in events if event.at == time > self.start]

    def interrupts(self, tank: str, before: Era, after: Era) -> bool:
        """Whether an outage, a gauge reading or a lab result of `tank` falls between two eras."""
        tested = any(lab.at == after.start for lab in self.scenario.events_of(LabResult, tank))
        return before != after and (
            tank in before.out | after.out or tested or bool(self.corrections(tank, after.start))
        )

    def settling(self, material: str) -> float:
        """The least time between making a material and lifting it."""
        tanks = [self.plant.tanks[name] for name in self.plant.lift_tanks(material)]
        return min((tank.settle * tank.standing for tank in tanks), default=0.0)

    def serves(self, held: str | None, material: str) -> bool:
        """Whether one material is another, or may be downgraded to it."""
        return held == material or self.plant.may_downgrade(held or "", material)

    def owes_use(self, unit: str) -> bool:
        """Whether a unit has a `use_cost` that is yet to be paid."""
        return bool(self.plant.units[unit].use_cost) and self.state.units[unit].mode is None

    def lift_rates(self, material: str) -> list[float]:
        return [self.plant.tanks[name].lift_rate or 0.0 for name in self.plant.lift_tanks(material)]

    def lifts_in_rests(self, name: str) -> bool:
        """Whether only resting tanks can serve an order."""
        return self.resting_tanks.issuperset(self.serving[name])

    def loading_hours(self, name: str) -> Range:
        """The hours in which a shipment can flow at no further cost."""
        order, progress = self.shipments[name], self.state.progress(name)
        opens = order.window.low if progress.first_start is None else self.start
        closes = max(order.window.high, progress.last_end or 0.0)
        return Range(max(opens, order.arrival, self.start), min(closes, order.cancelled, self.end))

    @cached_property
    def shipments(self) -> dict[str, Shipment]:
        """Those that are still worth moving, with the amounts that are left of them."""
        remaining = {}
        for name, one in self.scenario.shipments.items():
            low, high = self.left_of(name)
            over_with = self.state.progress(name).left or (
                not low and one.window.high <= self.start
            )
            if one.cancelled > self.start and high and not over_with:
                window = Range(self.start, self.end) if self.for_makespan else one.window
                remaining[name] = replace(one, amount=Range(low, high), window=window)
        return remaining

    def left_of(self, name: str) -> Range:
        shipment, moved = self.scenario.shipments[name], self.state.progress(name).lifted
        low, high = (self._beyond_tolerance(end - moved) for end in shipment.amount)
        return Range(low if shipment.cancelled == inf else 0.0, high)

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

    def top_rate(self, name: str) -> float:
        """How fast a shipment can flow, with all its tanks at once."""
        rate = self.scenario.shipments[name].rate
        most = sum(self.tank_rate(tank, name) for tank in self.serving[name])
        return min(most, rate.high) if rate else most

    @cached_property
    def with_terms(self) -> list[str]:
        """The shipments for which it matters when all their tanks serve them, taken together."""
        shipments = self.shipments.items()
        followed = {one.after for _, one in shipments}
        return [
            name
            for name, one in shipments
            if one.rate or one.unbroken or one.uses or one.after or name in followed
        ]

    @cached_property
    def switched_lines(self) -> dict[Pipe, Line]:
        """The pipes for which it matters when they flow, and not only how much."""
        lines = self.plant.lines.items()
        return {p: one for p, one in lines if one.start_cost or one.uses or (one.rate or [0])[0]}

    @cached_property
    def has_movements(self) -> bool:
        """Whether anything but tanks and units has to take turns, or is paid for as it starts."""
        return bool(self.receipts or self.with_terms or self.switched_lines or self.plant.resources)

    @property
    def windows(self) -> dict[str, Range]:
        return {name: self.loading_hours(name) for name in self.shipments}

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

    @cached_property
    def dearest(self) -> float:
        """A price per amount above all that the scenario has."""
        prices = [p for m in self.plant.markets.values() for p in m.backorder_cost.values()]
        prices += [tank.holding_cost + abs(tank.value) for tank in self.plant.tanks.values()]
        prices.append(self.costs.closing)
        per_period = max(prices, default=0.0) * len(self.scenario.period_ends)
        short = max([self.costs.order_short, *map(self.costs.short_price, self.shipments.values())])
        return 1 + per_period + short + self.costs.outlet_short

    @cached_property
    def typical_amount(self) -> float:
        """That of a shipment or, failing those, of a batch or an outlet's demand."""
        amounts = [one.amount for one in (self.orders or self.receipts).values()]
        batches = (b for unit in self.plant.batch_units.values() for b in unit.batches.values())
        sizes = [low for low, _ in amounts if low] or [high for _, high in amounts]
        sizes = sizes or [batch.size.high for batch in batches] or list(self.wanted.values())
        return min(median(sizes or [1.0]), self.largest_amount)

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

    def pipe_rate(self, pipe: Pipe) -> float:
        """The pipe's limit, made finite for the models that need it so."""
        return min(self.pipe_limits[pipe], self.largest_amount / FASTEST_TRANSFER)

    def capacity(self, tank: str) -> float:
        """The highest level that the tank can have, made finite likewise."""
        level, feeds = self.state.tanks[tank].level, max(len(self.pipes_into[tank]), 1)
        return min(max(self.plant.tanks[tank].capacity, level), level + feeds * self.largest_amount)
