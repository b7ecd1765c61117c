"""What outlets get, against their `min`."""

from ..models.aggregate import Aggregate


def aggregate_outlets(model: Aggregate) -> None:
    """delivered + short >= min."""
    problem, program = model.problem, model.program
    for name, wanted in problem.wanted.items():
        short = program.variable()
        delivered = model.moved(problem.pipes_into[name]) + model.position.had.get(name, 0.0)
        program.at_least(delivered + short, wanted)
        program.charge(problem.costs.outlet_short, short)
        model.shortfalls.append(short)
