"""Each outlet gets its `min`, by the makespan if that is the objective, or is short."""

from ...models.aggregate import Aggregate
from ...models.detailed import Model
from ...models.flows import through
from ...solvers.program import total
from .makespan import counts_at


def add_outlets(model: Model) -> None:
    """sum(delivered) + short >= min"""
    problem, program = model.problem, model.program
    for name, wanted in problem.wanted.items():
        if name not in model.places:
            continue
        delivered = []
        for length, stages in ((1, model.flows), (0, model.instants)):
            for point in model.each(range(len(stages))):
                if (amount := through(stages[point], problem.pipes_into[name])) != 0:
                    counts = counts_at(model, point + length)
                    delivered.append(program.gated(amount, counts, model.amount_step))
        short = model.amount(wanted)
        program.at_least(total(delivered) + short, wanted)
        model.charge_shortfall(problem.costs.outlet_short, short)


def aggregate_outlets(model: Aggregate) -> None:
    """delivered + short >= min."""
    problem, program = model.problem, model.program
    for name, wanted in problem.wanted.items():
        short = program.variable()
        delivered = model.moved(problem.pipes_into[name]) + model.position.had.get(name, 0.0)
        program.at_least(delivered + short, wanted)
        program.charge(problem.costs.outlet_short, short)
        model.shortfalls.append(short)
