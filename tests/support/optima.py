"""Tiny scenarios and their optima. The mixer makes 1 to 10 an hour; tanks lift 10 an hour."""

from support.plants import event, line, mode, order, shop, stocked
from ullage.network import Changeover, Delay, Derate, LevelCorrection, Outage

PRICES = dict.fromkeys(("order_short", "order_over", "outlet_short", "downgrade"), 100)
PRICES |= {"late": 10, "early": 1000}
STANDING = {"standing": True}
NO_WEST = {"lift_rate": None}


def mixer(run_cost=0, **fields):
    modes = {grade: mode("crude", grade, run_cost=run_cost) for grade in ("premium", "regular")}
    return {"modes": modes, "blender": True, **fields}


def case(orders, costs=None, **changes):
    return shop(orders=orders, costs=PRICES | (costs or {}), **changes)


def switching(down, up):
    return {("premium", "regular"): down, ("regular", "premium"): up}


SOON = {"ship": order(40, (0, 4))}
LATER = {"ship": order(40, (20, 30))}
BOTH = {"first": order(20, (0, 20)), "second": order(20, (0, 20), "regular")}

OPTIMA = {
    # 4 h to make and lift 40 at once.
    "running tank": (case({"ship": order(40, (0, 3))}), 10),
    # 4 h to fill, 2 to settle and 4 to lift: 6 h late. Filling twice would settle twice.
    "settling": (case(SOON, east=STANDING | {"settle": 2}, west=NO_WEST), 60),
    "outage": (case(SOON, events=[event(Outage, "mixer", 0, duration=3)]), 30),
    # 20 in the first 4 h, and 20 in the next 2.
    "derate": (case(SOON, events=[event(Derate, "mixer", 0, duration=4, factor=0.5)]), 20),
    # The window is now 5 to 7, and the vessel is not there before it.
    "delay": (
        case({"ship": order(40, (0, 2))}, west=NO_WEST, events=[event(Delay, "ship", 0, by=5)]),
        20,
    ),
    "gauge reading": (
        case(
            LATER,
            mixer=mixer(7),
            east=stocked(40),
            events=[event(LevelCorrection, "east", 10, 0, by=-5)],
        ),
        7,
    ),
    "supply rate": (case(SOON, well={"max_rate": 5}), 40),
    "prices": (case(LATER, well={"price": 2}, rack={"min": 10, "price": 1}), 90),
    # 12 h at 1 an hour is 12, of which 5 are lifted and 7 stay in a tank of 100.
    "minimum run": (
        case(
            {"ship": order(5, (20, 30), "regular")},
            {"full_tank": 100},
            mixer=mixer(min_run=12),
        ),
        7,
    ),
    # 40 by hour 30, and then 1 an hour for the last 18.
    "must run": (case(LATER, mixer=mixer(must_run=True), well={"price": 1}), 58),
    "cheaper changeover": (
        case(BOTH, mixer=mixer(changeovers=switching(Changeover(cost=9), Changeover(cost=4)))),
        4,
    ),
    # 2 h of one grade, 18 h of cleaning and 2 h of the other.
    "changeover time": (
        case(BOTH, mixer=mixer(changeovers=switching(Changeover(time=18), Changeover(time=18)))),
        20,
    ),
    # 150 fits in neither standing tank, so it takes two runs and two lifts.
    "split lift": (
        case(
            {"ship": order(150, (20, 30))},
            mixer=mixer(5),
            east=STANDING | {"lift_cost": 1},
            west=STANDING | {"lift_cost": 2},
        ),
        13,
    ),
    "cheaper tank": (
        case(LATER, mixer={"use_cost": 5}, east={"use_cost": 9}, west={"use_cost": 3}),
        8,
    ),
    # Downgrading the 30 in stock costs 4 + 30 * 0.5 + 20 * 0.1, which is less than a run.
    "downgrade": (
        case(
            {"ship": order(30, (5, 10), "regular")},
            {"downgrade": 0.5, "heel_excess": 0.1},
            mixer=mixer(50),
            east=stocked(30, standing=True, max_heel=10)
            | {"changeovers": switching(Changeover(cost=4), Changeover())},
            west=NO_WEST,
        ),
        21,
    ),
    # The tank never holds the third material, so it cannot go by way of that for nothing.
    "no detour": (
        case(
            {"ship": order(40, (0, 10)), "next": order(40, (20, 30), "regular")},
            east={"materials": ("premium", "regular", "crude")}
            | {"changeovers": switching(Changeover(cost=9), Changeover(cost=9))},
            west=NO_WEST,
        ),
        9,
    ),
    # The still gives 5 of premium an hour, and 5 of heavy that the buffer and cracker must take.
    "rundown": (line(orders={"ship": order(40, (0, 5))}, costs=PRICES), 30),
    # 20 of heavy fill the buffer in 4 h and are cracked in 2; then the same again.
    "makespan": (line(objective="makespan", buffer=STANDING, rack={"min": 40}), 12),
}
