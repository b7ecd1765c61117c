"""The task model's LP and CP-SAT against the audit, on plants that can be worked out by hand."""

from dataclasses import replace
from random import Random

import pytest
from support.harbours import DAYS, cargo, harbour, load, parcel, sharing, unload, with_modes
from support.kitchens import bake, batch, kitchen, knead, lot
from support.optima import PRICES
from support.plants import event, flow, pipes, plan, span
from support.problems import opening
from support.site_optima import BERTH, CREW, NORTH, SITE_OPTIMA, UNDER_WAY, queue, site
from ullage.network import Derate, Outage, Outlet, Range, Run, Schedule, Unit, YieldLoss
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.solvers.budget import Budget
from ullage.scheduler.tasks.plan import Chain, Task, traced
from ullage.scheduler.tasks.solving import TaskSolver, suits_tasks
from ullage.scheduler.tasks.sweep import sweep
from ullage.sim import audit, state_at


def solver_of(problem):
    assert suits_tasks(problem)
    return TaskSolver(problem, Budget(work=10), Random(0))


def cost_of(problem, schedule):
    verdict = audit(problem.scenario, schedule, problem.state)
    assert verdict.violations == ()
    return verdict.cost


def retimed(problem, schedule):
    return solver_of(problem).timed(traced(problem, schedule))


def after(scenario, done, hour):
    return Problem(scenario, state_at(scenario, done, hour))


def with_plant(scenario, **fields):
    return replace(scenario, plant=replace(scenario.plant, **fields))


def bakery(**options):
    """The kitchen with a crew of two, and a van for 10 loaves from hour 4 in place of the town."""
    scenario = kitchen(shelf={"lift_rate": 10, "holding_cost": 0}, costs=PRICES, **options)
    ways = {pipe: 0.0 for pipe in scenario.plant.connections if pipe.target != "town"}
    van = replace(parcel(10, (4, 16)), material="bread")
    scenario = with_plant(replace(scenario, period=None), markets={}, connections=ways)
    return sharing(replace(scenario, orders={"van": van}), crew={"capacity": 2})


def with_crumbs(scenario):
    """The oven lets a fifth of each batch go after 1.5 of its 4 hours."""
    mode = batch("dough", {"bread": 0.8, "crumbs": 0.2}, duration=4, release={"crumbs": 1.5})
    return with_plant(
        scenario,
        units=scenario.plant.units | {"oven": Unit(modes={"bake": mode})},
        outlets={"bin": Outlet(material="crumbs")},
        connections=scenario.plant.connections | pipes("oven bin crumbs"),
    )


SWEPT = ("receipt rate", "no room", "highest rate", "unbroken", "after", "berth")
SWEPT += ("two berths for three", "two berths for one", "opening hours")


@pytest.mark.parametrize("name", SWEPT)
def test_a_sweep_finds_the_optimum(name):
    scenario, optimum = SITE_OPTIMA[name]
    problem = opening(scenario)
    assert cost_of(problem, sweep(solver_of(problem), 1)) == pytest.approx(optimum, abs=0.01)


@pytest.mark.parametrize("name", ["mid-shipment", "in a pause", "mid-turnaround"])
def test_a_sweep_finds_the_optimum_from_work_under_way(name):
    scenario, done, hour, optimum = UNDER_WAY[name]
    problem = after(scenario, done, hour)
    assert cost_of(problem, sweep(solver_of(problem), 1)) == pytest.approx(optimum, abs=0.01)


@pytest.mark.parametrize(
    "scenario",
    [
        queue(objective="makespan"),
        SITE_OPTIMA["refinery's berth"][0],
        SITE_OPTIMA["crew between batches"][0],
    ],
    ids=["makespan", "continuous unit", "market"],
)
def test_what_the_model_cannot_state_does_not_suit_it(scenario):
    assert not suits_tasks(opening(scenario))


@pytest.mark.parametrize(
    ("at", "hours", "batches"), [(0, 16, 2), (2, 14, 2), (2.3, 14, 1), (0, 5.3, 1), (0, 14.1, 2)]
)
def test_a_batch_that_starts_in_a_derate_is_smaller(at, hours, batches):
    """The dough is ready at hour 2. The van takes an hour to load, and is late from hour 16."""
    problem = opening(bakery(events=[event(Derate, "oven", at, 0, duration=hours, factor=0.5)]))
    assert cost_of(problem, sweep(solver_of(problem), 1)) == pytest.approx(6 + 2 * batches)


@pytest.mark.parametrize(("hour", "suits"), [(0, True), (0.5, False), (1, True)])
def test_an_outage_that_loses_a_batch_counts_only_while_that_is_still_to_be_lost(hour, suits):
    scenario = bakery(events=[event(Outage, "mixer", 1, 0.5, duration=3, loses_batch=True)])
    done = plan(knead(0)).before(1)
    assert suits_tasks(after(scenario, done, hour)) == suits


def test_a_yield_loss_counts_until_its_batch_has_ended():
    loss = event(YieldLoss, "mixer", 0, duration=0.5, material="dough", factor=0.5)
    scenario = bakery(events=[loss])
    assert not suits_tasks(after(scenario, plan(knead(0)), 1))
    assert suits_tasks(after(scenario, Schedule(), 1))


@pytest.mark.parametrize(("hour", "crumbs"), [(2.7, [(3.5, 2)]), (3.5, [(3.5, 2)]), (4.2, [])])
def test_a_batch_under_way_ends_on_time_though_no_plan_has_it(hour, crumbs):
    baking = [Run("oven", "bake", 2, 6), lot("bowl oven dough", 2, 10)]
    done = plan(knead(0), baking, lot("oven bin crumbs", 3.5, 2))
    problem = after(with_crumbs(bakery()), done, hour)
    schedule = retimed(problem, Schedule())
    assert judge(problem, schedule)
    made = [(row.start, row.amount) for row in schedule.transfers]
    assert made == [pytest.approx(row) for row in (*crumbs, (6, 8))]


def test_a_batch_that_starts_as_another_ends_is_not_taken_for_it():
    done = plan(knead(0, 5), knead(2, 5))
    problem = after(bakery(), done, 2)
    tasks = traced(problem, done.between(2))[Chain("batch", "mixer", "knead")]
    assert [task.hours for task in tasks] == [(2, 2), (2, 4)]


def test_a_batch_under_way_does_not_wait_into_shut_hours():
    """The bowl is full until the oven starts on Tuesday, and the mixer has no crew overnight."""
    scenario = bakery(horizon=40, bowl={"initial_level": 10})
    scenario = with_modes(with_modes(scenario, "mixer", **CREW), "oven", **CREW)
    scenario = sharing(scenario, crew={"open": DAYS, "capacity": 2})
    problem = after(scenario, plan(knead(19)), 20)
    assert retimed(problem, plan(knead(19, hours=12), bake(30)).between(20)) is None


@pytest.mark.parametrize(("standing", "start"), [(False, 2), (True, 2.001)])
def test_a_batch_draws_on_one_that_ends_in_that_instant(standing, start):
    problem = opening(bakery(bowl={"standing": standing}))
    schedule = retimed(problem, plan(knead(0), bake(2), flow("shelf van bread", 4, 5, 10)))
    assert cost_of(problem, schedule) == pytest.approx(8)
    assert schedule.runs[-1].start == pytest.approx(start, abs=1e-6)


def test_a_standing_tank_is_not_drawn_amid_a_cargo():
    tanker = replace(cargo(15, (0, 9), unbroken=True), material="dough")
    scenario = bakery(bowl={"standing": True, "receipt_rate": 10})
    costs = replace(scenario.costs, receipt_short=9)
    problem = opening(replace(scenario, receipts={"tanker": tanker}, costs=costs))
    tasks = traced(problem, plan(bake(1), flow("shelf van bread", 4, 5, 10)))
    (pipe,) = problem.serving["tanker"].values()
    tasks[Chain("shipment", "tanker")] = [Task(Range(h, h + 1), {pipe: 7.5}) for h in (0, 1)]
    schedule = solver_of(problem).timed(tasks)
    assert schedule is None or judge(problem, schedule)


def test_a_full_tank_is_drawn_before_it_is_filled_in_that_instant():
    scenario = bakery(bowl={"initial_level": 10, "closing": span(10)})
    problem = opening(replace(scenario, costs=replace(scenario.costs, closing=9)))
    schedule = retimed(problem, plan(knead(0), bake(2), flow("shelf van bread", 4, 5, 10)))
    assert cost_of(problem, schedule) == pytest.approx(8)


def test_a_hold_that_was_rounded_to_nothing_still_takes_its_turn():
    problem = opening(site(cargo(40, (10, 14), **BERTH), parcel(5, (11, 14), **BERTH)))
    tasks = traced(problem, plan(unload(10, 14)))
    tasks[Chain("shipment", "barge")] = [Task(Range(12, 12), {load(0, 1).pipe: 5})]
    assert cost_of(problem, solver_of(problem).timed(tasks, 2.0)) == pytest.approx(5)


def test_the_lp_puts_a_task_on_the_side_of_an_outage_that_cp_sat_did():
    """On steps of 4 h the outage is an instant at hour 12, so the barge came after it."""
    outage = event(Outage, "north", 12.5, 0, duration=1)
    problem = opening(site(barge=parcel(40, (12, 20), arrives=12, **NORTH), events=[outage]))
    tasks = traced(problem, plan(load(12, 16, tank="north")))
    assert cost_of(problem, solver_of(problem).timed(tasks, 4.0)) == 0


def test_a_lift_pauses_for_an_outage_of_less_than_a_step():
    outage = event(Outage, "north", 12.5, 0, duration=1)
    problem = opening(site(barge=parcel(40, (10, 15), arrives=10, **BERTH), events=[outage]))
    tasks, amounts = traced(problem, Schedule()), {load(0, 1, tank="north").pipe: 20}
    tasks[Chain("shipment", "barge")] = [Task(Range(h, h + 2), amounts) for h in (10, 12)]
    assert cost_of(problem, solver_of(problem).timed(tasks, 2.0)) == 0


def test_a_lift_stays_one_while_another_tank_joins_in():
    lifts = {"lift_cost": 3}
    problem = opening(site(barge=parcel(80, (10, 15), **BERTH), north=lifts, south=lifts))
    given = plan(load(10, 14, tank="north"), load(11, 15))
    assert cost_of(problem, retimed(problem, given)) == pytest.approx(6)


def test_a_movement_through_two_tasks_has_one_turnaround():
    line = {"north rack oil": {"rate": span((0, 1)), **BERTH}}
    scenario = sharing(site(rack={"rate": span((1, 2))}, horizon=10), line, berth={"turnaround": 3})
    given = plan(flow("north rack oil", 0, 10, 1), flow("south rack oil", 4, 6, 1))
    problem = opening(scenario)
    assert cost_of(problem, retimed(problem, given)) == 0


def test_a_change_of_service_pays_for_its_heel():
    scenario, optimum = SITE_OPTIMA["heel"]
    given = plan(load(0, 3, tank="north"), flow("tanker north fuel", 10, 14, 10))
    problem = opening(scenario)
    assert cost_of(problem, retimed(problem, given)) == pytest.approx(optimum)


def test_pipes_share_a_supply_s_rate():
    """Each tank lacks 50 at 1 apiece, and 60 can come in all."""
    full = {"closing": span(100)}
    options = {"spring": {"max_rate": 6}, "horizon": 10, "costs": {"closing": 1}}
    scenario = harbour(north=full, south=full, **options)
    scenario = with_plant(scenario, connections=pipes("spring north oil", "spring south oil"))
    given = plan(flow("spring north oil", 0, 4, 6), flow("spring south oil", 4, 8, 6))
    problem = opening(scenario)
    assert cost_of(problem, retimed(problem, given)) == pytest.approx(40)


def test_a_rack_changes_tanks_in_the_middle_of_a_cargo():
    rack = {"rate": span(2)}
    problem = opening(site(cargo(40, (10, 14), **NORTH), rack=rack, horizon=24))
    given = plan(
        unload(10, 14), flow("north rack oil", 0, 12, 2), flow("south rack oil", 12, 24, 2)
    )
    assert cost_of(problem, retimed(problem, given)) == pytest.approx(0, abs=1e-4)
    tasks = traced(problem, given)[Chain("shipment", "tanker")]
    assert [task.hours for task in tasks] == [(10, 12), (12, 14)]


def test_a_barge_loads_on_while_its_tank_takes_the_rest():
    scenario = site(cargo(20, (12, 14), **NORTH), parcel(70, (10, 17), arrives=10, **NORTH))
    problem, given = opening(scenario), plan(load(10, 17, tank="north"), unload(12, 14))
    assert cost_of(problem, retimed(problem, given)) == pytest.approx(0, abs=1e-4)


def test_a_small_movement_that_holds_a_pump_takes_time():
    scenario = site(south={"closing": span(50.01)}, line=BERTH)
    problem = opening(replace(scenario, costs=replace(scenario.costs, closing=900)))
    assert cost_of(problem, retimed(problem, plan(flow("north south oil", 1, 2, 0.01)))) == 0
