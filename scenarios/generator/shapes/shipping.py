"""Where products go: into tanks, and out again to orders or to markets."""

from collections.abc import Mapping, Sequence
from math import ceil, floor, inf
from typing import NamedTuple

from ....network import Market, Need, Tank, Transfer
from ..demand import COSTS, NEEDED_BY_SHAPES
from .builder import PlantBuilder
from .figures import numbered, quarters, split
from .shifts import DAY, Shifts

# Fills that go into one tank and leave it as one lift. They have no target yet.
Parcel = list[Transfer]


class Product(NamedTuple):
    """A material, the units that can make it, what they do make, and a parcel's usual amount."""

    material: str
    makers: Sequence[str]
    parcels: Sequence[Parcel]
    usual: float


def product_tank(
    builder: PlantBuilder,
    product: Product,
    *,
    standing: bool,
    lift_hours: float,
    holding_cost: float = 0.0,
    properties: Mapping[str, float] | None = None,
) -> Tank:
    """A pattern for a product's tanks, which loads a usual parcel in `lift_hours`."""
    return Tank(
        materials=(product.material,),
        standing=standing,
        settle=float(builder.random.randint(2, 6)) if standing else 0.0,
        lift_rate=float(ceil(product.usual / lift_hours)),
        lift_cost=float(builder.random.randint(1, 3)),
        holding_cost=holding_cost,
        initial_properties=properties or {},
    )


def lift_parcels(
    builder: PlantBuilder, product: Product, tank: Tank, shifts: Shifts, heel: bool
) -> None:
    """Store each parcel and lift it, with as many tanks like `tank` as that takes.

    A running tank takes every parcel. A standing one takes the next only once it has been lifted.
    """
    material, random = product.material, builder.random
    free_at: dict[str, float] = {}

    def lift(name: str, amount: float, ready: float) -> bool:
        hours = quarters(amount / (tank.lift_rate or inf))
        ready = max(ready + random.randint(0, 3), free_at.get(name, 0.0))
        start = shifts.earliest(ready, hours)
        free_at[name] = start + hours + 0.5
        if start < inf:
            builder.lifts.append(Transfer(name, "", material, start, start + hours, amount))
        return start < inf

    stock = float(ceil(product.usual * random.uniform(0.4, 0.9)))
    # A product that is not made in good time is sold from stock, so that each has an order.
    ends = (max(row.end for row in parcel) for parcel in product.parcels)
    late = all(end > builder.horizon - 4 * DAY for end in ends)
    if late or builder.chance(0.5):
        lift(f"{material}_tank_1", stock, 0.0)
    for parcel in sorted(product.parcels, key=lambda parcel: min(row.start for row in parcel)):
        begins = min(row.start for row in parcel)
        free = (name for name, time in free_at.items() if time <= begins or not tank.standing)
        name = next(free, f"{material}_tank_{len(free_at) + 1}")
        builder.transfers += [row._replace(target=name) for row in parcel]
        lift(name, sum(row.amount for row in parcel), max(row.end for row in parcel) + tank.settle)
    names = list(free_at)
    builder.connect(product.makers, names, material)
    builder.add_tanks(dict.fromkeys(names, tank), product.usual, heel)


def serve_markets(builder: PlantBuilder, products: Sequence[Product], count: int) -> None:
    """Ship most of each day's output as the day ends, and make that the markets' demand."""
    random, markets = builder.random, numbered("market", count)
    builder.period = DAY
    backorder_cost = {product.material: COSTS.order_short for product in products}
    builder.markets |= dict.fromkeys(markets, Market(backorder_cost=backorder_cost))
    for product in products:
        material, name = product.material, f"{product.material}_tank"
        builder.connect(product.makers, [name], material)
        for market in markets:
            builder.connect([name], [market], material, cost=random.randint(1, 5) / 10)
        made = {1: product.usual / 2}  # The opening stock.
        for row in (row for parcel in product.parcels for row in parcel):
            builder.transfers.append(row._replace(target=name))
            period = ceil(row.end / DAY)
            made[period] = made.get(period, 0.0) + row.amount
        for period, amount in sorted(made.items()):
            end, wanted = min(period * DAY, builder.horizon), random.uniform(*NEEDED_BY_SHAPES)
            buyers = random.sample(markets, random.randint(1, count))
            for market, share in split(buyers, random).items():
                shipped = floor(amount * wanted * share * 10) / 10
                builder.demand[Need(period, market, material)] = shipped
                builder.move(name, market, material, (end, end), shipped)
        tank = Tank(materials=(material,), holding_cost=random.randint(1, 5) / 100)
        builder.add_tanks({name: tank}, product.usual)
