"""Hindsight starts from the best outcome of its history, and is never worse."""

import json
import shutil
from dataclasses import replace
from threading import Event

import pytest
import ullage
from support.experiments import InThisProcess
from support.scenario_files import TINY, save
from ullage import conduct, load_experiment
from ullage.cli.findings import show_findings
from ullage.network import Schedule
from ullage.report import Results, write_report
from ullage.scenarios.experiments import Findings, conducting
from ullage.scenarios.experiments.shelf import unpacked
from ullage.sim import draw_history

# The still trips in the midst of any first plan. Only a re-plan saves the ship.
TRIPPED = TINY + "events: [{kind: outage, target: still, at: 1, duration: 11}]\n"
DESIGN = "scenarios: tiny.yaml\nseeds: 1\nwork_limit: 0.02\nfirst_plan_factor: 1\npolicies: "


@pytest.fixture(scope="module", autouse=True)
def no_processes():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(conducting, "Processes", InThisProcess)
        yield


def conducted(folder, policies, scenario=TRIPPED, design=DESIGN, **settings):
    """The rows by policy, and the policies of the runs that had to be done."""
    save(folder, scenario)
    experiment, done = load_experiment(save(folder, design + policies, "trial.yaml")), []
    settings.setdefault("on_result", lambda record, *_: done.append(record["policy"]))
    findings = conduct(experiment, folder / "out", **settings)
    return {row["policy"]: row for row in findings.rows}, done


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    return conducted(folder, "event")[0], folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished[1], tmp_path / "copy")


def saved(folder, policy):
    codes = load_experiment(folder / "trial.yaml").codes
    return folder / "out" / "saved" / f"{codes['tiny', 'auto', policy]}-0.json"


def rewrite(path, without=(), **changes):
    record = json.loads(path.read_text()) | changes
    path.write_text(json.dumps({key: record[key] for key in record if key not in without}))


def test_hindsight_lies_between_its_bound_and_the_best_policy(finished):
    none, event, best = finished[0].values()
    assert 0 < best["bound"] <= best["cost"] <= event["cost"] < none["cost"]
    assert best["gap"] == pytest.approx(1 - best["bound"] / best["cost"])
    assert event["bound"] is None and event["moved_shipments"] == 1


def test_a_search_that_ends_dearer_gives_way_to_its_start(finished, folder, monkeypatch):
    real, starts = ullage.scheduler.solve, []

    def idle(scenario, **settings):
        starts.append(ullage.audit(scenario, settings["previous"]).cost)
        return replace(real(scenario, **settings), audit=ullage.audit(scenario, Schedule()))

    monkeypatch.setattr(ullage.scheduler, "solve", idle)
    saved(folder, "hindsight").unlink()
    rows, _ = conducted(folder, "event")
    assert starts == [rows["hindsight"]["cost"]] == [finished[0]["event"]["cost"]]
    assert rows["hindsight"]["bound"] == finished[0]["hindsight"]["bound"]


def test_a_search_that_its_start_holds_back_is_made_again_from_nothing(tmp_path, monkeypatch):
    real = ullage.scheduler.solve

    def stuck(scenario, previous, **settings):
        found = real(scenario, **settings)
        return replace(found, audit=ullage.audit(scenario, previous)) if previous else found

    monkeypatch.setattr(ullage.scheduler, "solve", stuck)
    none, best = conducted(tmp_path, "none")[0].values()
    assert (none["orders_missed"], best["orders_missed"]) == (1, 0)


def test_a_saved_outcome_passes_the_audit_with_its_run_s_cost(folder):
    record = json.loads(saved(folder, "event").read_text())
    scenario = draw_history(ullage.load(folder / "tiny.yaml"), 0)
    assert ullage.audit(scenario, unpacked(record["schedule"])).costs == record["costs"]


def test_hindsight_is_done_again_just_when_the_best_outcome_changes(finished, tmp_path):
    assert conducted(tmp_path, "none")[1] == ["none", "hindsight"]
    assert conducted(tmp_path, "event") == (finished[0], ["event", "hindsight"])
    assert conducted(tmp_path, "{event: {}, late: {policy: event, delay: 23}}")[1] == ["late"]
    assert conducted(tmp_path, "none")[1] == ["hindsight"]


def test_a_run_that_failed_and_then_ends_refreshes_hindsight(finished, tmp_path, monkeypatch):
    real = ullage.scheduler.run
    with monkeypatch.context() as patch:
        patch.setattr(
            ullage.scheduler,
            "run",
            lambda *a, **k: real(*a, **k) if k["policy"] == "none" else 1 / 0,
        )
        rows, _ = conducted(tmp_path, "event")
    assert [bool(row["error"]) for row in rows.values()] == [False, True, False]
    assert conducted(tmp_path, "event") == (finished[0], ["event", "hindsight"])


def test_an_interrupted_history_shows_no_hindsight_that_may_be_out_of_date(folder):
    stop, policies = Event(), "{event: {}, periodic: {}, late: {policy: event, delay: 23}}"
    rows, _ = conducted(folder, policies, stop=stop, on_result=lambda *_: stop.set())
    assert list(rows) == ["none", "event", "periodic"]


def test_a_history_is_finished_before_the_next_begins(folder):
    _, done = conducted(folder, "none", design=DESIGN.replace("seeds: 1", "seeds: [1, 2]"))
    assert done == ["none", "hindsight"] * 2


def test_a_damaged_outcome_is_made_again(finished, folder, caplog):
    rewrite(saved(folder, "event"), schedule="AAAA")
    assert conducted(folder, "event") == (finished[0], ["event"])
    assert "is damaged" in caplog.text


def test_an_earlier_release_s_hindsight_stands_until_it_is_beaten(finished, folder):
    for policy in ("none", "event", "hindsight"):
        rewrite(saved(folder, policy), ("schedule", "outcome", "start", "bound", "broken_rules"))
    assert conducted(folder, "event")[1] == []
    rewrite(saved(folder, "hindsight"), cost=500.0)
    rows, done = conducted(folder, "event")
    assert done == ["event", "hindsight"] and rows["hindsight"] == finished[0]["hindsight"]


def test_a_cheaper_outcome_that_breaks_a_rule_is_no_start(finished, folder):
    rewrite(saved(folder, "none"), cost=0.0, feasible=False, broken_rules="must_run")
    assert conducted(folder, "event")[1] == []


def test_under_the_makespan_objective_hours_are_compared(tmp_path):
    rows, _ = conducted(tmp_path, "event", TRIPPED + "objective: makespan\n")
    none, event, best = rows.values()
    assert (none["makespan"], none["objective_value"], none["broken_rules"]) == (None, 24, "demand")
    assert best["bound"] <= best["objective_value"] == best["makespan"] <= event["makespan"]
    summary = Findings("trial", tuple(rows.values()), 3).summary_table().iloc[1]
    assert (summary.objective, summary.against_none) == ("makespan", event["makespan"] - 24)


def test_where_no_schedule_keeps_the_rules_hindsight_says_so_and_has_not_failed(tmp_path):
    hopeless = TRIPPED.replace("duration: 11", "duration: 23") + "objective: makespan\n"
    best = conducted(tmp_path, "none", hopeless)[0]["hindsight"]
    assert (best["error"], best["feasible"], best["broken_rules"]) == (None, False, "demand")


def findings_of(seeds=1, **policies):
    common = {"scenario": "s", "method": "m", "orders_missed": 0, "replans": 0, "nervousness": 0}
    records = tuple(
        common
        | {"policy": policy, "seed": seed, "cost": cost * (1 + seed // len(runs)), "bound": bound}
        | {"feasible": not broken, "broken_rules": broken}
        for policy, runs in policies.items()
        for seed, (cost, broken, bound) in enumerate(runs * seeds)
    )
    return Findings("trial", records, len(records))


def test_a_broken_rule_earns_no_share_and_is_named(capsys, tmp_path):
    findings = findings_of(
        none=[(200, "", None), (200, "", None)],
        event=[(10, "feed_spec must_run", None), (150, "must_run", None)],
        hindsight=[(100, "", 80), (100, "", None)],
    )
    _, event, best = findings.summary_table().itertuples()
    assert (event.cost, event.removed, event.infeasible, event.below_hindsight) == (80, 0.75, 2, 1)
    assert (best.bounded, best.bound, best.gap) == (1, 80, 0.2)
    show_findings(findings)
    shown = " ".join(capsys.readouterr().out.split())
    assert "must_run 2, feed_spec 1" in shown and "In 1 run, event broke a rule" in shown
    assert "20.0% from its mean bound of 80.00, in the 1 run with a bound" in shown
    write_report(Results.of_experiment(findings), tmp_path / "report.html")
    page = " ".join((tmp_path / "report.html").read_text("utf-8").split())
    assert "must_run 2, feed_spec 1" in page and "from its mean bound of 80" in page


def test_the_summary_fits_a_screen_with_intervals_and_long_labels(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    costs = {"none": 9e6, "a policy with a very long label indeed": 2e6, "hindsight": 1e6}
    show_findings(findings_of(40, **{label: [(cost, "", 1)] for label, cost in costs.items()}))
    shown = capsys.readouterr().out
    assert "95% from" in shown and max(map(len, shown.splitlines())) <= 80


def test_a_factor_on_no_limit_draws_a_warning(tmp_path, caplog):
    save(tmp_path, TINY)
    load_experiment(save(tmp_path, DESIGN.replace("work_limit: 0.02\n", "") + "none", "trial.yaml"))
    assert "first_plan_factor: has no effect without a limit" in caplog.text
