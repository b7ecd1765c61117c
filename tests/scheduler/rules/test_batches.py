"""The methods for batches and markets, against optima worked out by hand."""

from dataclasses import replace
from random import Random

import pytest
from support.kitchens import batch, kitchen, random_kitchen, random_surprises
from support.plants import event, mode, order, pipes
from ullage import NoSchedule, load, operate, run, solve
from ullage.network import (
    Changeover,
    Flowsheet,
    Outage,
    Outlet,
    Plant,
    Scenario,
    State,
    Supply,
    Tank,
    Unit,
)
from ullage.scheduler.grid.plans import GridPlan, Workers
from ullage.scheduler.problem.parts import independent_parts
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.search.bound import lower_bound
from ullage.scheduler.solvers.budget import Budget
from ullage.scheduler.solvers.program import value_of
from ullage.sim import audit

FORMS = ["auto", "event-point", "augmented"]


def cost(scenario, method="auto"):
    return solve(scenario, method=method, work_limit=3).audit.cost


def test_kondili_is_solved_to_its_published_optimum():
    solution = solve(load("kondili"), work_limit=20)
    assert solution.audit.cost == pytest.approx(-2744.375)
    assert solution.stopped_by == "optimum"


@pytest.mark.parametrize("method", FORMS)
def test_stock_is_built_ahead_of_a_peak(method):
    """The oven can bake 40 in the second period, so 10 are held: 15 runs, 25 + 150 and 10."""
    assert cost(kitchen([10, 50], shelf={"capacity": 50}), method) == pytest.approx(18 + 210 + 10)


def test_a_lane_s_transit_time_is_planned_for():
    """Only what leaves at hour 8 arrives in time. That is 30, so 5 are owed."""
    assert cost(kitchen([0, 35], transit=6)) == pytest.approx(9 + 15 + 90 + 100)


def kettle(horizon, **timing):
    plant = Plant(
        supplies={"tap": Supply(material="water")},
        units={"kettle": Unit(modes={"boil": batch("water", "tea", run_cost=1, **timing)})},
        tanks={"pot": Tank(materials=("tea",), value=1)},
        connections=pipes("tap kettle water", "kettle pot tea"),
    )
    return Scenario(plant=plant, horizon=horizon)


@pytest.mark.parametrize("method", FORMS[:2])
def test_durations_that_depend_on_size(method):
    """n batches in 10 h hold min(100 n, (10 - 1.1 n) / 0.027): 200, 248 and 207 for n = 2, 3, 4."""
    scenario = kettle(10, size=(0, 100), duration=1.1, per_amount=0.027)
    assert cost(scenario, method) == pytest.approx(3 - 6.7 / 0.027, abs=1e-3)


@pytest.mark.parametrize("method", FORMS[:2])
def test_makespan(method):
    """25 take three batches: 3 * 1 + 0.13 * 25 hours."""
    scenario = kettle(12, duration=1, per_amount=0.13)
    outlet = {"cup": Outlet(material="tea", min=25)}
    ways = {**scenario.plant.connections, **pipes("pot cup tea")}
    plant = replace(scenario.plant, outlets=outlet, connections=ways)
    solution = solve(
        replace(scenario, plant=plant, objective="makespan"), method=method, work_limit=3
    )
    assert solution.audit.makespan == pytest.approx(6.25, abs=0.005)


def test_changeovers_between_batches():
    """Tea is worth 1 and soup 3, but the bowl holds one batch. 7 h fit three with a changeover."""
    scenario = kettle(7)
    modes = {"boil": batch("water", "tea"), "stew": batch("water", "soup")}
    swaps = {("boil", "stew"): Changeover(time=2), ("stew", "boil"): Changeover(cost=4, time=1)}
    plant = replace(
        scenario.plant,
        units={"kettle": Unit(modes=modes, changeovers=swaps)},
        tanks={**scenario.plant.tanks, "bowl": Tank(materials=("soup",), capacity=10, value=3)},
        connections={**scenario.plant.connections, **pipes("kettle bowl soup")},
    )
    assert cost(replace(scenario, plant=plant)) == pytest.approx(4 - 50)


def test_a_plant_may_mix_batches_with_continuous_units_and_orders():
    """The mixer gives 5 an hour. Two batches meet the market's 12 and the order's 8."""
    scenario = kitchen(
        [12],
        mixer={"modes": {"knead": mode("flour", "dough", (1, 5), run_cost=1)}},
        shelf={"lift_rate": 8, "lift_cost": 1},
        orders={"van": order(8, (6, 8), "bread")},
        costs={"order_short": 50, "late": 9, "early": 9},
        horizon=8,
    )
    assert cost(scenario) == pytest.approx(1 + 4 + 10 + 36 + 1)
    with pytest.raises(NoSchedule, match="Use auto"):
        cost(scenario, "event-point")


def test_a_refinery_method_says_that_it_does_not_suit():
    with pytest.raises(NoSchedule, match="use auto"):
        cost(kitchen([5]), "heuristic")


def test_sites_and_independent_parts_come_from_the_graph():
    scenario = load("six-sites")
    assert list(Flowsheet(scenario.plant).sites()) == ["s1", "s2", "s3", "s4", "s5", "s6"]
    parts = independent_parts(Problem(scenario, State.opening(scenario)))
    assert [list(part.flowsheet.sites()) for part in parts] == [
        ["s1", "s2", "s3"],
        ["s4", "s5", "s6"],
    ]
    assert sum(len(part.scenario.demand) for part in parts) == len(scenario.demand)


def test_the_bound_allows_for_feed_taken_before_the_count():
    """Dough that goes into the oven at hour 8 is never counted in the bowl."""
    scenario = kitchen([0, 40], bowl={"holding_cost": 50, "capacity": 1})
    solution = solve(scenario, work_limit=3)
    bound = lower_bound(Problem(scenario, State.opening(scenario)), Budget().grace()).value
    assert solution.audit.cost == pytest.approx(12 + 20 + 120)
    assert bound == pytest.approx(solution.audit.cost)


def test_a_work_limit_repeats():
    scenario = replace(load("three-sites"), horizon=16)
    first, second = (solve(scenario, work_limit=0.8).schedule for _ in range(2))
    assert first.runs and first == second


def test_a_replan_keeps_the_batch_under_way():
    trip = event(Outage, "mixer", 1, duration=2)
    result = run(kitchen([20, 10], events=[trip]), work_limit=1)
    assert result.audit.feasible
    assert "backorders" not in result.audit.costs


def drafted(scenario):
    problem = Problem(scenario, State.opening(scenario))
    plan = GridPlan(problem, 0)
    Workers([plan], Budget(work=0.3), 0).work()
    return problem, plan


SEEDS = range(8)


@pytest.mark.parametrize("seed", SEEDS)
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


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 3])
def test_replanning_random_plants_keeps_the_rules(seed):
    draw = Random(seed)
    scenario = replace(random_kitchen(draw, mixed=seed % 2), events=random_surprises(draw))
    result = run(scenario, work_limit=0.2)
    assert result.audit.violations == ()
    assert not [replan.note for replan in result.replans if "No schedule" in replan.note]
