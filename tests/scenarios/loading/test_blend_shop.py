"""The blend shop's orders can all be met: here is a schedule, worked out without a solver."""

import ullage
from ullage.network import Run, Schedule, Transfer

FEED_RATES = {"reformer": 1.4, "cracker": 2.7, "alkylation": 0.58, "isomeriser": 0.47}
COMPONENTS = ("reformate", "cat_gasoline", "alkylate", "isomerate", "butane")
RECIPES = {
    "regular": (0.25, 0.5, 0.07, 0.16, 0.02),
    "midgrade": (0.33, 0.37, 0.18, 0.1, 0.02),
    "premium": (0.42, 0.2, 0.33, 0.03, 0.02),
}
# Order, tank, blend start and end, amount blended, lift start.
BLENDS = [
    ("M1", "swing_1", 0, 4, 30, 20),
    ("R2", "regular_2", 14, 26, 80, 32),
    ("P1", "premium_1", 36, 44, 35, 48),
    ("R3", "regular_1", 50, 62, 75, 66),
    ("P2", "premium_1", 70, 78, 40, 82),
    ("M2", "swing_1", 80, 88, 45, 92),
    ("R4", "regular_2", 88, 98, 85, 102),
    ("P3", "premium_1", 108, 114, 35, 128),
    ("P3", "swing_2", 114, 120, 30, 128),
    ("R5", "regular_1", 120, 130, 70, 134),
    ("R6", "regular_2", 142, 154, 85, 158),
    ("M3", "swing_1", 156, 164, 45, 168),
    ("P4", "premium_1", 166, 172, 35, 176),
    ("R7", "regular_1", 172, 182, 60, 186),
]


def production(shop):
    for unit, rate in FEED_RATES.items():
        mode = shop.plant.units[unit].modes["normal"]
        for pipe in shop.plant.connections:
            if unit in pipe[:2]:
                share = {**mode.inputs, **mode.outputs}[pipe.material].low
                yield Transfer(*pipe, 0, shop.horizon, rate * share * shop.horizon)


def test_every_order_can_be_met():
    shop = ullage.load("blend-shop")
    runs = [Run(unit, "normal", 0, shop.horizon) for unit in FEED_RATES]
    rows = [
        *production(shop),
        Transfer("regular_1", "R1", "regular", 4, 10, 70),
        Transfer("swing_1", "M1", "midgrade", 30, 31, 10),
    ]
    for order, tank, start, end, amount, lift in BLENDS:
        grade = shop.orders[order].material
        runs.append(Run("main_blender", grade, start, end))
        for material, share in zip(COMPONENTS, RECIPES[grade], strict=True):
            source = "butane_supply" if material == "butane" else f"{material}_tank"
            rows.append(Transfer(source, "main_blender", material, start, end, amount * share))
        rows.append(Transfer("main_blender", tank, grade, start, end, amount))
        lift_end = lift + amount / shop.plant.tanks[tank].lift_rate
        rows.append(Transfer(tank, order, grade, lift, lift_end, amount))
    audit = ullage.audit(shop, Schedule(tuple(runs), tuple(rows)))
    assert audit.violations == ()
    assert not {"order_short", "order_over", "early", "late"} & set(audit.costs)
