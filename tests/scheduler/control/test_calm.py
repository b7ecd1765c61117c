"""A re-plan keeps to the promised plan, unless moving pays."""

from dataclasses import replace
from math import inf
from random import Random

import pytest
from support.harbours import harbour, parcel
from support.harbours import load as loading
from support.optima import PRICES, STANDING, case, mixer
from support.plants import SCHEDULES, blend, event, lift, order, plan, stocked
from support.problems import opening
from ullage import load, read_schedule, run, solve
from ullage.network import Delay, Outage, Range
from ullage.scenarios import Checkpoints
from ullage.scheduler.auto.operators import Means
from ullage.scheduler.auto.sequencing import Sequencing
from ullage.scheduler.auto.sequencing_starts import SequencingStarts
from ullage.scheduler.control.revisions import adjustments_of
from ullage.scheduler.models.tracing import trace
from ullage.scheduler.problem.calm.adjustments import tally
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.search.finishing.restoring import restored
from ullage.scheduler.search.timing import retime
from ullage.scheduler.solvers.budget import Budget
from ullage.scheduler.solving import SearchLimits, search
from ullage.scheduler.tasks.improving import WAYS
from ullage.scheduler.tasks.model import Scope
from ullage.scheduler.tasks.plan import traced
from ullage.scheduler.tasks.reopening import Opening
from ullage.scheduler.tasks.solving import TaskSolver
from ullage.sim import state_at


def retimed(scenario, promised, price):
    problem = opening(scenario).preferring(promised=promised, change_price=price)
    best = retime(problem, trace(problem, promised), Budget().grace())
    return best, adjustments_of(problem, promised, best.schedule, scenario.horizon)


def test_gauges_that_are_a_little_off_leave_the_crude_unit_at_its_rate():
    scenario = load("small-refinery")
    promised = read_schedule(SCHEDULES.parent / "small-refinery-plan", scenario)
    state, random = state_at(scenario, promised, 24), Random(1)
    tanks = {}
    for name, tank in state.tanks.items():
        error = random.uniform(-2000, 2000) * (not name.startswith("MT"))
        tanks[name] = replace(tank, level=scenario.plant.tanks[name].corrected(tank.level, error))
    problem = Problem(scenario, replace(state, tanks=tanks))
    problem = problem.preferring(promised=promised, change_price=1000, bounded=False)
    new, _ = search(problem, SearchLimits("auto", inf, 0.1, 0), promised)
    gas = [row for row in new.schedule.transfers if row[:2] == ("cdu", "fuel_gas")]
    assert {round(row.rate / 0.02) for row in gas} == {1500}
    assert not any(outcome.missed for outcome in new.audit.orders.values())
    assert tally(adjustments_of(problem, promised, new.schedule, 240)).changed_rates <= 2


def test_retiming_keeps_the_steps_in_rate_that_were_promised():
    promised = plan(blend(1, 5, 3), blend(5, 9, 7), lift(24, 28))
    best, adjusted = retimed(case({"ship": order(40, (20, 30))}, mixer=mixer()), promised, 1)
    assert (adjusted, best.unrest, best.cost) == ((), 0, 0)


def test_what_has_to_change_is_changed_late_rather_than_soon():
    promised = plan(blend(0, 4), blend(30, 34), lift(40, 44))
    best, _ = retimed(case({"ship": order(45, (40, 48))}, mixer=mixer()), promised, 1)
    assert best.cost == 0 and best.schedule.before(29) == plan(blend(0, 4)).joined()


@pytest.mark.parametrize(("price", "start"), [(1, 16), (50, 18)])
def test_a_shipment_is_moved_only_if_that_pays(price, start):
    """It was promised two hours late, at 10 an hour."""
    scenario = case({"ship": order(40, (10, 20))}, east=stocked(40))
    best, _ = retimed(scenario, plan(lift(18, 22)), price)
    assert best.audit.orders["ship"].first_start == pytest.approx(start)


def test_with_no_price_a_tie_goes_to_the_promised_plan():
    """The order has grown, so the plan cannot simply stand."""
    promised = plan(blend(3, 11), lift(24, 28), blend(30, 34, tank="west"))
    promised = promised.then(plan(lift(42, 44, tank="west", to="barge")))
    orders = {"ship": order(40, (20, 30)), "barge": order(25, (40, 48))}
    new = solve(case(orders, mixer=mixer()), previous=promised, work_limit=0.1)
    assert new.audit.cost == 0
    assert adjustments_of(opening(case(orders)), promised, new.schedule, 29) == ()


BARGES = {name: parcel(20, (4, 40), uses={"berth": 1}) for name in ("first", "second", "third")}
BOOKED = plan(loading(10, 12, to="first"), loading(20, 22, tank="north", to="second"))
BOOKED = BOOKED.then(plan(loading(30, 32, to="third")))
LATE = event(Delay, "first", 1, by=17)


def test_the_task_model_moves_only_the_shipment_that_has_to_move():
    scenario = harbour(orders=BARGES, costs=PRICES, events=[LATE])
    problem = opening(scenario).preferring(promised=BOOKED, change_price=1)
    solver = TaskSolver(problem, Budget(work=5), Random(0))
    everything = Opening(list(BARGES), ["oil"], Range(0, 48))
    empty = traced(problem, plan())
    new = solver.solved(empty, everything, Scope(firm=True), 1, WAYS[1]).schedule
    assert [one[:2] for one in adjustments_of(problem, BOOKED, new, 48)] == [("start", "first")]


def test_a_run_counts_what_it_moved_and_its_checkpoints_keep_that(tmp_path):
    orders = {"first": parcel(20, (4, 12), uses={"berth": 1})}
    outages = [event(Outage, "north", 0, duration=6), event(Outage, "south", 1, duration=30)]
    scenario = harbour(orders=orders, costs=PRICES, events=outages)
    result = run(scenario, work_limit=0.1, on_checkpoint=Checkpoints(tmp_path, scenario).save)
    assert (result.changed_rates, result.tank_switches, result.moved_shipments) == (0, 0, 1)
    before, after, nervousness, changes = result.revisions[0]
    assert after < before and nervousness == sum(changes.values()) > 0
    _, saved = Checkpoints(tmp_path, scenario).saved()
    assert saved.adjustments == result.accounts[0].adjustments and tally(saved.adjustments)[2] == 1


def test_what_was_changed_for_nothing_is_put_back():
    scenario = harbour(orders=BARGES, costs=PRICES, events=[LATE])
    problem = opening(scenario).preferring(promised=BOOKED)
    third = loading(33, 35, tank="north", to="third")
    shuffled = plan(loading(24, 26, to="first"), loading(4, 6, to="second"), third)
    *_, calmest = restored(judge(problem, shuffled), Budget(work=1))
    moved = adjustments_of(problem, BOOKED, calmest.schedule, 48)
    assert calmest.cost == 0 and [one[:2] for one in moved] == [("start", "first")]


@pytest.mark.parametrize("tank", ["east", "west"])
def test_a_fresh_start_by_cp_sat_takes_the_promised_one_of_two_like_tanks(tank):
    scenario = case({"ship": order(40, (20, 30))}, mixer=mixer(5), east=STANDING, west=STANDING)
    promised = plan(blend(3, 11, tank=tank), lift(24, 28, tank=tank))
    problem = opening(scenario).preferring(promised=promised, change_price=1)
    sequencing = Sequencing(problem, Means(Budget(work=2), Random(0), lambda _: None))
    found = SequencingStarts(sequencing).next(None).found
    counts = tally(adjustments_of(problem, promised, found.schedule, 48))
    assert (found.cost, counts.tank_switches, counts.moved_shipments) == (5, 0, 0)
