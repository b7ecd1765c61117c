"""Plants that work in shifts: with batch units alone, or mixed with continuous ones."""

from collections.abc import Mapping, Sequence

from ....network import Supply, Tank
from .builder import PlantBuilder
from .feeds import feed_steadily
from .figures import numbered
from .jobs import Jobs
from .shifts import DAY, Shifts, random_staffing, shifts_of
from .shipping import Product, lift_parcels, product_tank, serve_markets
from .stages import ADDITIVE, BASE, Stage, add_stages

PRODUCTS = {"small": (2, 3), "medium": (3, 4), "large": (4, 6)}
STAGES = {"small": (1, 2), "medium": (1, 3), "large": (2, 3)}
VESSELS = {"small": (1, 2), "medium": (2, 3), "large": (3, 4)}
MARKETS = {"small": (1, 1), "medium": (1, 2), "large": (2, 3)}
# The stages of a mixed plant, and whether a continuous unit makes its base.
MIXED = (
    (("reactor", "filler"), False),
    (("reactor",), True),
    (("reactor", "filler"), True),
    (("reactor", "dryer", "mixer"), False),
)


def lay_out_batch(builder: PlantBuilder, size: str) -> None:
    random = builder.random
    kinds = ("reactor", "mixer", "packer")[: random.randint(*STAGES[size])]
    products, shifts = _make(builder, size, kinds, steady_base=False)
    if builder.chance(0.35):
        serve_markets(builder, products, random.randint(*MARKETS[size]))
    else:
        _serve_orders(builder, products, shifts, holding_cost=0.0)


def lay_out_mixed(builder: PlantBuilder, size: str) -> None:
    products, shifts = _make(builder, size, *builder.random.choice(MIXED))
    holding_cost = builder.random.randint(1, 5) / 100 if builder.chance(0.4) else 0.0
    builder.period = DAY if holding_cost else None
    _serve_orders(builder, products, shifts, holding_cost)


def _make(
    builder: PlantBuilder, size: str, kinds: Sequence[str], steady_base: bool
) -> tuple[list[Product], Shifts]:
    """Lay out all that comes before the product tanks."""
    random = builder.random
    names = numbered("product", random.randint(*PRODUCTS[size]))
    vessels, largest = random.randint(*VESSELS[size]), random.randint(6, 16) * 5.0
    counts = {kind: random.randint((vessels + 1) // 2, max(vessels - 1, 1)) for kind in kinds}
    stages = add_stages(builder, counts | {kinds[0]: vessels}, names, largest)
    builder.staffing = random_staffing(list(builder.units), random)
    shifts = shifts_of(builder.staffing, builder.horizon)
    builder.outages += shifts.outages(builder.units)
    between = [material for stage in stages[:-1] for material in stage.makes.values()]
    sources = {material: f"{material}_tank" for material in (BASE, *between)}
    for material in [ADDITIVE] if steady_base else [BASE, ADDITIVE]:
        sources[material] = f"{material}_supply"
        builder.supplies[sources[material]] = Supply(material=material)
    _connect(builder, stages, sources)
    longest = vessels + 2
    parcels = Jobs(builder, stages, shifts, sources).campaigns(names, longest)
    for material in between:
        builder.add_tanks({sources[material]: Tank(materials=(material,))}, largest)
    if steady_base:
        feed_steadily(builder, BASE, largest, maker="still")
    usual = largest * (longest - 1)
    products = [Product(p, _able(builder, stages[-1], p), parcels[p], usual) for p in names]
    return products, shifts


def _able(builder: PlantBuilder, stage: Stage, product: str) -> list[str]:
    return [name for name in stage.units if product in builder.units[name].modes]


def _connect(builder: PlantBuilder, stages: Sequence[Stage], sources: Mapping[str, str]) -> None:
    for stage in stages:
        for product, made in stage.makes.items():
            units = _able(builder, stage, product)
            for feed in stage.feeds[product]:
                builder.connect([sources[feed]], units, feed)
            if made in sources:
                builder.connect(units, [sources[made]], made)


def _serve_orders(
    builder: PlantBuilder, products: Sequence[Product], shifts: Shifts, holding_cost: float
) -> None:
    for product in products:
        tank = product_tank(
            builder, product, standing=False, lift_hours=1, holding_cost=holding_cost
        )
        lift_parcels(builder, product, tank, shifts, heel=False)
