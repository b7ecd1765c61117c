"""What a real site adds to a process plant: deliveries, berths, crews and steady operation.

Each step takes a scenario and its witness, and gives both back with more rules that it keeps.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from math import floor
from random import Random

from ...network import (
    OnStream,
    Pipe,
    Range,
    Receipt,
    Resource,
    Scenario,
    Schedule,
    Tank,
    Transfer,
    Unit,
)
from .demand import closing_range, window_around
from .shapes.builder import level_swing
from .shapes.figures import round_up
from .shapes.shifts import Staffing

BAY, BERTH, CREW = "unloading_bay", "berth", "crew"


def with_site_rules(
    scenario: Scenario, witness: Schedule, staffing: Staffing | None, random: Random
) -> tuple[Scenario, Schedule]:
    plant = scenario.plant
    for supply in plant.supplies:
        takers = {pipe.target for pipe in plant.connections if pipe.source == supply}
        used = any(row.source == supply for row in witness.transfers)
        to_jetty = any(plant.units[name].blender for name in takers & plant.units.keys())
        if used and not to_jetty and random.random() < 0.7:
            scenario, witness = _delivered(scenario, witness, supply, random)
    scenario = _berthed(scenario, witness, random)
    if staffing:
        scenario = _staffed(scenario, witness, staffing)
    plant = scenario.plant
    units = {name: _steady(name, unit, witness, random) for name, unit in plant.units.items()}
    tanks = {
        name: replace(tank, closing=closing_range(name, tank, witness.transfers, random))
        for name, tank in plant.tanks.items()
    }
    costs = replace(
        scenario.costs,
        closing=10.0 * any(tank.closing for tank in tanks.values()),
        receipt_short=scenario.costs.order_short * bool(scenario.receipts),
    )
    plant = replace(plant, units=units, tanks=tanks)
    return replace(scenario, name=f"{scenario.name}-site", plant=plant, costs=costs), witness


def _delivered(
    scenario: Scenario, witness: Schedule, supply: str, random: Random
) -> tuple[Scenario, Schedule]:
    """Receipts in place of a supply. Units that it fed get a new tank to draw on."""
    plant, material = scenario.plant, scenario.plant.supplies[supply].material
    tanks, store = dict(plant.tanks), f"{material}_store"
    connections = {
        Pipe(store, pipe.target, material) if pipe.source == supply else pipe: cost
        for pipe, cost in plant.connections.items()
        if pipe.source != supply or pipe.target not in tanks
    }
    rows = [row for row in witness.transfers if row.source != supply]
    fills = [row for row in witness.transfers if row.source == supply and row.target in tanks]
    draws = [row for row in witness.transfers if row.source == supply and row.target not in tanks]
    if any(pipe.source == store for pipe in connections):
        tanks[store] = Tank(materials=(material,), capacity=0.0)
        rows += [row._replace(source=store) for row in draws]
        total = sum(row.amount for row in draws)
        fills.append(Transfer(supply, store, material, 0.0, scenario.horizon, total))
    loads = [load for fill in fills for load in _loads(fill, tanks[fill.target], random)]
    loads = [load._replace(source=f"{material}_load_{n}") for n, load in enumerate(loads, 1)]
    rows += loads
    fastest = round_up(max(load.rate for load in loads) * random.uniform(1.05, 1.3), 1)
    for name in {pipe.target for pipe in plant.connections if pipe.source == supply} | {store}:
        if name in tanks:
            tanks[name] = replace(_holding(name, tanks[name], rows), receipt_rate=fastest)
    receipts = {
        load.source: Receipt(
            material=material,
            amount=Range(load.amount, load.amount),
            window=window_around(load, scenario.horizon, random),
            rate=Range(floor(load.rate * 5) / 10, fastest),
            unbroken=random.random() < 0.3,
        )
        for load in loads
    }
    supplies = {name: one for name, one in plant.supplies.items() if name != supply}
    return replace(
        scenario,
        plant=replace(plant, supplies=supplies, tanks=tanks, connections=connections),
        receipts={**scenario.receipts, **receipts},
        events=tuple(e for e in scenario.events if all(e.target != row.target for row in loads)),
    ), Schedule(witness.runs, tuple(rows)).joined()


def _loads(fill: Transfer, tank: Tank, random: Random) -> Iterator[Transfer]:
    """A long fill of a running tank comes as a load every few days."""
    length, hours = fill.end - fill.start, random.randint(3, 8)
    if tank.standing or length < 2 * hours:
        yield fill
        return
    count = max(round(length / random.randint(48, 84)), 1)
    for number in range(count):
        start = fill.start + floor((length * number + random.uniform(0, length / 2)) / count)
        yield fill._replace(start=start, end=start + hours, amount=round_up(fill.amount / count, 1))


def _holding(name: str, tank: Tank, rows: Sequence[Transfer]) -> Tank:
    """The tank, with more stock and room if its transfers need them."""
    swing = level_swing(name, rows)
    spare = 0.1 * (swing.high - swing.low)
    opening = max(tank.initial_level, round_up(tank.min_level - swing.low + spare, 1))
    capacity = max(tank.capacity, round_up(opening + swing.high + spare, 5))
    return replace(tank, initial_level=opening, capacity=capacity)


def _berthed(scenario: Scenario, witness: Schedule, random: Random) -> Scenario:
    """Orders arrive as their windows open. They share berths, and the receipts share bays."""
    resources = {}
    for place, names in ((BERTH, scenario.orders), (BAY, scenario.receipts)):
        turnaround = random.choice((0.0, 0.5, 1.0))
        rows = [row for row in witness.transfers if row.source in names or row.target in names]
        if needed := _most_at_once((row.start, row.end + turnaround) for row in rows):
            resources[place] = Resource(capacity=needed, turnaround=turnaround)
    orders = {
        name: replace(order, arrives=order.window.low, uses={BERTH: 1.0})
        for name, order in scenario.orders.items()
    }
    receipts = {name: replace(one, uses={BAY: 1.0}) for name, one in scenario.receipts.items()}
    plant = replace(scenario.plant, resources=resources)
    return replace(scenario, plant=plant, orders=orders, receipts=receipts)


def _staffed(scenario: Scenario, witness: Schedule, staffing: Staffing) -> Scenario:
    """A crew with a calendar, in place of the outages that stood for nights and weekends."""
    plant, units = scenario.plant, dict(scenario.plant.units)
    for name in staffing.units:
        modes = {key: replace(mode, uses={CREW: 1.0}) for key, mode in units[name].modes.items()}
        units[name] = replace(units[name], modes=modes)
    needed = _most_at_once((r.start, r.end) for r in witness.runs if r.unit in staffing.units)
    crew = Resource(capacity=max(needed, 1.0), open=(staffing.shift,))
    return replace(
        scenario,
        start=staffing.start,
        plant=replace(plant, units=units, resources={**plant.resources, CREW: crew}),
        events=tuple(event for event in scenario.events if event.target not in staffing.units),
    )


def _most_at_once(spells: Iterable[tuple[float, float]]) -> float:
    steps = sorted(step for start, end in spells for step in ((start, 1), (end, -1)))
    return float(max(accumulate(change for _, change in steps), default=0))


def _steady(name: str, unit: Unit, witness: Schedule, random: Random) -> Unit:
    """A continuous unit opens as the witness runs it, and rests no longer than it does there."""
    runs = [run for run in witness.runs if run.unit == name]
    if unit.batches or not runs:
        return unit
    if not unit.must_run:
        rests = [b.start - a.end for a, b in pairwise(runs) if b.start > a.end]
        min_down = float(floor(min([*rests, random.randint(2, 12)])))
        unit = replace(unit, start_cost=random.randint(1, 5) * 10.0, min_down=min_down)
    if unit.blender:
        return unit
    if runs[0].start == 0:
        rate = sum(row.rate for row in witness.transfers if row.target == name and row.start == 0)
        low, high = unit.modes[runs[0].mode].rate
        unit = replace(
            unit, initial=OnStream(mode=runs[0].mode, rate=min(max(round(rate, 2), low), high))
        )
    varies = len({end for mode in unit.modes.values() for end in mode.rate}) > 1
    return replace(unit, rate_change_cost=random.randint(0, 4) / 2 * varies)
