"""How each shipment spends its time at the plant, and what its lateness costs."""

from typing import Literal, NamedTuple

from ..replay.shipment_log import ShipmentLog
from .demand import OrderOutcome


class ShipmentTimes(NamedTuple):
    """From its `arrival` it is `waiting`, and from `start` to `end` it is `pumping` or `paused`.

    An order whose vessel has no time of its own arrives as its window opens. One that moves nothing
    waits until the horizon, or until it is cancelled.
    """

    shipment: str
    kind: Literal["order", "receipt"]
    material: str
    amount: float
    arrival: float
    start: float | None
    end: float | None
    waiting: float
    pumping: float
    paused: float
    late: float
    demurrage: float


def shipment_times(log: ShipmentLog, outcome: OrderOutcome) -> ShipmentTimes:
    shipment, start, end = log.shipment, outcome.first_start, outcome.last_end
    arrival = shipment.arrival if shipment.has_arrival else shipment.window.low
    served = min(shipment.cancelled, log.scenario.horizon) if start is None else start
    paused = pumping = 0.0
    if start is not None and end is not None:
        paused = sum((pause.end - pause.start for pause in log.pauses(end)), 0.0)
        pumping = end - start - paused
    return ShipmentTimes(
        shipment=log.name,
        kind="receipt" if log.inward else "order",
        material=shipment.material,
        amount=outcome.lifted,
        arrival=arrival,
        start=start,
        end=end,
        waiting=max(served - arrival, 0.0),
        pumping=pumping,
        paused=paused,
        late=outcome.late,
        demurrage=outcome.late * log.scenario.costs.late_price(shipment),
    )
