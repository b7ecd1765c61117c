"""One tiny plant per rule or cost, with an optimum that can be worked out by hand."""

import pytest
from support.optima import OPTIMA
from ullage import solve

MORE_WORK = {"changeover time": 4}


@pytest.mark.parametrize("name", OPTIMA)
def test_auto_finds_the_optimum_and_bounds_it(name):
    scenario, optimum = OPTIMA[name]
    solution = solve(scenario, work_limit=MORE_WORK.get(name, 1))
    result = solution.audit.makespan if scenario.objective == "makespan" else solution.audit.cost
    assert solution.audit.feasible
    assert result == pytest.approx(optimum, abs=0.01)
    assert max(step.bound or -1e9 for step in solution.history) <= optimum + 1e-6
