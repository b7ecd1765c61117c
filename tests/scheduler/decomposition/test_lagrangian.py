"""The Lagrangian method's prices, its bound, and its two variants."""

from dataclasses import replace
from random import Random

import pytest
from support.plants import assembled, order
from support.problems import opening
from support.refineries import blending_refinery, two_recipes
from ullage import solve
from ullage.cli.summary import show_search
from ullage.network.restating import Units
from ullage.report import Results
from ullage.scheduler.decomposition.relaxation import Relaxation
from ullage.scheduler.decomposition.sides import Split
from ullage.scheduler.decomposition.subgradient import OWN_SHARE, Subgradient
from ullage.scheduler.rules.detailed_rules import build
from ullage.scheduler.search.neighbourhoods import blank
from ullage.scheduler.solvers.budget import Budget
from ullage.scheduler.solvers.linear import solve_linear

CLASSICAL = "lagrangian:variant=classical"


def refilling():
    """One tank is filled for each of two orders, so the still that feeds it starts twice."""
    changes = {"still": {"start_cost": 10}, "premium_tank": {"capacity": 30}}
    scenario = blending_refinery(False)
    orders = {"first": order(30, (10, 15)), "second": order(30, (30, 40))}
    return replace(scenario, plant=assembled(scenario.plant, changes).plant, orders=orders)


def stocked():
    """The still gives 1 an hour at most, but its tank holds all that the early order needs."""
    scenario = blending_refinery(True)
    still = scenario.plant.units["still"]
    slow = {"on": replace(still.modes["on"], rate=still.modes["on"].rate._replace(high=2))}
    changes = {"still": {"modes": slow}, "store": {"initial_level": 30}}
    orders = {"first": order(30, (3, 7))}
    return replace(scenario, plant=assembled(scenario.plant, changes).plant, orders=orders)


@pytest.fixture(scope="module")
def priced():
    return solve(two_recipes(), method=CLASSICAL, work_limit=99)


def test_the_multipliers_raise_the_bound_from_its_value_at_zero_to_near_the_optimum(priced):
    """At zero the blender pays 3 for the light cut's run, and the stills 6 for the heavy cut."""
    bounds = priced.iterations_table().slot_bound
    assert bounds[0] == pytest.approx(3 + 6, abs=0.1)
    assert bounds.is_monotonic_increasing
    assert 0.98 * 15 < priced.slot_bound <= 15


def test_the_multipliers_turn_the_blender_to_the_recipe_that_is_cheaper_for_the_plant(priced):
    history = priced.iterations_table()
    assert (history.cost[0], history.best.iloc[-1]) == pytest.approx((33, 15))


def test_the_bound_is_reported_with_its_slots_and_never_as_the_true_bound(priced, capsys):
    summary = Results.of_solution(two_recipes(), priced).summary
    assert summary["bound"] is summary["gap"] is None
    assert {step.bound for step in priced.history} == {None}
    assert (summary["slot_bound"], summary["slots"]) == (priced.slot_bound, 4)
    show_search(two_recipes(), priced)
    shown = capsys.readouterr().out
    assert "No lower bound is known" in shown and "at most 4 slots" in shown


def test_the_bound_is_in_the_users_own_money():
    scenario = Units(money=1e6).scenario(blending_refinery(False))
    solution = solve(scenario, method=CLASSICAL, work_limit=9)
    assert 0.98 * 42e6 < solution.slot_bound <= 42e6


@pytest.mark.parametrize("plant", [two_recipes, refilling, stocked])
def test_no_multipliers_put_the_relaxation_above_the_full_model_on_the_same_slots(plant):
    problem, random = opening(plant()), Random(0)
    split = Split(problem, Budget(work=99), random)
    full = solve_linear(
        build(problem, blank(problem, len(split.outline.slots))).program, brief=True
    )
    relaxation = Relaxation(split)
    relaxation.tighten(full.cost + 1)
    keys = relaxation.solve({})[0].figures
    assert full.proven
    for size in (0, 0.001, 0.1):
        sides = relaxation.solve({key: random.uniform(-size, size) for key in keys})
        assert sum(side.value for side in sides) <= full.cost + 1e-6


def test_the_restricted_value_counts_what_keeping_in_step_costs_and_so_closes_sooner():
    restricted = solve(refilling(), method="lagrangian", work_limit=9)
    classical = solve(refilling(), method=CLASSICAL, work_limit=9)
    [only], first = restricted.iterations, classical.iterations[0]
    assert (only.step, first.step) == ("restricted", "classical")
    assert only.value == pytest.approx(first.value + 10, abs=0.1)
    assert only.value == pytest.approx(restricted.audit.cost, rel=0.01)
    assert only.slot_bound == pytest.approx(first.slot_bound) == pytest.approx(first.value)
    assert len(classical.iterations) > 1


def test_a_step_moves_a_links_price_in_all_slots_and_one_that_overshoots_is_taken_back():
    steps = Subgradient(timely=[0, 1])
    steps.take({(0, "cut"): 4.0, (1, "cut"): 0.0}, 10, 12)
    first = steps.multipliers
    # Polyak's step would raise the value by 2 if the disagreement stayed as it is.
    assert first[0, "cut"] * 4 == pytest.approx(2)
    assert first[1, "cut"] / first[0, "cut"] == pytest.approx((1 - OWN_SHARE) / (1 + OWN_SHARE))
    steps.take({(0, "cut"): 4.0, (1, "cut"): 0.0}, 4, 12)
    assert steps.multipliers == pytest.approx({key: price / 4 for key, price in first.items()})
