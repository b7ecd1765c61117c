"""One tiny site for each rule or cost of shipments, lines and resources."""

from dataclasses import replace

import pytest
from support.harbours import cargo, cross, unload
from support.plants import plan, span
from support.problems import solve_until
from support.site_optima import BERTH, SITE_OPTIMA, SOUTH, UNDER_WAY, jetty, site
from ullage import solve
from ullage.network import Margins, Rolling
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.search.bound import lower_bound
from ullage.scheduler.solvers.budget import Allowance
from ullage.sim import state_at

# The bound reaches these.
PROVEN = (
    "berth",
    "two berths for one",
    "after",
    "highest rate",
    "rack",
    "header",
    "heel",
    "movements",
    "refinery's berth",
)


def bound_of(scenario, state=None):
    return lower_bound(Problem.known(scenario, state, False), Allowance(work=1)).value


def assert_solved(scenario, optimum, state=None):
    solution = solve_until(scenario, optimum + 0.01, work_limit=4, state=state)
    result = solution.audit.makespan if scenario.objective == "makespan" else solution.audit.cost
    assert result == pytest.approx(optimum, abs=0.01)
    assert "rejected" not in solution.statistics
    assert bound_of(scenario, state) <= optimum


@pytest.mark.parametrize("name", SITE_OPTIMA)
def test_auto_finds_the_optimum_and_bounds_it(name):
    assert_solved(*SITE_OPTIMA[name])


@pytest.mark.parametrize("name", UNDER_WAY)
def test_auto_finds_the_optimum_from_work_under_way(name):
    scenario, done, hour, optimum = UNDER_WAY[name]
    assert_solved(scenario, optimum, state_at(scenario, done, hour))


@pytest.mark.parametrize("name", PROVEN)
def test_the_bound_knows_what_queues_and_rates_cost(name):
    scenario, optimum = SITE_OPTIMA[name]
    assert bound_of(scenario) == pytest.approx(optimum, rel=1e-3)


def test_ships_at_a_berth_keep_their_margins():
    """Only with the later window first do both end 4 h before their windows do."""
    terms = BERTH | {"rate": span(10)}
    scenario = jetty(terms | {"window": span((12, 23))}, terms | {"window": span((10, 24))})
    verdict = solve(replace(scenario, margins=Margins(time=4)), work_limit=0.5).audit
    assert [verdict.orders[f"ship_{n}"].last_end for n in (0, 1)] == pytest.approx([19, 14])


def test_a_price_on_change_keeps_a_discharge_and_a_movement_where_they_were():
    """The plan crosses 8 for nothing. Leaving that out would save 0.8, and change 2 h."""
    scenario = site(cargo(), line={"rate": span(4)}, north={"value": 0.1})
    promised = plan(unload(14, 18, tank="south"), cross(30, 32))
    calm = replace(scenario, rolling=Rolling(change_price=5))
    solution = solve(calm, previous=promised, work_limit=0.3)
    assert set(solution.schedule.transfers) == set(promised.transfers)


def test_a_price_on_change_moves_a_discharge_no_further_than_it_must():
    scenario = replace(site(cargo(window=(16, 40), **SOUTH)), rolling=Rolling(change_price=5))
    promised = plan(unload(15, 25, 4, tank="south"))
    outcome = solve(scenario, previous=promised, work_limit=0.3).audit.receipts["tanker"]
    assert (outcome.first_start, outcome.last_end) == pytest.approx((16, 25))
