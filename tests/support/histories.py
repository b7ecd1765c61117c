"""Random plants, plans and events, each drawn from a `random.Random`."""

from dataclasses import replace

from support.plants import blend, crack, distil, event, lift, line, mode, order, plan, shop, stocked
from ullage.network import (
    Cancellation,
    Changeover,
    Delay,
    Derate,
    LevelCorrection,
    OrderChange,
    Outage,
    Range,
)

GRADES = ("premium", "regular")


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
            event(Outage, draw.choice(units), *when, duration=hours),
            event(Outage, draw.choice(tanks), *when, duration=hours),
            event(Derate, draw.choice(units), *when, duration=hours, factor=draw.random()),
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
