"""A quick first solution on a grid: dive through a few slots, with the future relaxed, and roll."""

from typing import NamedTuple

from ...network import Pipe
from ..models.detailed import Model
from ..models.flows import Flows
from ..problem.problem import Problem
from ..solvers.answer import Answer
from ..solvers.budget import Budget
from ..solvers.program import Program, total
from .subprograms import ModelIndex, Subprogram
from .tail import add_tail

# Each dive settles so many slots, and sees so many more in detail, and then so many buckets. More
# of any avoids more traps, and makes every LP larger.
SETTLED, AHEAD, BUCKETS = 6, 8, 5


class Prudence(NamedTuple):
    """An LP leaves everything to the last moment, which a real plant then cannot make.

    So putting a typical amount off from the start to the horizon is given a price, `haste`. A
    rounding that costs more than `jump` is doubted. Both are shares of that amount's worth.
    """

    haste: float = 1e-3
    jump: float = 2e-3

    def charge(self, program: Program, problem: Problem, time: float, flows: Flows) -> None:
        price = self.haste * problem.dearest * (time - problem.start) / problem.hours
        program.charge(price, total(f for pipe, f in flows.items() if _fills(problem, pipe)))

    def charge_model(self, model: Model) -> None:
        problem, times = model.problem, [limits.low for limits in model.timeline.limits]
        for stages in (model.flows, model.instants):
            for time, flows in zip(times, stages, strict=False):
                self.charge(model.program, problem, time, flows)
        for lift in model.lifts:
            delay = (times[lift.slot] - problem.start) / problem.hours
            model.program.charge(self.haste * problem.dearest * delay / 10, lift.amount)

    def doubtful_rise(self, problem: Problem) -> float:
        return self.jump * problem.dearest * problem.typical_amount


def _fills(problem: Problem, pipe: Pipe) -> bool:
    return pipe.target in problem.plant.tanks


def roll(model: Model, budget: Budget, prudence: Prudence) -> Answer:
    """After a dead end the slots before it are opened again, and a MIP solver takes over."""
    prudence.charge_model(model)
    index, problem = ModelIndex(model), model.problem
    values, first, back = [0.0] * len(model.program.columns), 0, 0
    while first < index.last and not budget.cut_off:
        relaxed = first + SETTLED if first + 1.5 * SETTLED < index.last else index.last + 1
        opened, cut = max(first - back, 0), min(relaxed + AHEAD, index.last)
        free = index.stretch(opened - SETTLED, opened, cut)
        part = Subprogram(index, values, free, cut=cut, relaxed=relaxed)
        if cut < index.last:
            shares = ((number / BUCKETS) ** 1.5 for number in range(BUCKETS + 1))
            edges = sorted({cut + round((index.last - cut) * share) for share in shares})
            for bucket in add_tail(part, edges).buckets:
                middle = (bucket.era.start + bucket.era.end) / 2
                prudence.charge(part.program, problem, middle, bucket.flows)
        if back:
            found = part.solve(budget.grant(0.5), gap=0.05)
        else:
            found = part.dive(budget, prudence.doubtful_rise(problem))
        if found.values is None:
            if back >= min(max(first, 1), 3 * SETTLED):
                return Answer()
            back += SETTLED
            continue
        for column, value in found.values.items():
            values[column] = value
        first, back = relaxed, 0
    return Answer(values if first >= index.last else None)
