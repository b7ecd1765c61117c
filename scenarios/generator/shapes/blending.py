"""Blenders that make grades to spec from component tanks. The better a component, the dearer."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from math import ceil

from ....network import Material, Mode, Range, Run, Transfer, Unit
from .assays import FAMILIES, random_assays
from .builder import PlantBuilder
from .feeds import feed_steadily
from .figures import WHOLE, cleaning, numbered, operating_range, split
from .shifts import round_the_clock
from .shipping import Parcel, Product, lift_parcels, product_tank

COMPONENTS = {"small": (2, 3), "medium": (4, 5), "large": (6, 8)}
GRADES = {"small": (1, 2), "medium": (2, 4), "large": (4, 6)}
BLENDERS = {"small": (1, 1), "medium": (1, 2), "large": (2, 3)}
# How much more of a component a mode allows than the witness uses. The specs do the rest.
LATITUDE = 0.35

Recipes = Mapping[str, Mapping[str, float]]


def lay_out_blending(builder: PlantBuilder, size: str) -> None:
    random, family = builder.random, builder.random.choice(list(FAMILIES))
    components = numbered("component", random.randint(*COMPONENTS[size]))
    grades = numbered(family, random.randint(*GRADES[size]))
    blenders = numbered("blender", random.randint(*BLENDERS[size]))
    assays = random_assays(family, components, random)
    builder.properties |= assays.properties
    builder.materials |= {name: Material(properties=assays.values[name]) for name in components}
    recipes = {grade: split(_some(builder, components), random) for grade in grades}
    usual = random.randint(10, 25) * 10.0
    parcels: dict[str, list[Parcel]] = {grade: [] for grade in grades}
    for number, blender in enumerate(blenders):
        own = grades[number :: len(blenders)]
        able = {g: recipe for g, recipe in recipes.items() if g in own or builder.chance(0.5)}
        for fill in _blend(builder, blender, able, own, usual):
            parcels[fill.material].append([fill])
    standing = builder.chance(0.75)
    for grade, recipe in recipes.items():
        blend = assays.blend(recipe)
        builder.materials[grade] = Material(specs=assays.specs(blend, random))
        makers = [name for name in blenders if grade in builder.units[name].modes]
        product, hours = Product(grade, makers, parcels[grade], usual), random.randint(3, 7)
        tank = product_tank(builder, product, standing=standing, lift_hours=hours, properties=blend)
        lift_parcels(builder, product, tank, round_the_clock(builder.horizon), heel=True)
    for rank, component in enumerate(components, 1):
        if users := [name for name in blenders if _takes(builder.units[name], component)]:
            builder.connect([f"{component}_tank"], users, component)
            maker = f"treater_{rank}" if builder.chance(0.25) else None
            feed_steadily(builder, component, usual / 2, maker=maker, price=rank / 10)
        else:
            del builder.materials[component]


def _some(builder: PlantBuilder, components: Sequence[str]) -> list[str]:
    """The cheapest and the dearest, and most of those between."""
    return [components[0], *(c for c in components[1:-1] if builder.chance(0.75)), components[-1]]


def _takes(blender: Unit, component: str) -> bool:
    return any(component in mode.inputs for mode in blender.modes.values())


def _blend(
    builder: PlantBuilder, name: str, recipes: Recipes, own: Sequence[str], usual: float
) -> list[Transfer]:
    """Add a blender that blends its `own` grades in turn, and return the fills that it makes."""
    random = builder.random
    rate = float(ceil(usual / random.randint(8, 14)))
    rates, cost = operating_range([rate], random), float(random.randint(5, 20))
    modes = {
        grade: Mode(
            rate=rates,
            inputs={c: Range(0.0, min(round(s + LATITUDE, 2), 1.0)) for c, s in recipe.items()},
            outputs={grade: WHOLE},
            run_cost=cost,
        )
        for grade, recipe in recipes.items()
    }
    unit = builder.units[name] = Unit(
        modes=modes,
        blender=True,
        min_run=float(random.choice((2, 3, 4))),
        changeovers=cleaning(list(recipes), random.choice((0.0, 0.5, 1.0)), random),
    )
    fills, end, before = [], 0.0, None
    for grade in cycle(own):
        rest = random.randint(3, 12) if before else random.randint(0, 3)
        start = end + unit.changeover(before, grade).time + rest
        end, before = start + ceil(usual / rate * random.uniform(0.7, 1.0)), grade
        if end > builder.horizon:
            break
        amount = rate * (end - start)
        builder.runs.append(Run(name, grade, start, end))
        for component, share in recipes[grade].items():
            builder.move(f"{component}_tank", name, component, (start, end), amount * share)
        fills.append(Transfer(name, "", grade, start, end, amount))
    return fills
