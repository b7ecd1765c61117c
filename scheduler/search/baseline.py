"""The schedules that take no search, which every method has to beat."""

from dataclasses import replace

from ...network import Schedule
from ...sim import Operation
from ..models.tracing import fits_rests, trace
from ..problem.problem import Problem
from ..solvers.budget import Budget
from .candidates import Candidate, judge
from .incumbent import Incumbent
from .neighbourhoods import blank
from .timing import decide, retime


def post_baseline(
    problem: Problem, budget: Budget, previous: Schedule | None, incumbent: Incumbent
) -> None:
    """The previous plan, as it is and retimed, and the plant doing as little as it can."""
    if previous:
        rest = previous.between(problem.start, problem.end)
        incumbent.post(carried_on(problem, rest), "previous plan")
        outline = replace(trace(problem, rest, rests=fits_rests(problem, rest)), elastic=True)
        incumbent.post(retime(problem, outline, budget.grace()), "previous plan, retimed")
    incumbent.post(judge(problem, Schedule(), doubtful=True), "idle plant")
    if not incumbent.best and any(unit.batch for unit in problem.state.units.values()):
        incumbent.post(carried_on(problem, Schedule()), "plant finishing its batches")
    if not incumbent.best or incumbent.best.idles:
        outline = blank(problem, 1 + len(problem.eras)).opened(
            lambda choice: choice.kind != "lift" and choice.place not in problem.plant.batch_units
        )
        allowance = budget.twin().grant(min(budget.left / 20, 1.0) if incumbent.best else 1.0)
        incumbent.post(decide(problem, outline, allowance, budget.grace())[0], "plant ticking over")


def carried_on(problem: Problem, plan: Schedule) -> Candidate | None:
    """The plan as it stands or, if events have broken it, as far as the plant can follow it."""
    if candidate := judge(problem, plan, doubtful=True):
        return candidate
    plant = Operation(problem.scenario, problem.state)
    plant.follow(plan)
    return judge(problem, plant.expected(), doubtful=True)
