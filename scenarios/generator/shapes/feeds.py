"""Feed tanks that fill at a steady rate, while the plant draws them in fits and starts."""

from math import ceil

from ....network import Mode, Run, Supply, Tank, Unit
from .builder import Draft
from .figures import WHOLE, operating_range


def feed_steadily(
    draft: Draft, material: str, usual: float, *, maker: str | None = None, price: float = 0.0
) -> None:
    """Add the material's tank, and replace what is drawn from it, by pipeline or from a `maker`.

    `usual` is the amount of a typical draw.
    """
    tank, supply, always = f"{material}_tank", f"{material}_supply", (0.0, draft.horizon)
    amount = max(sum(row.amount for row in draft.transfers if row.source == tank), usual)
    rate = amount / draft.horizon
    if maker:
        raw = f"raw_{material}"
        draft.supplies[supply] = Supply(material=raw, price=price)
        rates = operating_range([rate], draft.random)
        mode = Mode(rate=rates, inputs={raw: WHOLE}, outputs={material: WHOLE}, run_cost=20.0)
        draft.units[maker] = Unit(modes={"normal": mode}, min_run=8.0, must_run=draft.chance(0.6))
        draft.runs.append(Run(maker, "normal", *always))
        draft.connect([supply], [maker], raw)
        draft.move(supply, maker, raw, always, amount)
    else:
        most = ceil(rate * draft.random.uniform(1.05, 1.4) * 10) / 10
        draft.supplies[supply] = Supply(material=material, max_rate=most, price=price)
    draft.connect([maker or supply], [tank], material)
    draft.move(maker or supply, tank, material, always, amount)
    draft.add_tanks({tank: Tank(materials=(material,))}, usual, heel=True, spare=usual / 2)
