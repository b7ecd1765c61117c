"""A products terminal and its witness. All figures are invented."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from random import Random
from typing import NamedTuple

from ....network import (
    Costs,
    Line,
    Material,
    Order,
    Outlet,
    Pipe,
    Plant,
    Range,
    Receipt,
    Scenario,
    Schedule,
)
from ....network.dates import off_shift
from ..demand import outages
from ..shapes.figures import round_up
from ..shapes.shifts import MONDAY
from .dispatch import Dispatcher, refill_rate
from .farm import GRADES, Product, random_products
from .terms import shipment_for, tank_for
from .traffic import random_traffic


class Size(NamedTuple):
    """The least and the most of each, and the shipments in a day."""

    products: tuple[int, int]
    tanks: tuple[int, int]
    berths: tuple[int, int]
    daily: float


SIZES = {
    "small": Size((2, 3), (6, 7), (1, 1), 1.5),
    "medium": Size((3, 4), (9, 11), (1, 2), 2.2),
    "large": Size((4, 5), (13, 17), (2, 3), 3.2),
    "huge": Size((6, 8), (40, 40), (3, 3), 2.5),
}
# What the racks sell, in tanks' worth for each shipment.
TRUCKED = 0.35
COSTS = Costs(
    order_short=250.0,
    order_over=250.0,
    receipt_short=250.0,
    outlet_short=200.0,
    early=3000.0,
    late=3000.0,
)


def terminal(name: str, size: str, horizon: float, random: Random) -> tuple[Scenario, Schedule]:
    *counts, daily = SIZES[size]
    product_count, tank_count, berths = (random.randint(*count) for count in counts)
    usual = random.randint(6, 16) * 500.0
    start = MONDAY + timedelta(days=random.randrange(7), hours=random.choice((0, 6, 8)))
    trucked = TRUCKED * usual * daily / 24
    products = random_products(product_count, tank_count, usual, trucked, random)
    names, count = [product.name for product in products], round(daily * horizon / 24)
    traffic = random_traffic(names, berths, count, usual, horizon, random)
    shut = {key: off_shift(start, one.open, horizon) for key, one in traffic.resources.items()}
    dispatcher = Dispatcher(products, traffic, shut, usual, horizon, random)
    dispatcher.work()
    parcels, witness = dispatcher.parcels, Schedule(transfers=tuple(dispatcher.transfers)).joined()
    shipments = {parcel.name: shipment_for(parcel, horizon, random) for parcel in parcels}
    stores = {store.name: store for product in products for store in product.stores}
    tanks = {key: tank_for(one, parcels, witness.transfers, random) for key, one in stores.items()}
    lines = dict(_lines(products, traffic.pumping, random))
    used = {key for user in (*shipments.values(), *lines.values()) for key in user.uses}
    graded = [one for tank in tanks.values() if len(tank.materials) > 1 for one in tank.materials]
    plant = Plant(
        tanks=tanks,
        outlets={product.rack: _rack(product, random) for product in products if product.rack_rate},
        materials={material: Material(grade=GRADES[material]) for material in graded},
        connections={pipe: 0.1 if pipe.target in tanks else 0.0 for pipe in lines},
        lines=lines,
        resources={key: one for key, one in traffic.resources.items() if key in used},
    )
    closing = random.randint(2, 5) * 5.0 if any(tank.closing for tank in tanks.values()) else 0.0
    heels = {"downgrade": 4.0, "heel_excess": 20.0} if graded else {}
    return Scenario(
        name=name,
        measure="m3",
        start=start,
        plant=plant,
        horizon=horizon,
        orders={key: one for key, one in shipments.items() if isinstance(one, Order)},
        receipts={key: one for key, one in shipments.items() if isinstance(one, Receipt)},
        costs=replace(COSTS, closing=closing, **heels),
        events=tuple(outages(plant, witness, horizon, random, longest=96)),
    ), witness


def _rack(product: Product, random: Random) -> Outlet:
    most = round_up(product.rack_rate * random.choice((1.0, 1.1, 1.2, 1.3)), 5)
    return Outlet(material=product.name, rate=Range(product.rack_rate, most))


def _lines(
    products: Sequence[Product], pumping: Sequence[str], random: Random
) -> Iterator[tuple[Pipe, Line]]:
    """The lines to each rack, and to each day tank from the product's other dedicated tanks."""
    line_up = random.randint(2, 5) * 50.0
    for product in products:
        for store in product.rack_stores:
            yield Pipe(store.name, product.rack, product.name), Line(start_cost=line_up)
        if day_tank := product.day_tank:
            rate = refill_rate(day_tank)
            rates = Range(round_up(rate / 2, 10), round_up(rate * 1.2, 10))
            line = Line(rate=rates, start_cost=3 * line_up, uses=dict.fromkeys(pumping, 1.0))
            for store in product.dedicated:
                if store is not day_tank:
                    yield Pipe(store.name, day_tank.name, product.name), line
