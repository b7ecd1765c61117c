"""Planning batches on a grid, a period at a time."""

from dataclasses import replace
from random import Random

import pytest
from support.kitchens import random_kitchen, random_surprises
from support.problems import opening
from ullage import load, operate, solve
from ullage.scheduler.grid.plans import GridPlan, Workers
from ullage.scheduler.search.bound import lower_bound
from ullage.scheduler.solvers.budget import Budget
from ullage.scheduler.solvers.program import value_of
from ullage.sim import audit


def drafted(scenario):
    problem = opening(scenario)
    plan = GridPlan(problem, 0)
    Workers([plan], Budget(work=0.3), 0).work()
    return problem, plan


@pytest.mark.parametrize("seed", range(8))
def test_model_simulator_and_bound_agree_on_random_plants(seed):
    draw = Random(seed)
    scenario = random_kitchen(draw, mixed=seed % 2)
    scenario = replace(scenario, events=random_surprises(draw, known=0) * (seed % 3 == 0))
    problem, plan = drafted(scenario)
    verdict = audit(scenario, plan.schedule())
    assert verdict.violations == ()
    assert verdict.cost <= value_of(plan.index.cost, plan.sweep.values) + 0.01
    assert (lower_bound(problem, Budget().grace()).value or -1e9) <= verdict.cost + 0.01
    outcome = operate(scenario, plan.schedule())
    assert outcome.audit.cost == pytest.approx(verdict.cost, abs=0.01)
    for _ in range(5):
        struck = replace(scenario, events=scenario.events + random_surprises(draw))
        faults = operate(struck, plan.schedule()).audit.violations
        assert [fault for fault in faults if fault.rule != "min_run"] == []


def test_a_work_limit_repeats():
    scenario = replace(load("three-sites"), horizon=16)
    first, second = (solve(scenario, work_limit=0.8).schedule for _ in range(2))
    assert first.runs and first == second
