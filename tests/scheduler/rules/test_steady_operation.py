"""Starts, time down, rate changes and closing stocks, each with an optimum worked out on paper."""

import pytest
from support.optima import BOTH, LATER, NO_WEST, case, mixer
from support.plants import blend, event, mode, order, plan, stocked
from support.problems import opening
from ullage import solve
from ullage.network import OnStream, Outage, Range
from ullage.scheduler.problem.views import shortened
from ullage.scheduler.search.candidates import judge
from ullage.sim import state_at

ON = OnStream(mode="premium", rate=5)
# Each takes 4 h at full rate. The 16 h between them make 16 at least, and the tanks hold 11.
APART = {"first": order(40, (0, 4), "regular"), "second": order(40, (20, 24), "regular")}
REGULAR = {"regular": mode("crude", "regular")}
TIGHT = {"east": {"capacity": 10}, "west": NO_WEST | {"capacity": 1}}
HURRIED = {"ship": order(40, (0, 5))}
NO_RESTART = {"initial": ON, "rate_change_cost": 1, "min_down": 48}
DEAR_CRUDE = {"well": {"price": 1}}

# The scenario, its optimum, and what the bound can prove.
STEADY = {
    # It pays for neither the run nor the unit, and may stop long before 30 h.
    "on stream": (
        case({"ship": order(10)}, mixer=mixer(7, use_cost=5, min_run=30, initial=ON), **DEAR_CRUDE),
        10,
        10,
    ),
    "one start for two modes": (case(BOTH, mixer=mixer(start_cost=9)), 9, 9),
    # Running through would make the first order 5 h late.
    "two starts": (case(APART, mixer=mixer(start_cost=9, modes=REGULAR), **TIGHT), 18, 9),
    # It stops at hour 4 and is back at 24, which is 4 h late.
    "time down": (case(APART, mixer=mixer(min_down=20, modes=REGULAR), **TIGHT), 40, 0),
    # Only 20 can be made before the outage.
    "start after an outage": (
        case(
            LATER,
            mixer=mixer(initial=ON, start_cost=9),
            events=[event(Outage, "mixer", 2, 0, duration=3)],
        ),
        9,
        9,
    ),
    # It makes 1 an hour, but for the 10 h from the outage on.
    "time down excuses a unit that must run": (
        case(
            {},
            mixer=mixer(initial=ON, must_run=True, min_down=10),
            events=[event(Outage, "mixer", 10, 0, duration=2)],
            **DEAR_CRUDE,
        ),
        38,
        37.99,
    ),
    # From 5 to 8 an hour.
    "rate change": (case(HURRIED, mixer=mixer(**NO_RESTART)), 3, 0),
    # Ending at hour t costs (40 / t - 5) + (t - 5), which is least at the root of 40.
    "rate change or lateness": (
        case(HURRIED, {"late": 1}, mixer=mixer(**NO_RESTART)),
        2 * 40**0.5 - 10,
        0,
    ),
    "closing stock is made": (
        case(LATER, {"closing": 3}, east={"closing": Range(30, 100)}, **DEAR_CRUDE),
        70,
        70,
    ),
    "closing stock is cheaper missed": (
        case(LATER, {"closing": 0.5}, east={"closing": Range(30, 100)}, **DEAR_CRUDE),
        55,
        55,
    ),
    # 40 of the 80 are left, and nothing else takes them.
    "too much at the close": (
        case(
            {"ship": order(40, material="regular")},
            {"closing": 2},
            east=stocked(80, "regular", closing=Range(0, 10)),
        ),
        60,
        60,
    ),
}


@pytest.mark.parametrize("name", STEADY)
def test_auto_finds_the_optimum_and_bounds_it(name):
    scenario, optimum, proven = STEADY[name]
    solution = solve(scenario, work_limit=1)
    assert solution.audit.feasible
    assert solution.audit.cost == pytest.approx(optimum, abs=0.01)
    assert proven - 0.05 <= solution.bound <= optimum + 1e-6


def replanned(scenario, done, hour):
    return solve(scenario, state=state_at(scenario, plan(done), hour), work_limit=1)


def test_a_re_plan_pays_for_no_start_or_step_that_is_behind_it():
    scenario = case({"ship": order(40, (0, 10))}, mixer=mixer(3, start_cost=9, rate_change_cost=1))
    solution = replanned(scenario, blend(0, 2, rate=8), 2)
    assert solution.audit.cost == pytest.approx(0, abs=1e-6)


def test_a_re_plan_serves_the_rest_of_the_time_down():
    """It stopped at hour 1 with 5 made, is back at 11, and loads the other 35 by 14.5."""
    solution = replanned(case(HURRIED, mixer=mixer(min_down=10)), blend(0, 1), 2)
    assert solution.audit.cost == pytest.approx(95, abs=0.01)


@pytest.mark.parametrize(("start_cost", "cost", "running"), [(100, 10, False), (1000, 48, True)])
def test_a_unit_stays_on_stream_where_that_costs_little_beside_a_start(start_cost, cost, running):
    """Running on at 1 an hour costs 38 more, against a twentieth of the start."""
    unit = mixer(initial=ON, start_cost=start_cost)
    solution = solve(case({"ship": order(10)}, mixer=unit, **DEAR_CRUDE), work_limit=1)
    assert solution.audit.cost == pytest.approx(cost, abs=0.01)
    assert (solution.audit.state.units["mixer"].running_since is not None) == running


def test_a_window_pays_for_a_stop_at_its_end_but_not_for_its_closing_stock():
    unit, east = mixer(initial=ON, start_cost=9), {"closing": Range(30, 100)}
    whole = opening(case(LATER, {"closing": 3}, mixer=unit, east=east))
    window = judge(shortened(whole, 10), plan(blend(0, 2)))
    assert (window.cost, window.score) == (0, 9)
