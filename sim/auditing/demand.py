"""How orders and outlets fare, and when all demand is met."""

from dataclasses import replace
from typing import NamedTuple

from ...network import Order, Scenario
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..replay.replay import Replay
from ..replay.spans import total_rates


class OrderOutcome(NamedTuple):
    """What an order got. `short` and `over` are amounts; `early` and `late` are hours."""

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
    scenario, progress = replay.scenario, replay.progress(name)
    order = scenario.book[name]
    unwanted = sum(
        row.rate * (row.end - max(row.start, order.cancelled))
        for row in replay.inflows[name]
        if row.end > order.cancelled
    )
    over = unwanted + max(progress.lifted - unwanted - order.amount.high, 0.0)
    early = late = 0.0
    if (first := progress.first_start) is not None:
        then = _as_known(scenario, name, first)
        early = min(order.window.low, then.window.low) - first
    if (last := progress.last_end) is not None:
        then = _as_known(scenario, name, last - TIME_TOLERANCE)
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


def outlet_short(replay: Replay, name: str) -> float:
    return beyond(replay.plant.outlets[name].min - replay.delivered(name), AMOUNT_TOLERANCE)


def shortfalls(replay: Replay) -> dict[str, float]:
    """By how much each order, outlet and market that is short falls short."""
    gaps = {name: owed - replay.received(name) for name, owed in _owed(replay).items()}
    gaps |= replay.ledger.shortfalls()
    return {name: gap for name, gap in gaps.items() if gap > AMOUNT_TOLERANCE}


def makespan(replay: Replay) -> float | None:
    """The earliest hour by which all demand is met in full; None if it never is."""
    if shortfalls(replay):
        return None
    met = (_met_at(replay, *demand) for demand in _owed(replay).items())
    return max(replay.ledger.last_arrival(), max(met, default=0.0))


def _owed(replay: Replay) -> dict[str, float]:
    """What each order and outlet that wants anything still lacks in the starting state."""
    scenario, state = replay.scenario, replay.state
    owed = {
        name: wanted - state.progress(name).lifted
        for name, order in scenario.book.items()
        if (wanted := wanted_of(scenario, order)) > 0
    }
    for name, outlet in replay.plant.outlets.items():
        if outlet.min > 0:
            owed[name] = outlet.min - state.delivered.get(name, 0.0)
    return owed


def _met_at(replay: Replay, name: str, owed: float) -> float:
    """An order is met as its last lift ends, and an outlet as it reaches its `min`."""
    if name in replay.scenario.book:
        return replay.progress(name).last_end or 0.0
    if owed <= AMOUNT_TOLERANCE:
        return replay.state.time
    for start, end, rate in total_rates(replay.inflows[name]):
        if rate * (end - start) >= owed - AMOUNT_TOLERANCE:
            return min(end, start + owed / rate)
        owed -= rate * (end - start)
    return replay.end


def wanted_of(scenario: Scenario, order: Order) -> float:
    return 0.0 if order.cancelled <= scenario.horizon else order.amount.low


def _as_known(scenario: Scenario, name: str, time: float) -> Order:
    """An order as the scheduler knew it at `time`, or as it ends up if it was not yet placed."""
    if not any(event.target == name for event in scenario.events):
        return scenario.book[name]
    events = tuple(e for e in scenario.events if e.target == name and e.known <= time)
    return replace(scenario, events=events).book.get(name, scenario.book[name])


def beyond(error: float, tolerance: float) -> float:
    return error if error > tolerance else 0.0
