"""Advice names only what the command has, and what has not been tried."""

import json
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest
import ullage
from support.kitchens import kitchen
from support.plants import blend, event, lift, order, plan, shop
from typer.testing import CliRunner
from ullage.cli.app import app
from ullage.network import Changeover, Outage, Rolling, Schedule
from ullage.report import Results
from ullage.report.advice import after_misses
from ullage.scheduler.control.running import CannotResume

SHOP = shop(orders={"ship": order(40, (10, 20))}, costs={"order_short": 100, "late": 100})
NEWS = replace(SHOP, events=(event(Outage, "west", 1, duration=1),))
START = datetime(2026, 3, 2, 6)
RUN = {"seconds": 1, "replans": [], "policy": "event", "cut_off": ""}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(words, scenario, status=0):
    ullage.write_scenario(scenario, "plant.yaml")
    name, *more = words.split()
    ended = CliRunner().invoke(app, [name, "plant.yaml", *more, "--out", "out"])
    assert ended.exit_code == status, ended.output
    return ended.output, json.loads(Path("out/summary.json").read_bytes())


def advice(scenario, cause="schedule", schedule=None, **summary):
    results = Results.of_schedule(scenario, schedule or Schedule(), hindsight=True)
    summary["explanations"] = [{"cause": cause, "figures": {}}]
    return after_misses(replace(results, summary={**results.summary, **summary}))


@pytest.mark.parametrize(
    ("scenario", "summary", "named"),
    [
        (SHOP, {}, []),
        (NEWS, {}, ["--hindsight"]),
        (SHOP, {"schedule": plan(blend(0, 8))}, ["--previous"]),
        (SHOP, {"seconds": 1, "stopped_by": "time limit"}, ["--time-limit"]),
        (SHOP, {"seconds": 1, "stopped_by": "work limit"}, ["--work-limit"]),
        (SHOP, {"seconds": 1, "stopped_by": "no more gain"}, []),
        (SHOP, {"seconds": 1, "stopped_by": "no more gain", "method": "spatial"}, ["--method"]),
        (SHOP, {"seconds": 1, "stopped_by": "optimum", "method": "spatial"}, []),
        (NEWS, RUN, []),
        (NEWS, RUN | {"policy": "periodic"}, ["--policy"]),
        (SHOP, RUN | {"policy": "none"}, []),
        (NEWS, RUN | {"cut_off": "time limit"}, ["--time-limit"]),
        (NEWS, RUN | {"cut_off": "time limit", "interrupted": True}, ["--resume"]),
        (replace(NEWS, rolling=Rolling(frozen=4)), RUN, ["rolling.frozen"]),
        (replace(SHOP, rolling=Rolling(window=8)), RUN, ["--window"]),
        (replace(SHOP, rolling=Rolling(window=8)), RUN | {"policy": "none"}, []),
    ],
)
def test_only_what_could_help_is_named(scenario, summary, named):
    text = advice(scenario, **summary)
    assert text and re.findall(r"--[\w-]+|rolling\.\w+", text) == named


def test_a_miss_that_the_plant_accounts_for_needs_no_more_time():
    assert advice(SHOP, "plant", seconds=1, stopped_by="time limit") == ""


def test_an_audit_says_it_once_and_everywhere():
    ullage.write_schedule(plan(blend(0, 8), lift(19, 23)), "plan")
    output, summary = command("audit plan", SHOP)
    assert "--previous" in summary["advice"] and output.count(summary["advice"]) == 1
    assert summary["advice"] in Path("out/report.html").read_text("utf-8")
    assert "-limit" not in output
    assert summary["explanations"][0]["helps"] == [
        "Starting 3 h sooner: on time, with nothing else moved."
    ]


def slow_changeover(**options):
    """Only one grade can be made in time, which the explanations' LP does not see."""
    grades, wait = ("premium", "regular"), Changeover(time=60)
    mixer = {"changeovers": {grades: wait, grades[::-1]: wait}}
    orders = {grade: order(20, (0, 20), grade) for grade in grades}
    scenario = shop(mixer=mixer, orders=orders, costs={"order_short": 100}, **options)
    return replace(scenario, plant=replace(scenario.plant, materials={}))


def test_a_search_that_finds_nothing_names_its_own_limit():
    output, summary = command("solve --work-limit 1e-9", slow_changeover(objective="makespan"), 1)
    assert "--work-limit" in summary["advice"] and summary["advice"] in output
    assert "time-limit" not in output and "more time" not in output


def test_a_run_keeps_the_limit_that_left_demand_missed():
    hard = slow_changeover()
    output, summary = command("run --work-limit 1e-9", hard)
    assert summary["cut_off"] == "work limit" and "allow more with --work-limit" in output
    assert command("run --work-limit 1e-9 --resume", hard)[1]["cut_off"] == "work limit"
    assert ullage.run(SHOP, work_limit=0.2).cut_off == ""


def test_a_method_that_refuses_the_plant_needs_no_more_time():
    output, _ = command("solve --method heuristic", kitchen([5]), status=1)
    assert "use auto." in output and not re.search("more time|-limit|conflict", output)


def test_messages_give_dates():
    dated = replace(NEWS, start=START)
    ullage.write_schedule(Schedule(), "idle")
    assert "not known at Mon 2026-03-02 06:00" in command("audit idle", dated)[0]
    records = []
    ullage.run(dated, work_limit=1e-9, on_checkpoint=records.append)
    with pytest.raises(CannotResume, match=r"at Mon 2026-03-02 07:00, where .* 2026-03-02 06:00"):
        ullage.run(dated, work_limit=1e-9, resume=records[1:])
