"""A tank's level at the horizon lies in its `closing` range, or pays for what is outside."""

from ...models.aggregate import Aggregate
from ...models.detailed import Model


def add_closing(model: Model) -> None:
    """closing.low <= level + under - over <= closing.high"""
    problem, program = model.problem, model.program
    for name, terms in model.tanks.items() if problem.costs.closing else ():
        if wanted := terms.tank.closing:
            with model.at(model.points[-1], name):
                # CP-SAT rounds each limit inwards, which may take one more step to reach.
                spare = model.amount_step * bool(model.sketch)
                under = model.amount(wanted.low + spare)
                over = model.amount(max(problem.capacity(name) - wanted.high + spare, 0.0))
            program.within(wanted.low, terms.levels[-1] + under - over, wanted.high)
            program.charge(problem.costs.closing, under + over)


def aggregate_closing(model: Aggregate) -> None:
    """The same rows, after the last bucket."""
    program, price = model.program, model.problem.costs.closing
    for name, tank in model.plant.tanks.items() if price else ():
        if tank.closing:
            under, over = program.variable(), program.variable()
            level = model.buckets[-1].levels[name]
            program.within(tank.closing.low, level + under - over, tank.closing.high)
            program.charge(price, under + over)
