"""What `solve` promises, whatever the plant."""

from dataclasses import replace
from random import Random
from threading import Event

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.histories import random_case, random_events
from support.optima import LATER, OPTIMA, case, mixer
from support.plants import FEASIBLE, event, line, order, reference, stocked
from ullage import NoSchedule, audit, generate, load, solve
from ullage.network import Outage, State, TankState, UnitState
from ullage.scenarios.generator import generate_with_witness
from ullage.scheduler.auto import windows
from ullage.scheduler.models.tracing import trace
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.search.bound import lower_bound
from ullage.scheduler.search.timing import retime
from ullage.scheduler.solvers.budget import Allowance
from ullage.sim import state_at


def seeded(examples):
    return lambda test: settings(max_examples=examples, deadline=None, derandomize=True)(
        given(seed=st.integers(0, 10**6))(test)
    )


@seeded(15)
def test_solved_schedules_pass_the_audit_and_never_beat_the_bound(seed):
    draw = Random(seed)
    scenario, _ = random_case(draw)
    units = {name: replace(unit, must_run=False) for name, unit in scenario.plant.units.items()}
    scenario = replace(
        scenario, plant=replace(scenario.plant, units=units), events=random_events(scenario, draw)
    )
    solution = solve(scenario, work_limit=2, hindsight=True)
    verdict = audit(scenario, solution.schedule, hindsight=True)
    assert verdict.feasible
    assert verdict.cost == solution.audit.cost
    assert all(step.bound is None or step.bound <= verdict.cost + 1e-3 for step in solution.history)


@seeded(8)
def test_no_bound_passes_a_schedule_that_is_known_to_be_feasible(seed):
    scenario, witness = generate_with_witness(seed, 4, size="small")
    problem = Problem(scenario, State.opening(scenario))
    polished = retime(problem, trace(problem, witness), Allowance())
    assert polished.score <= audit(scenario, witness).cost + 0.01
    assert lower_bound(problem, Allowance(work=2)).value <= polished.score


@pytest.mark.parametrize("name", FEASIBLE)
def test_the_model_admits_each_reference_schedule(name):
    scenario, schedule = reference(name)
    problem, verdict = Problem(scenario, State.opening(scenario)), audit(scenario, schedule)
    retimed = retime(problem, trace(problem, schedule, verdict.makespan), Allowance())
    assert retimed.score <= (verdict.makespan if problem.for_makespan else verdict.cost) + 0.01


@pytest.mark.parametrize("seed", range(4))
def test_generated_orders_are_all_met(seed):
    solution = solve(generate(seed, 4, size="small"), work_limit=8)
    assert not [name for name, met in solution.audit.orders.items() if met.short or met.late]


def test_the_first_refinery_case_is_solved_to_its_bound():
    solution = solve(load("refinery-01"), work_limit=12)
    assert solution.audit.cost == pytest.approx(370)
    assert solution.gap < 0.003


def test_a_diesel_plant_makespan_is_matched():
    solution = solve(load("diesel-standing-3"), work_limit=4)
    assert solution.audit.makespan == pytest.approx(79.328, abs=0.01)


def test_a_seed_and_a_work_limit_repeat():
    first, again = (solve(load("refinery-02"), work_limit=2, seed=7) for _ in range(2))
    assert first.schedule == again.schedule
    assert first.bound == again.bound
    assert first.stopped_by == "work limit"


@pytest.fixture
def no_polish(monkeypatch):
    """Thirty orders then count as too many to search whole."""
    monkeypatch.setattr(windows, "MOST_POLISHED", 0)


def test_a_long_order_book_is_planned_window_by_window(no_polish):
    orders = {f"ship {day}": order(20, (10 * day + 6, 10 * day + 10)) for day in range(30)}
    tank = {"standing": True, "settle": 1}
    scenario = case(
        orders, horizon=300, mixer=mixer(3, min_run=3), east=tank, west=tank, rack={"min": 60}
    )
    solution = solve(scenario, work_limit=9)
    assert set(solution.audit.costs) == {"runs"}
    assert sum(step.source.startswith("first") for step in solution.history) > 1


def test_many_orders_with_one_deadline_do_not_stall_the_windows(no_polish):
    orders = {f"ship {n}": order(2, (0, 20) if n < 20 else (30, 48)) for n in range(30)}
    tank = {"standing": True}
    solution = solve(case(orders, east=tank, west=tank), work_limit=8)
    assert solution.audit.cost == 0
    assert [step.source for step in solution.history if step.source != "bound"][-2:] == [
        "first 42%",
        "first 100%",
    ]


def test_progress_is_shown_as_it_comes_and_only_improves():
    seen = []
    solution = solve(OPTIMA["split lift"][0], work_limit=10, on_progress=seen.append)
    costs = [step.cost for step in seen]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] == pytest.approx(solution.audit.cost)
    assert list(solution.history_table().cost) == costs


def test_stop_returns_the_best_so_far():
    stop = Event()
    solution = solve(
        load("refinery-09"), time_limit=600, stop=stop, on_progress=lambda _: stop.set()
    )
    assert solution.stopped_by == "interrupt"
    assert solution.audit.feasible


def test_the_previous_plan_is_the_starting_point():
    scenario, schedule = reference("orders-10")
    state = state_at(scenario, schedule, 50)
    rest = audit(scenario, schedule.between(50), state=state)
    solution = solve(scenario, state=state, previous=schedule, work_limit=0.01)
    assert solution.history[0].source == "previous plan"
    assert solution.audit.cost <= rest.cost + 1e-6


def test_a_run_under_way_is_seen_through_its_minimum():
    scenario = case({}, mixer=mixer(min_run=6), well={"price": 1})
    running = UnitState(mode="regular", running_since=8, target="west", last_ran=10)
    tanks = {"east": TankState(), "west": TankState(level=2, material="regular", in_use=True)}
    state = State(time=10, units={"mixer": running}, tanks=tanks)
    solution = solve(scenario, state=state, work_limit=3)
    assert [run[2:] for run in solution.schedule.runs] == [(10, pytest.approx(14))]


@pytest.mark.parametrize("back", [6, 46])
def test_outages_may_leave_a_must_run_unit_less_than_its_minimum_run(back):
    events = [event(Outage, "mixer", 2, 0, duration=back - 2)]
    scenario = case({}, mixer=mixer(must_run=True, min_run=4), well={"price": 1}, events=events)
    assert solve(scenario, work_limit=2).audit.cost == pytest.approx(44 if back == 6 else 2)


def test_a_unit_tied_to_one_with_no_time_to_restart_may_rest_too():
    events = [event(Outage, "still", 40, 0, duration=6)]
    units = {"still": {"min_run": 4}, "treater": {"must_run": True}, "cracker": {"must_run": True}}
    solution = solve(line(events=events, **units), work_limit=2)
    assert {run.unit: run.end for run in solution.schedule.runs} == {
        "still": 40,
        "treater": 40,
        "cracker": 48,
    }


def test_only_known_events_count_without_hindsight():
    out = event(Outage, "east", 1, duration=47)
    scenario = case(LATER, east=stocked(40), mixer=mixer(7), events=[out])
    assert solve(scenario, work_limit=3).audit.cost == 0
    assert solve(scenario, work_limit=3, hindsight=True).audit.cost == pytest.approx(7)


def test_no_schedule_says_what_is_in_the_way():
    with pytest.raises(NoSchedule, match="rack in full by hour 48"):
        solve(line(objective="makespan", rack={"min": 1000}), work_limit=3)
    with pytest.raises(NoSchedule, match="cannot simply stand idle: still"):
        solve(line(still={"must_run": True}, product={"capacity": 5}), work_limit=3)


@pytest.mark.parametrize(
    "setting", [{"method": "magic"}, {"time_limit": 0}, {"work_limit": float("nan")}]
)
def test_bad_settings_are_refused(setting):
    with pytest.raises(ValueError, match=r"magic|above 0"):
        solve(line(), **setting)
