"""Several methods on one scenario, under one limit."""

import logging
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from threading import Event
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple

from ..network import Scenario
from ..network.schedule import table
from ..sim import Audit
from .methods import METHODS
from .search.incumbent import NoSchedule
from .solving import Solution, checked_limits, solve

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)


def racks_of(scenario: Scenario) -> frozenset[str]:
    return frozenset(name for name, outlet in scenario.plant.outlets.items() if outlet.rate)


def count_missed(verdict: Audit, racks: Collection[str]) -> int:
    """The orders and receipts that are short or late, and the racks that are short."""
    short = sum(name in racks for name in verdict.outlets_short)
    return short + sum(outcome.missed for outcome in verdict.shipments.values())


class Trial(NamedTuple):
    """One method's `solution`, or the `reason` why it has none."""

    method: str
    seconds: float
    solution: Solution | None
    reason: str = ""


class ComparisonRow(NamedTuple):
    """Under the makespan objective, `cost` and `bound` are hours.

    `orders_missed` counts receipts and racks too.
    """

    method: str
    cost: float | None
    bound: float | None
    seconds: float
    orders_missed: int | None
    stopped_by: str


@dataclass(frozen=True)
class Comparison:
    """The trials, in the order asked for."""

    objective: str
    trials: tuple[Trial, ...]
    _racks: frozenset[str] = field(default=frozenset(), repr=False)

    @property
    def rows(self) -> list[ComparisonRow]:
        rows = []
        for method, seconds, solution, reason in self.trials:
            cost = bound = missed = None
            if solution:
                audit, bound, reason = solution.audit, solution.bound, solution.stopped_by
                cost = audit.makespan if self.objective == "makespan" else audit.cost
                missed = count_missed(audit, self._racks)
            rows.append(ComparisonRow(method, cost, bound, seconds, missed, reason))
        return rows

    def table(self) -> "DataFrame":
        return table(self.rows, ComparisonRow._fields)


def compare(
    scenario: Scenario,
    methods: Sequence[str] = METHODS,
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
    hindsight: bool = False,
    on_trial: Callable[[Trial], None] | None = None,
    stop: Event | None = None,
    workers: int | None = None,
) -> Comparison:
    """`solve` with each method in turn. One that finds nothing does not stop the rest."""
    for method in methods:
        checked_limits(method, time_limit, work_limit, seed, workers=workers)
    stop = stop or Event()
    trials = []
    for method in methods:
        if stop.is_set():
            break
        started, solution, reason = monotonic(), None, ""
        try:
            solution = solve(
                scenario,
                method=method,
                time_limit=time_limit,
                work_limit=work_limit,
                seed=seed,
                hindsight=hindsight,
                stop=stop,
                workers=workers,
            )
        except NoSchedule as error:
            log.info("%s found no schedule: %s", method, error)
            reason = str(error)
        trials.append(Trial(method, monotonic() - started, solution, reason))
        if on_trial:
            on_trial(trials[-1])
    return Comparison(scenario.objective, tuple(trials), racks_of(scenario))
