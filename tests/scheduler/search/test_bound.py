"""No bound passes the cost of a feasible schedule."""

from dataclasses import replace
from math import inf
from random import Random

import pytest
from support.kitchens import kitchen
from support.plants import mode, order, shop
from support.problems import opening
from ullage import audit, solve
from ullage.scenarios.generator import SHAPES, generate_with_witness
from ullage.scheduler.problem.scaling import restated, units_for
from ullage.scheduler.search.bound import lower_bound
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.search.timing import retime
from ullage.scheduler.solvers.budget import Allowance, Budget


@pytest.mark.parametrize("shape", SHAPES)
def test_no_bound_exceeds_a_witness_s_cost_in_any_measure(shape):
    for seed in range(4):
        scale = 10 ** Random(f"{shape} {seed}").uniform(-2, 6)
        scenario, witness = generate_with_witness(seed, 3, size="small", shape=shape, scale=scale)
        units = units_for(problem := opening(scenario))
        scaled = restated(problem, units)
        polished = retime(scaled, judge(scaled, units.schedule(witness)).outline, Allowance())
        bound = lower_bound(scaled, Allowance(work=1), best=1e15).value
        assert bound <= polished.cost <= audit(scenario, witness).cost * units.money + 0.01


@pytest.mark.parametrize(
    ("tanks", "capacity", "closes", "amount", "bound", "cost"),
    [
        # 20 h of blending, 4 of settling, and 3 to load a last run of 6 h: 2 h late.
        (("east", "west"), 100, 25, 100, 200, 200),
        # The same, and 10 h to load it all.
        (("east",), 100, 25, 100, 900, 900),
        # A tankful of 40 takes 8 + 4 + 4 h, so three fit. The bound allows a part of a fourth.
        (("east",), 40, 48, 150, 20_000, 30_000),
    ],
)
def test_a_second_look_knows_how_long_tanks_take(tanks, capacity, closes, amount, bound, cost):
    tank = {"standing": True, "settle": 4, "capacity": capacity}
    scenario = shop(
        mixer={"blender": True, "min_run": 6, "modes": {"on": mode("crude", "premium", (1, 5))}},
        orders={"ship": replace(order(amount, (0, closes)), tanks=tanks)},
        costs={"order_short": 1000, "late": 100},
        east=tank,
        west=tank,
    )
    first, second = (lower_bound(opening(scenario), Allowance(), best) for best in (inf, cost))
    assert first.value < cost / 2 and second.value == pytest.approx(bound, rel=1e-3)


def test_the_bound_allows_for_feed_taken_before_the_count():
    """Dough that goes into the oven at hour 8 is never counted in the bowl."""
    scenario = kitchen([0, 40], bowl={"holding_cost": 50, "capacity": 1})
    solution = solve(scenario, work_limit=3)
    bound = lower_bound(opening(scenario), Budget().grace()).value
    assert solution.audit.cost == pytest.approx(12 + 20 + 120)
    assert bound == pytest.approx(solution.audit.cost)
