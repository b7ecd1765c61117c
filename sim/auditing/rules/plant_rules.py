"""The rules for pipes, supplies and demand, one function each."""

from math import inf, isfinite

from ....network import OrderChange, Pipe, Scenario
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...replay.replay import Replay
from ...replay.spans import excesses, movements, total_rates, unbroken
from ...replay.violations import Faults, Violation
from ..demand import shortfalls


def sound_rows(replay: Replay) -> Faults:
    """`horizon`, `unknown_name` and negative amounts, found as the rows were screened."""
    return iter(replay.rows.faults)


def connection(replay: Replay) -> Faults:
    for pipe, rows in replay.rows.pipes.items():
        if pipe in replay.plant.connections:
            continue
        until = _liftable_until(replay.scenario, pipe)
        for _, _, _, start, end, amount in movements(rows):
            if end > until + TIME_TOLERANCE:
                message = f"{pipe.material} has no way from {pipe.source} to {pipe.target}"
                yield Violation("connection", pipe.source, start, end - start, amount, message)


def supply_rate(replay: Replay) -> Faults:
    for name, supply in replay.plant.supplies.items():
        if isfinite(limit := supply.max_rate):
            steps = total_rates(replay.outflows[name])
            errors = ((start, end, rate - limit) for start, end, rate in steps)
            for start, end, amount in excesses(errors, replay.scenario.horizon, limit):
                message = f"{name} gives more than {limit:g} an hour"
                yield Violation("rate", name, start, end - start, amount, message)


def finite_rate(replay: Replay) -> Faults:
    """Instantaneous transfers that no rate limit at either end has already caught.

    A plant with batches or shipments may make them wherever no rate applies.
    """
    plant = replay.plant
    limited = {name for name, supply in plant.supplies.items() if isfinite(supply.max_rate)}
    limited.update(replay.scenario.book)
    limited.update(
        name
        for name, unit in plant.continuous_units.items()
        if all(isfinite(mode.rate.high) for mode in unit.modes.values())
    )
    for (source, target, material), instants in replay.rows.instants.items():
        if plant.is_discrete and not plant.needs_time(Pipe(source, target, material)):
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


PLANT_RULES = (sound_rows, connection, supply_rate, finite_rate, market, demand)


def _liftable_until(scenario: Scenario, pipe: Pipe) -> float:
    """Until when a pipe is a proper lift. An order that changes material ends that."""
    if pipe.source not in scenario.plant.lift_tanks(pipe.material):
        return -inf
    order, until = scenario.orders.get(pipe.target), -inf
    for change in scenario.events_of(OrderChange, pipe.target):
        if order and order.material == pipe.material:
            until = change.at
        order = change.order
    return inf if order and order.material == pipe.material else until
