"""Random plants, plans and events, each drawn from a `random.Random`."""

from dataclasses import replace
from datetime import datetime

from support.plants import (
    blend,
    crack,
    distil,
    event,
    flow,
    lift,
    line,
    mode,
    order,
    pipes,
    plan,
    shop,
    stocked,
)
from ullage.network import (
    Batch,
    Cancellation,
    Changeover,
    Delay,
    Derate,
    LevelCorrection,
    Line,
    OnStream,
    OrderChange,
    Outage,
    Outlet,
    Pipe,
    Plant,
    Range,
    Receipt,
    ReceiptChange,
    Resource,
    Run,
    Scenario,
    Shift,
    Supply,
    Tank,
    Transfer,
    Unit,
)

GRADES = ("premium", "regular")
WELLS = ("well", "spring")


def hour(draw, low, high):
    """Often a whole hour, so that things coincide."""
    return draw.choice([draw.uniform(low, high), draw.randint(int(low), int(high))])


def random_events(scenario, draw):
    units, tanks = list(scenario.plant.units), list(scenario.plant.tanks)
    longest = scenario.horizon / 8
    events = []
    for _ in range(draw.randint(1, 8)):
        at, hours = hour(draw, 0, scenario.horizon), hour(draw, 1, longest)
        when = (at, draw.choice([at, at, 0, max(at - 5, 0), at + 5]))
        options = [
            event(Outage, draw.choice(units or tanks), *when, duration=hours),
            event(Outage, draw.choice(tanks), *when, duration=hours),
            event(Derate, draw.choice(units), *when, duration=hours, factor=draw.random())
            if units
            else event(LevelCorrection, draw.choice(tanks), *when, by=draw.uniform(-9000, 9000)),
            event(LevelCorrection, draw.choice(tanks), *when, by=draw.uniform(-30, 60)),
        ]
        if scenario.orders:
            name = draw.choice(list(scenario.orders))
            smaller = replace(scenario.orders[name], amount=Range(10, 20))
            options += [
                event(Delay, name, *when, by=hours),
                event(Cancellation, name, *when),
                event(OrderChange, name, *when, order=smaller),
            ]
        if scenario.plant.resources:
            name = draw.choice(list(scenario.plant.resources))
            options += [event(Outage, name, *when, duration=hours)] * 2
        if scenario.receipts:
            name, receipt = draw.choice(list(scenario.receipts.items()))
            amount = Range(*[receipt.amount.low * draw.uniform(0.5, 1.5)] * 2)
            options += [
                *[event(Delay, name, *when, by=hours)] * 2,
                event(Cancellation, name, *when),
                event(ReceiptChange, name, *when, receipt=replace(receipt, amount=amount)),
            ]
        events.append(draw.choice(options))
    return tuple(events)


def random_case(draw):
    """A small plant and a plan for it, which is seldom feasible."""
    scenario, rows = draw.choice([_random_shop, _random_line])(draw)
    if draw.random() < 0.3:
        rows.pop(draw.randrange(len(rows)))
    return scenario, plan(rows)


def _stretches(draw):
    start = draw.choice([0, hour(draw, 0, 20)])
    while start < 47:
        end = min(start + hour(draw, 1, 14), 48)
        yield start, end
        start = end + draw.choice([0, 0, hour(draw, -1, 10)])


def _random_tank(draw, material):
    return stocked(
        draw.choice([0, 5, 20]),
        material,
        capacity=draw.choice([20, 60]),
        standing=draw.random() < 0.5,
        settle=draw.choice([0, 2]),
        lift_cost=1,
        use_cost=7,
    )


def _random_shop(draw):
    changeovers = {
        pair: Changeover(cost=3, time=draw.choice([0, 2])) for pair in (GRADES, GRADES[::-1])
    }
    modes = {name: mode("crude", name, (draw.choice([0, 1]), 10), run_cost=2) for name in GRADES}
    scenario = shop(
        mixer={
            "blender": True,
            "min_run": draw.choice([0, 4]),
            "modes": modes,
            "changeovers": changeovers,
        },
        well={"max_rate": draw.choice([6, 100]), "price": 0.1},
        east=_random_tank(draw, "premium") | {"changeovers": changeovers},
        west=_random_tank(draw, "regular"),
        orders={"ship": order(), "barge": order(material="regular"), "truck": order(10)},
        costs={"order_short": 5, "order_over": 4, "early": 3, "late": 2, "downgrade": 1},
    )
    rows = []
    for hours in _stretches(draw):
        rows += blend(
            *hours, draw.uniform(0.5, 12), draw.choice(GRADES), draw.choice(["east", "west"])
        )
    for name, wanted in scenario.orders.items():
        start, tank = hour(draw, 0, 40), draw.choice(["east", "west"])
        rows.append(
            lift(start, start + hour(draw, 1, 8), draw.uniform(2, 12), tank, name, wanted.material)
        )
    return scenario, rows


def _random_line(draw):
    scenario = line(
        still={"min_run": draw.choice([0, 4])},
        cracker={"min_run": draw.choice([0, 4])},
        buffer=_random_tank(draw, "heavy"),
        product=_random_tank(draw, "premium"),
        orders={"ship": order()},
    )
    rows = [row for hours in _stretches(draw) for row in distil(*hours, draw.uniform(1, 12))]
    rows += [row for hours in _stretches(draw) for row in crack(*hours, draw.uniform(0.5, 8))]
    rows += [lift(*hours, draw.uniform(1, 6), "product") for hours in _stretches(draw)][::2]
    return scenario, rows


def careless_site(draw):
    """A small plant with every kind of user of three resources, and a plan that ignores them."""
    shifts = (Shift(days=("mon", "tue"), opens=0, closes=draw.choice([8, 16])),)
    resources = {
        name: Resource(
            capacity=draw.choice([1, 1, 2]),
            turnaround=draw.choice([0, 0, 1.5]),
            open=draw.choice([(), (), shifts]),
        )
        for name in ("berth", "pump", "crew")
    }

    def uses():
        return dict.fromkeys(draw.sample(list(resources), draw.choice([0, 1, 1, 2])), 1)

    def rates():
        return draw.choice([None, Range(3, 8), Range(5, 5)])

    batch = Batch(size=Range(5, 10), duration=3)
    still = Unit(
        modes={"on": mode("crude", "oil", uses=uses(), sources=draw.choice([(), ("well",)]))},
        min_down=draw.choice([0, 3]),
        initial=draw.choice([None, OnStream(mode="on", rate=2)]),
    )
    tanks = {
        name: Tank(**_random_tank(draw, "oil"), materials=("oil",), lift_rate=10, receipt_rate=8)
        for name in ("east", "west")
    }
    lines = [Pipe("east", "west", "oil"), Pipe("west", "rack", "oil")]
    plant = Plant(
        supplies={name: Supply(material="crude", max=draw.choice([25, 500])) for name in WELLS},
        units={
            "still": still,
            "kettle": Unit(modes={"on": mode("crude", "oil", batch=batch, uses=uses())}),
        },
        tanks=tanks,
        outlets={"rack": Outlet(material="oil", max=draw.choice([30, 500]), rate=rates())},
        connections=dict.fromkeys(lines, 0.0)
        | pipes(
            "well still crude",
            "spring still crude",
            "well kettle crude",
            "still east oil",
            "kettle west oil",
        ),
        resources=resources,
        lines={pipe: Line(rate=rates(), uses=uses(), start_cost=1) for pipe in lines},
    )
    shipments, rows = {}, []
    for name in ("tanker", "ship", "coaster", "barge"):
        start, inward = hour(draw, 0, 36), name in ("tanker", "coaster")
        terms = {
            "rate": rates(),
            "uses": uses(),
            "unbroken": draw.random() < 0.3,
            "after": draw.choice([None, None, *list(shipments)[-1:]]),
            "tanks": draw.choice([(), (), ("east",)]),
        }
        one = replace(order(draw.choice([10, (5, 30)]), (start + 1, start + 9), "oil"), **terms)
        shipments[name] = (
            Receipt(**{k: v for k, v in vars(one).items() if k != "arrives"})
            if inward
            else replace(one, arrives=draw.choice([None, start + 1]))
        )
        for tank in draw.sample(list(tanks), draw.choice([1, 2])):
            end, ends = start + hour(draw, 1, 4), (name, tank) if inward else (tank, name)
            rows.append(flow(f"{ends[0]} {ends[1]} oil", start, end, draw.choice([5, 5, 2, 9])))
            start = draw.choice([start, end, end, end + 2])
    for start, end in list(_stretches(draw))[::2]:
        rate = draw.uniform(1, 4)
        feed = flow(f"{draw.choice(WELLS)} still crude", start, end, rate)
        rows += [Run("still", "on", start, end), feed, flow("still east oil", start, end, rate)]
    for start, _ in list(_stretches(draw))[::2]:
        rows += [
            Run("kettle", "on", start, start + 3),
            Transfer("well", "kettle", "crude", start, start, 8),
            Transfer("kettle", "west", "oil", start + 3, start + 3, 8),
        ]
    for pipe in lines:
        rows += [
            flow(" ".join(pipe), *hours, draw.choice([2, 5, 9])) for hours in _stretches(draw)
        ][1::2]
    scenario = Scenario(
        plant=plant,
        horizon=48,
        start=datetime(2027, 3, 1),
        orders={name: shipments[name] for name in ("ship", "barge")},
        receipts={name: shipments[name] for name in ("tanker", "coaster")},
    )
    return scenario, plan(rows)
