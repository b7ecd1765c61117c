"""The aggregate model: bounds worked out on paper, and the tail's pricing."""

from dataclasses import replace

import pytest
import ullage
from support.kitchens import bake, batch, kitchen, knead, lot, ship
from support.plants import event, lift, line, mode, order, pipes, plan, shop
from support.problems import opening
from ullage.network import Changeover, Derate, Outage, Run, Schedule, YieldLoss
from ullage.scheduler.models.aggregate import PlantPosition
from ullage.scheduler.rules.aggregate_rules import for_estimate
from ullage.scheduler.search.bound import lower_bound
from ullage.scheduler.solvers.budget import Allowance
from ullage.scheduler.solvers.linear import solve_linear
from ullage.scheduler.solvers.program import Program

PRICES = {"order_short": 100, "order_over": 100, "downgrade": 100, "early": 1e3, "late": 1e3}


def bound(scenario):
    return lower_bound(opening(scenario), Allowance(work=2)).value


def estimate(scenario, edges):
    problem, program = opening(scenario), Program()
    for_estimate(program, problem, PlantPosition.opening(problem), edges)
    assert not any(column.integer for column in program.columns)
    return solve_linear(program)


def bakery(amount, window, **options):
    """A kitchen whose bread is loaded for a van, in one period."""
    orders, shelf = {"van": order(amount, window, "bread")}, {"lift_rate": 100, "holding_cost": 0}
    return kitchen(period=None, orders=orders, shelf=shelf, costs=PRICES, **options)


def test_a_batch_piped_to_another_may_end_before_that_begins():
    scenario = bakery(10, (4, 5), events=[event(Outage, "mixer", 2, 0, duration=14)])
    lines = pipes("mill mixer flour", "mixer oven dough", "oven shelf bread")
    scenario = replace(scenario, plant=replace(scenario.plant, connections=lines))
    assert bound(scenario) == pytest.approx(1 + 2 + 5)
    assert [miss.cause for miss in ullage.explain(scenario, Schedule(), work_limit=2)] == [
        "schedule"
    ]


def test_a_batch_may_release_before_it_ends():
    oven = {"modes": {"bake": batch("dough", "bread", duration=8, release={"bread": 1})}}
    scenario = bakery(10, (1, 2), oven=oven, bowl={"initial_level": 10})
    rows = [Run("oven", "bake", 0, 8), lot("bowl oven dough", 0, 10)]
    rows += [lot("oven shelf bread", 1, 10), lift(1, 2, 10, "shelf", "van", "bread")]
    verdict = ullage.audit(scenario, plan(rows))
    assert verdict.feasible
    assert bound(scenario) == verdict.cost == 0


def test_a_batch_keeps_its_size_through_a_later_derate():
    derate = event(Derate, "oven", 2.5, 0, duration=13, factor=0.1)
    scenario = kitchen([10], events=[derate], horizon=8)
    verdict = ullage.audit(scenario, plan(knead(0), bake(2), ship(8, 10)))
    assert verdict.feasible
    assert bound(scenario) == pytest.approx(verdict.cost)


def test_a_batch_whose_yield_falls_leaves_no_bound():
    loss = event(YieldLoss, "oven", 1, 0, duration=4, material="bread", factor=0.5)
    assert bound(kitchen([10], events=[loss])) is None


def test_holding_costs_do_not_hide_runs_and_changeovers():
    grades, change = ("premium", "regular"), Changeover(cost=30)
    mixer = {
        "modes": {grade: mode("crude", grade, run_cost=5) for grade in grades},
        "changeovers": {grades: change, grades[::-1]: change},
    }
    orders = {grade: order(20, (0, 20), grade) for grade in grades}
    scenario = shop(mixer=mixer, east={"holding_cost": 1}, orders=orders, costs=PRICES)
    assert bound(scenario) == pytest.approx(5 + 30 + 5)


def test_an_estimate_lets_what_is_made_settle():
    tank = {"standing": True, "settle": 4}
    orders = {"ship": order(40, (0, 6))}
    scenario = shop(east=tank, west=tank, orders=orders, costs=PRICES | {"late": 1e5})
    assert estimate(scenario, [0, 2, 6, 48]).cost == pytest.approx(20 * 100)


def test_an_estimate_pays_dearly_for_a_must_run_unit_that_has_to_stop():
    stuck = line(still={"must_run": True}, product={"capacity": 5})
    assert bound(stuck) is None
    assert 1e4 < estimate(stuck, [0, 24, 48]).cost < float("inf")
    assert estimate(line(still={"must_run": True}), [0, 24, 48]).cost == pytest.approx(0)
