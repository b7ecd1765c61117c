"""Among schedules of equal cost, the steadiest is chosen."""

import pytest
from support.optima import LATER, NO_WEST, case, mixer
from support.plants import blend, lift, order, plan, stocked
from support.problems import opening
from ullage import solve
from ullage.network import OnStream
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.search.finishing.steadying import steadier
from ullage.scheduler.search.incumbent import Incumbent
from ullage.scheduler.solvers.budget import Budget

FREE = case(LATER, {"early": 0})


def steadied(scenario, *rows):
    first = judge(opening(scenario), plan(*rows))
    return first, [first, *steadier(first, Budget(work=2))][-1]


@pytest.mark.parametrize("standing", [False, True])
def test_an_order_is_not_loaded_early_where_that_has_no_price(standing):
    tank = {"standing": standing}
    verdict = solve(case(LATER, {"early": 0}, east=tank, west=tank), work_limit=1).audit
    assert (verdict.cost, verdict.orders["ship"].early) == (0, 0)
    assert verdict.steadiness == (1, 0, 3)


def test_the_incumbent_prefers_the_window_and_then_fewer_starts_and_steps():
    ladder = [
        plan(blend(0, 8), lift(8, 12)),
        plan(blend(0, 4), blend(5, 9), lift(20, 24)),
        plan(blend(0, 2, rate=10), blend(2, 6), lift(20, 24)),
        plan(blend(0, 8), lift(20, 22), lift(23, 25)),
        plan(blend(0, 8), lift(20, 24)),
    ]
    candidates, incumbent = [judge(opening(FREE), schedule) for schedule in ladder], Incumbent()
    for candidate in candidates:
        incumbent.post(candidate, "test")
        assert incumbent.best is candidate
    for candidate in candidates:
        incumbent.post(candidate, "test")
    assert incumbent.best is candidates[-1]


def test_stops_and_pauses_that_serve_nothing_are_taken_out():
    rows = blend(0, 2), blend(5, 7, rate=10), blend(9, 11, tank="west")
    first, last = steadied(FREE, *rows, lift(12, 13, tank="west"), lift(20, 22), lift(24, 25))
    assert (first.audit.steadiness, first.audit.orders["ship"].early) == ((3, 0, 9), 8)
    assert (last.cost, last.audit.orders["ship"].early) == (0, 0)
    assert last.audit.steadiness == (1, 0, 3)


def test_a_unit_on_stream_keeps_its_rate():
    scenario = case(LATER, mixer=mixer(initial=OnStream(mode="premium", rate=5)))
    first, last = steadied(scenario, blend(0, 4, rate=10), lift(20, 24))
    assert (first.audit.steadiness.rate_changes, last.audit.steadiness.rate_changes) == (1, 0)


def test_a_lift_keeps_one_rate():
    scenario = case(LATER, east=stocked(40))
    _, last = steadied(scenario, lift(20, 22), lift(22, 26, rate=5))
    assert len(last.schedule.transfers) == 1


def test_a_step_that_saves_money_stays():
    """It has to make 40 in 4 h, and then at least 1 an hour of crude that costs next to nothing."""
    unit, orders = mixer(must_run=True), {"ship": order(40, (0, 4))}
    scenario = case(orders, mixer=unit, well={"price": 1e-5}, west=NO_WEST)
    first, last = steadied(scenario, blend(0, 4, rate=10), blend(4, 48, rate=1), lift(0, 4))
    assert last.cost == pytest.approx(first.cost, abs=1e-6)
    assert last.audit.steadiness.rate_changes == 1
