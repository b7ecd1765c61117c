"""The rules for tanks, one function each."""

from itertools import chain, pairwise

from ....network import Outage, Scenario
from ....network.dates import time_text
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...replay.rows import INSTANT
from ...replay.spans import Span, clash, clashes, overlap, too_fast
from ...replay.tank_log import TankLog
from ...replay.violations import Faults, Violation, timing_fault


def overflow(log: TankLog, _: Scenario) -> Faults:
    capacity = log.tank.capacity
    for start, end, peak, further in _excursions(log, 1):
        message = f"{log.name} rises {peak:.6g}{further} above its capacity of {capacity:g}"
        yield Violation("overflow", log.name, start, end - start, peak, message)


def run_dry(log: TankLog, _: Scenario) -> Faults:
    least = log.tank.min_level
    for start, end, peak, further in _excursions(log, -1):
        message = f"{log.name} falls {peak:.6g}{further} below its least level of {least:g}"
        yield Violation("run_dry", log.name, start, end - start, peak, message)


def tank_material(log: TankLog, scenario: Scenario) -> Faults:
    def fault(start: float, end: float, amount: float, what: str) -> Violation:
        return Violation(
            "tank_material", log.name, start, end - start, amount, f"{log.name} {what}"
        )

    for row in log.movements:
        if row.material not in log.tank.materials:
            yield fault(row.start, row.end, row.amount, f"may not hold {row.material}")
    for row, old, held, last_transfer in log.service_changes:
        if last_transfer > row.start + TIME_TOLERANCE:
            end = min(row.end, last_transfer)
            what = f"handles {old} and {row.material} at once"
            yield fault(row.start, end, row.rate * (end - row.start), what)
        elif held and not scenario.plant.may_downgrade(old, row.material):
            what = f"changes to {row.material} while it holds {held:.6g} of {old}"
            yield fault(row.start, row.end, held, what)


def changeover_time(log: TankLog, _: Scenario) -> Faults:
    for row, old, _held, last in log.service_changes:
        needed = log.tank.changeover(old, row.material).time
        if -TIME_TOLERANCE <= row.start - last < needed - TIME_TOLERANCE:
            message = f"{log.name} needs {needed:g} h between {old} and {row.material}"
            yield timing_fault("changeover_time", log.name, row.start, last + needed, message)


def fill_and_draw(log: TankLog, _: Scenario) -> Faults:
    if log.tank.standing:
        instants = [row for row in log.movements if row.end - row.start <= 2 * INSTANT]
        together = (pair for pair in pairwise(instants) if pair[0].start == pair[1].start)
        for first, second in chain(clashes(log.movements), together):
            if (first.target == log.name) != (second.target == log.name):
                message = f"{log.name} is filled and drawn at once"
                yield timing_fault("fill_and_draw", log.name, *overlap(first, second), message)


def settle(log: TankLog, scenario: Scenario) -> Faults:
    if log.tank.standing:
        for draw in log.draws:
            ready = log.last_fill_by(draw.start) + log.tank.settle
            if draw.start < ready - TIME_TOLERANCE:
                when = time_text(scenario.start, ready)
                message = f"{log.name} is drawn before it has settled, at {when}"
                hours = min(draw.end, ready) - draw.start
                yield Violation("settle", log.name, draw.start, hours, ready - draw.start, message)


def one_order(log: TankLog, _: Scenario) -> Faults:
    for first, second in clashes(log.lifts):
        if first.target != second.target:
            message = f"{log.name} serves {first.target} and {second.target} at once"
            yield timing_fault("one_order", log.name, *overlap(first, second), message)


def lift_rate(log: TankLog, scenario: Scenario) -> Faults:
    if limit := log.tank.lift_rate:
        lifts = [row for row in log.outflows if row.target in scenario.book]
        for start, end, amount in too_fast(lifts, limit, scenario.horizon):
            message = f"{log.name} is lifted faster than {limit:g} an hour"
            yield Violation("lift_rate", log.name, start, end - start, amount, message)


def receipt_rate(log: TankLog, scenario: Scenario) -> Faults:
    if limit := log.tank.receipt_rate:
        received = [row for row in log.inflows if row.source in scenario.shipments]
        for start, end, amount in too_fast(received, limit, scenario.horizon):
            message = f"{log.name} takes receipts faster than its receipt_rate of {limit:g} an hour"
            yield Violation("shipment", log.name, start, end - start, amount, message)


def outage(log: TankLog, scenario: Scenario) -> Faults:
    for event in scenario.events_of(Outage, log.name):
        out = Span(event.at, event.end)
        for row in log.movements:
            if out.end > out.start and clash(row, out):
                message = f"{log.name} is used during an outage"
                yield timing_fault("outage", log.name, *overlap(row, out), message)


TANK_RULES = (
    overflow,
    run_dry,
    tank_material,
    changeover_time,
    fill_and_draw,
    settle,
    one_order,
    lift_rate,
    receipt_rate,
    outage,
)


def _excursions(log: TankLog, sign: int) -> list[tuple[float, float, float, str]]:
    """The stretches in which a level is too high, or for -1 too low, each with its peak.

    A tank that opens outside a limit is held to the nearest that it has yet come to it.
    """
    tank, found = log.tank, []
    limit = tank.capacity if sign > 0 else -tank.min_level
    if max(sign * level for _, level in log.levels) <= limit + AMOUNT_TOLERANCE:
        return []
    edge = sign * tank.limits(log.before.level)[sign > 0]
    for (start, before), (end, after) in pairwise(log.levels):
        edge = max(min(edge, sign * before), limit)
        first, last = sign * before - edge, sign * after - edge
        peak = max(first, last)
        if peak <= AMOUNT_TOLERANCE:
            continue
        if min(first, last) < 0:
            crossing = start + (end - start) * first / (first - last)
            start, end = (crossing, end) if first < 0 else (start, crossing)
        if found and first > AMOUNT_TOLERANCE:
            start, _, earlier, _ = found.pop()
            peak = max(peak, earlier)
        found.append((start, end, peak, " further" * (edge > limit)))
    return found
