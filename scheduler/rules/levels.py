"""A tank's level stays within its limits, and is paid for at period ends and at the horizon."""

from ...network import Range
from ..models.detailed import Model, TankTerms
from ..models.flows import Flows, through
from ..solvers.program import Sum, Term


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
