"""Orders, outlet minimums, closing stocks and outages that a given schedule is sure to satisfy."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, floor
from random import Random

from ...network import Costs, Order, Outage, Plant, Range, Schedule, Tank, Transfer

SHORTEST_OUTAGE = 4
# The share of a lift that its order insists on. This loads the refinery like its busiest books.
NEEDED = Range(0.45, 0.75)
# The same for a plant that is sized around its witness.
NEEDED_BY_SHAPES = Range(0.7, 0.9)
COSTS = Costs(
    order_short=1000.0,
    order_over=800.0,
    outlet_short=1000.0,
    early=4000.0,
    late=3000.0,
    downgrade=5.0,
    heel_excess=5.0,
    full_tank=20.0,
)


def ordered(
    lifts: Sequence[Transfer], horizon: float, random: Random, needed: Range = NEEDED
) -> tuple[dict[str, Order], tuple[Transfer, ...]]:
    """An order for each lift, earliest first, and the lifts with those orders as their targets."""
    in_order = sorted(lifts, key=lambda lift: lift.start)
    named = tuple(lift._replace(target=f"O{i + 1}") for i, lift in enumerate(in_order))
    return {lift.target: _order_for(lift, horizon, random, needed) for lift in named}, named


def _order_for(lift: Transfer, horizon: float, random: Random, needed: Range) -> Order:
    """An order that `lift` meets, with the slack in amount and time that real ones have."""
    low, high = lift.amount * random.uniform(*needed), lift.amount * random.uniform(1.0, 1.2)
    return Order(
        material=lift.material,
        amount=Range(floor(low * 10) / 10, ceil(high * 10) / 10),
        window=window_around(lift, horizon, random),
    )


def window_around(row: Transfer, horizon: float, random: Random) -> Range:
    opens, closes = row.start - random.uniform(0, 6), row.end + random.uniform(1, 10)
    return Range(max(float(floor(opens)), 0.0), min(float(ceil(closes)), horizon))


def closing_range(name: str, tank: Tank, rows: Sequence[Transfer], random: Random) -> Range | None:
    """Most dedicated tanks are to close with much of what `rows` leave, up to half full."""
    net = sum(row.amount * ((row.target == name) - (row.source == name)) for row in rows)
    least = min(tank.initial_level + net, tank.capacity / 2) * random.uniform(0.7, 0.95)
    least = float(f"{least:.2g}")
    wanted = len(tank.materials) == 1 and least > tank.min_level + 1 and random.random() < 0.8
    return Range(least, tank.capacity) if wanted else None


def with_minimums(plant: Plant, schedule: Schedule, random: Random) -> Plant:
    """The plant with each outlet asking for part of what it gets, unless it charges to take it."""
    outlets = {}
    for name, outlet in plant.outlets.items():
        received = sum(row.amount for row in schedule.transfers if row.target == name)
        share = random.uniform(0.2, 0.5) if outlet.price >= 0 else 0.0
        outlets[name] = replace(outlet, min=float(floor(received * share)))
    return replace(plant, outlets=outlets)


def outages(
    plant: Plant, schedule: Schedule, horizon: float, random: Random, longest: int = 36
) -> list[Outage]:
    """Up to three outages, known from the start, on equipment that stands idle meanwhile."""
    names = [*plant.units, *plant.tanks]
    found = []
    for name in random.sample(names, len(names)):
        busy = [(run.start, run.end) for run in schedule.runs if run.unit == name]
        busy += [(row.start, row.end) for row in schedule.transfers if name in row[:2]]
        if gaps := list(_gaps(busy, horizon)):
            start, end = random.choice(gaps)
            duration = random.randint(SHORTEST_OUTAGE, min(end - start, longest))
            at = random.randint(start, end - duration)
            found.append(Outage(target=name, at=float(at), known=0.0, duration=float(duration)))
    return found[: random.randint(0, 3)]


def _gaps(busy: Sequence[tuple[float, float]], horizon: float) -> Iterator[tuple[int, int]]:
    free_from = 0
    for start, end in [*sorted(busy), (horizon, horizon)]:
        if floor(start) - free_from >= SHORTEST_OUTAGE:
            yield free_from, floor(start)
        free_from = max(free_from, ceil(end))
