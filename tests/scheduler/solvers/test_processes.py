import logging
import os
import subprocess
import sys
from threading import Event

import pytest
from support.optima import OPTIMA
from ullage import generate, solve
from ullage.scheduler.solvers import processes
from ullage.scheduler.solvers.processes import RemoteCall, WorkerLost, isolated
from ullage.scheduler.solvers.statistics import Statistics, count, counting


class Source:
    """Pickles as a job that runs source and returns `r`, as a worker cannot import this file."""

    def __init__(self, text):
        self.text = text

    def __reduce__(self):
        return eval, (f"lambda line: exec({self.text!r}, own := locals()) or own.get('r')",)


def test_a_worker_is_used_again_and_its_output_goes_nowhere(capfd):
    job = Source("import os; os.write(1, b'noise'); print('more', flush=True); r = os.getpid()")
    first, second = isolated(job, Event()), isolated(job, Event())
    assert first == second != os.getpid()
    assert capfd.readouterr() == ("", "")


def test_a_worker_does_not_import_from_the_user_s_folder(tmp_path, monkeypatch):
    (tmp_path / "signal.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(processes, "_idle", idle := [])
    assert isolated(Source("r = 1"), Event()) == 1
    idle.pop().kill()


def test_what_a_job_logs_and_counts_arrives_here(caplog):
    source = f"""
import logging
from {count.__module__} import count
logging.getLogger("ullage.far").warning("%d pumps", 3)
logging.getLogger("ullage.far").debug("not asked for")
count("tried", "pump")"""
    with counting((statistics := Statistics()).add):
        isolated(Source(source), Event())
    assert caplog.record_tuples == [("ullage.far", logging.WARNING, "3 pumps")]
    assert statistics.counts() == {"tried": {"pump": 1}}


def test_news_goes_both_ways_and_never_to_a_later_job():
    over = RemoteCall(Source(""), Event())
    over.result()
    job, heard = RemoteCall(Source("line.tell(2 * line.news.get())"), Event()), []
    over.tell(100)
    job.tell(21)
    job.result(heard.append)
    assert heard == [42]


def test_a_job_that_will_not_stop_is_killed():
    job = RemoteCall(Source("import time; line.tell('begun'); time.sleep(600)"), stop := Event())
    assert job.result(lambda _: stop.set()) is None
    assert job._worker.process.returncode is not None


def test_failures_are_not_swallowed():
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        isolated(Source("1 / 0"), Event())
    with pytest.raises(WorkerLost, match="status 9"):
        isolated(Source("import os; os._exit(9)"), Event())


def test_without_workers_the_same_schedule_is_found_with_a_warning(monkeypatch, caplog):
    scenario = generate(3, size="small")
    usual = solve(scenario, work_limit=0.5)
    monkeypatch.setattr(processes, "_idle", [])
    monkeypatch.setattr(sys, "executable", "no-such-python")
    alone = solve(scenario, work_limit=0.5)
    assert alone.schedule == usual.schedule
    assert alone.statistics["solver_errors"]["worker"] == 1
    assert any("No worker process could be started" in message for message in caplog.messages)
    assert solve(OPTIMA["prices"][0], work_limit=1).stopped_by == "optimum"


def test_a_script_that_stops_a_long_solver_call_exits_in_silence(tmp_path):
    """Left to itself, this call of HiGHS would go on for an hour. The script has no main guard."""
    (script := tmp_path / "script.py").write_text("""
import threading, ullage
threading.Timer(3, (stop := threading.Event()).set).start()
scenario = ullage.load("refinery", "refinery-10")
try:
    ullage.solve(scenario, method="event-point:points=12", time_limit=3600, stop=stop)
except ullage.NoSchedule:
    pass
""")
    ended = subprocess.run([sys.executable, script], capture_output=True, timeout=120)
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, b"", b"")
