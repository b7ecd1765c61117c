"""Experiments: the file, the tables, resuming after a kill, and a cluster on loopback."""

import os
import signal
import subprocess
import sys
import time
from collections import deque
from contextlib import closing
from functools import partial
from threading import Event

import pytest
from support.scenario_files import TINY, save
from ullage import InputError, conduct, load_experiment
from ullage.scenarios.experiments.statistics import summarise
from ullage.scenarios.experiments.workers import DIED, Processes
from ullage.scenarios.loading.catalogue import experiments

UNCERTAIN = TINY + "uncertainty:\n  trips: {kind: outage, every: 8, duration: [1, 3]}\n"
DESIGN = """\
scenarios: tiny.yaml
policies:
  event:
  slow: {policy: event, delay: 6}
seeds: 2
work_limit: 0.1
"""


def design(folder, text=DESIGN, scenario=UNCERTAIN):
    save(folder, scenario)
    return save(folder, text, "trial.yaml")


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    return conduct(load_experiment(design(folder)), folder / "out", processes=1), folder


def test_every_policy_meets_the_same_histories_and_both_references_are_added(unbroken):
    table = unbroken[0].results_table()
    assert table.policy.unique().tolist() == ["none", "event", "slow", "hindsight"]
    assert (table.groupby("seed").events.nunique() == 1).all()
    costs = table.pivot(index="seed", columns="policy", values="cost")
    assert (costs.hindsight == costs.min(axis="columns")).all()
    assert (costs.event <= costs.none + 1e-6).all()
    summary = unbroken[0].summary_table().set_index("policy")
    assert summary.against_none["event"] == pytest.approx((costs.event - costs.none).mean())
    assert (
        summary.removed["none"] == 0 < summary.removed["event"] <= summary.removed["hindsight"] == 1
    )


def test_differences_are_paired_by_seed():
    def rows(policy, costs):
        figures = {
            "error": None,
            "feasible": True,
            "orders_missed": 0,
            "replans": 0,
            "nervousness": 0,
        }
        labels = {"scenario": "s", "method": "m", "policy": policy}
        return [labels | figures | {"seed": seed, "cost": cost} for seed, cost in enumerate(costs)]

    noisy = [100, 900, 300, 700]
    table = rows("none", [c + 10 for c in noisy]) + rows("event", [c + 2 for c in noisy])
    _, event, _ = summarise(table + rows("hindsight", noisy))
    assert (event.cost, event.against_none, event.against_hindsight) == (502, -8, 2)
    assert event.removed == pytest.approx(0.8)


def test_an_experiment_that_is_killed_and_resumed_equals_an_unbroken_one(unbroken, tmp_path):
    path, out = design(tmp_path), tmp_path / "out"
    command = [sys.executable, "-m", "ullage", "experiment", str(path), "--out", str(out)]
    with subprocess.Popen(
        [*command, "--processes", "1"], stderr=subprocess.PIPE, text=True
    ) as killed:
        next(line for line in killed.stderr if line.startswith("2/8"))
        killed.kill()
    redone = []
    resumed = conduct(
        load_experiment(path), out, processes=1, on_result=lambda *done: redone.append(done)
    )
    assert 0 < len(redone) <= 6
    assert resumed.rows == unbroken[0].rows


def test_only_what_an_edit_changes_is_run_again(unbroken):
    folder, redone = unbroken[1], []
    path = save(folder, DESIGN.replace("delay: 6", "delay: 5"), "edited.yaml")
    conduct(
        load_experiment(path), folder / "out", processes=1, on_result=lambda r, *_: redone.append(r)
    )
    assert [r["policy"] for r in redone if r["policy"] != "hindsight"] == ["slow"] * 2


def test_a_failed_run_is_recorded_and_the_rest_go_on(tmp_path):
    text = (
        "scenarios: [tiny]\nmethods: [spatial, auto]\npolicies: none\nseeds: [7]\nwork_limit: 0.3"
    )
    table = conduct(
        load_experiment(design(tmp_path, text)), tmp_path / "out", processes=1
    ).results_table()
    assert table.error.notna().tolist() == [True, True, False, False]
    assert "cannot be split" in table.error[0]


def test_a_job_that_kills_its_process_takes_no_other_with_it():
    jobs = {
        "first": partial(dict, cost=1),
        "fatal": partial(os._exit, 9),
        "last": partial(dict, cost=2),
    }
    with closing(Processes(2)) as workers:
        assert dict(workers.results(deque(jobs.items()), Event())) == {
            "first": {"cost": 1},
            "fatal": DIED,
            "last": {"cost": 2},
        }


def test_a_cluster_gives_the_same_table_even_if_a_worker_is_killed(unbroken, tmp_path):
    from distributed import LocalCluster

    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", scheduler_port=0, **settings) as cluster:
        killed = []

        def kill_a_busy_worker(*_):
            busy = [w.name for w in cluster.scheduler.workers.values() if w.processing]
            if busy and not killed:
                killed.append(cluster.workers[busy[0]].pid)
                os.kill(killed[0], signal.SIGKILL)
                time.sleep(0.1)

        experiment, address = load_experiment(design(tmp_path)), cluster.scheduler_address
        findings = conduct(
            experiment, tmp_path / "out", cluster=address, on_result=kill_a_busy_worker
        )
    assert killed
    assert findings.rows == unbroken[0].rows


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seeds: 2", "seeds: many", "trial.yaml:5: seeds: 'many' is not a number of seeds"),
        ("seeds: 2", "seeds: 90000", "more than the limit of 100,000 runs"),
        ("seeds: 2", "", "'seeds' is missing"),
        ("tiny.yaml", "tinny.yaml", "Did you mean 'tiny.yaml'?"),
        ("tiny.yaml", "[tiny.yaml, tiny]", "'tiny' is listed twice"),
        ("  event:", "  often:", "trial.yaml:3: policies.often: 'often' is not a policy"),
        ("  event:", "  none: {window: 4}", "is a reference, and takes no settings"),
        ("delay: 6", "dely: 6", "Did you mean 'delay'?"),
        ("work_limit: 0.1", "methods: [atuo]", "Did you mean 'auto'?"),
        ("work_limit: 0.1", "format: 2", "Upgrade Ullage"),
    ],
)
def test_faults_name_the_place_and_the_remedy(tmp_path, old, new, message):
    with pytest.raises(InputError) as caught:
        load_experiment(design(tmp_path, DESIGN.replace(old, new)))
    assert message in str(caught.value)


@pytest.mark.parametrize("name", [example.name for example in experiments()])
def test_the_bundled_experiments_load(name):
    assert len(load_experiment(name).seeds) >= 20
