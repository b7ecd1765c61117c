"""No bound passes the cost of a feasible schedule."""

from random import Random

import pytest
from support.kitchens import kitchen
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
        bound = lower_bound(scaled, Allowance(work=1)).value
        assert bound <= polished.cost <= audit(scenario, witness).cost * units.money + 0.01


def test_the_bound_allows_for_feed_taken_before_the_count():
    """Dough that goes into the oven at hour 8 is never counted in the bowl."""
    scenario = kitchen([0, 40], bowl={"holding_cost": 50, "capacity": 1})
    solution = solve(scenario, work_limit=3)
    bound = lower_bound(opening(scenario), Budget().grace()).value
    assert solution.audit.cost == pytest.approx(12 + 20 + 120)
    assert bound == pytest.approx(solution.audit.cost)
