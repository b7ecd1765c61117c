"""The audit of a hand-made schedule, whose times and amounts are rounded."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import isfinite
from typing import Any, TypeVar

from ...network import (
    Event,
    OrderChange,
    Outlet,
    Range,
    ReceiptChange,
    Scenario,
    Schedule,
    Shipment,
    State,
    Tank,
)
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..replay.violations import Violation
from .demand import OrderOutcome
from .verdict import Audit, audit

# The rules whose violations are measured in hours. The others' are amounts.
TIMING_RULES = (
    *("horizon", "one_mode", "must_run", "min_run", "one_outlet", "changeover_time"),
    *("fill_and_draw", "settle", "one_order", "outage", "batch"),
    *("min_down", "arrival", "resource"),
)
# The rules that hold an amount against a length of time, and so feel a rounded time too.
RATE_RULES = ("rate", "lift_rate")
# Keeps a miss of exactly the tolerance, give or take the last bit, within it.
HAIR = 1e-9

ShipmentType = TypeVar("ShipmentType", bound=Shipment)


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
    if _is_about_a_rate(fault):
        allowed += tolerances.time * _top_rate(scenario, fault)
    return fault.rule != "unknown_name" and 0 < fault.amount <= allowed


def _is_about_a_rate(fault: Violation) -> bool:
    """The rules `rate` and `shipment` also limit totals, which no rounded time can change."""
    if fault.rule == "shipment":
        return fault.message.endswith("an hour")
    return fault.rule in RATE_RULES and not fault.message.endswith("in all")


def _is_mistimed_shipment(scenario: Scenario, fault: Violation) -> bool:
    """`market`, `shipment` and `pin` are broken by hours if off time, and else by an amount."""
    if fault.rule in ("shipment", "pin"):
        return fault.amount == fault.duration
    on_time = (abs(end - fault.time) <= TIME_TOLERANCE for end in scenario.period_ends)
    return fault.rule == "market" and not any(on_time)


def _top_rate(scenario: Scenario, fault: Violation) -> float:
    """The highest of the limits that a fault of this rule at this place may have passed."""
    plant, place = scenario.plant, fault.where
    tank, rates = plant.tanks.get(place), []
    if place in plant.continuous_units:
        rates.append(max(mode.rate.high for mode in plant.units[place].modes.values()))
    elif place in plant.supplies:
        rates.append(plant.supplies[place].max_rate)
    elif tank:
        rates.append(tank.receipt_rate if fault.rule == "shipment" else tank.lift_rate)
    terms = [plant.outlets.get(place), scenario.shipments.get(place)]
    terms += [
        line for pipe, line in plant.lines.items() if (pipe.source, "rate") == (place, fault.rule)
    ]
    rates += [end for one in terms if one and one.rate for end in one.rate]
    return max((rate for rate in rates if rate and isfinite(rate)), default=0.0)


def _eased(scenario: Scenario, verdict: Audit, tolerances: Tolerances) -> Scenario:
    """The scenario with each demand that was slightly missed moved just enough to be met."""
    plant, outcomes = scenario.plant, verdict.shipments

    def eased(name: str, shipment: ShipmentType) -> ShipmentType:
        return _widened(shipment, outcomes[name], tolerances)

    def eased_event(event: Event) -> Event:
        if isinstance(event, OrderChange):
            return replace(event, order=eased(event.target, event.order))
        if isinstance(event, ReceiptChange):
            return replace(event, receipt=eased(event.target, event.receipt))
        return event

    outlets = {
        name: _eased_outlet(name, one, verdict, tolerances) for name, one in plant.outlets.items()
    }
    tanks = {
        name: _eased_tank(tank, verdict.levels[name][-1][1], tolerances.amount)
        for name, tank in plant.tanks.items()
    }
    return replace(
        scenario,
        plant=replace(plant, outlets=outlets, tanks=tanks),
        orders={name: eased(name, order) for name, order in scenario.orders.items()},
        receipts={name: eased(name, receipt) for name, receipt in scenario.receipts.items()},
        events=tuple(map(eased_event, scenario.events)),
    )


def _eased_outlet(name: str, outlet: Outlet, verdict: Audit, tolerances: Tolerances) -> Outlet:
    short = max(outlet.min - verdict.state.delivered.get(name, 0.0), 0.0)
    missed, rate = verdict.outlets_short.get(name, 0.0) - short, outlet.rate
    if rate and _slight(missed, tolerances.amount + tolerances.time * rate.low):
        rate = Range(0.0, rate.high)
    return replace(outlet, min=outlet.min - _slight(short, tolerances.amount), rate=rate)


def _eased_tank(tank: Tank, level: float, tolerance: float) -> Tank:
    if not (wanted := tank.closing):
        return tank
    return replace(
        tank, closing=_stretched(wanted, wanted.low - level, level - wanted.high, tolerance)
    )


def _widened(shipment: ShipmentType, outcome: OrderOutcome, tolerances: Tolerances) -> ShipmentType:
    return replace(
        shipment,
        amount=_stretched(shipment.amount, outcome.short, outcome.over, tolerances.amount),
        window=_stretched(shipment.window, outcome.early, outcome.late, tolerances.time),
    )


def _stretched(span: Range, below: float, above: float, tolerance: float) -> Range:
    return Range(span.low - _slight(below, tolerance), span.high + _slight(above, tolerance))


def _slight(miss: float, tolerance: float) -> float:
    return miss if 0 < miss <= tolerance + HAIR else 0.0


def _snapped(scenario: Scenario, schedule: Schedule, tolerance: float) -> Schedule:
    """Each time moved onto the edge of a period, shift or event, or else a commoner time."""
    rows = (*schedule.runs, *schedule.transfers)
    uses = Counter(time for row in rows for time in (row.start, row.end) if isfinite(time))
    fixed = [0.0, *scenario.period_ends]
    fixed += [time for e in scenario.events for time in (e.at, getattr(e, "end", e.at))]
    fixed += [time for shut in scenario.shut_hours.values() for hours in shut for time in hours]
    fixed += [time for pin in scenario.pins for time in (pin.start, pin.end)]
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
