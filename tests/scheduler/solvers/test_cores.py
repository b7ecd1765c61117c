"""How many cores a search takes, and that a work limit does not care."""

import os
from threading import get_ident

import pytest
from support.optima import OPTIMA
from ullage import generate, solve
from ullage.scheduler.auto import lanes
from ullage.scheduler.solvers import cores


@pytest.mark.parametrize(
    ("files", "allowed"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000"}, 8),
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "1600000 100000"}, 8),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
    ],
)
def test_a_container_has_only_its_share_of_the_cores(files, allowed, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(cores, "CGROUP", tmp_path)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(f"{text}\n")
    assert cores.workers() == allowed


def test_one_worker_does_one_job_at_a_time():
    with cores.using(1):
        assert len(set(cores.in_parallel(lambda _: get_ident(), range(5)))) == 1


def test_a_work_limit_gives_the_same_schedule_on_any_number_of_cores():
    scenario = generate(3, size="small")
    one, five = (solve(scenario, work_limit=0.2, workers=n) for n in (1, 5))
    assert one.schedule.runs and one.schedule == five.schedule and one.bound == five.bound


@pytest.mark.parametrize("workers", [1, 3])
def test_by_the_clock_each_worker_searches_and_one_finds_the_bound(workers, monkeypatch):
    started, start = [], lanes._started
    monkeypatch.setattr(lanes, "_started", lambda task: started.append(task.lane) or start(task))
    scenario, optimum = OPTIMA["prices"]
    solution = solve(scenario, time_limit=60, workers=workers)
    assert started == [*range(1, workers)] and "solver_errors" not in solution.statistics
    assert solution.stopped_by == "optimum" and solution.audit.cost == pytest.approx(optimum)


@pytest.mark.parametrize("workers", [0, -1, 1.5, 65])
def test_an_unsound_number_of_workers_is_refused(workers):
    with pytest.raises(ValueError, match="workers must be"):
        solve(OPTIMA["prices"][0], workers=workers)
