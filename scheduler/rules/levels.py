"""A tank's level stays within its limits, and is paid for at period ends and at the horizon."""

from collections import defaultdict
from itertools import permutations
from math import inf

from ...network import Range
from ..models.aggregate import Aggregate, Bucket, NamedLimit
from ..models.detailed import Model, TankTerms
from ..models.flows import Flows, through
from ..solvers.program import Sum, Term, total


def add_levels(model: Model) -> None:
    """level = level before + in - out - lifted, after every instant and every slot"""
    problem, program, closings = model.problem, model.program, model.timeline.closings.values()
    for name, terms in model.tanks.items():
        tank, held, level = terms.tank, problem.state.tanks[name].level, model.openings[name]
        limits = Range(min(tank.min_level, held), max(problem.capacity(name), held))
        for point in model.each(model.points, name):
            earliest, latest = model.timeline.limits[point]
            for by in problem.corrections(name, earliest) if earliest == latest else ():
                level = _corrected(model, terms, level, by, limits)
            terms.arriving.append(level)
            # A new column as each period closes keeps every row within a period or two.
            gained = _gained(model, name, model.instants[point])
            if gained != 0 or (model.time_indexed and point in closings):
                level = _within(model, level + gained, limits)
            terms.levels.append(level)
            if point in model.slots:
                gained = _gained(model, name, model.flows[point]) - terms.lifted.get(point, 0.0)
                level = _within(model, level + gained, limits) if gained != 0 else level
        for point in closings:
            program.charge(tank.holding_cost, terms.levels[point])
        program.charge(problem.costs.full_tank / tank.capacity - tank.value, level)


def _gained(model: Model, name: str, flows: Flows) -> Term:
    if not flows:
        return 0.0
    problem = model.problem
    return through(flows, problem.pipes_into[name]) - through(flows, problem.pipes_from[name])


def _within(model: Model, level: Term, limits: Range) -> Term:
    model.program.equal(after := model.amount(limits.high, limits.low), level)
    return after


def _corrected(model: Model, terms: TankTerms, level: Term, by: float, limits: Range) -> Term:
    """The level after a gauge correction, which stops at the tank's limits."""
    program = model.program
    if not isinstance(level, Sum):
        return terms.tank.corrected(level, by)
    after, stopped = model.amount(limits.high, limits.low), program.switch()
    program.equal(after, level + by, 1 - stopped)
    program.equal(after, limits.high if by > 0 else terms.tank.min_level, stopped)
    (program.at_most if by > 0 else program.at_least)(after, level + by, stopped)
    return after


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
