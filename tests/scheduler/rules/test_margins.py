from dataclasses import replace

import pytest
from support.optima import NO_WEST, case
from support.plants import order, stocked
from ullage import audit
from ullage.network import Margins, Schedule, State, Transfer
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.rules.detailed_rules import build
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.search.grids import open_grid
from ullage.scheduler.solvers.linear import solve_linear

# The mixer is too dear to run, so all 40 in stock go, and 10 of margin are missing, at 1 each.
PLAIN = case({"ship": order(40, (0, 12))}, east=stocked(40), west=NO_WEST, mixer={"use_cost": 99})
SCENARIO = replace(PLAIN, margins=Margins(stock=0.25))
PROBLEM = Problem(SCENARIO, State.opening(SCENARIO))


@pytest.mark.parametrize("pieces", [[(0, 4, 40)], [(0, 4, 32), (5, 6, 6.4), (7, 8, 1.6)]])
def test_a_tapered_lift_scores_no_better(pieces):
    schedule = Schedule((), tuple(Transfer("east", "ship", "premium", *piece) for piece in pieces))
    assert judge(PROBLEM, schedule).score - audit(SCENARIO, schedule).cost == pytest.approx(10)


def test_the_model_gains_nothing_by_tapering():
    model = build(PROBLEM, open_grid(PROBLEM, [0, 4, 8, 12, SCENARIO.horizon]))
    assert solve_linear(model.program).cost == pytest.approx(10)
