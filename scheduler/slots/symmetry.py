"""Of two tanks that cannot be told apart, the first is filled first."""

from itertools import combinations

from ..models.detailed import Frame
from ..problem.problem import Problem
from ..solvers.program import total
from .tanks import TankPlan


def break_symmetry(frame: Frame, plans: list[TankPlan]) -> None:
    """Only for a blank outline: any other has already made its pick."""
    if frame.hinted:
        return
    for first, second in combinations([plan for plan in plans if plan.tank.standing], 2):
        if _signature(frame.problem, first.name) == _signature(frame.problem, second.name):
            for slot in frame.slots:
                frame.program.at_most(second.fills[slot], total(first.fills[: slot + 1]))


def _signature(problem: Problem, tank: str) -> tuple[object, ...]:
    costs = problem.plant.connections
    return (
        problem.plant.tanks[tank],
        problem.state.tanks[tank],
        {(pipe.source, pipe.material): costs[pipe] for pipe in problem.pipes_into[tank]},
        {(pipe.target, pipe.material): costs[pipe] for pipe in problem.pipes_from[tank]},
        [event for event in problem.scenario.events if event.target == tank],
        [name for name, unit in problem.state.units.items() if unit.target == tank],
    )
