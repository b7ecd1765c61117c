"""Small random plants for the task model: random sites with no continuous unit, and oddities."""

from dataclasses import replace
from math import inf

from support.kitchens import batch
from support.plants import event, pipes, span
from support.sites import random_site
from ullage.network import Changeover, Costs, Line, Margins, Outage, Outlet, Tank, Unit


def random_depot(draw):
    """Each oddity comes in about one plant of five."""
    while (scenario := random_site(draw)).plant.continuous_units:
        pass
    scenario = replace(scenario, objective="cost")
    for oddity in ODDITIES:
        scenario = oddity(scenario, draw) if draw.random() < 0.2 else scenario
    return scenario


def _with(scenario, section, name, **fields):
    own = getattr(scenario.plant, section)
    changed = own | {name: replace(own[name], **fields)}
    return replace(scenario, plant=replace(scenario.plant, **{section: changed}))


def _odd_tank(scenario, draw):
    name, tank = draw.choice(list(scenario.plant.tanks.items()))
    fields = [
        {"initial_level": tank.capacity + 7},
        {"initial_level": 3, "min_level": 12},
        {"initial_level": 0, "min_level": 0, "initial_material": None, "use_cost": 6},
        {"capacity": inf},
        {"capacity": 0, "initial_level": 0, "min_level": 0, "closing": None},
        {"holding_cost": 0.5, "value": 0.2},
        {"settle": 1.3, "standing": True},
    ]
    return _with(scenario, "tanks", name, **draw.choice(fields))


def _shared_supply(scenario, draw):
    plant = scenario.plant
    plant = replace(plant, connections=plant.connections | pipes("spring south oil"))
    return _with(replace(scenario, plant=plant), "supplies", "spring", max_rate=draw.choice([2, 7]))


def _odd_resource(scenario, draw):
    name, resource = draw.choice(list(scenario.plant.resources.items()))
    return _with(scenario, "resources", name, turnaround=1.3, capacity=resource.capacity + 0.5)


def _odd_shipments(scenario, draw):
    def odd(one):
        (opens, closes), most = one.window, one.amount.high
        fields = [
            {"amount": span((0, most))},
            {"window": span((opens + 0.7, closes + 0.3))},
            {"uses": {name: count / 2 for name, count in one.uses.items()}},
        ]
        return replace(one, **draw.choice(fields))

    orders, receipts = ({n: odd(one) for n, one in own.items()} for own in _books(scenario))
    return replace(scenario, orders=orders, receipts=receipts)


def _books(scenario):
    return scenario.orders, scenario.receipts


def _bare(scenario, draw):
    fields = [
        {"orders": {}, "receipts": {}, "events": ()},
        {"costs": Costs()},
        {"margins": Margins(time=1)},
    ]
    return replace(scenario, **draw.choice(fields))


def _outage(scenario, draw):
    plant = scenario.plant
    target = draw.choice([*plant.units, *plant.tanks, *plant.resources])
    outage = event(Outage, target, draw.uniform(0, 30), 0, duration=draw.choice([0.4, 3.3]))
    return replace(scenario, events=(*scenario.events, outage))


def _second_stage(scenario, draw):
    """north -> mixer -> bowl -> still, which lets its gas go early."""
    plant = scenario.plant
    if not plant.units:
        return scenario
    outputs = draw.choice([{"fuel": 0.8, "gas": 0.2}, {"fuel": (0.7, 0.9), "gas": (0.1, 0.3)}])
    hot = batch("mix", outputs, (4, 20), 2.6, draw.choice([0, 0.05]), {"gas": 1.2}, run_cost=2)
    flush = {pair: Changeover(cost=1, time=1.7) for pair in (("hot", "cold"), ("cold", "cold"))}
    still = Unit(modes=plant.units["still"].modes | {"hot": hot}, changeovers=flush)
    mixer = Unit(modes={"mix": batch("oil", "mix", (0, 15), 1.5, run_cost=1, uses={"crew": 1})})
    bowl = Tank(materials=("mix",), capacity=draw.choice([10, 30]), standing=draw.random() < 0.5)
    ways = pipes("north mixer oil", "mixer bowl mix", "bowl still mix", "still flare gas")
    plant = replace(
        plant,
        units={"still": still, "mixer": mixer},
        tanks=plant.tanks | {"bowl": bowl},
        outlets=plant.outlets | {"flare": Outlet(material="gas")},
        connections=plant.connections | ways,
        lines=plant.lines | {next(iter(ways)): Line(start_cost=1)},
    )
    return _with(replace(scenario, plant=plant), "tanks", "east", closing=span((45, 50)))


ODDITIES = (
    _odd_tank,
    _odd_tank,
    _shared_supply,
    _odd_resource,
    _odd_shipments,
    _bare,
    _outage,
    *[_second_stage] * 3,
)
