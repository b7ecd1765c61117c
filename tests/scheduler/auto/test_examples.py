"""What the default method reaches on the bundled examples."""

from dataclasses import replace

import pytest
from support.problems import missed, solve_until
from ullage import load, solve


def test_the_first_refinery_case_is_solved_to_its_bound():
    solution = solve_until(load("refinery-01"), 370.0001, gap=0.003, work_limit=12)
    assert solution.audit.cost == pytest.approx(370)
    assert solution.gap < 0.003


def test_a_diesel_plant_makespan_is_matched():
    solution = solve_until(load("diesel-standing-3"), 79.338, work_limit=4)
    assert solution.audit.makespan == pytest.approx(79.328, abs=0.01)


def test_kondili_is_solved_to_its_published_optimum():
    solution = solve(load("kondili"), work_limit=20)
    assert solution.audit.cost == pytest.approx(-2744.375)
    assert solution.stopped_by == "optimum"


def test_a_refinery_that_cannot_stand_idle_gets_every_order_on_time():
    assert missed(solve(load("small-refinery"), work_limit=0.5).audit) == []


def test_a_filling_plant_beats_a_schedule_laid_out_without_a_solver():
    verdict = solve_until(load("filling-plant"), 1950, work_limit=3).audit
    assert missed(verdict) == []
    assert verdict.cost <= 1950


def test_a_holding_cost_does_not_change_the_engine():
    scenario = load("refinery-01")
    tanks = {n: replace(tank, holding_cost=1e-4) for n, tank in scenario.plant.tanks.items()}
    counted = replace(scenario, period=24, plant=replace(scenario.plant, tanks=tanks))
    solution = solve_until(counted, 371.99, work_limit=3)
    assert solution.audit.costs["holding"] > 0
    assert solution.audit.cost < 372
