"""Minimum runs, from a state and around outages."""

import pytest
from support.optima import case, mixer
from support.plants import event, line
from ullage import solve
from ullage.network import Outage, State, TankState, UnitState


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
