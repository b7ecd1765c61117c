"""Of two alike tanks, the first is filled first: second.fill[s] <= sum(first.fill[: s + 1])."""

from itertools import combinations
from math import inf

from ...models.detailed import Model
from ...problem.problem import Problem
from ...solvers.program import total


def break_symmetry(model: Model) -> None:
    """Only for a blank outline of free slots: any other has made its pick, or may be cut up."""
    if model.hinted or model.time_indexed or not model.tightened:
        return
    problem = model.problem
    apart = {end for pipe in (*problem.plant.lines, *problem.receipt_pipes) for end in pipe[:2]}
    apart |= {name for pin in problem.pins for name in pin.names}
    resting = [terms for name, terms in model.tanks.items() if name in model.resting - apart]
    # A plan that was promised has made its pick too.
    rows = problem.preferences.promised.transfers if problem.preferences.promised else ()
    fills = {
        row.target: row.start
        for row in sorted(rows, key=lambda r: -r.start)
        if row.end > problem.start
    }
    resting.sort(key=lambda terms: fills.get(terms.name, inf))
    for first, second in combinations(resting, 2):
        if _signature(problem, first.name) == _signature(problem, second.name):
            for slot in model.slots:
                model.program.at_most(second.fills[slot], total(first.fills[: slot + 1]))


def _signature(problem: Problem, tank: str) -> tuple[object, ...]:
    costs = problem.plant.connections
    return (
        problem.plant.tanks[tank],
        problem.state.tanks[tank],
        {(pipe.source, pipe.material): costs[pipe] for pipe in problem.pipes_into[tank]},
        {(pipe.target, pipe.material): costs[pipe] for pipe in problem.pipes_from[tank]},
        [event for event in problem.scenario.events if event.target == tank],
        [name for name, tanks in problem.serving.items() if tank in tanks],
        [tank in m.sources for unit in problem.plant.units.values() for m in unit.modes.values()],
        [name for name, unit in problem.state.units.items() if unit.target == tank],
    )
