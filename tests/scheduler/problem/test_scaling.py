"""The units that a plant is written in change no result."""

from random import Random

import pytest
from support.optima import OPTIMA
from support.plants import DATA
from ullage import load, solve
from ullage.network.restating import Units


@pytest.mark.parametrize("seed", range(8))
def test_a_plant_costs_the_same_in_other_units(seed):
    draw = Random(seed)
    names = ("prices", "minimum run", "gauge reading", "supply rate")
    scenario, optimum = OPTIMA[names[seed % len(names)]]
    units = Units(10 ** draw.uniform(-2, 6), 10 ** draw.uniform(-3, 5), draw.choice((1, 0.02, 200)))
    solution = solve(units.scenario(scenario), work_limit=0.7)
    assert solution.audit.cost == pytest.approx(optimum * units.money, rel=1e-4)
    assert solution.bound <= solution.audit.cost
    assert "withheld_bounds" not in solution.statistics


def test_a_plant_in_litres_is_solved():
    solution = solve(load(DATA / "litres.yaml"), work_limit=1)
    assert solution.audit.cost == pytest.approx(30_010_000)


def test_the_refinery_in_litres_has_a_bound_below_its_cost():
    solution = solve(Units(amount=158_987).scenario(load("refinery-04")), work_limit=3)
    assert 400 < solution.bound < solution.audit.cost < 600
    assert solution.stopped_by == "work limit"
