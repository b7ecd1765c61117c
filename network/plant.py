"""The equipment of a plant and the pipes between it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

TIME_TOLERANCE = 1e-4
AMOUNT_TOLERANCE = 1e-3


class Range(NamedTuple):
    """A closed interval. An exact figure has both ends equal."""

    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Material:
    """A higher `grade` may be downgraded to a lower one. Without a grade it never is."""

    grade: float | None = None


@dataclass(frozen=True, kw_only=True)
class Supply:
    """A source of one material."""

    material: str
    max_rate: float = inf
    price: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Outlet:
    """A sink that takes one material at any time, and wants `min` of it in total."""

    material: str
    min: float = 0.0
    price: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Changeover:
    """What it takes to go from one mode of a unit, or material of a tank, to another."""

    cost: float = 0.0
    time: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Mode:
    """One way to run a continuous unit. Inputs and outputs are fractions of throughput."""

    rate: Range
    inputs: Mapping[str, Range]
    outputs: Mapping[str, Range]
    run_cost: float = 0.0
    amount_cost: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """What units and tanks share: a price for being used at all, and changeovers."""

    use_cost: float = 0.0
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
    min_run: float = 0.0
    blender: bool = False
    must_run: bool = False


@dataclass(frozen=True, kw_only=True)
class Tank(Equipment):
    """Storage for one of `materials` at a time. Orders are lifted only if it has a `lift_rate`."""

    materials: tuple[str, ...]
    capacity: float = inf
    min_level: float = 0.0
    initial_level: float = 0.0
    initial_material: str | None = None
    standing: bool = False
    settle: float = 0.0
    lift_rate: float | None = None
    lift_cost: float = 0.0
    max_heel: float = inf
    value: float = 0.0

    def corrected(self, level: float, by: float) -> float:
        """The level after a gauge reading corrects it, within the tank's limits."""
        return min(max(level + by, self.min_level), self.capacity)


class Pipe(NamedTuple):
    """One material's way from one place to another."""

    source: str
    target: str
    material: str


@dataclass(frozen=True, kw_only=True)
class Plant:
    """All equipment by name. `connections` gives each pipe's cost per amount."""

    units: Mapping[str, Unit] = field(default_factory=dict)
    tanks: Mapping[str, Tank] = field(default_factory=dict)
    supplies: Mapping[str, Supply] = field(default_factory=dict)
    outlets: Mapping[str, Outlet] = field(default_factory=dict)
    materials: Mapping[str, Material] = field(default_factory=dict)
    connections: Mapping[Pipe, float] = field(default_factory=dict)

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
