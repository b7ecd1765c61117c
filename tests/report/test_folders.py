import json
import subprocess
import sys
from pathlib import Path

import pytest
import ullage
from support.commands import command
from support.scenario_files import EVERYTHING, TINY, save, save_schedule
from ullage.report import Results, read_results
from ullage.report.saved import DATA, data_text
from ullage.scenarios.experiments import Findings

UPSETS = "uncertainty: {trips: {kind: outage, every: 10, duration: [1, 3]}}\n"
TRIP = "events: [{kind: outage, target: still, at: 1, duration: 3}]\n"
STUCK = "units: {still: {must_run: true}}\ntanks: {diesel_tank: {capacity: 1, lift_rate: null}}\n"
STUDY = "scenarios: [{scenario: tiny.yaml, with: upsets.yaml}]\nseeds: 2\nwork_limit: 0.1\n"


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"tiny": TINY, "upsets": UPSETS, "trip": TRIP, "stuck": STUCK, "study": STUDY}
    for name, text in files.items():
        save(tmp_path, text, f"{name}.yaml")
    save_schedule(tmp_path / "plan")
    monkeypatch.setattr("ullage.scenarios.experiments.conduct", lambda *_, **__: findings())


def findings():
    """An experiment's records, without the seconds that its worker processes take to start."""
    run = {"scenario": "tiny", "method": "auto", "feasible": True, "costs": {}}
    run |= {"orders_missed": 0, "replans": 1, "nervousness": 0}
    records = tuple(
        run | {"policy": policy, "seed": seed, "cost": cost * seed}
        for policy, cost in (("none", 9.0), ("event", 6.0))
        for seed in (1, 2)
    )
    return Findings("study", records, len(records))


@pytest.mark.parametrize(
    ("line", "status", "words", "chart"),
    [
        ("solve tiny.yaml --work-limit 0.1", 0, "every order is met", "gantt"),
        ("solve tiny.yaml --with stuck.yaml --work-limit 0.1", 1, "No schedule", "flowsheet"),
        (
            "run tiny.yaml --with trip.yaml --work-limit 0.1",
            0,
            "still is out",
            "plan against actual",
        ),
        ("audit tiny.yaml plan --with trip.yaml --hindsight", 1, "Infeasible", "levels"),
        ("audit tiny.yaml plan --with upsets.yaml --samples 3", 0, "3 random", "robustness"),
        (
            "compare tiny.yaml --method auto --method spatial --work-limit 0.1",
            0,
            "split",
            "methods",
        ),
        ("experiment study.yaml", 0, "policy event", "differences"),
    ],
)
def test_every_command_writes_a_report_that_its_folder_alone_rebuilds(
    line, status, words, chart, read_page
):
    command(f"{line} --out out", status=status)
    written = read_page("out")
    assert words in written.text
    assert chart in written.charts
    for path in (*Path().glob("*.yaml"), *Path("plan").iterdir(), Path("out/report.html")):
        path.unlink()
    command("report out")
    assert read_page("out") == written


def test_a_scenario_and_a_state_come_back_as_they_were_saved(tmp_path):
    scenario = ullage.load(save(tmp_path, EVERYTHING, "everything.yaml"))
    drawn, state = ullage.draw_history(scenario, 1), ullage.network.State.opening(scenario)
    save(tmp_path, '{"violations": []}', "summary.json")
    save(tmp_path, data_text(Results({}, drawn, state=state), {}), DATA)
    results = read_results(tmp_path)
    assert (results.scenario, results.state) == (drawn, state)


def test_a_folder_from_an_earlier_release_shows_what_it_holds(read_page):
    command("audit tiny.yaml plan --out plan")
    Path("plan", DATA).unlink()
    command("report plan")
    assert "--scenario" in read_page("plan").text
    assert list(read_page("plan").charts) == ["costs"]
    command("report plan --scenario tiny.yaml --with trip.yaml")
    assert "gantt" in read_page("plan").charts
    assert "still is out" not in read_page("plan").text
    command("report plan --scenario tiny.yaml --with trip.yaml --hindsight")
    assert "still is out" in read_page("plan").text


@pytest.mark.parametrize(
    ("name", "damage", "words"),
    [
        ("summary.json", "{", "summary.json: is damaged"),
        ("summary.json", "{}", "summary.json: is not a summary"),
        ("summary.json", {"violations": [1]}, "out: holds results that are damaged"),
        ("summary.json", {"orders": {"ship": None}}, "out: holds results that are damaged"),
        ("summary.json", {"costs": {"runs": "five"}}, "out: holds results that are damaged"),
        (DATA, "[]", f"{DATA}: is damaged"),
        (DATA, {"scenario": {"horizon": -1}}, f"{DATA}: is damaged"),
        (DATA, {"schedule": {"runs": [[1]]}}, f"{DATA}: is damaged"),
        (DATA, {"format": 99}, "newer release"),
    ],
)
def test_a_damaged_folder_is_refused_and_keeps_its_report(name, damage, words):
    command("audit tiny.yaml plan --out out")
    path, before = Path("out", name), Path("out/report.html").read_bytes()
    whole = json.loads(path.read_text())
    path.write_text(damage if isinstance(damage, str) else json.dumps(whole | damage))
    assert words in command("report out", status=2)
    assert Path("out/report.html").read_bytes() == before


def test_a_folder_without_results_is_refused():
    assert "nowhere: is not a folder with a summary.json" in command("report nowhere", status=2)


def test_an_input_is_never_replaced_by_the_report():
    Path("tiny.yaml").rename(DATA)
    assert "is an input" in command(f"audit {DATA} plan --out .", status=2)
    assert Path(DATA).read_text() == TINY


def test_only_tables_that_are_stale_and_unedited_are_cleared_away():
    command("audit tiny.yaml plan --with upsets.yaml --samples 2 --out plan")
    Path("plan/chances.csv").write_text("edited")
    Path("plan/stock.csv").write_text("mine")
    command("audit tiny.yaml plan --out plan")
    left = {path.stem for path in Path("plan").glob("*.csv")}
    assert left == {"runs", "transfers", "shipment_times", "chances", "stock"}


def test_a_report_loads_no_solver_and_no_slow_library():
    command("audit tiny.yaml plan --out out")
    code = (
        "import sys; from ullage.report import *; write_report(read_results('out'));"
        "print(*{'ortools', 'pandas', 'plotly.graph_objects'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
