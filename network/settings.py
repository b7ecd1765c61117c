"""How a scenario wants to be re-planned, how much room plans leave, and what may go wrong."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from .dimensions import NUMBER, TIME, Amount, HourlyPrice, Hours, Number
from .plant import Range

POLICIES = ("none", "periodic", "event")
# The alert by which a unit says that its feed misses a spec.
OFF_SPEC = "off_spec"
# The alerts that the plant can raise, by kind. A trigger is a kind, or `kind.what`.
# Those of a resource are of the kind `unit`.
ALERTS = {
    "tank": ("outage", "level", "full", "empty", "blocked", "cut", "lab"),
    "blender": ("outage", "derate", "yield", "cut", "stopped", "drift", OFF_SPEC),
    "unit": (
        *("outage", "derate", "yield", "cut", "stopped", "late", "blocked", "lost"),
        *("busy", "shut", OFF_SPEC),
    ),
    "shipment": (
        *("delayed", "order", "receipt", "cancelled", "demand"),
        *("waiting", "cut", "short", "late"),
    ),
}
# Those that report an event itself. The others report what follows from one.
EVENT_ALERTS = (
    *("outage", "derate", "yield", "level", "lab", "drift"),
    *("delayed", "order", "receipt", "cancelled", "demand"),
)
TRIGGERS = (*ALERTS, *(f"{kind}.{what}" for kind, whats in ALERTS.items() for what in whats))


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """News of fewer `hours`, or of a smaller `amount`, is no reason to re-plan."""

    hours: Hours = 0.0
    amount: Amount = 0.0


@dataclass(frozen=True, kw_only=True)
class Rolling:
    """The rolling horizon's settings. Times are hours.

    A plan covers `window` in detail: by default, all that is left. It leaves the next `frozen`
    hours alone, and takes effect after `delay`. Each hour of unrest against the last plan
    costs `change_price`, and a plan that still works gives way only to one that saves `least_gain`
    of its cost.
    """

    window: Hours | None = None
    interval: Hours = 24.0
    frozen: Hours = 0.0
    least_gap: Hours = 0.0
    delay: Hours = 0.0
    triggers: tuple[str, ...] = tuple(ALERTS)
    thresholds: Mapping[str, Threshold] = field(default_factory=dict)
    change_price: HourlyPrice = 0.0
    least_gain: Number = 0.01


@dataclass(frozen=True, kw_only=True)
class Margins:
    """Room that plans leave where they can.

    `stock` is a share of each lift, or of the next period's demand, to have to spare. `time` is the
    hours by which a lift is to end before its window does, and a batch before its period.
    """

    stock: Number = 0.0
    time: Hours = 0.0


@dataclass(frozen=True, kw_only=True)
class Hazard:
    """A source of random events of one `kind`, on each of `targets` or else on all that suit it.

    Events on equipment and materials come `every` so many hours on average. Each shipment, or each
    period's demand, is struck with a `chance`. Figures are drawn evenly from their ranges, and the
    scheduler hears of an event `notice` hours before it matters. A cargo of crude that is struck
    turns out to be another of the `crudes`, if there are any.
    """

    kind: str
    targets: tuple[str, ...] = ()
    every: Hours | None = None
    chance: Number = 1.0
    duration: Annotated[Range, TIME] | None = None
    factor: Annotated[Range, NUMBER] | None = None
    by: Range | None = None
    notice: Annotated[Range, TIME] | None = None
    material: str | None = None
    quality: str | None = None
    loses_batch: bool = False
    crudes: tuple[str, ...] = ()
