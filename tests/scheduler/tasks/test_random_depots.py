"""The task model and the audit agree on small random plants, from hour zero and from odd hours."""

from random import Random

import pytest
from support.depots import random_depot
from support.problems import opening
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.solvers.budget import Budget
from ullage.scheduler.tasks.improving import Improver
from ullage.scheduler.tasks.plan import traced
from ullage.scheduler.tasks.solving import TaskSolver, suits_tasks
from ullage.scheduler.tasks.sweep import sweep
from ullage.sim import audit, state_at


def judged(problem, schedule):
    assert schedule is not None, "the LP has no solution"
    assert audit(problem.scenario, schedule, problem.state).violations == ()
    return judge(problem, schedule)


def searched(problem, seed):
    """A sweep and a step, and then retiming, which must be no dearer."""
    assert suits_tasks(problem)
    solver = TaskSolver(problem, Budget(work=10), Random(seed))
    found = judged(problem, sweep(solver, 0))
    if stepped := Improver(solver).step(found, 0.03).schedule:
        found = judged(problem, stepped)
    retimed = judged(problem, solver.timed(traced(problem, found.schedule)))
    assert retimed.cost <= found.cost + 0.01
    return retimed.schedule


@pytest.mark.parametrize("seed", [3, 12, 16, 24, 41, 49])
def test_the_task_model_agrees_with_the_audit(seed):
    problem = opening(random_depot(draw := Random(seed)))
    schedule = searched(problem, seed)
    row = draw.choice(schedule.runs or schedule.transfers)
    hour = row.start + 0.7 * (row.end - row.start)
    searched(problem.revised(state_at(problem.scenario, schedule, hour)), seed)


def test_a_seed_and_a_work_limit_give_one_schedule():
    first, *others = (searched(opening(random_depot(Random(24))), 0) for _ in range(3))
    assert first.runs and others == [first, first]
