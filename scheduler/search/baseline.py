"""The schedules that take no search, which every method has to beat."""

from ...network import Schedule
from ...sim import Operation
from ..problem.problem import Problem
from ..slots.tracing import trace
from ..solvers.budget import Budget
from .candidates import Candidate, judge
from .incumbent import Incumbent
from .neighbourhoods import blank, opened
from .timing import decide, retime


def post_baseline(
    problem: Problem, budget: Budget, previous: Schedule | None, incumbent: Incumbent
) -> None:
    """The previous plan, as it is and retimed, and the plant doing as little as it can."""
    if previous:
        rest = previous.between(problem.start, problem.end)
        incumbent.post(carried_on(problem, rest), "previous plan")
        if not problem.plant.moves_in_lots:
            retimed = retime(problem, trace(problem, rest), budget.grace())
            incumbent.post(retimed, "previous plan, retimed")
    incumbent.post(judge(problem, Schedule()), "idle plant")
    if not incumbent.best and problem.plant.moves_in_lots:
        finishing = carried_on(problem, Schedule())
        incumbent.post(finishing, "plant finishing its batches")
    elif not incumbent.best:
        outline = opened(
            blank(problem, 1 + len(problem.eras)), lambda choice: choice.kind != "lift"
        )
        allowance = budget.twin().grant(1.0)
        incumbent.post(decide(problem, outline, allowance, budget.grace())[0], "plant ticking over")


def carried_on(problem: Problem, plan: Schedule) -> Candidate | None:
    """The plan as it stands or, if events have broken it, as far as the plant can follow it."""
    if candidate := judge(problem, plan):
        return candidate
    plant = Operation(problem.scenario, problem.state)
    plant.follow(plan)
    return judge(problem, plant.expected())
