"""Tiny batch plants whose figures can be worked out by hand, and random ones."""

from dataclasses import replace

from support.plants import _split, assembled, event, mode, order, pipes, span
from ullage.network import (
    Batch,
    Changeover,
    DemandChange,
    Derate,
    LevelCorrection,
    Market,
    Material,
    Need,
    Outage,
    Outlet,
    Pipe,
    Plant,
    Run,
    Supply,
    Tank,
    Transfer,
    Unit,
    YieldLoss,
)


def batch(inputs, outputs, size=(0, 10), duration=2, per_amount=0, release=None, **costs):
    timing = Batch(
        size=span(size), duration=duration, duration_per_amount=per_amount, release=release or {}
    )
    return replace(mode(inputs, outputs, **costs), rate=timing.rate, batch=timing)


def kitchen(demand=(), transit=0, period=8, **options):
    """mill -> mixer -> bowl -> oven -> shelf -> town, in periods of 8 h. Batches take 2 h."""
    lane = Pipe("shelf", "town", "bread")
    plant = Plant(
        supplies={"mill": Supply(material="flour")},
        units={
            "mixer": Unit(modes={"knead": batch("flour", "dough", run_cost=1)}),
            "oven": Unit(modes={"bake": batch("dough", "bread", run_cost=2, amount_cost=0.5)}),
        },
        tanks={
            "bowl": Tank(materials=("dough",), capacity=10),
            "shelf": Tank(materials=("bread",), capacity=40, holding_cost=1),
        },
        markets={"town": Market(backorder_cost={"bread": 20})},
        connections=pipes(
            "mill mixer flour", "mixer bowl dough", "bowl oven dough", "oven shelf bread"
        )
        | {lane: 3.0},
        transit={lane: transit} if transit else {},
    )
    changes, settings = _split({"horizon": 16} | options)
    needs = {Need(number, "town", "bread"): due for number, due in enumerate(demand, 1)}
    return replace(assembled(plant, changes, **settings), period=period, demand=needs)


def lot(pipe, time, amount):
    return Transfer(*pipe.split(), time, time, amount)


def knead(start, size=10, hours=2):
    return [
        Run("mixer", "knead", start, start + hours),
        lot("mill mixer flour", start, size),
        lot("mixer bowl dough", start + hours, size),
    ]


def bake(start, size=10, hours=2):
    return [
        Run("oven", "bake", start, start + hours),
        lot("bowl oven dough", start, size),
        lot("oven shelf bread", start + hours, size),
    ]


def ship(time, amount):
    return lot("shelf town bread", time, amount)


def random_kitchen(draw, mixed=False):
    """Two stages and two products, with a random choice of all that batch plants can have."""

    def sometimes(value, otherwise=0):
        return value if draw.random() < 0.35 else otherwise

    def timed(inputs, outputs, **more):
        size = (sometimes(3), draw.choice([8, 12]))
        hours = draw.choice([1, 2, 2, sometimes(1.5, 1)])
        return batch(inputs, outputs, size, hours, sometimes(sometimes(0.1)), run_cost=2, **more)

    def tank(*materials, **more):
        standing = sometimes(sometimes(True), False)
        capacity = draw.choice([6, 15, 40])
        return Tank(
            materials=materials, capacity=capacity, standing=bool(standing), settle=1, **more
        )

    swap = {("white", "brown"): Changeover(cost=3, time=sometimes(1))}
    grades = {("loaf", "roll"): Changeover(cost=1, time=sometimes(2))}
    crumbs = sometimes({"loaf": (0.7, 0.9), "crumbs": (0.1, 0.3)}, {"loaf": 0.8, "crumbs": 0.2})
    modes = {
        "white": timed("dough", crumbs, release=sometimes({"crumbs": 1}, None)),
        "brown": timed("dough", "roll", amount_cost=0.1),
    }
    mixer = Unit(modes={"knead": timed("flour", "dough")})
    if mixed:
        flowing = {"knead": mode("flour", "dough", (1, 5), run_cost=1)}
        mixer = Unit(modes=flowing, min_run=sometimes(3), blender=sometimes(True, False))
    lines = ["mill mixer flour", "mixer bowl dough", "bowl oven dough", "oven bin crumbs"]
    lines += ["oven shelf loaf", "oven shelf roll", "shelf town loaf", "shelf town roll"]
    lines += ["oven rack roll", "rack town roll", *sometimes(["rack shelf roll"], [])]
    lines += [] if mixed else sometimes(["mixer oven dough"], [])
    plant = Plant(
        supplies={"mill": Supply(material="flour", price=0.1)},
        units={"mixer": mixer, "oven": Unit(modes=modes, changeovers=swap, use_cost=sometimes(5))},
        tanks={
            "bowl": tank("dough", initial_level=sometimes(5), use_cost=sometimes(2)),
            "shelf": tank("loaf", "roll", holding_cost=0.5, changeovers=grades, max_heel=2),
            "rack": tank("roll", holding_cost=1, lift_rate=5, lift_cost=1, value=sometimes(1)),
        },
        outlets={"bin": Outlet(material="crumbs", min=sometimes(3))},
        markets={"town": Market(backorder_cost={"loaf": 9, "roll": 7})},
        materials=sometimes({"loaf": Material(grade=2), "roll": Material(grade=1)}, {}),
        connections=pipes(*lines),
        transit=sometimes({Pipe("rack", "town", "roll"): 4}, {}),
    )
    orders = {"van": order(8, (6, 11), "roll")} if mixed and draw.random() < 0.6 else {}
    costs = {"order_short": 20, "late": 5, "early": 5, "outlet_short": 9, "downgrade": 1}
    demand = {
        Need(period, "town", material): draw.randint(0, 14)
        for period in (1, 2, 3)
        for material in ("loaf", "roll")
    }
    scenario = assembled(plant, {}, orders, costs=costs | {"heel_excess": 1}, horizon=18)
    return replace(scenario, period=6, demand=demand)


def random_surprises(draw, known=None):
    def some(kind, target, **details):
        at = draw.choice([draw.randint(1, 15), round(draw.uniform(0.5, 16), 2)])
        return event(kind, target, at, known, **details)

    hours = draw.choice([1, 2.5, 5])
    choices = [
        some(Outage, draw.choice(["mixer", "oven"]), duration=hours),
        some(Outage, "oven", duration=hours, loses_batch=True),
        some(Outage, draw.choice(["bowl", "shelf", "rack"]), duration=hours),
        some(Derate, draw.choice(["mixer", "oven"]), duration=4, factor=0.5),
        some(LevelCorrection, "bowl", by=draw.choice([-4, 5])),
        some(DemandChange, "town", factor=draw.choice([0.2, 1.6])),
        some(YieldLoss, "oven", duration=5, material="loaf", factor=0.8),
        some(YieldLoss, "mixer", duration=5, material="dough", factor=0.7),
    ]
    return tuple(draw.sample(choices, draw.randint(1, 3)))
