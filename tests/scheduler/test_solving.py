"""What `solve` promises, whatever the plant."""

from dataclasses import replace
from random import Random
from threading import Event

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.histories import random_case, random_events
from support.optima import LATER, OPTIMA, case, mixer
from support.plants import event, line, reference, stocked
from ullage import NoSchedule, audit, load, solve
from ullage.network import Outage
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
    solution = solve(scenario, work_limit=0.7, hindsight=True)
    verdict = audit(scenario, solution.schedule, hindsight=True)
    assert verdict.feasible
    assert verdict.cost == solution.audit.cost
    assert all(step.bound is None or step.bound <= verdict.cost + 1e-3 for step in solution.history)


def test_a_seed_and_a_work_limit_repeat():
    first, again = (solve(load("refinery-02"), work_limit=1, seed=7) for _ in range(2))
    assert first.schedule == again.schedule
    assert first.bound == again.bound
    assert first.stopped_by == "work limit"


def test_progress_is_shown_as_it_comes_and_only_improves():
    seen = []
    solution = solve(OPTIMA["split lift"][0], work_limit=1, on_progress=seen.append)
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


def test_only_known_events_count_without_hindsight():
    out = event(Outage, "east", 1, duration=47)
    scenario = case(LATER, east=stocked(40), mixer=mixer(7), events=[out])
    assert solve(scenario, work_limit=1).audit.cost == 0
    assert solve(scenario, work_limit=1, hindsight=True).audit.cost == pytest.approx(7)


def test_no_schedule_says_what_is_in_the_way():
    with pytest.raises(NoSchedule, match="rack in full by hour 48"):
        solve(line(objective="makespan", rack={"min": 1000}), work_limit=3)


@pytest.mark.parametrize(
    "setting", [{"method": "magic"}, {"time_limit": 0}, {"work_limit": float("nan")}]
)
def test_bad_settings_are_refused(setting):
    with pytest.raises(ValueError, match=r"magic|above 0"):
        solve(line(), **setting)
