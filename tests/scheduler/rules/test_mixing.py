"""Plans with crudes and pools, against optima worked out on paper and random schedules."""

import pytest
from support.crude_optima import CRUDE_OPTIMA, plant, sulfur
from support.mixtures import mixing_case
from support.plants import event, flow, plan
from support.problems import opening, solve_until
from support.stills import cargo, distil, distillery, treat, treating
from ullage.network import ReceiptChange, State
from ullage.scheduler.models.reading import read_schedule
from ullage.scheduler.problem.bases import Basis
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.rules.detailed_rules import build
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.search.pooling.correction import audited, solve_mixed
from ullage.scheduler.search.pooling.overshoots import overshoots
from ullage.scheduler.solvers.budget import Allowance
from ullage.sim import state_at


@pytest.mark.parametrize("name", CRUDE_OPTIMA)
def test_auto_finds_the_optimum_and_bounds_it(name):
    scenario, optimum = CRUDE_OPTIMA[name]
    solution = solve_until(scenario, optimum + 0.02, work_limit=4)
    assert solution.audit.cost == pytest.approx(optimum, abs=0.02)
    assert not {"rejected", "solver_errors", "withheld_bounds"} & solution.statistics.keys()


def retimed(scenario, schedule, hour=0):
    """A schedule from an hour on, its model, and the answer to that."""
    state = state_at(scenario, schedule, hour) if hour else State.opening(scenario)
    given = judge(problem := Problem(scenario, state), schedule.between(hour))
    return given, (model := build(problem, given.outline)), solve_mixed(model, Allowance())


# 3 needs short steps, 4 and 26 have batches, 9 and 36 narrow specs, and 11 an off-spec heel.
@pytest.mark.parametrize("seed", [0, 1, 3, 4, 9, 11, 26, 36, 56])
def test_retiming_is_exact_and_no_dearer(seed):
    given, model, answer = retimed(*mixing_case(seed, plain=True), hour=0 if seed % 3 else 3)
    assert answer.bound <= answer.cost + 1e-3 and answer.cost <= given.cost + 0.01
    assert judge(given.problem, read_schedule(model, answer)).cost == pytest.approx(answer.cost)


def test_a_step_in_rate_is_kept_where_it_fills_a_running_pool():
    """Sweet heavy is sold as it is made, and the sour comes after it, by the same line-up."""
    scenario, sold = CRUDE_OPTIMA["output properties"][0], flow("product depot diesel", 0, 10, 3.6)
    first, second = distil(0, 10, 0.56, east=9, west=1), distil(10, 20, 0.24, east=1, west=9)
    given, _, answer = retimed(scenario, plan(first, second, treat(0, 20, 4), sold))
    assert len(given.outline.slots) > 1 and answer.cost <= given.cost == pytest.approx(-736)


def test_a_cargo_is_what_it_was_until_it_is_changed():
    """In hindsight, 50 of it come in while it is still sour, and earn 5."""
    change = event(ReceiptChange, "tanker", 20, receipt=cargo("sweet"))
    scenario = plant(receipts={"tanker": cargo("sour")}, events=[change])
    solution = solve_until(scenario, -949.99, work_limit=4, hindsight=True)
    assert solution.audit.cost == pytest.approx(-950) and "rejected" not in solution.statistics


@pytest.mark.parametrize("beyond", [0.4, 0.9])
def test_a_stock_that_is_beyond_a_spec_by_less_than_the_audit_sees_can_be_used(beyond):
    """As yesterday's plan leaves a tank that it blended up to the limit."""
    stock = {"initial_level": 200, "initial_properties": {"sulfur": 30 * (1 + beyond * 1e-5)}}
    treater = treating(feed_specs=sulfur(30)) | {"must_run": True}
    scenario = plant(treater=treater, buffer=stock, horizon=10)
    assert solve_until(scenario, -100, work_limit=2).audit.feasible


def test_an_answer_that_the_audit_finds_beyond_a_spec_is_moved_within_it():
    given, model, answer = retimed(*mixing_case(28, plain=True))
    assert overshoots(given.problem, read_schedule(model, answer))
    assert audited(model, answer, Allowance()).cost == pytest.approx(answer.cost, rel=0.01)


@pytest.mark.parametrize("odd", [{}, {"sulfur": 9.0, "density": 801.0}, {"sulfur": 9.0}])
def test_a_basis_leaves_alone_what_is_no_mixture_of_its_corners(odd):
    assays, cuts = opening(distillery()).assays, [{"sulfur": s, "density": 800.0} for s in (5, 15)]
    basis = Basis(assays, [*cuts, {}], {"sulfur", "density"})
    assert [*basis.shares(assays.origin(cuts[0] | {"sulfur": 9.0})).values()] == [0.4, 0.6]
    assert basis.shares(origin := assays.origin(odd)) == {origin: 1.0}
