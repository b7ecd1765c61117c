"""Small random plants that mix receipts, shipment terms, lines, racks and resources."""

from dataclasses import replace

from support.harbours import MONDAY
from support.kitchens import batch
from support.plants import event, mode, pipes, span
from ullage.network import (
    Cancellation,
    Changeover,
    Costs,
    Delay,
    Line,
    Material,
    OnStream,
    Order,
    Outage,
    Outlet,
    Plant,
    Property,
    Receipt,
    Resource,
    Scenario,
    Shift,
    Spec,
    Supply,
    Tank,
    Unit,
)

WAYS = ("spring north oil", "north south oil", "north rack oil", "south rack oil")
FEEDS = ("north still oil", "south still oil", "still east fuel", "still west fuel")


def random_site(draw):
    """cargoes or spring -> north -> south -> rack or barges; perhaps -> still -> east or west."""

    def maybe(value, otherwise=None, chance=0.3):
        return value if draw.random() < chance else otherwise

    def uses(*names, chance=0.4):
        taken = (name for name in names if draw.random() < chance)
        return {name: draw.choice([1, 1, resources[name].capacity]) for name in taken}

    def tank(*materials):
        return Tank(
            materials=materials,
            capacity=draw.choice([50, 100]),
            min_level=maybe(5, 0),
            initial_level=draw.choice([10, 40]),
            initial_material=materials[0],
            standing=maybe(True, at_rest, 0.4),
            settle=draw.choice([0, 2]),
            lift_rate=None if materials == ("oil",) and inland else 10,
            lift_cost=maybe(2, 0),
            receipt_rate=draw.choice([8, 15]),
            closing=maybe(span((20, 45))),
            changeovers={materials: Changeover(cost=3, time=maybe(2, 0))} if materials[1:] else {},
        )

    def process(**more):
        more |= {"uses": uses("crew"), "sources": maybe((draw.choice(["north", "south"]),), ())}
        if kind == "batch":
            return batch("oil", "fuel", (maybe(5, 0), 20), draw.choice([2, 3]), run_cost=2, **more)
        return mode("oil", "fuel", (draw.choice([0.5, 2]), 5), run_cost=maybe(2, 0), **more)

    def shipment(form, material, places):
        opens, amount = draw.randrange(30), draw.choice([20, 35, 60])
        one = form(
            material=material,
            amount=span(maybe((amount, amount + 10), amount)),
            window=span((opens, opens + draw.choice([3, 8, 14]))),
            tanks=maybe((draw.choice(places),), (), 0.2),
            rate=maybe(span(draw.choice([5, (4, 9), (0, 7)])), chance=0.5),
            unbroken=maybe(True, False),
            after=maybe(draw.choice([None, *shipments])),
            uses=uses("berth", chance=0.7) | uses("crew", chance=0.15 * (not at_rest)),
            late_cost=maybe(draw.choice([0, 3])),
            short_cost=maybe(40),
        )
        if form is Order:
            return replace(one, arrives=maybe(max(opens - 2, 0), chance=0.6))
        return replace(one, properties={"sulfur": draw.choice([2, 14, 40])} if sour else {})

    shifts = (Shift(days=("mon", "tue"), opens=draw.choice([0, 6]), closes=draw.choice([18, 22])),)
    resources = {
        name: Resource(
            capacity=maybe(draw.choice([2, 3]), 1, 0.4),
            turnaround=maybe(draw.choice([1, 2.5]), 0, 0.6),
            open=maybe(shifts, (), chance),
        )
        for name, chance in (("berth", 0.15), ("pump", 0.1), ("crew", 0.5))
    }
    kind = draw.choice([None, "continuous", "continuous", "continuous", "batch"])
    at_rest, sour = kind == "continuous" and draw.random() < 0.7, draw.random() < 0.2
    inland = at_rest and draw.random() < 0.5
    tanks, units = {"north": tank("oil"), "south": tank("oil", *maybe(["slop"], []))}, {}
    if kind:
        tanks |= {"east": tank("fuel"), "west": tank("fuel")}
        still = Unit(modes={"hot": process(amount_cost=0.1), "cold": process()})
        if kind == "continuous":
            on = maybe(OnStream(mode="hot", rate=3), chance=0.5)
            steady = {"start_cost": maybe(9, 0), "min_down": maybe(4, 0), "min_run": maybe(3, 0)}
            still = replace(still, initial=on, blender=maybe(True, False), **steady)
        units["still"] = still
    connections, lines = pipes(*WAYS, *(FEEDS if kind else ())), {}
    for pipe in connections:
        line = Line(start_cost=maybe(4, 0))
        if kind != "batch" or "still" not in pipe:
            rate = maybe(span(draw.choice([(1, 6), (0, 4), 3])))
            line = replace(line, rate=rate, uses=uses("pump", chance=0.3))
        lines |= {pipe: line} if line != Line() else {}
    oil = Material(grade=2, properties={"sulfur": 5}, specs={"sulfur": Spec(max=10)})
    plant = Plant(
        units=units,
        tanks=tanks,
        supplies={"spring": Supply(material="oil", price=3, max=maybe(15, 200))},
        outlets={
            "rack": Outlet(
                material="oil",
                min=maybe(20, 0),
                max=maybe(60, 500),
                price=maybe(1, 0),
                rate=maybe(span((draw.choice([0, 1]), 2)), chance=0.5),
            )
        },
        properties={"sulfur": Property()} if sour else {},
        materials={"oil": oil if sour else Material(grade=2), "slop": Material(grade=1)},
        connections=connections,
        lines=lines,
        resources=resources,
    )
    shipments = {}
    for number in range(draw.randint(2, 5)):
        form = draw.choice([Order, Receipt])
        goods = [("oil", ["north", "south"])] * 2 + [("fuel", ["east", "west"])] * 2 * bool(kind)
        goods += [("slop", ["south"])] * ("slop" in tanks["south"].materials)
        goods = [one for one in goods if form is Receipt or one[0] == "fuel" or not inland]
        shipments[f"ship_{number}"] = shipment(form, *draw.choice(goods))
    events = [
        event(Outage, draw.choice([*resources, *tanks]), draw.randrange(40), 0, duration=5),
        event(Delay, draw.choice(list(shipments)), 0, by=4),
        event(Cancellation, draw.choice(list(shipments)), draw.randrange(40), 0),
    ]
    prices = dict.fromkeys(("order_short", "order_over", "receipt_short"), 100)
    return Scenario(
        plant=plant,
        horizon=48,
        start=MONDAY,
        objective=maybe("makespan", "cost", 0.12),
        orders={name: one for name, one in shipments.items() if isinstance(one, Order)},
        receipts={name: one for name, one in shipments.items() if isinstance(one, Receipt)},
        events=tuple(one for one in events if draw.random() < 0.2),
        costs=Costs(**prices, outlet_short=20, late=10, early=15, closing=1, downgrade=0.5),
    )
