"""Small refineries."""

from support.optima import PRICES, switching
from support.plants import assembled, mode, order, pipes
from ullage.network import Changeover, Outlet, Plant, Supply, Tank, Unit

GRADES = ("premium", "regular")


def blending_refinery(stored, **settings):
    """still -> (component tank ->) blender -> a standing tank per grade. Half is residue."""
    blending = {grade: mode("cut", grade, (1, 50), run_cost=3) for grade in GRADES}
    changeovers = switching(Changeover(cost=4), Changeover(cost=9))
    tanks = {
        f"{grade}_tank": Tank(
            materials=(grade,), capacity=100, standing=True, settle=1, lift_rate=10
        )
        for grade in GRADES
    }
    feed = ("still store cut", "store blender cut") if stored else ("still blender cut",)
    plant = Plant(
        supplies={"well": Supply(material="crude", price=0.1)},
        units={
            "still": Unit(modes={"on": mode("crude", {"cut": 0.5, "residue": 0.5})}, use_cost=20),
            "blender": Unit(modes=blending, blender=True, min_run=2, changeovers=changeovers),
        },
        tanks=tanks | ({"store": Tank(materials=("cut",), capacity=50)} if stored else {}),
        outlets={"rack": Outlet(material="residue")},
        connections=pipes(
            "well still crude",
            "still rack residue",
            *feed,
            *(f"blender {g}_tank {g}" for g in GRADES),
        ),
    )
    orders = {"first": order(30, (20, 30), "regular"), "second": order(30, (30, 40))}
    return assembled(plant, {}, orders=orders, costs=PRICES, **settings)


def two_recipes():
    """The blender would rather take the light cut, and does not know that it is the dear one.

    The order of 30 costs 3 + 30 from the light cut, and 9 + 6 from the heavy one.
    """
    cuts = {"light": (1.0, 3), "heavy": (0.2, 9)}
    recipes = {cut: mode(cut, "premium", (1, 50), run_cost=run) for cut, (_, run) in cuts.items()}
    stills = {
        f"{cut}_still": Unit(modes={"on": mode("crude", cut, (1, 10), amount_cost=price)})
        for cut, (price, _) in cuts.items()
    }
    lines = [line for c in cuts for line in (f"well {c}_still crude", f"{c}_still blender {c}")]
    plant = Plant(
        supplies={"well": Supply(material="crude")},
        units=stills | {"blender": Unit(modes=recipes, blender=True)},
        tanks={"tank": Tank(materials=("premium",), capacity=100, standing=True, lift_rate=10)},
        connections=pipes(*lines, "blender tank premium"),
    )
    return assembled(plant, {}, orders={"only": order(30, (20, 30))}, costs=PRICES)
