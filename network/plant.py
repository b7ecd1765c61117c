"""The equipment of a plant and the pipes between it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations
from math import inf
from typing import Annotated, NamedTuple

from .crudes import Crude, yield_ranges
from .dimensions import (
    AMOUNT,
    NUMBER,
    RATE,
    Amount,
    Hours,
    HoursPerAmount,
    Money,
    Number,
    Price,
    Rate,
    RatePrice,
)
from .properties import Contents, Property, Spec, to_contents

TIME_TOLERANCE = 1e-4
AMOUNT_TOLERANCE = 1e-3
# Hours this close differ only by rounding.
SAME_INSTANT = 1e-7
# So little an hour keeps no shipment unbroken, and no movement going.
TRICKLE = 1e-3


class Range(NamedTuple):
    """A closed interval. An exact figure has both ends equal."""

    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Material:
    """A higher `grade` may be downgraded to a lower one. Without a grade it never is.

    It has its `properties` wherever it is supplied or made. Any others come from its feeds.
    """

    grade: Number | None = None
    properties: Mapping[str, Number] = field(default_factory=dict, hash=False)
    specs: Annotated[Mapping[str, Spec], NUMBER] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Supply:
    """A source of one material. Its own `properties` go before its `crude`'s, and those before
    the material's.
    """

    material: str
    max_rate: Rate = inf
    price: Price = 0.0
    properties: Mapping[str, Number] = field(default_factory=dict, hash=False)
    max: Amount = inf
    crude: str | None = None


@dataclass(frozen=True, kw_only=True)
class Market:
    """A sink that is served at the end of each period. What it is owed has a price per period."""

    backorder_cost: Mapping[str, Price] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Outlet:
    """A sink that takes one material at any time. It wants `min` in total, and takes `max`.

    It wants the low end of its `rate` at every moment, and takes no more than the high end.
    """

    material: str
    min: Amount = 0.0
    price: Price = 0.0
    max: Amount = inf
    rate: Annotated[Range, RATE] | None = None

    @property
    def least_rate(self) -> float:
        return self.rate.low if self.rate else 0.0


@dataclass(frozen=True, kw_only=True)
class Shift:
    """A weekly spell, in hours of the day. If it `closes` no later than it `opens`, that is on the
    next day.
    """

    days: tuple[str, ...]
    opens: Number
    closes: Number


@dataclass(frozen=True, kw_only=True)
class Resource:
    """A berth, pump, header, line or crew. With no `open` spells it is always open.

    Each hold on it goes on for `turnaround` hours after its user has finished.
    """

    capacity: Number = 1.0
    turnaround: Hours = 0.0
    open: tuple[Shift, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Line:
    """The terms of a pipe's movements. A movement is an unbroken stretch of flow."""

    rate: Annotated[Range, RATE] | None = None
    start_cost: Money = 0.0
    uses: Mapping[str, Number] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Changeover:
    """What it takes to go from one mode of a unit, or material of a tank, to another.

    One from a batch mode to itself is a cleaning, which comes between two batches of that mode.
    """

    cost: Money = 0.0
    time: Hours = 0.0


@dataclass(frozen=True, kw_only=True)
class Batch:
    """A batch's size and timing. An output in `release` leaves that long after the start."""

    size: Annotated[Range, AMOUNT]
    duration: Hours
    duration_per_amount: HoursPerAmount = 0.0
    release: Mapping[str, Hours] = field(default_factory=dict)

    def hours(self, size: float) -> float:
        """The least time for which a batch of this size takes up its unit."""
        return max([self.duration + self.duration_per_amount * size, *self.release.values()])

    def largest(self, hours: float) -> float:
        """The largest size that is done in `hours`, which must be enough for the smallest."""
        if not self.duration_per_amount:
            return self.size.high
        fitting = (hours - self.duration) / self.duration_per_amount
        return max(min(fitting, self.size.high), self.size.low)

    @property
    def rate(self) -> Range:
        """The mean throughput of anything from idling to full batches back to back."""
        return Range(0.0, self.size.high / self.hours(self.size.high))


@dataclass(frozen=True, kw_only=True)
class OutputProperty:
    """An output's value of a property: `base` plus `feed` times that of the feed."""

    base: Number = 0.0
    feed: Number = 0.0


@dataclass(frozen=True, kw_only=True)
class Mode:
    """One way to run a unit. Inputs and outputs are fractions of throughput.

    A batch mode has a `batch`, and that batch's mean `rate`. Each run or batch holds what it
    `uses`. If there are `sources`, no other tank or supply may feed it.

    An `assay` mode gives the cuts of its feed's crudes, each within `swing` of its yield. The plant
    sets its `outputs` to the widest ranges that any feed could give.
    """

    rate: Annotated[Range, RATE]
    inputs: Mapping[str, Annotated[Range, NUMBER]]
    outputs: Mapping[str, Annotated[Range, NUMBER]] = field(default_factory=dict)
    run_cost: Money = 0.0
    amount_cost: Price = 0.0
    batch: Batch | None = None
    uses: Mapping[str, Number] = field(default_factory=dict)
    sources: tuple[str, ...] = ()
    assay: bool = False
    swing: Number = 0.002
    feed_specs: Annotated[Mapping[str, Spec], NUMBER] = field(default_factory=dict)
    output_properties: Mapping[str, Mapping[str, OutputProperty]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class OnStream:
    """How a continuous unit is running at hour zero."""

    mode: str
    rate: Rate


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """What units and tanks share: a price for being used at all, and changeovers."""

    use_cost: Money = 0.0
    changeovers: Mapping[tuple[str, str], Changeover] = field(default_factory=dict)

    def changeover(self, before: str | None, after: str) -> Changeover:
        """The changeover between two modes or materials; free where none is listed."""
        if before is None or before == after:
            return Changeover()
        return self.changeovers.get((before, after), Changeover())


@dataclass(frozen=True, kw_only=True)
class Unit(Equipment):
    """A process unit or, with `blender`, a unit that feeds one target at a time."""

    modes: Mapping[str, Mode]
    min_run: Hours = 0.0
    blender: bool = False
    must_run: bool = False
    initial: OnStream | None = None
    start_cost: Money = 0.0
    min_down: Hours = 0.0
    rate_change_cost: RatePrice = 0.0

    @cached_property
    def batches(self) -> Mapping[str, Batch]:
        """Each mode's batch. A unit's modes are all batch modes, or none is."""
        return {name: mode.batch for name, mode in self.modes.items() if mode.batch}

    @cached_property
    def cleanings(self) -> Mapping[str, Changeover]:
        """By batch mode, what comes between two batches of it."""
        return {m: self.changeovers[m, m] for m in self.batches if (m, m) in self.changeovers}

    def changeover(self, before: str | None, after: str) -> Changeover:
        """The changeover between two modes, or the cleaning between two batches of one."""
        if before == after and after in self.cleanings:
            return self.cleanings[after]
        return super().changeover(before, after)


@dataclass(frozen=True, kw_only=True)
class Tank(Equipment):
    """Storage for one of `materials` at a time.

    It loads orders only if it has a `lift_rate`, and takes receipts only with a `receipt_rate`.
    """

    materials: tuple[str, ...]
    capacity: Amount = inf
    min_level: Amount = 0.0
    initial_level: Amount = 0.0
    initial_material: str | None = None
    standing: bool = False
    settle: Hours = 0.0
    lift_rate: Rate | None = None
    lift_cost: Money = 0.0
    max_heel: Amount = inf
    value: Price = 0.0
    holding_cost: Price = 0.0
    initial_properties: Mapping[str, Number] = field(default_factory=dict)
    receipt_rate: Rate | None = None
    closing: Annotated[Range, AMOUNT] | None = None
    initial_crudes: Mapping[str, Number] = field(default_factory=dict)

    def limits(self, level: float) -> Range:
        """Where the level may go from `level`. One that is outside may not move further out."""
        return Range(
            level if level < self.min_level - AMOUNT_TOLERANCE else self.min_level,
            level if level > self.capacity + AMOUNT_TOLERANCE else self.capacity,
        )

    def corrected(self, level: float, by: float) -> float:
        """The level after a gauge reading corrects it, within its `limits`."""
        low, high = self.limits(level)
        return min(max(level + by, low), high)


class Pipe(NamedTuple):
    """One material's way from one place to another."""

    source: str
    target: str
    material: str


@dataclass(frozen=True, kw_only=True)
class Plant:
    """All equipment by name. `connections` gives each pipe's cost per amount.

    A pipe into a market is a lane, and `transit` has the hours of those that take any. `lines` has
    the terms of the pipes that have any. A scenario sets `later_crude`: the materials to which only
    its receipts and lab results give crudes.
    """

    units: Mapping[str, Unit] = field(default_factory=dict)
    tanks: Mapping[str, Tank] = field(default_factory=dict)
    supplies: Mapping[str, Supply] = field(default_factory=dict)
    outlets: Mapping[str, Outlet] = field(default_factory=dict)
    materials: Mapping[str, Material] = field(default_factory=dict)
    connections: Mapping[Pipe, Price] = field(default_factory=dict)
    markets: Mapping[str, Market] = field(default_factory=dict)
    transit: Mapping[Pipe, Hours] = field(default_factory=dict)
    properties: Annotated[Mapping[str, Property], NUMBER] = field(default_factory=dict)
    resources: Mapping[str, Resource] = field(default_factory=dict)
    lines: Mapping[Pipe, Line] = field(default_factory=dict)
    crudes: Mapping[str, Crude] = field(default_factory=dict)
    later_crude: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        if any(mode.assay for unit in self.units.values() for mode in unit.modes.values()):
            units = {name: self._with_cuts(unit) for name, unit in self.units.items()}
            object.__setattr__(self, "units", units)

    def _with_cuts(self, unit: Unit) -> Unit:
        modes = dict(unit.modes)
        for name, mode in unit.modes.items():
            if mode.assay:
                cuts = yield_ranges(self.crudes, mode.swing).items()
                modes[name] = replace(mode, outputs={cut: Range(*ends) for cut, ends in cuts})
        return replace(unit, modes=modes)

    @cached_property
    def batch_units(self) -> Mapping[str, Unit]:
        return {name: unit for name, unit in self.units.items() if unit.batches}

    @cached_property
    def continuous_units(self) -> Mapping[str, Unit]:
        return {name: unit for name, unit in self.units.items() if not unit.batches}

    @cached_property
    def own_crude(self) -> frozenset[str]:
        """The materials that carry crudes from a supply or an opening stock, or into an assay."""
        modes = (mode for unit in self.units.values() for mode in unit.modes.values())
        found = {material for mode in modes if mode.assay for material in mode.inputs}
        found |= {supply.material for supply in self.supplies.values() if supply.crude}
        for tank in (tank for tank in self.tanks.values() if tank.initial_crudes):
            found.update([tank.initial_material] if tank.initial_material else tank.materials)
        return frozenset(found)

    @cached_property
    def crude_tanks(self) -> frozenset[str]:
        """The tanks of any material that carries crudes, or to which such a one is downgraded."""
        if not self.crudes:
            return frozenset()
        found = {*self.own_crude, *self.later_crude}
        pairs = {pair for tank in self.tanks.values() for pair in permutations(tank.materials, 2)}
        while new := {b for a, b in pairs if a in found and self.may_downgrade(a, b)} - found:
            found |= new
        return frozenset(n for n, tank in self.tanks.items() if found.intersection(tank.materials))

    @cached_property
    def cut_contents(self) -> Mapping[tuple[str, str], Contents]:
        """By crude and cut. The material's own value stands in for one that a cut leaves out."""
        usual = {name: material.properties for name, material in self.materials.items()}
        return {
            (name, made): to_contents(self.properties, {**usual.get(made, {}), **cut.properties})
            for name, crude in self.crudes.items()
            for made, cut in crude.cuts.items()
        }

    @cached_property
    def is_discrete(self) -> bool:
        """Whether it has batches, shipments or stock counts, which happen in an instant."""
        counted = any(tank.holding_cost for tank in self.tanks.values())
        return bool(self.batch_units or self.markets or counted)

    @property
    def moves_in_lots(self) -> bool:
        """The name that `is_discrete` had in 0.2.0."""
        return self.is_discrete

    def is_instant(self, pipe: Pipe) -> bool:
        """Whether all transfers on a pipe take no time: those of batches, and shipments."""
        return pipe.target in self.markets or any(end in self.batch_units for end in pipe[:2])

    def needs_time(self, pipe: Pipe) -> bool:
        """Whether a rate, a hold on a resource or a crude tank rules out instant transfers."""
        supply, outlet = self.supplies.get(pipe.source), self.outlets.get(pipe.target)
        line = self.lines.get(pipe)
        return bool(
            (supply and supply.max_rate < inf)
            or (outlet and outlet.rate)
            or (line and (line.rate or line.uses))
            or any(end in self.continuous_units for end in pipe[:2])
            or pipe.target in self.crude_tanks
        )

    def may_feed(self, source: str, mode: Mode) -> bool:
        """Whether a mode's `sources` allow a place. They say nothing of other units."""
        return not mode.sources or source in mode.sources or source in self.units

    def specs(self, material: str) -> Mapping[str, Spec]:
        return self.materials[material].specs if material in self.materials else {}

    def may_downgrade(self, held: str, new: str) -> bool:
        """Whether `held` is of a higher grade than `new`."""
        higher, lower = (self.materials.get(name, Material()).grade for name in (held, new))
        return higher is not None and lower is not None and higher > lower

    def lift_tanks(self, material: str) -> list[str]:
        """The tanks from which an order for `material` can be lifted."""
        return [
            name
            for name, tank in self.tanks.items()
            if tank.lift_rate and material in tank.materials
        ]

    def receipt_tanks(self, material: str) -> list[str]:
        """The tanks that can take a receipt of `material`."""
        return [
            name
            for name, tank in self.tanks.items()
            if tank.receipt_rate and material in tank.materials
        ]
