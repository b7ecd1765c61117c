"""Runs an experiment, saving each result as it finishes, and picks up where one left off."""

import logging
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product, starmap
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

from ...network.schedule import table
from ..loading.layers import Source
from . import jobs
from .agenda import Agenda, Due
from .cluster import Cluster
from .design import HINDSIGHT, Arm, Experiment
from .jobs import Job, Limits
from .shelf import Record, Shelf
from .statistics import COLUMNS, Summary, details, summarise
from .workers import Processes

if TYPE_CHECKING:
    from pandas import DataFrame

logger = logging.getLogger(__name__)

LABELS = ("scenario", "method", "policy", "seed")
FIGURES = ("events", "feasible", "cost", "makespan", "orders_missed", "replans", "committed")
FIGURES += ("nervousness", "error", "broken_rules", "changed_rates", "tank_switches")
FIGURES += ("moved_shipments", "objective", "objective_value", "bound", "gap")
TIMINGS = ("seconds", "median_replan_seconds", "longest_replan_seconds")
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

    @cached_property
    def summary_rows(self) -> list[dict[str, Any]]:
        """The `summary`, with all the columns of its table."""
        arms = zip(self.summary, details(self.rows), strict=True)
        return [figures._asdict() | more._asdict() for figures, more in arms]

    @property
    def timings(self) -> list[list[Any]]:
        return [[record.get(key) for key in (*LABELS, *TIMINGS)] for record in self.records]

    def results_table(self) -> "DataFrame":
        return table((list(row.values()) for row in self.rows), self.columns)

    def summary_table(self) -> "DataFrame":
        return table((list(row.values()) for row in self.summary_rows), COLUMNS)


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
    shelf, stop = Shelf(Path(folder, SAVED)), stop or Event()
    agenda = Agenda(experiment, shelf)
    due, done, planned = agenda.opening(), agenda.done, len(agenda.runs)
    logger.info("%d of %d runs are already saved in %s", len(done), planned, shelf.folder)
    if due:
        workers = (
            Cluster(cluster, on_notice or logger.warning)
            if cluster
            else Processes(processes or _usual_processes(experiment))
        )
        with closing(workers):
            for name in _results(agenda, due, shelf, workers, stop):
                if on_result and (record := agenda.record(*agenda.runs[name])):
                    on_result(record, len(done), planned)
    records = [agenda.record(*run) for run in product(experiment.arms, experiment.seeds)]
    return Findings(experiment.name, tuple(filter(None, records)), len(records))


def _usual_processes(experiment: Experiment) -> int:
    """Each search takes two cores. Under a work limit, sharing them changes no result."""
    from ...scheduler.solvers.cores import CORES, allowed_cores

    cores = allowed_cores()
    return cores if experiment.work_limit and not experiment.time_limit else max(cores // CORES, 1)


def _results(
    agenda: Agenda, due: list[Due], shelf: Shelf, workers: Cluster | Processes, stop: Event
) -> Iterator[str]:
    """The name of each run as it is done. One that has waited for others goes before the rest."""
    experiment = agenda.experiment
    limits = Limits(experiment.search_seed, experiment.time_limit, experiment.work_limit)
    ample = limits.times(experiment.first_plan_factor)
    plans = _first_plans(experiment, ample, shelf, workers, stop)
    if stop.is_set():
        return

    def job(name: str, arm: Arm, seed: int, start: str | None) -> tuple[str, Job]:
        if arm.policy != HINDSIGHT:
            return name, partial(jobs.trial, arm, seed, plans[arm[:3]], limits)
        best = agenda.done[start] | {"schedule": shelf.schedule(start)} if start else None
        return name, partial(jobs.hindsight, arm, seed, best, ample)

    waiting = deque(starmap(job, due))
    for name, record in shelf.keep(workers.results(waiting, stop)):
        waiting.extendleft(starmap(job, agenda.after(name, record)))
        yield name


def _first_plans(
    experiment: Experiment, limits: Limits, shelf: Shelf, workers: Cluster | Processes, stop: Event
) -> dict[tuple[str, ...], Record]:
    """By each arm's labels. A plan that several arms start from is made once."""
    names: dict[tuple[str, ...], str] = {}
    planning: dict[str, Job] = {}
    for arm in (arm for arm in experiment.arms if arm.policy != HINDSIGHT):
        scenario = jobs.as_first_planned(arm)
        names[arm[:3]] = name = f"{experiment.code(scenario, arm.method)}-plan"
        planning[name] = partial(jobs.first_plan, scenario, arm.method, limits)
    plans = shelf.recall(planning)
    waiting = deque((name, job) for name, job in planning.items() if name not in plans)
    plans |= shelf.keep(workers.results(waiting, stop))
    return {labels: plans[name] for labels, name in names.items() if name in plans}
