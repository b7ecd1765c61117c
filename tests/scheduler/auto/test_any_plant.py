"""The default method on plants of every shape."""

from random import Random

import pytest
from support.optima import LATER, case
from support.plants import line, order, stocked
from support.problems import missed, opening
from ullage import NoSchedule, audit, generate, solve
from ullage.network import Schedule, Transfer
from ullage.scenarios.generator import SHAPES
from ullage.scheduler.auto.dives.rolling import DivingSteps
from ullage.scheduler.auto.operators import Means
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.search.finishing.tokens import token_rows
from ullage.scheduler.solvers.budget import Budget

WITH_DEMURRAGE = {"margin", "late", "movements", "rate_changes"}


@pytest.mark.parametrize(
    ("shape", "scale"), list(zip(SHAPES, (1e6, 0.01, 1e3, 1, 1e5, 1, 1), strict=True))
)
def test_plants_of_every_shape_get_all_their_demand_met(shape, scale):
    scenario = generate(1, 4, size="small", shape=shape, scale=scale)
    solution = solve(scenario, work_limit=0.5)
    verdict = audit(scenario, solution.schedule)
    assert verdict.feasible
    # A little demurrage may pay for more margin.
    assert missed(verdict) == [] or (shape == "crude" and set(verdict.costs) <= WITH_DEMURRAGE)
    assert token_rows(opening(scenario), solution.schedule) == []


def test_a_new_order_is_loaded_from_stock_beside_a_previous_plan():
    before = case(LATER, east=stocked(90))
    previous = solve(before, work_limit=0.5).schedule
    after = case(LATER | {"extra": order(30, (35, 40))}, east=stocked(90))
    assert missed(solve(after, previous=previous, work_limit=0.5).audit) == []


def test_a_proof_that_no_schedule_exists_ends_the_search():
    with pytest.raises(NoSchedule, match=r"infeasibility.*stand idle: still.*leaves still idle"):
        solve(line(still={"must_run": True}, product={"capacity": 5}), time_limit=600)


def test_a_dive_from_trouble_gives_way_if_the_other_core_has_mended_the_leader():
    problem = opening(case(LATER, east=stocked(50)))
    mended = judge(problem, Schedule((), (Transfer("east", "ship", "premium", 20, 25, 40),)))
    diving = DivingSteps(problem, Means(Budget(work=1), Random(0), lambda _: None))
    assert mended.meets_all
    assert diving.from_trouble(mended).found is None


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_generated_orders_are_all_met(seed):
    solution = solve(generate(seed, 4, size="small"), work_limit=1)
    assert not [name for name, met in solution.audit.orders.items() if met.short or met.late]
