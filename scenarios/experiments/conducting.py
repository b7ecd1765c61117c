"""Runs an experiment, saving each result as it finishes, and picks up where one left off."""

import json
import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

from ...network.schedule import table
from ..checkpoints import read_record
from ..files.disk import write_files
from ..files.faults import InputError
from ..loading.layers import Source
from ..schema.sections import FORMAT
from . import jobs
from .cluster import Cluster
from .design import HINDSIGHT, Arm, Experiment
from .jobs import Job, Limits, Record
from .statistics import Summary, summarise
from .workers import Processes

if TYPE_CHECKING:
    from pandas import DataFrame

logger = logging.getLogger(__name__)

LABELS = ("scenario", "method", "policy", "seed")
FIGURES = ("events", "feasible", "cost", "makespan", "orders_missed", "replans", "committed")
FIGURES += ("nervousness", "error")
TIMINGS = ("seconds", "median_replan_seconds")
SAVED = "saved"


@dataclass(frozen=True)
class Findings:
    """A record for each run that has finished, in the experiment's own order, out of `planned`."""

    name: str
    records: tuple[Mapping[str, Any], ...]
    planned: int

    @property
    def columns(self) -> list[str]:
        terms = sorted({term for record in self.records for term in record.get("costs", ())})
        return [*LABELS, *FIGURES, *(f"cost_{term}" for term in terms)]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The tidy table. It has no timings, so that under a work limit it repeats exactly."""
        terms = self.columns[len(LABELS) + len(FIGURES) :]
        return [
            {key: record.get(key) for key in (*LABELS, *FIGURES)}
            | {
                key: record["costs"].get(key[5:], 0.0) if "costs" in record else None
                for key in terms
            }
            for record in self.records
        ]

    @cached_property
    def summary(self) -> list[Summary]:
        return list(summarise(self.rows))

    @property
    def timings(self) -> list[list[Any]]:
        return [[record.get(key) for key in (*LABELS, *TIMINGS)] for record in self.records]

    def results_table(self) -> "DataFrame":
        return table((list(row.values()) for row in self.rows), self.columns)

    def summary_table(self) -> "DataFrame":
        return table(self.summary, Summary._fields)


def conduct(
    experiment: Experiment,
    folder: Source,
    *,
    processes: int | None = None,
    cluster: str | None = None,
    on_result: Callable[[Mapping[str, Any], int, int], None] | None = None,
    stop: Event | None = None,
    on_notice: Callable[[str], None] | None = None,
) -> Findings:
    """Do the runs that `folder` has no result for, on local `processes` or a Dask `cluster`.

    `on_result` is given each new record, how many runs are done, and how many there are. A run that
    fails is recorded, and is tried again the next time. `on_notice` is told when a cluster has no
    workers; without it, that is logged.
    """
    shelf, stop = _Shelf(Path(folder, SAVED)), stop or Event()

    def name_of(arm: Arm, seed: int) -> str:
        return f"{experiment.codes[arm[:3]]}-{seed}"

    arms, seeds = experiment.arms, experiment.seeds
    runs = {name_of(arm, seed): (arm, seed) for seed in seeds for arm in arms}
    found = shelf.recall(runs)
    logger.info("%d of %d runs are already saved in %s", len(found), len(runs), shelf.folder)
    if due := {name: run for name, run in runs.items() if name not in found}:
        workers = (
            Cluster(cluster, on_notice or logger.warning)
            if cluster
            else Processes(processes or _usual_processes(experiment))
        )
        with closing(workers):
            for name, record in _results(experiment, due, shelf, workers, stop):
                found[name] = record
                if on_result:
                    on_result(_labelled(record, *due[name]), len(found), len(runs))
    done = (run for run in product(arms, seeds) if name_of(*run) in found)
    records = tuple(_labelled(found[name_of(*run)], *run) for run in done)
    return Findings(experiment.name, records, len(arms) * len(seeds))


def _labelled(record: Record, arm: Arm, seed: int) -> Record:
    return dict(zip(LABELS, (*arm[:3], seed), strict=True)) | record


def _usual_processes(experiment: Experiment) -> int:
    """Each search takes two cores. Under a work limit, sharing them changes no result."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    return cores if experiment.work_limit and not experiment.time_limit else max(cores // 2, 1)


def _results(
    experiment: Experiment,
    due: Mapping[str, tuple[Arm, int]],
    shelf: "_Shelf",
    workers: Cluster | Processes,
    stop: Event,
) -> Iterator[tuple[str, Record]]:
    """First the plans that runs start from, each made once, and then the runs."""
    limits = Limits(experiment.search_seed, experiment.time_limit, experiment.work_limit)
    ample = limits.times(experiment.first_plan_factor)
    starts: dict[tuple[str, ...], str] = {}
    planning: dict[str, Job] = {}
    for arm in {arm[:3]: arm for arm, _ in due.values()}.values():
        scenario = jobs.as_first_planned(arm)
        starts[arm[:3]] = name = f"{experiment.code(scenario, arm.method)}-plan"
        planning[name] = partial(jobs.first_plan, scenario, arm.method, ample)
    plans = shelf.recall(planning)
    unplanned = {name: job for name, job in planning.items() if name not in plans}
    plans |= shelf.keep(workers.results(unplanned, stop))
    trials: dict[str, Job] = {
        name: partial(
            jobs.trial, arm, seed, plans[start], ample if arm.policy == HINDSIGHT else limits
        )
        for name, (arm, seed) in due.items()
        if (start := starts[arm[:3]]) in plans
    }
    return shelf.keep(workers.results(trials, stop))


class _Shelf:
    """One file for each piece of work that is done."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def recall(self, names: Mapping[str, object]) -> dict[str, Record]:
        found = {}
        for name in names:
            if not os.path.exists(path := self.folder / f"{name}.json"):
                continue
            try:
                record = read_record(path, "Its work is done again.")
            except InputError as error:
                logger.warning("%s", error)
                continue
            if "cost" in record or "plan" in record:
                found[name] = record
        return found

    def keep(self, results: Iterator[tuple[str, Record]]) -> Iterator[tuple[str, Record]]:
        for name, record in results:
            write_files(self.folder, {f"{name}.json": json.dumps({"format": FORMAT} | record)})
            yield name, record
