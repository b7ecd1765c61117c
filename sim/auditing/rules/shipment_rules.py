"""The rules for orders and receipts, one function each."""

from math import inf

from ....network import Order
from ....network.dates import time_text
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...replay.replay import Replay
from ...replay.shipment_log import ShipmentLog
from ...replay.spans import out_of_range, surplus, unbroken_spans
from ...replay.violations import Faults, Violation, timing_fault
from ..demand import wanted_of


def arrival(log: ShipmentLog, replay: Replay) -> Faults:
    for era in log.kinder_eras:
        if isinstance(era.terms, Order) and era.terms.arrives is None:
            continue
        there = era.terms.arrival
        for start, end, _ in unbroken_spans(era.cut(log.movements)):
            if start < there - TIME_TOLERANCE and end > era.start + TIME_TOLERANCE:
                when = time_text(replay.scenario.start, there)
                message = f"{log.name} flows before it arrives, at {when}"
                hours = min(end, there) - start
                yield Violation("arrival", log.name, start, hours, there - start, message)


def tanks(log: ShipmentLog, _: Replay) -> Faults:
    for era in log.kinder_eras:
        if not (allowed := era.terms.tanks):
            continue
        for source, target, _material, start, end, amount in era.cut(log.movements):
            tank = target if log.inward else source
            if tank not in allowed and amount > AMOUNT_TOLERANCE:
                what = f"is served by {tank}, and may use only {' or '.join(allowed)}"
                yield _fault(log, start, end, amount, what)


def rate(log: ShipmentLog, replay: Replay) -> Faults:
    for era in log.kinder_eras:
        if limits := era.terms.rate:
            for span, what in out_of_range(era.cut(log.rows), limits, replay.scenario.horizon):
                yield _fault(log, *span, f"flows {what}")


def unbroken(log: ShipmentLog, _: Replay) -> Faults:
    if log.shipment.unbroken and not log.before.left:
        for start, end, _amount in log.pauses(log.progress.last_end or 0.0):
            if log.judged_at(start).unbroken:
                message = f"{log.name} must be unbroken, but pauses for {end - start:.6g} h"
                yield timing_fault("shipment", log.name, start, end, message)


def gone(log: ShipmentLog, replay: Replay) -> Faults:
    """One that has `left` by the starting state cannot go on."""
    if log.before.left:
        when = time_text(replay.scenario.start, log.start)
        for span in unbroken_spans(log.movements):
            yield _fault(log, *span, f"had left by {when}, and cannot go on")


def in_turn(log: ShipmentLog, replay: Replay) -> Faults:
    """It begins once the one that it comes `after` has had its least amount, and has ended."""
    first = log.progress.first_start
    if first is None or not log.shipment.after:
        return
    if not (earlier := replay.shipments.get(log.judged_at(first).after or "")):
        return
    last = earlier.progress.last_end if earlier.movements and not earlier.before.left else None
    if last is not None and last > first + TIME_TOLERANCE:
        when = time_text(replay.scenario.start, last)
        message = f"{log.name} begins before {earlier.name} has ended, at {when}"
        yield timing_fault("shipment", log.name, max(first, log.start), last, message)
    elif log.before.first_start is None:
        terms = (earlier.shipment, earlier.terms_at(first))
        short = min(wanted_of(replay.scenario, one) for one in terms) - earlier.progress.lifted
        if short > AMOUNT_TOLERANCE:
            what = f"begins while {earlier.name}, which comes first, is {short:.6g} short"
            yield _fault(log, first, first, short, what)


def cargo(log: ShipmentLog, replay: Replay) -> Faults:
    """A receipt gives no more than it holds, and nothing once it is cancelled."""
    had = log.before.lifted
    for era in log.kinder_eras if log.inward else ():
        rows, most, cancelled = era.cut(log.rows), era.terms.amount.high, era.terms.cancelled
        for span in surplus(rows, most - had):
            yield _fault(log, *span, f"gives more than the {most:g} that it holds")
        had += sum(row.amount for row in rows)
        late = era._replace(start=cancelled).cut(rows) if cancelled < inf else ()
        for start, end, amount in unbroken_spans(late):
            if amount > AMOUNT_TOLERANCE and end > cancelled + TIME_TOLERANCE:
                when = time_text(replay.scenario.start, cancelled)
                yield _fault(log, start, end, amount, f"flows after it is cancelled, at {when}")


FLOW_RULES = (arrival, tanks, rate, unbroken, gone, cargo)


def shipment_faults(replay: Replay) -> Faults:
    for log in replay.shipments.values():
        yield from in_turn(log, replay)
        if log.movements and _has_terms(log):
            for rule in FLOW_RULES:
                yield from rule(log, replay)


def _has_terms(log: ShipmentLog) -> bool:
    one = log.shipment
    plain = isinstance(one, Order) and one.arrives is None
    return bool(not plain or one.tanks or one.rate or one.unbroken or log.before.left)


def _fault(log: ShipmentLog, start: float, end: float, amount: float, what: str) -> Violation:
    return Violation("shipment", log.name, start, end - start, amount, f"{log.name} {what}")
