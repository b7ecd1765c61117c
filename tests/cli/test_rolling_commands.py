"""The commands for rolling, real operations, robustness, batches and experiments."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from support.commands import command, summary
from support.scenario_files import TINY, save, save_schedule
from ullage.cli.options import Policy
from ullage.network.settings import POLICIES

EVENTS = """\
events:
  - {kind: outage, target: still, at: 1, duration: 3}
  - {kind: delay, target: ship, at: 6, by: 2}
  - {kind: level, target: diesel_tank, at: 9, by: -5}
"""
RISKS = "uncertainty: {trips: {kind: outage, every: 10, duration: 2}}\n"


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tmp_path)
    save(tmp_path, TINY + EVENTS, "eventful.yaml")
    save(tmp_path, RISKS, "risks.yaml")
    save_schedule(tmp_path / "plan")


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_the_command_line_knows_the_scheduler_s_policies():
    assert tuple(Policy) == POLICIES


def test_flags_go_before_the_scenario_s_rolling_settings():
    Path("calm.yaml").write_text("rolling: {triggers: [tank], least_gap: 20}")
    flags = "--trigger unit.outage --trigger shipment.delayed --least-gap 7"
    flags += " --threshold shipment.hours=1"
    printed = command(f"run eventful --with calm.yaml {flags} --work-limit 0.05 --out out")
    first, second = summary()["replans"]
    assert (first["time"], second["time"]) == (1, 8)
    assert first["cost_after"] < first["cost_before"]
    assert "still" in rows("out/replans.csv")[0]["changed"].split(", ")
    page, row = Path("out/report.html").read_text("utf-8"), rows("out/replans.csv")[0]
    assert first["happened"] == [row["happened"]] == ["still out for 3 h"]
    assert first["saved"] == row["saved"] and first["saved"] in page
    assert printed.count("still out for 3 h") == 1
    assert first["main_changes"][0] in printed and first["main_changes"][0] in page
    assert summary()["moved_shipments"] == first["moved_shipments"] + second["moved_shipments"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--window 0", "--window"),
        ("--frozen nan", "is not finite"),
        ("--trigger tnak", "Did you mean 'tank'?"),
        ("--threshold unit=2", "unit.hours=2"),
        ("--threshold unit.days=2", "unknown key"),
        ("--stock-margin 2", "--stock-margin"),
    ],
)
def test_bad_settings_name_the_flag(flags, message):
    assert message in " ".join(command(f"run tiny {flags}", status=2).split())


def test_a_run_that_is_killed_and_resumed_equals_an_unbroken_one():
    line = "run eventful --work-limit 0.1 --out"
    command(f"{line} whole")
    arguments = [sys.executable, "-m", "ullage", *line.split(), "out"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as killed:
        next(text for text in killed.stdout if "still out" in text)
        killed.kill()
    assert not Path("out/summary.json").exists()
    saved = json.loads(Path("out/checkpoints/0001.json").read_text())["replan"]["seconds"]
    command(f"{line} out --resume")
    assert summary()["replans"][0]["seconds"] == saved
    for name in ("runs.csv", "transfers.csv"):
        assert Path("out", name).read_text() == Path("whole", name).read_text()
    assert "other settings" in command(f"{line} out --resume --seed 1", status=2)


def test_planning_from_an_edited_state():
    command("state tiny plan --at 8 --out morning.yaml")
    text = Path("morning.yaml").read_text()
    Path("morning.yaml").write_text(text.replace("level: 40.0", "level: 28"))
    command("solve tiny --state morning.yaml --previous plan --work-limit 0.5 --out out")
    made = [row for row in rows("out/transfers.csv") if row["target"] == "diesel_tank"]
    assert sum(float(row["amount"]) for row in made) == pytest.approx(12)
    assert min(float(row["start"]) for row in made) >= 8
    command("audit tiny out --state morning.yaml --out judged")
    assert summary("judged")["cost"] == pytest.approx(summary()["cost"]) == 6


def test_a_run_and_its_audit_meet_the_same_drawn_history():
    command("run tiny --with risks.yaml --seed 3 --work-limit 0.05 --out out")
    assert summary()["replans"]
    command("audit tiny out --with risks.yaml --seed 3 --hindsight --out judged")
    assert summary("judged")["cost"] == pytest.approx(summary()["cost"])


def test_the_robustness_audit():
    assert "Fails first" in command("audit tiny plan --with risks.yaml --samples 30 --out out")
    (ship,) = summary()["robustness"]["chances"]
    assert 0 < ship["low"] < ship["on_time"] < ship["high"] < 1
    assert len(rows("out/samples.csv")) == 30
    assert "no 'uncertainty' section" in command("audit tiny plan --samples 5", status=2)


def test_a_supply_chain_s_results_have_its_tables_and_pass_the_audit():
    Path("short.yaml").write_text("horizon: 8")
    command("solve three-sites --with short.yaml --work-limit 0.1 --out out")
    shipped = sum(float(row["amount"]) for row in rows("out/shipments.csv"))
    owed = [(float(row["demand"]), float(row["owed"])) for row in rows("out/backorders.csv")]
    assert 0 < shipped == pytest.approx(sum(demand - left for demand, left in owed))
    assert {row["site"] for row in rows("out/stock.csv")} == {"s1", "s2", "s3"}
    command("audit three-sites out --with short.yaml --out judged")
    assert summary("judged")["costs"] == pytest.approx(summary()["costs"])


def test_an_experiment_writes_its_tables():
    Path("trial.yaml").write_text(
        "scenarios: {scenario: tiny, with: risks}\npolicies: event\nseeds: 2\nwork_limit: 0.2"
    )
    assert "Against hindsight" in command("experiment trial.yaml --processes 1 --out out")
    assert [row["policy"] for row in rows("out/summary.csv")] == ["none", "event", "hindsight"]
    assert len(rows("out/results.csv")) == summary()["finished"] == 6
