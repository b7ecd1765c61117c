"""What goes wrong with a cluster is said plainly. Each cluster here is on loopback."""

import socket
from collections import deque
from contextlib import closing
from functools import partial
from threading import Event

import pytest
from distributed import LocalCluster
from distributed.versions import get_versions
from ullage import InputError
from ullage.scenarios.experiments import cluster
from ullage.scenarios.experiments.cluster import Cluster

JOBS = {"only": partial(dict, cost=1)}


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(cluster, "POLL_SECONDS", 0.02)


@pytest.fixture
def local():
    settings = {"processes": False, "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=0, host="127.0.0.1", scheduler_port=0, **settings) as started:
        yield started


def results(local, on_notice=lambda _: None, jobs=JOBS):
    with closing(Cluster(local.scheduler_address, on_notice)) as workers:
        return dict(workers.results(deque(jobs.items()), Event()))


def claim(node, **changed):
    def versions(packages=None):
        return {"packages": get_versions(packages)["packages"] | changed}

    node.handlers["versions"] = versions


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"distributed": "1.0"}, r"the scheduler has distributed 1.0 \(20.* here\)"),
        ({"python": "3.9.1.final.0"}, r"the scheduler has python 3.9 \(3.1. here\)"),
        ({"ortools": None}, "the scheduler has ortools missing"),
    ],
)
def test_a_scheduler_of_another_version_is_refused(local, changed, message):
    claim(local.scheduler, **changed)
    with pytest.raises(InputError, match=message):
        results(local)


def test_no_result_is_taken_from_a_late_worker_of_another_version(local):
    def join(_):
        local.scale(1)
        local.sync(local._correct_state)
        claim(local.workers[0], ullage="0.0.1")

    with pytest.raises(InputError, match=r"the worker tcp://127.* has ullage 0.0.1"):
        results(local, join)


def test_a_cluster_without_workers_says_so_and_goes_on_when_one_joins(local):
    notices = []
    jobs = JOBS | {"faulty": partial(int, "one")}
    found = results(local, lambda notice: (notices.append(notice), local.scale(1)), jobs)
    assert found["only"] == {"cost": 1} and "ValueError" in found["faulty"]["error"]
    [notice] = notices
    assert "no workers" in notice and f"dask worker {local.scheduler_address}" in notice


def test_the_wait_for_a_worker_ends(local, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0)
    with pytest.raises(InputError, match="no worker has joined"):
        results(local)


def test_a_lost_scheduler_is_named_and_fails_no_run(local, monkeypatch):
    def die(_):
        monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
        local.close()

    with pytest.raises(InputError, match=r"the scheduler at tcp://127.* was lost"):
        results(local, die)


def test_a_port_without_a_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no scheduler answers at"):
            Cluster(f"tcp://127.0.0.1:{unheard.getsockname()[1]}", print)
