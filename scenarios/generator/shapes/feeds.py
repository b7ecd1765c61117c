"""Feed tanks that fill at a steady rate, while the plant draws them in fits and starts."""

from math import ceil

from ....network import Mode, Run, Supply, Tank, Unit
from .builder import PlantBuilder
from .figures import WHOLE, operating_range


def feed_steadily(
    builder: PlantBuilder,
    material: str,
    usual: float,
    *,
    maker: str | None = None,
    price: float = 0.0,
) -> None:
    """Add the material's tank, and replace what is drawn from it, by pipeline or from a `maker`.

    `usual` is the amount of a typical draw.
    """
    tank, supply, always = f"{material}_tank", f"{material}_supply", (0.0, builder.horizon)
    amount = max(sum(row.amount for row in builder.transfers if row.source == tank), usual)
    rate = amount / builder.horizon
    if maker:
        raw = f"raw_{material}"
        builder.supplies[supply] = Supply(material=raw, price=price)
        rates = operating_range([rate], builder.random)
        mode = Mode(rate=rates, inputs={raw: WHOLE}, outputs={material: WHOLE}, run_cost=20.0)
        builder.units[maker] = Unit(
            modes={"normal": mode}, min_run=8.0, must_run=builder.chance(0.6)
        )
        builder.runs.append(Run(maker, "normal", *always))
        builder.connect([supply], [maker], raw)
        builder.move(supply, maker, raw, always, amount)
    else:
        most = ceil(rate * builder.random.uniform(1.05, 1.4) * 10) / 10
        builder.supplies[supply] = Supply(material=material, max_rate=most, price=price)
    builder.connect([maker or supply], [tank], material)
    builder.move(maker or supply, tank, material, always, amount)
    builder.add_tanks({tank: Tank(materials=(material,))}, usual, heel=True, spare=usual / 2)
