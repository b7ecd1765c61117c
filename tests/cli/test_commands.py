import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import ullage
from support.commands import command, summary
from support.plants import EXPECTED, SCHEDULES
from support.scenario_files import (
    EVERYTHING,
    RUNS,
    TINY,
    TRANSFERS,
    editing,
    rows_of,
    save,
    save_schedule,
)
from ullage.scheduler import METHODS

TRIP = "events: [{kind: outage, target: still, at: 1, duration: 3}]\n"


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tmp_path)
    save(tmp_path, TRIP, "trip.yaml")
    save_schedule(tmp_path / "plan")


@pytest.mark.parametrize("name", ["orders-05", "standing-2", "broken-settle"])
def test_audit_gives_the_expected_verdict(name):
    expected = EXPECTED[name]
    status = 0 if expected["feasible"] else 1
    command("audit --out out", expected["scenario"], SCHEDULES / name, status=status)
    found = summary()
    assert found["feasible"] == expected["feasible"]
    broken = {(fault["rule"], fault["where"]) for fault in found["violations"]}
    assert broken == {(fault["rule"], fault["where"]) for fault in expected["violations"]}
    for key in ("cost", "costs", "makespan") if expected["feasible"] else ():
        assert found[key] == pytest.approx(expected[key], abs=0.01)


def test_the_command_and_the_function_see_the_same_events():
    assert "1 event not known" in command("audit tiny.yaml plan --with trip.yaml")
    assert summary("out/tiny-audit")["cost"] == 6
    assert "outage" in command("audit tiny.yaml plan --with trip.yaml --hindsight", status=1)
    scenario = ullage.load("tiny.yaml", ["trip.yaml"])
    schedule = ullage.read_schedule("plan", scenario)
    assert ullage.audit(scenario, schedule).feasible
    assert not ullage.audit(scenario, schedule, hindsight=True).feasible


def test_solve_writes_a_schedule_that_audits_alike():
    assert "1 of 1 met" in command("solve tiny.yaml --work-limit 1 --out out")
    command("audit tiny.yaml out --out again")
    assert summary()["cost"] == summary("again")["cost"] == pytest.approx(6)
    assert {"bound", "seconds"} <= set(summary())


def test_compare_prints_each_method_and_why_one_has_no_schedule():
    shown = command("compare tiny.yaml --method auto --method spatial --work-limit 1 --out out")
    assert "cannot be split" in shown
    first, second = summary()["methods"]
    assert (first["method"], first["cost"]) == ("auto", pytest.approx(6))
    assert (second["method"], second["cost"]) == ("spatial", None)
    command("compare tiny.yaml --method spatial --work-limit 1", status=1)
    assert "on or off" in command("compare tiny --method event-point:inequalities=no", status=2)


def test_the_help_names_every_method():
    assert all(method in command("solve --help") for method in METHODS)


@pytest.mark.parametrize(("policy", "replans"), [("none", 0), ("periodic", 1), ("event", 1)])
def test_run_writes_what_happened(policy, replans):
    command("run tiny --with trip --interval 12 --work-limit 1 --out out --policy", policy)
    assert len(summary()["replans"][:1]) == replans
    assert all({"time", "trigger", "seconds"} <= set(row) for row in summary()["replans"])
    command("audit tiny out --with trip --hindsight --out again")
    assert summary("again")["cost"] == pytest.approx(summary()["cost"])


@pytest.mark.parametrize("name", ["solve", "run"])
def test_no_schedule_is_status_1_and_leaves_no_stale_tables(tmp_path, name):
    save(tmp_path, "units: {still: {must_run: true}}\nconnections: {gas: null}", "stuck.yaml")
    output = command(f"{name} tiny --with stuck --work-limit 1 --out plan", status=1)
    assert "no schedule" in output and summary("plan")["feasible"] is False
    assert Path("plan/runs.csv").read_text() == "unit,mode,start,end\n"


def test_ctrl_c_keeps_the_best_so_far():
    line = [sys.executable, "-m", "ullage", "solve", "refinery-01", "--time-limit", "120"]
    with subprocess.Popen([*line, "--out", "out"], stderr=subprocess.PIPE, text=True) as process:
        try:
            next(progress for progress in process.stderr if " cost " in progress)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=10) == 0
        finally:
            process.kill()
    assert summary()["feasible"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve strom", "Did you mean 'storm'?"),
        ("check tiny --with nowhere.yaml", "no such file"),
        ("check plan", "That is a folder"),
        ("check second-blender", "--with"),
        ("audit tiny plan/runs.csv", "is not a folder"),
        ("audit tiny .", "runs.csv: cannot be read"),
        ("audit tiny plan --out tiny.yaml", "it is a file"),
        ("solve tiny --out tiny.yaml/below", "cannot be written to"),
        ("solve tiny --time-limit nan", "above 0"),
        ("run tiny --interval 0", "above 0"),
        ("run tiny --policy often", "periodic"),
        ("solve tiny --method atuo", "Did you mean 'auto'?"),
        ("audit tiny plan --time-tolerance 0", "at least 0.0001"),
        ("audit tiny plan --amount-tolerance nan", "at least 0.001"),
        ("audit tiny plan.xlsx", "cannot be read"),
        ("convert tiny out.csv", "End it in .xlsx or .yaml"),
        ("new second-blender --workbook", "is an overlay"),
        ("new strom", "Did you mean 'storm'?"),
        ("new storm tiny.yaml", "already exists"),
        ("new storm refinery.yaml", "Choose another name"),
    ],
)
def test_bad_input_is_status_2(line, words):
    assert words in command(line, status=2)
    assert Path("tiny.yaml").read_text() == TINY


def test_output_never_replaces_an_input(tmp_path):
    save(tmp_path, TINY, "summary.json")
    assert "is an input" in command("audit summary.json plan --out .", status=2)
    command("audit tiny plan --out plan")
    assert Path("plan/runs.csv").read_text() == RUNS


def test_names_are_not_markup(tmp_path):
    name = "[/red]:smile:"
    save(tmp_path, TINY.replace("tiny", f"'{name}'").replace("ship", f"'{name}'"))
    save_schedule(tmp_path, "unit,mode,start,end", "source,target,material,start,end,amount")
    assert command("audit tiny .").count(name) == 4
    assert name in command("check", name, status=2)


def test_check_describes_the_plant(tmp_path):
    output = command("check storm")
    assert "17 units, 16 tanks" in output and "Tied by rundown" in output and "54.17" in output
    save(tmp_path, "connections: {diesel: null}", "cut.yaml")
    output = command("check tiny --with cut")
    assert "dead end: still makes diesel" in output and "ship is unreachable" in output


def test_new_makes_a_copy_that_stands_alone():
    command("new storm")
    assert ullage.load("my-storm/storm.yaml") == ullage.load("storm")
    plant = Path("my-storm/refinery.yaml")
    assert "N. K. Shah" in plant.read_text()
    plant.write_text(plant.read_text().replace("horizon: 240", "horizon: 300"))
    command("new storm", status=2)
    assert ullage.load("my-storm/storm.yaml").horizon == 300


def test_examples_and_version():
    assert all(example.name in command("examples") for example in ullage.examples()[-5:])
    assert ullage.__version__ in command("--version")


def test_a_new_example_has_its_orders_in_a_workbook_to_edit():
    assert "storm-tables.xlsx" in command("new storm --workbook")
    assert ullage.load("my-storm/storm.yaml") == ullage.load("storm")
    assert "O11" not in "".join(path.read_text("utf-8") for path in Path("my-storm").glob("*.yaml"))
    with editing(Path("my-storm/storm-tables.xlsx")) as book:
        assert book.sheetnames == ["orders", "events"]
        book["orders"].delete_rows(2)
    assert "12 orders and 8 events" in command("check my-storm/storm.yaml")
    assert "already exists" in command("new storm --workbook", status=2)


def test_a_new_batch_example_has_its_demand_in_the_workbook():
    command("new three-sites here --workbook")
    assert sorted(os.listdir("here")) == ["three-sites-tables.xlsx", "three-sites.yaml"]
    assert ullage.load("here/three-sites.yaml") == ullage.load("three-sites")


def test_convert_there_and_back_and_never_over_an_input():
    command("convert tiny --with trip book.xlsx")
    command("convert book.xlsx back.yaml")
    assert ullage.load("back.yaml") == ullage.load("tiny", ["trip"])
    assert "--force" in command("convert tiny book.xlsx", status=2)
    assert "is an input" in command("convert book.xlsx book.xlsx --force", status=2)
    command("convert tiny book.xlsx --force")
    assert ullage.load("book.xlsx").events == ()


def test_a_workbook_runs_and_its_results_audit_with_dates(tmp_path):
    save(tmp_path, "start: 2026-03-02 06:00", "dated.yaml")
    command("convert tiny --with trip --with dated book.xlsx")
    assert "Mon 2026-03-02 07:00" in command("run book.xlsx --work-limit 1 --out out")
    assert isinstance(summary()["replans"][0]["time"], float)
    Path("only").mkdir()
    shutil.copy("out/results.xlsx", "only")
    for schedule in ("out/results.xlsx", "only"):
        command("audit book.xlsx --hindsight --out again", schedule)
        assert summary("again")["cost"] == pytest.approx(summary()["cost"])
    assert sorted(os.listdir("again")) == [
        "report-data.json",
        "report.html",
        "results.xlsx",
        "shipment_times.csv",
        "summary.json",
    ]
    assert rows_of("again/results.xlsx", "runs") == rows_of("out/results.xlsx", "runs")
    assert "is an input" in command("audit book.xlsx only --out only", status=2)
    assert "Mon 2026-03-02 07:00" in command("audit book.xlsx plan --hindsight", status=1)


def test_edits_to_the_results_workbook_are_not_overlooked_or_lost():
    for _ in range(2):
        assert "your edits" not in command("audit tiny plan --out plan")
    later = os.path.getmtime("plan/summary.json") + 60
    os.utime("plan/results.xlsx", (later, later))
    assert "To audit your edits" in command("audit tiny plan")
    assert "is an input" in command("audit tiny plan --out plan", status=2)


def test_results_never_replace_a_linked_table(tmp_path):
    save(tmp_path, "kind,target,at\n", "runs.csv")
    save(tmp_path, "events: runs.csv", "link.yaml")
    assert "runs.csv: is an input" in command("solve tiny --with link --out .", status=2)


def test_an_audit_that_fails_by_rounding_names_the_flags(tmp_path):
    flags = "--time-tolerance 0.01 --amount-tolerance 0.1"
    save_schedule(tmp_path / "plan", transfers=TRANSFERS.replace(",10\n", ",10.02\n"))
    assert flags in command("audit tiny plan", status=1)
    command(f"audit tiny plan --out out {flags}")
    assert summary()["amount_tolerance"] == 0.1
    save_schedule(tmp_path / "plan", transfers=TRANSFERS.replace(",10\n", ",12\n"))
    assert "tolerance" not in command("audit tiny plan", status=1)


def test_check_describes_sites_and_markets_and_warns_of_their_faults(tmp_path):
    output = " ".join(command("check three-sites").split())
    assert "12 units (12 batch)" in output and "90 periods of 8 hours" in output
    assert "s3 4 6" in output and "m1 product_1 3,978.00 3" in output and "Warning" not in output
    faulty = """\
objective: cost
markets: {town: {backorder_cost: null}}
connections: {soap: [{from: kettle, to: bin}], oil: [{from: still, to: kettle}]}
"""
    output = command(
        "check", save(tmp_path, EVERYTHING), "--with", save(tmp_path, faulty, "f.yaml")
    )
    assert "From Mon 2026-03-02 06:00 to Wed 2026-03-04 06:00" in output
    assert "town is unreachable: no soap" in output and "no backorder_cost" in output
    assert "from still to kettle can never be used" in output


def test_schema_prints_json():
    assert "orders" in json.loads(command("schema"))["properties"]
