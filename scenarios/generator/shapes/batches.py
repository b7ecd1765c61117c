"""Plants that work in shifts: with batch units alone, or mixed with continuous ones."""

from collections.abc import Mapping, Sequence

from ....network import Supply, Tank
from .builder import Draft
from .feeds import feed_steadily
from .figures import numbered
from .jobs import Jobs
from .shifts import DAY, Shifts, random_shifts
from .shipping import Product, lift_lots, product_tank, serve_markets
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


def lay_out_batch(draft: Draft, size: str) -> None:
    random = draft.random
    kinds = ("reactor", "mixer", "packer")[: random.randint(*STAGES[size])]
    products, shifts = _make(draft, size, kinds, steady_base=False)
    if draft.chance(0.35):
        serve_markets(draft, products, random.randint(*MARKETS[size]))
    else:
        _serve_orders(draft, products, shifts, holding_cost=0.0)


def lay_out_mixed(draft: Draft, size: str) -> None:
    products, shifts = _make(draft, size, *draft.random.choice(MIXED))
    holding_cost = draft.random.randint(1, 5) / 100 if draft.chance(0.4) else 0.0
    draft.period = DAY if holding_cost else None
    _serve_orders(draft, products, shifts, holding_cost)


def _make(
    draft: Draft, size: str, kinds: Sequence[str], steady_base: bool
) -> tuple[list[Product], Shifts]:
    """Lay out all that comes before the product tanks."""
    random = draft.random
    names = numbered("product", random.randint(*PRODUCTS[size]))
    vessels, largest = random.randint(*VESSELS[size]), random.randint(6, 16) * 5.0
    counts = {kind: random.randint((vessels + 1) // 2, max(vessels - 1, 1)) for kind in kinds}
    stages = add_stages(draft, counts | {kinds[0]: vessels}, names, largest)
    shifts = random_shifts(draft.horizon, random)
    draft.outages += shifts.outages(draft.units)
    between = [material for stage in stages[:-1] for material in stage.makes.values()]
    sources = {material: f"{material}_tank" for material in (BASE, *between)}
    for material in [ADDITIVE] if steady_base else [BASE, ADDITIVE]:
        sources[material] = f"{material}_supply"
        draft.supplies[sources[material]] = Supply(material=material)
    _connect(draft, stages, sources)
    longest = vessels + 2
    lots = Jobs(draft, stages, shifts, sources).campaigns(names, longest)
    for material in between:
        draft.add_tanks({sources[material]: Tank(materials=(material,))}, largest)
    if steady_base:
        feed_steadily(draft, BASE, largest, maker="still")
    usual = largest * (longest - 1)
    products = [Product(p, _able(draft, stages[-1], p), lots[p], usual) for p in names]
    return products, shifts


def _able(draft: Draft, stage: Stage, product: str) -> list[str]:
    return [name for name in stage.units if product in draft.units[name].modes]


def _connect(draft: Draft, stages: Sequence[Stage], sources: Mapping[str, str]) -> None:
    for stage in stages:
        for product, made in stage.makes.items():
            units = _able(draft, stage, product)
            for feed in stage.feeds[product]:
                draft.connect([sources[feed]], units, feed)
            if made in sources:
                draft.connect(units, [sources[made]], made)


def _serve_orders(
    draft: Draft, products: Sequence[Product], shifts: Shifts, holding_cost: float
) -> None:
    for product in products:
        tank = product_tank(draft, product, standing=False, lift_hours=1, holding_cost=holding_cost)
        lift_lots(draft, product, tank, shifts, heel=False)
