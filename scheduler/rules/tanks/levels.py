"""A tank's level stays within its limits, and is paid for at period ends and at the horizon."""

from collections import defaultdict
from itertools import permutations
from math import inf

from ....network import Range, Tank
from ...models.aggregate import Aggregate, Bucket, NamedLimit, Purpose
from ...models.detailed import Model, TankTerms
from ...models.flows import Flows, through
from ...solvers.program import Program, Sum, Switch, Term, total


def add_levels(model: Model) -> None:
    """level = level before + in - out - lifted, after every instant and every slot"""
    problem, program, closings = model.problem, model.program, model.timeline.closings.values()
    for name, terms in model.tanks.items():
        tank, held, level = terms.tank, problem.state.tanks[name].level, model.openings[name]
        limits = Range(min(tank.min_level, held), problem.capacity(name))
        for point in model.each(model.points, name):
            earliest, latest = model.timeline.limits[point]
            for by in problem.corrections(name, earliest) if earliest == latest else ():
                level = _corrected(model, terms, level, by, limits)
            terms.arriving.append(level)
            # A new column as each period closes keeps every row within a period or two.
            gained = _gained(model, name, model.instants[point])
            if gained != 0 or (model.time_indexed and point in closings):
                level = _moved(model, tank, level, gained, limits)
            terms.levels.append(level)
            if point in model.slots:
                gained = _gained(model, name, model.flows[point]) - terms.lifted.get(point, 0.0)
                if gained != 0:
                    _gives_nothing_while_low(model, terms, point, limits)
                    level = _moved(model, tank, level, gained, limits)
        for point in closings:
            program.charge(tank.holding_cost, terms.levels[point])
        program.charge(problem.costs.full_tank / (tank.capacity or inf) - tank.value, level)


def _gained(model: Model, name: str, flows: Flows) -> Term:
    if not flows:
        return 0.0
    problem = model.problem
    return through(flows, problem.pipes_into[name]) - through(flows, problem.pipes_from[name])


def _moved(model: Model, tank: Tank, level: Term, gained: Term, limits: Range) -> Term:
    model.program.equal(after := model.amount(limits.high, limits.low), level + gained)
    _no_further_out(model.program, tank, limits, gained, after)
    return after


def _gives_nothing_while_low(model: Model, terms: TankTerms, slot: int, limits: Range) -> None:
    """The audit lets flow pass through a tank below its minimum. A plan does so only to feed units,
    and only in a plant that cannot simply wait.
    """
    problem, least = model.problem, terms.tank.min_level
    if (-1, least) not in _sides(terms.tank, limits):
        return
    units = problem.plant.continuous_units
    forced = any(
        unit.must_run or problem.state.units[name].running_since is not None
        for name, unit in units.items()
    )
    pipes = [p for p in problem.pipes_from[terms.name] if not (forced and p.target in units)]
    if (given := through(model.flows[slot], pipes) + terms.lifted.get(slot, 0.0)) != 0:
        model.program.at_least(terms.levels[slot], least, gives := model.program.switch())
        model.program.only_if(given, gives)


def _sides(tank: Tank, limits: Range) -> list[tuple[int, float]]:
    """The limit that a tank opens outside, if any, and the sign of a move further out."""
    above, below = tank.limits(limits.high).high, tank.limits(limits.low).low
    sides = ((1, tank.capacity, above), (-1, tank.min_level, below))
    return [(sign, limit) for sign, limit, opening in sides if opening != limit]


def _no_further_out(program: Program, tank: Tank, limits: Range, gained: Term, after: Term) -> None:
    """A level that opens outside a limit ends each step within it, or else no further out."""
    for sign, limit in _sides(tank, limits):
        if (most := program.span(outwards := gained * sign)[1]) > 0:
            within = program.switch()
            program.at_most((after - limit) * sign, (1 - within) * abs(limits[sign > 0] - limit))
            program.at_most(outwards, within * min(most, limits.high - limits.low))


def _corrected(model: Model, terms: TankTerms, level: Term, by: float, limits: Range) -> Term:
    """The level after a gauge correction, which stops at a limit, or where it is if outside."""
    program, tank = model.program, terms.tank
    if not isinstance(level, Sum):
        return tank.corrected(level, by)
    sign, stop = 1, min(limits.high, tank.capacity)
    if by <= 0:
        sign, stop = -1, tank.min_level
    after, stopped = model.amount(limits.high, limits.low), program.switch()
    program.equal(after, level + by, 1 - stopped)
    program.at_most((after - stop) * sign, 0.0, 1 - stopped)
    program.at_most(after * sign, (level + by) * sign, stopped)
    outside: Switch = 0.0
    if (sign, stop) in _sides(tank, limits):
        outside = program.switch()
        program.at_least((level - stop) * sign, 0.0, outside)
        program.at_most((level - stop) * sign, 0.0, 1 - outside)
    program.equal(after, stop, stopped, 1 - outside)
    program.equal(after, level, stopped, outside)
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
            lowest = -inf if model.explains and finite and not shared else 0.0
            held = problem.state.tanks[name].level
            limits = Range(min(tank.min_level, held), max(tank.capacity, held))
            for key in ((name, material) for material in tank.materials):
                stock = program.variable(lowest, inf if model.explains else limits.high)
                program.equal(stock, total([before.get(key, 0), bucket.gains[key], *changes[key]]))
                bucket.stocks[key] = stock
            bucket.levels[name] = level = total(bucket.stocks[name, m] for m in tank.materials)
            if finite:
                model.keep(NamedLimit("stock", name), limits.low, level, bucket.era)
            if tank.capacity < inf and (model.explains or shared):
                model.keep(NamedLimit("capacity", name), level, limits.high, bucket.era)
            if model.purpose is Purpose.BOUND and limits.high < inf:
                opening = total(before.get((name, m), 0.0) for m in tank.materials)
                _no_further_out(program, tank, limits, level - opening, level)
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
