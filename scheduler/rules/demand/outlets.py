"""An outlet gets its `min`, by the makespan if that is the objective, and its `rate`, or is short.

No outlet or supply passes its `max`.
"""

from ...models.aggregate import Aggregate, NamedLimit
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


def add_racks(model: Model) -> None:
    """rate.low * hours - short <= delivered <= rate.high * hours, in each slot"""
    problem, program = model.problem, model.program
    for name, (low, high) in problem.racks.items():
        for slot in model.each(model.slots if name in model.places else ()):
            amount, hours = through(model.flows[slot], problem.pipes_into[name]), model.hours[slot]
            program.at_most(amount, hours * high)
            model.starved.append(short := model.amount(low * program.span(hours)[1]))
            program.at_least(amount + short, hours * low)
            program.charge(problem.costs.outlet_short, short)


def add_allowances(model: Model) -> None:
    """sum(supplied or delivered) <= max"""
    problem = model.problem
    for name, most in problem.allowances.items():
        pipes = [*problem.pipes_from[name], *problem.pipes_into[name]]
        stages = zip(model.points, [*model.flows, {}], model.instants, strict=True)
        model.running_totals({n: through(a, pipes) + through(b, pipes) for n, a, b in stages}, most)


def aggregate_outlets(model: Aggregate) -> None:
    """delivered + short >= min, and >= rate.low * hours in each bucket."""
    problem, program = model.problem, model.program
    for name, wanted in problem.wanted.items():
        short = program.variable()
        delivered = model.moved(problem.pipes_into[name]) + model.position.had.get(name, 0.0)
        program.at_least(delivered + short, wanted)
        program.charge(problem.costs.outlet_short, short)
        model.shortfalls.append(short)
    for name, rate in problem.racks.items():
        for bucket in model.buckets:
            delivered, short = through(bucket.flows, problem.pipes_into[name]), program.variable()
            program.at_least(delivered + short, bucket.hours * rate.low)
            program.charge(problem.costs.outlet_short, short)


def aggregate_allowances(model: Aggregate) -> None:
    """supplied or delivered <= max, and delivered <= rate.high * hours in each bucket."""
    problem = model.problem
    for name, most in problem.allowances.items():
        moved = model.moved([*problem.pipes_from[name], *problem.pipes_into[name]])
        model.keep(NamedLimit("max", name), moved + model.position.had.get(name, 0.0), most)
    for name, rate in problem.racks.items():
        for bucket in model.buckets:
            delivered = through(bucket.flows, problem.pipes_into[name])
            limit = NamedLimit("outlet_rate", name)
            model.keep(limit, delivered, bucket.length * rate.high, bucket.era)
