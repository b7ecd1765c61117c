"""The audit of a hand-made schedule, whose times and amounts are rounded."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import isfinite
from typing import Any

from ...network import Order, OrderChange, Range, Scenario, Schedule, State
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..replay.violations import Violation
from .demand import OrderOutcome
from .verdict import Audit, audit

# The rules whose violations are measured in hours. The others' are amounts.
TIMING_RULES = (
    *("horizon", "one_mode", "must_run", "min_run", "one_outlet", "changeover_time"),
    *("fill_and_draw", "settle", "one_order", "outage", "batch"),
)
# The rules that hold an amount against a length of time, and so feel a rounded time too.
RATE_RULES = ("rate", "lift_rate")
# Keeps a miss of exactly the tolerance, give or take the last bit, within it.
HAIR = 1e-9


@dataclass(frozen=True)
class Tolerances:
    """By how many hours, and by what amount, a schedule may be off."""

    time: float = TIME_TOLERANCE
    amount: float = AMOUNT_TOLERANCE

    def __post_init__(self) -> None:
        for name, least in (("time", TIME_TOLERANCE), ("amount", AMOUNT_TOLERANCE)):
            if not (isfinite(value := getattr(self, name)) and value >= least):
                raise ValueError(f"the {name} tolerance must be a number of at least {least:g}")


def audit_within(
    scenario: Scenario, schedule: Schedule, tolerances: Tolerances, state: State | None = None
) -> Audit:
    """The kinder verdict of two: on the schedule as it stands, and with nearby times made one."""
    if tolerances == Tolerances():
        return audit(scenario, schedule, state)
    readings = [schedule]
    if (snapped := _snapped(scenario, schedule, tolerances.time)) != schedule:
        readings.append(snapped)
    verdicts = (_forgiving(scenario, reading, tolerances, state) for reading in readings)
    return min(verdicts, key=lambda verdict: (len(verdict.violations), round(verdict.cost, 6)))


def _forgiving(
    scenario: Scenario, schedule: Schedule, tolerances: Tolerances, state: State | None
) -> Audit:
    verdict = audit(scenario, schedule, state)
    if (eased := _eased(scenario, verdict, tolerances)) != scenario:
        verdict = audit(eased, schedule, state)
    left = (fault for fault in verdict.violations if not _is_slight(scenario, fault, tolerances))
    return replace(verdict, violations=tuple(left))


def _is_slight(scenario: Scenario, fault: Violation, tolerances: Tolerances) -> bool:
    if fault.rule in TIMING_RULES or _is_mistimed_shipment(scenario, fault):
        # One that takes no time at all is an instantaneous transfer where none may be.
        return TIME_TOLERANCE < fault.amount <= tolerances.time + HAIR
    allowed = tolerances.amount + HAIR
    if fault.rule in RATE_RULES:
        allowed += tolerances.time * _top_rate(scenario, fault.where)
    return fault.rule != "unknown_name" and 0 < fault.amount <= allowed


def _is_mistimed_shipment(scenario: Scenario, fault: Violation) -> bool:
    """The rule `market` is broken by hours if a shipment is off time, and else by an amount."""
    on_time = (abs(end - fault.time) <= TIME_TOLERANCE for end in scenario.period_ends)
    return fault.rule == "market" and not any(on_time)


def _top_rate(scenario: Scenario, place: str) -> float:
    plant = scenario.plant
    if place in plant.continuous_units:
        rate = max(mode.rate.high for mode in plant.units[place].modes.values())
    elif place in plant.supplies:
        rate = plant.supplies[place].max_rate
    else:
        rate = plant.tanks[place].lift_rate if place in plant.tanks else None
    return rate if rate and isfinite(rate) else 0.0


def _eased(scenario: Scenario, verdict: Audit, tolerances: Tolerances) -> Scenario:
    """The scenario with each demand that was slightly missed moved just enough to be met."""

    def eased(name: str, order: Order) -> Order:
        return _widened(order, verdict.orders[name], tolerances)

    outlets = dict(scenario.plant.outlets)
    for name, outlet in outlets.items():
        short = outlet.min - verdict.state.delivered.get(name, 0.0)
        outlets[name] = replace(outlet, min=outlet.min - _slight(short, tolerances.amount))
    events = (
        replace(event, order=eased(event.target, event.order))
        if isinstance(event, OrderChange)
        else event
        for event in scenario.events
    )
    return replace(
        scenario,
        plant=replace(scenario.plant, outlets=outlets),
        orders={name: eased(name, order) for name, order in scenario.orders.items()},
        events=tuple(events),
    )


def _widened(order: Order, outcome: OrderOutcome, tolerances: Tolerances) -> Order:
    def stretched(span: Range, below: float, above: float, tolerance: float) -> Range:
        return Range(span.low - _slight(below, tolerance), span.high + _slight(above, tolerance))

    return replace(
        order,
        amount=stretched(order.amount, outcome.short, outcome.over, tolerances.amount),
        window=stretched(order.window, outcome.early, outcome.late, tolerances.time),
    )


def _slight(miss: float, tolerance: float) -> float:
    return miss if 0 < miss <= tolerance + HAIR else 0.0


def _snapped(scenario: Scenario, schedule: Schedule, tolerance: float) -> Schedule:
    """Each time moved onto a period's end or an event, or else onto a more common time nearby."""
    rows = (*schedule.runs, *schedule.transfers)
    uses = Counter(time for row in rows for time in (row.start, row.end) if isfinite(time))
    fixed = [0.0, *scenario.period_ends]
    fixed += [time for e in scenario.events for time in (e.at, getattr(e, "end", e.at))]
    moves = _moves(sorted(uses, key=lambda time: (-uses[time], time)), sorted(fixed), tolerance)

    def moved(rows: Iterable[Any]) -> tuple[Any, ...]:
        ends = ((row, moves.get(row.start, row.start), moves.get(row.end, row.end)) for row in rows)
        return tuple(row._replace(start=start, end=end) for row, start, end in ends)

    return Schedule(moved(schedule.runs), moved(schedule.transfers))


def _moves(times: Iterable[float], anchors: list[float], tolerance: float) -> dict[float, float]:
    """Where each time goes. One with no anchor within the tolerance becomes an anchor itself."""
    moves = {}
    for time in times:
        place = bisect_left(anchors, time)
        nearest = min(anchors[max(place - 1, 0) : place + 1], key=lambda at: abs(at - time))
        if abs(nearest - time) <= tolerance + HAIR:
            moves[time] = nearest
        else:
            anchors.insert(place, time)
    return moves
