"""What happens to a plant that its plan did not ask for."""

from dataclasses import dataclass
from typing import ClassVar

from .orders import Order


@dataclass(frozen=True, kw_only=True)
class Event:
    """Something that happens to `target` at hour `at`. The scheduler learns of it at `known`."""

    kind: ClassVar[str]
    target: str
    at: float
    known: float


@dataclass(frozen=True, kw_only=True)
class Spell(Event):
    """An event that lasts for `duration` hours."""

    duration: float

    @property
    def end(self) -> float:
        return self.at + self.duration

    def covers(self, time: float) -> bool:
        return self.at <= time < self.end


@dataclass(frozen=True, kw_only=True)
class Outage(Spell):
    """A unit or tank is out of use."""

    kind: ClassVar[str] = "outage"


@dataclass(frozen=True, kw_only=True)
class Derate(Spell):
    """A unit's maximum rate is multiplied by `factor`."""

    kind: ClassVar[str] = "derate"
    factor: float


@dataclass(frozen=True, kw_only=True)
class Delay(Event):
    """An order's window moves later `by` hours, and its vessel arrives as the new one opens."""

    kind: ClassVar[str] = "delay"
    by: float


@dataclass(frozen=True, kw_only=True)
class LevelCorrection(Event):
    """A gauge reading corrects a tank's level `by` an amount, within its limits."""

    kind: ClassVar[str] = "level"
    by: float


@dataclass(frozen=True, kw_only=True)
class OrderChange(Event):
    """An order is added, or replaces the one of the same name."""

    kind: ClassVar[str] = "order"
    order: Order


@dataclass(frozen=True, kw_only=True)
class Cancellation(Event):
    """What is left of an order is dropped."""

    kind: ClassVar[str] = "cancel"
