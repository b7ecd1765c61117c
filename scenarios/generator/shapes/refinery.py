"""A must-run still behind standing crude tanks, with a treater on most of its cuts."""

from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise
from math import ceil, floor
from typing import NamedTuple

from ....network import Mode, Outlet, Run, Supply, Tank, Transfer, Unit
from .builder import PlantBuilder
from .figures import WHOLE, cleaning, fixed, numbered, operating_range, split
from .shifts import round_the_clock
from .shipping import Product, lift_parcels, product_tank

CRUDES = {"small": (1, 1), "medium": (1, 2), "large": (2, 3)}
CUTS = {"small": (1, 2), "medium": (3, 4), "large": (5, 7)}
SHORTEST_TURN = 12


class Turn(NamedTuple):
    """The hours for which one tank feeds the still, and how much it gives."""

    tank: str
    crude: str
    hours: tuple[float, float]
    amount: float

    @property
    def length(self) -> float:
        return self.hours[1] - self.hours[0]


def lay_out_refinery(builder: PlantBuilder, size: str) -> None:
    random = builder.random
    crudes = numbered("crude", random.randint(*CRUDES[size]))
    cuts = numbered("cut", random.randint(*CUTS[size]))
    tanks = {crude: numbered(f"{crude}_tank", random.choice((2, 2, 3))) for crude in crudes}
    rate = float(random.randint(4, 8) * (len(cuts) + 1))
    turns = _turns(builder, tanks, rate)
    yields = {crude: split([*cuts, "residue"], random, 97) | {"gas": 0.03} for crude in crudes}
    _run_still(builder, turns, yields, rate)
    _refill(builder, turns, tanks)
    for number, cut in enumerate(cuts, 1):
        shares = {crude: yields[crude][cut] for crude in crudes}
        rates = [rate * share for share in shares.values()]
        made = [Transfer("still", "", cut, *t.hours, t.amount * shares[t.crude]) for t in turns]
        if number == 1 or builder.chance(0.8):
            made = _treat(builder, number, made, rates)
        _ship(builder, made)


def _turns(builder: PlantBuilder, tanks: Mapping[str, list[str]], rate: float) -> list[Turn]:
    count = max(2, round(builder.horizon / builder.random.randint(20, 40)))
    edges = [*(float(floor(builder.horizon * i / count)) for i in range(count)), builder.horizon]
    rota = cycle((tank, crude) for crude, names in tanks.items() for tank in names)
    return [Turn(*next(rota), (start, end), rate * (end - start)) for start, end in pairwise(edges)]


def _run_still(
    builder: PlantBuilder,
    turns: Sequence[Turn],
    yields: Mapping[str, dict[str, float]],
    rate: float,
) -> None:
    rates = operating_range([rate], builder.random)
    builder.units["still"] = Unit(
        modes={
            crude: Mode(rate=rates, inputs={crude: WHOLE}, outputs=fixed(shares))
            for crude, shares in yields.items()
        },
        must_run=True,
        min_run=float(builder.random.choice((0, 8, SHORTEST_TURN))),
        changeovers=cleaning(list(yields), 0.0, builder.random),
    )
    outlets = {"gas": "fuel_gas", "residue": "residue_sales"}
    for material, outlet in outlets.items():
        builder.outlets[outlet] = Outlet(material=material)
        builder.connect(["still"], [outlet], material)
    for tank, crude, hours, amount in turns:
        builder.runs.append(Run("still", crude, *hours))
        builder.move(tank, "still", crude, hours, amount)
        for material, outlet in outlets.items():
            builder.move("still", outlet, material, hours, amount * yields[crude][material])


def _refill(builder: PlantBuilder, turns: Sequence[Turn], tanks: Mapping[str, list[str]]) -> None:
    """Each tank is filled, and settles, in the turn before its own: by pipeline or over a jetty."""
    random, jetty = builder.random, builder.chance(0.5)
    settle, haste = float(random.randint(3, 7)), random.uniform(0.5, 0.8)
    rates = []
    for before, turn in pairwise(turns):
        start, length = before.hours[0] + 1, floor((before.length - settle - 1) * haste)
        hours, supply = (start, start + length), f"{turn.crude}_supply"
        rates.append(turn.amount / length)
        if jetty:
            builder.runs.append(Run("jetty", turn.crude, *hours))
            builder.move(supply, "jetty", turn.crude, hours, turn.amount)
        builder.move("jetty" if jetty else supply, turn.tank, turn.crude, hours, turn.amount)
    pumping, modes = operating_range(rates, random), {}
    for crude, names in tanks.items():
        supply, price = f"{crude}_supply", random.randint(0, 3) / 10
        builder.supplies[supply] = Supply(material=crude, max_rate=pumping.high, price=price)
        if jetty:
            builder.connect([supply], ["jetty"], crude)
            whole = {crude: WHOLE}
            modes[crude] = Mode(rate=pumping, inputs=whole, outputs=whole, run_cost=10.0)
        builder.connect(["jetty" if jetty else supply], names, crude)
        builder.connect(names, ["still"], crude)
        tank, usual = Tank(materials=(crude,), standing=True, settle=settle), turns[0].amount
        builder.add_tanks(dict.fromkeys(names, tank), usual, heel=True, spare=usual / 5)
    if jetty:
        builder.units["jetty"] = Unit(modes=modes, blender=True, min_run=2.0)


def _treat(
    builder: PlantBuilder, number: int, cut: Sequence[Transfer], rates: Sequence[float]
) -> list[Transfer]:
    """Add a cut's treater, and return what it makes in each turn.

    It takes the cut as it runs down, or from a tank: all the time, or for part of each turn.
    """
    random, material = builder.random, cut[0].material
    name, product, tank = f"treater_{number}", f"product_{number}", f"{material}_tank"
    stored = builder.chance(0.7)
    must_run = not stored or builder.chance(0.6)
    if stored:
        duty = 1.0 if must_run else random.uniform(0.6, 0.8)
        ends = [r.end if must_run else r.start + ceil((r.end - r.start) * duty) for r in cut]
        spells = [(row.start, end) for row, end in zip(cut, ends, strict=True)]
        rate = sum(row.amount for row in cut) / sum(end - start for start, end in spells)
        feeds = [Transfer(tank, name, material, a, b, rate * (b - a)) for a, b in spells]
        builder.transfers += [*(row._replace(target=tank) for row in cut), *feeds]
        builder.connect(["still"], [tank], material)
        usual = cut[0].amount
        builder.add_tanks({tank: Tank(materials=(material,))}, usual, heel=True, spare=usual / 2)
        rates = [rate]
    else:
        feeds = [row._replace(target=name) for row in cut]
        builder.transfers += feeds
    builder.connect([feeds[0].source], [name], material)
    builder.connect([name], ["fuel_gas"], "gas")
    loss = random.randint(2, 15)
    shares = {product: (100 - loss) / 100, "gas": loss / 100}
    mode = Mode(
        rate=operating_range(rates, random),
        inputs={material: WHOLE},
        outputs=fixed(shares),
        run_cost=0.0 if must_run else float(random.randint(5, 20)),
    )
    builder.units[name] = Unit(
        modes={"normal": mode}, must_run=must_run, min_run=6.0 * (not must_run)
    )
    for row in feeds:
        builder.runs.append(Run(name, "normal", row.start, row.end))
        builder.move(name, "fuel_gas", "gas", (row.start, row.end), row.amount * shares["gas"])
    return [Transfer(name, "", product, r.start, r.end, r.amount * shares[product]) for r in feeds]


def _ship(builder: PlantBuilder, made: list[Transfer]) -> None:
    turns = builder.random.randint(1, 2)
    parcels = [made[first : first + turns] for first in range(0, len(made), turns)]
    usual = max(sum(row.amount for row in parcel) for parcel in parcels)
    product = Product(made[0].material, [made[0].source], parcels, usual)
    standing, hours = builder.chance(0.6), builder.random.randint(4, 8)
    tank = product_tank(builder, product, standing=standing, lift_hours=hours)
    lift_parcels(builder, product, tank, round_the_clock(builder.horizon), heel=builder.chance(0.7))
