"""Every kind of file that release 0.2.0 saved still opens, and its unfinished work goes on."""

import json
import shutil
from pathlib import Path

import pytest
import ullage
from release.opening import OPENERS, RUN, works
from release.surface import SAVED, differences, plain
from typer.testing import CliRunner
from ullage.cli.app import app
from ullage.scenarios.checkpoints import fingerprint


@pytest.fixture
def copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAVED, tmp_path / "copy"))


def command(line):
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output


def read(path):
    return json.loads(Path(path).read_text())


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).glob("*.json")}


@pytest.mark.parametrize("name", OPENERS)
def test_a_file_opens_with_every_value(name):
    then = read(SAVED / "values.json")[name]
    assert list(differences(then, plain(OPENERS[name](SAVED / name)), name)) == []


def test_a_schedule_costs_what_it_did_from_hour_zero_and_from_its_state():
    scenario = works(SAVED)
    schedule = ullage.read_schedule(SAVED / "schedule", scenario)
    verdict = ullage.audit(scenario, schedule)
    assert verdict.feasible
    assert verdict.costs == pytest.approx(read(SAVED / "audit" / "summary.json")["costs"])
    state = ullage.read_state(SAVED / "state.yaml", scenario)
    rest = ullage.audit(scenario, schedule.between(state.time), state=state)
    assert rest.feasible and rest.orders["ship"].lifted == pytest.approx(40)


@pytest.mark.parametrize("folder", ["audit", "solve", "run"])
def test_a_report_is_rebuilt(folder, copy):
    command(f"report {folder}")
    page = Path(folder, "report.html").read_text(encoding="utf-8")
    cost = f"{read(f'{folder}/summary.json')['cost']:,.2f}".removesuffix(".00")
    assert f"<span>Cost</span><b>{cost}</b>" in page
    assert 'aria-label="Chart: ' in page and "does not hold its scenario" not in page


def test_fingerprints_still_match():
    then = read(SAVED / "fingerprints.json")
    assert {name: fingerprint(ullage.load(SAVED / name)) for name in then} == then


def test_a_half_finished_run_is_resumed(copy):
    before = contents("half-run/checkpoints")
    command(f"{RUN} --resume --out half-run")
    after, summary = contents("half-run/checkpoints"), read("half-run/summary.json")
    assert before.items() < after.items()
    # These hold the seconds that each took, which no new search would repeat.
    first, second = (json.loads(before[path])["replan"] for path in sorted(before))
    assert first.items() <= summary["first_plan"].items()
    assert second.items() <= summary["replans"][0].items()
    assert len(summary["replans"]) == len(after) - 1
    assert summary["feasible"] and not summary["interrupted"]


def test_a_half_finished_experiment_does_only_what_is_left(copy):
    before, fresh = contents("half-experiment/saved"), []
    findings = ullage.conduct(
        ullage.load_experiment("trial.yaml"),
        "half-experiment",
        processes=1,
        on_result=lambda record, *_: fresh.append(record),
    )
    after = contents("half-experiment/saved")
    assert before.items() < after.items() and len(after) == len(before) + 3
    assert [record["seed"] for record in fresh] == [1, 1, 1]
    assert len(findings.records) == findings.planned == 6
    assert not any("error" in record for record in findings.records)
    saved = [json.loads(text) for path, text in before.items() if path.stem.endswith("-0")]
    reused = [record for record in findings.records if record["seed"] == 0]
    assert sorted((one["cost"], one["seconds"]) for one in reused) == sorted(
        (one["cost"], one["seconds"]) for one in saved
    )
