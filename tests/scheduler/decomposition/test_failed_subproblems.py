"""A sub-problem with no answer is never reported as agreement, or as solved."""

from itertools import count
from math import isfinite

import pytest
from support.kitchens import kitchen
from support.problems import opening
from ullage import load, solve
from ullage.scheduler.decomposition import sides
from ullage.scheduler.decomposition.augmented import TOLERANCE
from ullage.scheduler.decomposition.sites import block_scheduling
from ullage.scheduler.decomposition.splitting import subproblem
from ullage.scheduler.decomposition.splitting.subproblem import NO_ANSWER
from ullage.scheduler.methods import method_named
from ullage.scheduler.search.incumbent import Incumbent
from ullage.scheduler.solvers.answer import Answer
from ullage.scheduler.solvers.budget import Budget


def rounds(name, method):
    return solve(load(name), method=method, work_limit=0.5).iterations


def fail_blocks(monkeypatch, when):
    def failing(program, allowance, *more, brief=False):
        if brief and when(allowance):
            return Answer()
        return working(program, allowance, *more, brief=brief)

    working = block_scheduling.solve_linear
    monkeypatch.setattr(block_scheduling, "solve_linear", failing)


def test_a_site_with_no_answer_ends_the_rounds_without_a_coupling_error(monkeypatch):
    fail_blocks(monkeypatch, lambda _: True)
    found = rounds("kondili", "augmented")
    assert [row.step for row in found] == [NO_ANSWER, "made feasible"]
    assert found[0].coupling_error is found[0].value is None


def test_the_rounds_go_on_after_a_failed_search_which_shows_no_agreement(monkeypatch):
    searches = count()
    fail_blocks(monkeypatch, lambda allowance: isfinite(allowance.work) and next(searches) == 1)
    first, failed, third, *_ = solve(load("kondili"), method="augmented", work_limit=1).iterations
    assert (failed.step, failed.value, failed.coupling_error) == (NO_ANSWER, None, None)
    assert first.coupling_error > 1 and third.coupling_error is not None


@pytest.mark.parametrize("method", ["spatial", "heuristic", "lagrangian", "augmented"])
def test_each_decomposition_says_that_it_had_no_answer(method, monkeypatch):
    for solver in ("solve_linear", "solve_discrete"):
        monkeypatch.setattr(subproblem, solver, lambda *_, **__: Answer())
    monkeypatch.setattr(subproblem, "MOST_SLOTS", 3)
    scenario, incumbent = load("blend-shop"), Incumbent()
    method_named(method)(opening(scenario), Budget(work=1), 0, incumbent)
    [row] = incumbent.iterations
    assert (row.step, row.value, row.coupling_error) == (NO_ANSWER, None, None)


def test_a_restriction_that_fails_is_not_named(monkeypatch):
    respond = sides.PlantSide.respond
    monkeypatch.setattr(
        sides.PlantSide,
        "respond",
        lambda side, pricing, within=None: None if within else respond(side, pricing),
    )
    assert {row.step for row in rounds("refinery-01", "lagrangian")} == {"classical"}


def test_the_sides_can_agree_on_a_tank_that_opens_below_its_minimum():
    scenario = kitchen([0, 0], shelf={"min_level": 40, "capacity": 50, "initial_level": 5})
    *_, last, _ = solve(scenario, method="augmented", work_limit=3).iterations
    assert last.coupling_error <= TOLERANCE
