"""The rules for pipes, supplies and demand, one function each."""

from collections.abc import Iterator
from math import inf, isfinite

from ....network import OrderChange, Pipe, Range, ReceiptChange, Scenario, Schedule, Transfer
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...replay.batch_log import BatchRun
from ...replay.replay import Replay
from ...replay.spans import (
    Span,
    all_movements,
    clash,
    movements,
    out_of_range,
    surplus,
    too_fast,
    unbroken,
)
from ...replay.unit_log import WholeRun
from ...replay.violations import Faults, Violation
from ..demand import shortfalls


def sound_rows(replay: Replay) -> Faults:
    """`horizon`, `unknown_name` and negative amounts, found as the rows were screened."""
    return iter(replay.rows.faults)


def connection(replay: Replay) -> Faults:
    for pipe, rows in replay.rows.pipes.items():
        if pipe in replay.plant.connections:
            continue
        until = _shippable_until(replay.scenario, pipe)
        for _, _, _, start, end, amount in movements(rows) if until < inf else ():
            if end > until + TIME_TOLERANCE:
                message = f"{pipe.material} has no way from {pipe.source} to {pipe.target}"
                yield Violation("connection", pipe.source, start, end - start, amount, message)


def sources(replay: Replay) -> Faults:
    """A mode with `sources` is fed from no other tank or supply."""
    plant = replay.plant
    for log in (*replay.units.values(), *replay.batches.values()):
        modes = log.unit.modes
        if not any(mode.sources for mode in modes.values()):
            continue
        for row, run in _feeds(replay, log.name):
            if run.mode in modes and not plant.may_feed(row.source, mode := modes[run.mode]):
                allowed = " or ".join(mode.sources)
                message = f"{row.source} feeds {log.name} in {run.mode}, which takes only {allowed}"
                hours = row.end - row.start
                yield Violation("connection", row.source, row.start, hours, row.amount, message)


def supply_rate(replay: Replay) -> Faults:
    for name, supply in replay.plant.supplies.items():
        for span in too_fast(replay.outflows[name], supply.max_rate, replay.scenario.horizon):
            yield _rate_fault(name, span, f"{name} gives more than {supply.max_rate:g} an hour")


def outlet_rate(replay: Replay) -> Faults:
    for name, outlet in replay.plant.outlets.items():
        if outlet.rate:
            for span in too_fast(replay.inflows[name], outlet.rate.high, replay.scenario.horizon):
                yield _rate_fault(
                    name, span, f"{name} takes more than {outlet.rate.high:g} an hour"
                )


def totals(replay: Replay) -> Faults:
    """No supply gives, and no outlet takes, more than its `max`."""
    plant, state = replay.plant, replay.state
    for places, flows, before, verb in (
        (plant.supplies, replay.outflows, state.supplied, "gives"),
        (plant.outlets, replay.inflows, state.delivered, "takes"),
    ):
        for name, place in places.items():
            if isfinite(place.max):
                for span in surplus(flows[name], place.max - before.get(name, 0.0)):
                    yield _rate_fault(name, span, f"{name} {verb} more than {place.max:g} in all")


def line_rate(replay: Replay) -> Faults:
    for pipe, line in replay.plant.lines.items():
        if line.rate and (rows := replay.rows.pipes.get(pipe)):
            way = f"{pipe.material} goes from {pipe.source} to {pipe.target}"
            for span, what in out_of_range(rows, line.rate, replay.scenario.horizon):
                yield _rate_fault(pipe.source, span, f"{way} {what}")


def finite_rate(replay: Replay) -> Faults:
    """Instantaneous transfers that no rate limit at either end has already caught.

    A plant with batches or shipments may make them wherever no rate applies.
    """
    plant = replay.plant
    limited = {name for name, supply in plant.supplies.items() if isfinite(supply.max_rate)}
    limited.update(replay.scenario.shipments)
    limited.update(name for name, outlet in plant.outlets.items() if _has_top(outlet.rate))
    limited.update(
        name
        for name, unit in plant.continuous_units.items()
        if all(isfinite(mode.rate.high) for mode in unit.modes.values())
    )
    for pipe, instants in (*replay.rows.instants.items(), *_slugs(replay)):
        (source, target, material), line = pipe, plant.lines.get(pipe)
        if (plant.is_discrete and not plant.needs_time(pipe)) or (line and _has_top(line.rate)):
            continue
        for start, _, amount in unbroken(instants):
            if amount > AMOUNT_TOLERANCE and limited.isdisjoint((source, target)):
                message = f"{material} goes from {source} to {target} in no time"
                yield Violation("rate", source, start, 0.0, amount, message)


def market(replay: Replay) -> Faults:
    return replay.ledger.faults()


def demand(replay: Replay) -> Faults:
    if replay.scenario.objective == "makespan":
        for name, short in shortfalls(replay).items():
            yield Violation("demand", name, replay.end, 0.0, short, f"{name} is {short:.6g} short")


PLANT_RULES = (
    sound_rows,
    connection,
    sources,
    supply_rate,
    outlet_rate,
    totals,
    line_rate,
    finite_rate,
    market,
    demand,
)


def _rate_fault(where: str, span: Span, message: str) -> Violation:
    return Violation("rate", where, span.start, span.end - span.start, span.amount, message)


def _has_top(rate: Range | None) -> bool:
    return rate is not None and isfinite(rate.high)


def _slugs(replay: Replay) -> Iterator[tuple[Pipe, list[Span]]]:
    """The movements that are over so soon that they would slip past a resource's rules."""
    for pipe, line in replay.plant.lines.items():
        if line.uses:
            brief = (s for s in replay.movements.get(pipe, ()) if s.end - s.start <= TIME_TOLERANCE)
            yield pipe, [span for span in brief if not replay.is_under_way(pipe, span)]


def _feeds(replay: Replay, unit: str) -> Iterator[tuple[Transfer, WholeRun | BatchRun]]:
    """Each movement into a unit, run by run."""
    for batch in replay.batches[unit].runs if unit in replay.batches else ():
        yield from ((row, batch) for row in all_movements(batch.charges))
    for run in replay.units[unit].runs if unit in replay.units else ():
        rows = Schedule(transfers=tuple(replay.inflows[unit])).between(run.start, run.end)
        yield from ((row, run) for row in all_movements(rows.transfers) if clash(row, run))


def _shippable_until(scenario: Scenario, pipe: Pipe) -> float:
    """Until when a pipe is a proper lift or receipt. A change of its material ends that."""
    plant, (source, target, material) = scenario.plant, pipe
    if (tank := plant.tanks.get(source)) and tank.lift_rate:
        name, shipment = target, scenario.orders.get(target)
        changes = [(event.at, event.order) for event in scenario.events_of(OrderChange, name)]
    elif (tank := plant.tanks.get(target)) and tank.receipt_rate:
        name, shipment = source, scenario.receipts.get(source)
        changes = [(event.at, event.receipt) for event in scenario.events_of(ReceiptChange, name)]
    else:
        return -inf
    if material not in tank.materials:
        return -inf
    until = -inf
    for hour, changed in changes:
        if shipment and shipment.material == material:
            until = hour
        shipment = changed
    return inf if shipment and shipment.material == material else until
