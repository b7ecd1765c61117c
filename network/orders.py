"""Shipments that customers expect, and the prices of letting them down."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Annotated, NamedTuple

from .dimensions import AMOUNT, TIME, HourlyPrice, Hours, Money, Price
from .plant import Range


@dataclass(frozen=True, kw_only=True)
class Order:
    """A shipment. Missing its `amount` or `window` is priced, not forbidden.

    Events set the last two fields: nothing can be loaded before `arrival` or after `cancelled`.
    """

    material: str
    amount: Annotated[Range, AMOUNT]
    window: Annotated[Range, TIME]
    arrival: Hours = 0.0
    cancelled: Hours = inf


class Need(NamedTuple):
    """A market's demand for a material in a period. Periods count from 1."""

    period: int
    market: str
    material: str


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Plant-wide prices: per amount, except `early` and `late` (per hour) and `full_tank`.

    Without `off_spec`, specs are rules. `giveaway` is per amount and unit of each property.
    """

    order_short: Price = 0.0
    order_over: Price = 0.0
    outlet_short: Price = 0.0
    early: HourlyPrice = 0.0
    late: HourlyPrice = 0.0
    downgrade: Price = 0.0
    heel_excess: Price = 0.0
    full_tank: Money = 0.0
    off_spec: Price | None = None
    giveaway: Mapping[str, Price] = field(default_factory=dict, hash=False)
