"""A decomposition that ends for want of an answer does not claim to have stopped gaining."""

import pytest
from ullage import NoSchedule, load, solve
from ullage.network.restating import Units
from ullage.scheduler.decomposition.sites import block_scheduling
from ullage.scheduler.decomposition.splitting import subproblem
from ullage.scheduler.solvers.answer import Answer


@pytest.mark.parametrize("units", [Units(), Units(amount=1e6)])
@pytest.mark.parametrize("method", ["spatial", "heuristic", "lagrangian", "augmented"])
def test_a_part_with_no_answer_is_what_stops_the_method(method, units, monkeypatch):
    for solver in ("solve_linear", "solve_discrete"):
        monkeypatch.setattr(subproblem, solver, lambda *_, **__: Answer())
    monkeypatch.setattr(subproblem, "MOST_SLOTS", 3)
    with pytest.raises(NoSchedule) as failure:
        solve(units.scenario(load("diesel-standing-1")), method=method, work_limit=99)
    assert failure.value.stopped_by == "unsolved sub-problem"


def test_so_is_a_site_with_no_answer(monkeypatch):
    monkeypatch.setattr(block_scheduling, "solve_linear", lambda *_, **__: Answer())
    solution = solve(load("kondili"), method="augmented", work_limit=99)
    assert solution.stopped_by == "unsolved sub-problem"
