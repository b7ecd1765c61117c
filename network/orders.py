"""Shipments that customers expect, and the prices of letting them down."""

from dataclasses import dataclass
from math import inf

from .plant import Range


@dataclass(frozen=True, kw_only=True)
class Order:
    """A shipment. Missing its `amount` or `window` is priced, not forbidden.

    Events set the last two fields: nothing can be loaded before `arrival` or after `cancelled`.
    """

    material: str
    amount: Range
    window: Range
    arrival: float = 0.0
    cancelled: float = inf


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Plant-wide prices: per amount, except `early` and `late` (per hour) and `full_tank`."""

    order_short: float = 0.0
    order_over: float = 0.0
    outlet_short: float = 0.0
    early: float = 0.0
    late: float = 0.0
    downgrade: float = 0.0
    heel_excess: float = 0.0
    full_tank: float = 0.0
