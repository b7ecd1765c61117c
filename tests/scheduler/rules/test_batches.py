"""The methods for batches and markets, against optima worked out by hand."""

from dataclasses import replace

import pytest
from support.kitchens import batch, kitchen
from support.plants import mode, order, pipes
from ullage import NoSchedule, solve
from ullage.network import (
    Changeover,
    Outlet,
    Plant,
    Scenario,
    Supply,
    Tank,
    Unit,
)

FORMS = ["auto", "event-point", "augmented"]


def cost(scenario, method="auto"):
    return solve(scenario, method=method, work_limit=3).audit.cost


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
