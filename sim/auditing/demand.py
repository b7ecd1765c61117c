"""How shipments and outlets fare, and when all demand is met."""

from typing import NamedTuple

from ...network import Scenario, Shipment
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..replay.replay import Replay
from ..replay.shipment_log import ShipmentLog
from ..replay.spans import Span, excesses, total_rates


class OrderOutcome(NamedTuple):
    """What an order got, or a receipt gave.

    `short` and `over` are amounts; `early` and `late` are hours.
    """

    lifted: float
    short: float
    over: float
    early: float
    late: float
    first_start: float | None
    last_end: float | None

    @property
    def missed(self) -> bool:
        """Whether it is short or late."""
        return bool(self.short or self.late)


def order_outcome(replay: Replay, name: str) -> OrderOutcome:
    log = replay.shipments[name]
    scenario, progress, order = replay.scenario, log.progress, log.shipment
    unwanted = sum(
        row.rate * (row.end - max(row.start, order.cancelled))
        for row in log.rows
        if row.end > order.cancelled
    )
    over = unwanted + max(progress.lifted - unwanted - order.amount.high, 0.0)
    early = late = 0.0
    if (first := progress.first_start) is not None:
        then = _as_known(log, first)
        early = min(order.window.low, then.window.low) - first
    if (last := progress.last_end) is not None:
        then = _as_known(log, last - TIME_TOLERANCE)
        late = last - max(order.window.high, then.window.high)
    return OrderOutcome(
        lifted=progress.lifted,
        short=beyond(wanted_of(scenario, order) - progress.lifted, AMOUNT_TOLERANCE),
        over=beyond(over, AMOUNT_TOLERANCE),
        early=beyond(early, TIME_TOLERANCE),
        late=beyond(late, TIME_TOLERANCE),
        first_start=first,
        last_end=last,
    )


def outlets_short(replay: Replay) -> dict[str, float]:
    return {name: gap for name in replay.plant.outlets if (gap := outlet_short(replay, name))}


def outlet_short(replay: Replay, name: str) -> float:
    """What an outlet lacks of its `min`, and what it has missed by falling below its `rate`."""
    lacking = beyond(replay.plant.outlets[name].min - replay.delivered(name), AMOUNT_TOLERANCE)
    return lacking + sum(span.amount for span in below_rate(replay, name))


def below_rate(replay: Replay, name: str) -> list[Span]:
    """The stretches in which an outlet gets less than its `rate`, each with what it misses."""
    rate = replay.plant.outlets[name].rate
    if not rate or rate.low <= 0:
        return []
    start, end, steps = replay.state.time, replay.end, total_rates(replay.inflows[name])
    first, last = (steps[0][0], steps[-1][1]) if steps else (end, end)
    steps = [(start, first, 0.0), *steps, (last, end, 0.0)]
    errors = ((start, end, rate.low - flow) for start, end, flow in steps)
    return list(excesses(errors, replay.scenario.horizon, rate.low))


def shortfalls(replay: Replay) -> dict[str, float]:
    """By how much each shipment, outlet's `min` and market that is short falls short."""
    logs = replay.shipments
    gaps = {
        name: owed - (logs[name].moved if name in logs else replay.received(name))
        for name, owed in _owed(replay).items()
    }
    gaps |= replay.ledger.shortfalls()
    return {name: gap for name, gap in gaps.items() if gap > AMOUNT_TOLERANCE}


def makespan(replay: Replay) -> float | None:
    """The earliest hour by which all demand is met in full; None if it never is."""
    if shortfalls(replay):
        return None
    met = (_met_at(replay, *demand) for demand in _owed(replay).items())
    return max(replay.ledger.last_arrival(), max(met, default=0.0))


def _owed(replay: Replay) -> dict[str, float]:
    """What each shipment and outlet that wants anything still lacks in the starting state."""
    scenario, state = replay.scenario, replay.state
    owed = {
        name: wanted - state.progress(name).lifted
        for name, order in scenario.shipments.items()
        if (wanted := wanted_of(scenario, order)) > 0
    }
    for name, outlet in replay.plant.outlets.items():
        if outlet.min > 0:
            owed[name] = outlet.min - state.delivered.get(name, 0.0)
    return owed


def _met_at(replay: Replay, name: str, owed: float) -> float:
    """A shipment is met as its last transfer ends, and an outlet as it reaches its `min`."""
    if name in replay.shipments:
        return replay.shipments[name].progress.last_end or 0.0
    if owed <= AMOUNT_TOLERANCE:
        return replay.state.time
    for start, end, rate in total_rates(replay.inflows[name]):
        if rate * (end - start) >= owed - AMOUNT_TOLERANCE:
            return min(end, start + owed / rate)
        owed -= rate * (end - start)
    return replay.end


def wanted_of(scenario: Scenario, order: Shipment) -> float:
    return 0.0 if order.cancelled <= scenario.horizon else order.amount.low


def _as_known(log: ShipmentLog, time: float) -> Shipment:
    """A shipment as the scheduler knew it at `time`."""
    return log.after(e for e in log.events if e.known <= time) if log.events else log.shipment


def beyond(error: float, tolerance: float) -> float:
    return error if error > tolerance else 0.0
