"""Equipment sized around a layout's line-ups, so that the plant can hold each of them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from math import ceil, floor
from random import Random

from ....network import Changeover, Material, Mode, Outlet, Pipe, Plant, Range, Supply, Tank, Unit
from .layout import Layout
from .lineups import SteadyState


def random_plant(layout: Layout, lineups: Sequence[SteadyState], random: Random) -> Plant:
    pipes = list(dict.fromkeys(pipe for lineup in lineups for pipe in lineup.rates))
    grades = list(layout.recipes)
    stored = [material for material in layout.stored if any(p.material == material for p in pipes)]
    tanks = {f"{material}_tank": _buffer(material, random) for material in stored}
    tanks |= _lift_tanks(grades, random)
    pipes += [
        Pipe(blender, name, grade)
        for blender, made in layout.blenders.items()
        for name, tank in tanks.items()
        for grade in tank.materials
        if grade in made
    ]
    names = dict.fromkeys(name for lineup in lineups for name in lineup.modes)
    slops = {p.target: p.material for p in pipes if p.target.endswith("_slop")}
    return Plant(
        units={name: _unit(name, layout, lineups, random) for name in names},
        tanks=tanks,
        supplies={"crude_supply": _supply(lineups, random)},
        outlets={"residue_sales": Outlet(material="residue")}
        | {name: Outlet(material=material, price=-0.5) for name, material in slops.items()},
        materials={name: Material(grade=float(len(grades) - i)) for i, name in enumerate(grades)},
        connections=dict.fromkeys(pipes, 0.0),
    )


def _supply(lineups: Sequence[SteadyState], random: Random) -> Supply:
    if random.random() < 0.5:
        return Supply(material="crude")
    peak = max(r for one in lineups for p, r in one.rates.items() if p.source == "crude_supply")
    return Supply(material="crude", max_rate=float(ceil(peak)), price=random.randint(1, 4) / 10)


def _buffer(material: str, random: Random) -> Tank:
    heel = random.choice((0.0, 5.0))
    return Tank(
        materials=(material,),
        capacity=random.randint(5, 20) * 10.0,
        min_level=heel,
        initial_level=heel + random.choice((0, 10, 25)),
    )


def _lift_tanks(grades: list[str], random: Random) -> dict[str, Tank]:
    standing = random.random() < 0.7
    swing = len(grades) > 1 and random.random() < 0.6
    tanks = {
        f"{grade}_tank_{number + 1}": _lift_tank((grade,), standing, random)
        for grade in grades
        for number in range(random.randint(1, 2) if swing or not standing else 2)
    }
    if swing:
        materials = tuple(sorted(random.sample(grades, random.randint(2, len(grades)))))
        tank = _lift_tank(materials, standing, random)
        changeovers = _changeovers(materials, random.choice((0.0, 6.0)), random)
        tanks["swing_tank"] = replace(tank, max_heel=10.0, use_cost=40.0, changeovers=changeovers)
    return tanks


def _lift_tank(materials: tuple[str, ...], standing: bool, random: Random) -> Tank:
    stock = random.choice((0.0, 0.0, 0.0, 10.0, 30.0))
    return Tank(
        materials=materials,
        capacity=random.randint(10, 20) * 10.0,
        initial_level=stock,
        initial_material=random.choice(materials) if stock else None,
        standing=standing,
        settle=float(random.randint(2, 4)) if standing else 0.0,
        lift_rate=float(random.randint(8, 15)),
        lift_cost=1.0,
        use_cost=10.0,
    )


def _changeovers(
    grades: Sequence[str], time: float, random: Random
) -> dict[tuple[str, str], Changeover]:
    """Going up a grade costs more than going down, and may take time."""
    cost = random.randint(2, 10) * 10.0
    return {
        (before, after): Changeover(cost=2 * cost, time=time)
        if after < before
        else Changeover(cost=cost)
        for before, after in permutations(grades, 2)
    }


def _unit(name: str, layout: Layout, lineups: Sequence[SteadyState], random: Random) -> Unit:
    grades = layout.blenders.get(name, [])
    modes = {
        label: _mode(name, [one for one in lineups if one.modes.get(name) == label], random)
        for label in grades or ["normal"]
    }
    min_run = float(random.choice((0, 2, 4, 6)))
    if not grades:
        return Unit(modes=modes, min_run=min_run, must_run=layout.must_run)
    return Unit(
        modes={k: replace(m, run_cost=float(random.randint(3, 10))) for k, m in modes.items()},
        min_run=min_run,
        blender=True,
        use_cost=random.choice((0.0, 50.0)),
        changeovers=_changeovers(grades, random.choice((0.0, 0.0, 2.0)), random),
    )


def _mode(unit: str, lineups: Sequence[SteadyState], random: Random) -> Mode:
    inflows = [_flows(unit, lineup, inward=True) for lineup in lineups]
    outflows = [_flows(unit, lineup, inward=False) for lineup in lineups]
    rates = [sum(flows.values()) for flows in inflows]
    rate = _around(min(rates) * random.uniform(0.2, 0.6), max(rates) * random.uniform(1.05, 1.3))
    margin = random.uniform(0.02, 0.1)
    return Mode(rate=rate, inputs=_shares(inflows, margin), outputs=_shares(outflows, margin))


def _flows(unit: str, lineup: SteadyState, inward: bool) -> dict[str, float]:
    flows: dict[str, float] = {}
    for pipe, rate in lineup.rates.items():
        if unit == (pipe.target if inward else pipe.source):
            flows[pipe.material] = flows.get(pipe.material, 0.0) + rate
    return flows


def _shares(flows: list[dict[str, float]], margin: float) -> dict[str, Range]:
    if len(flows[0]) == 1:
        return dict.fromkeys(flows[0], Range(1.0, 1.0))
    shares = {name: [one[name] / sum(one.values()) for one in flows] for name in flows[0]}
    return {
        name: _around(max(min(seen) - margin, min(seen) / 2), min(max(seen) + margin, 1.0))
        for name, seen in shares.items()
    }


def _around(low: float, high: float) -> Range:
    return Range(floor(low * 100) / 100, ceil(high * 100) / 100)
