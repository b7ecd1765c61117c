"""The log: silent unless asked for, on standard error, and with every failure's traceback."""

import logging
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import ullage
from support.commands import invoke
from support.scenario_files import save, save_schedule

LINES = {
    "solve": "solve tiny.yaml --work-limit 0.05",
    "run": "run tiny.yaml --work-limit 0.05",
    "compare": "compare tiny.yaml --method auto --work-limit 0.05",
    "audit": "audit tiny.yaml plan",
}


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tmp_path)
    save(tmp_path, "scenarios: tiny.yaml\npolicies: [none]\nseeds: 1\nwork_limit: 0.05\n", "a.yaml")
    save_schedule(tmp_path / "plan")


@pytest.mark.parametrize("name", LINES)
def test_verbose_logs_to_standard_error(name):
    result = invoke(f"{LINES[name]} --verbose")
    assert "INFO ullage.scenarios.loading.loader: Loaded tiny" in result.stderr
    assert "DEBUG" not in result.stderr and "INFO" not in result.stdout


def test_twice_shows_more_and_the_next_command_is_quiet_again():
    assert "DEBUG ullage." in invoke("audit tiny.yaml plan -vv").stderr
    assert invoke("audit tiny.yaml plan").stderr == ""
    assert logging.getLogger("ullage").level == logging.NOTSET


def test_the_library_is_silent_by_default():
    code = "import logging, ullage; logging.getLogger('ullage.scheduler').error('heard')"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).stderr == b""


def test_what_lies_behind_a_damaged_file_is_logged():
    Path("bad.xlsx").write_text("not a workbook")
    assert "Traceback" not in invoke("solve bad.xlsx", status=2).stderr
    assert "BadZipFile" in invoke("solve bad.xlsx --verbose", status=2).stderr


def test_an_experiment_shows_its_workers_log_and_a_saved_run_that_is_damaged():
    line = "experiment a.yaml --processes 1 --out out --verbose"
    first = invoke(line).stderr
    assert "INFO ullage.scenarios.experiments.jobs: " in first and "WARNING" not in first
    next(Path("out/saved").glob("*-0.json")).write_text("{")
    assert "is damaged" in invoke(line).stderr


def test_a_run_that_fails_in_a_worker_is_logged_with_its_traceback(caplog):
    design = ullage.load_experiment("a.yaml")
    design = replace(design, arms=(design.arms[0]._replace(policy="unheard of"),))
    findings = ullage.conduct(design, "out", processes=1)
    assert "is not a policy" in findings.records[0]["error"]
    assert "Traceback" in caplog.text and "is not a policy" in caplog.text
