"""A tiny blend shop with one property, and shorthand for its schedules."""

from support.plants import _split, assembled, flow, mode, pipes
from ullage.network import Material, Plant, Property, Run, Spec, Supply, Tank, Unit

SPEC = 15
FEEDS = {"sweet": (0, 1), "sour": (0, 1), "pooled": (0, 1)}


def blendery(pool=None, **options):
    """Sweet has 5 of sulfur and costs 3, and sour 45 and 1. Premium may have 15, and regular 30.

    Two cargoes of the same quality and price can also reach the blender through the tank `pool`.
    """
    grades = ("premium", "regular")
    tank = Tank(materials=grades, capacity=100, lift_rate=10)
    supplies = {
        "sweet_well": Supply(material="sweet", price=3),
        "sour_well": Supply(material="sour", price=1),
        "sweet_cargo": Supply(material="pooled", price=3, properties={"sulfur": 5}),
        "sour_cargo": Supply(material="pooled", price=1, properties={"sulfur": 45}),
    }
    plant = Plant(
        supplies=supplies,
        units={
            "blender": Unit(modes={g: mode(FEEDS, g, run_cost=1) for g in grades}, blender=True)
        },
        tanks={"east": tank, "west": tank, "pool": Tank(materials=("pooled",), capacity=100)},
        properties={"sulfur": Property()},
        materials={
            "sweet": Material(properties={"sulfur": 5}),
            "sour": Material(properties={"sulfur": 45}),
            "premium": Material(grade=2, specs={"sulfur": Spec(max=SPEC)}),
            "regular": Material(grade=1, specs={"sulfur": Spec(max=30)}),
        },
        connections=pipes(
            "sweet_well blender sweet",
            "sour_well blender sour",
            "sweet_cargo pool pooled",
            "sour_cargo pool pooled",
            "pool blender pooled",
            "east west premium",
            *(f"blender {name} {grade}" for name in ("east", "west") for grade in grades),
        ),
    )
    changes, settings = _split(options | {"pool": pool or {}})
    return assembled(plant, changes, **settings)


def make(start, end, sour, pooled=0, rate=10):
    """A run of premium into the east tank, with these shares and the rest sweet."""
    shares = {"sour_well blender sour": sour, "pool blender pooled": pooled}
    shares |= {"sweet_well blender sweet": 1 - sour - pooled, "blender east premium": 1}
    flows = (flow(pipe, start, end, rate * share) for pipe, share in shares.items() if share)
    return [Run("blender", "premium", start, end), *flows]


def pump(start, end, kind, rate):
    return flow(f"{kind}_cargo pool pooled", start, end, rate)
