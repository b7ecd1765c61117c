"""What tanks hold at the end of each bucket, and what that costs."""

from collections import defaultdict
from itertools import permutations
from math import inf

from ..models.aggregate import Aggregate, Bucket, NamedLimit
from ..solvers.program import Term, total


def aggregate_levels(model: Aggregate) -> None:
    """stock = stock before + inflow - outflow + other gains, and min_level <= level <= capacity."""
    program, problem, before = model.program, model.problem, model.position.stocks
    for bucket in model.buckets:
        changes: dict[tuple[str, str], list[Term]] = defaultdict(list)
        for (source, target, material), amount in bucket.flows.items():
            changes[source, material].append(amount * -1.0)
            changes[target, material].append(amount)
        for name, tank in model.plant.tanks.items():
            _gauge_and_downgrade(model, bucket, name)
            # That a tank with a feed cannot give more than it gets goes without saying.
            finite = tank.min_level or (model.explains and not problem.pipes_into[name])
            shared = len(tank.materials) > 1
            floor = -inf if model.explains and finite and not shared else 0.0
            for key in ((name, material) for material in tank.materials):
                stock = program.variable(floor, inf if model.explains else tank.capacity)
                program.equal(stock, total([before.get(key, 0), bucket.gains[key], *changes[key]]))
                bucket.stocks[key] = stock
            bucket.levels[name] = level = total(bucket.stocks[name, m] for m in tank.materials)
            if finite:
                least = min(tank.min_level, problem.state.tanks[name].level)
                model.keep(NamedLimit("stock", name), least, level, bucket.era)
            if tank.capacity < inf and (model.explains or shared):
                model.keep(NamedLimit("capacity", name), level, tank.capacity, bucket.era)
        before = bucket.stocks
    for name, tank in model.plant.tanks.items():
        fullness = problem.costs.full_tank / tank.capacity if tank.capacity else 0.0
        program.charge(fullness - tank.value, model.buckets[-1].levels[name])


def aggregate_holding(model: Aggregate) -> None:
    """cost = holding_cost * level, for each period that closes."""
    for bucket in model.buckets:
        for name, tank in model.plant.tanks.items():
            model.program.charge(tank.holding_cost * len(bucket.periods), bucket.levels[name])


def _gauge_and_downgrade(model: Aggregate, bucket: Bucket, name: str) -> None:
    """A tank's limits may cut a reading down to nothing. Contents of no service become anything."""
    program, materials = model.program, model.plant.tanks[name].materials
    state = model.problem.state.tanks[name]
    for by in model.readings(name, bucket.era.start, bucket.era.end):
        for material in materials:
            bucket.gains[name, material] += program.variable(min(by, 0.0), max(by, 0.0))
    unnamed = state.level and not state.material and not model.estimates
    for held, new in permutations(materials, 2):
        if unnamed or model.plant.may_downgrade(held, new):
            amount = program.variable()
            program.charge(0.0 if unnamed else model.problem.costs.downgrade, amount)
            bucket.gains[name, held] -= amount
            bucket.gains[name, new] += amount
            model.downgraded[new] += amount
