"""The pieces of work that an experiment hands out. Each returns plain data, and never raises."""

import logging
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from statistics import median
from time import monotonic
from typing import TYPE_CHECKING, Any, NamedTuple

from ...network import Margins, Rolling, Scenario
from ..checkpoints import to_checkpoint, to_record
from .design import NEVER, Arm
from .shelf import Record, packed, unpacked

if TYPE_CHECKING:
    from ...sim import Audit

logger = logging.getLogger(__name__)

Job = Callable[[], Record]
# Named jobs. Workers take them from the left, and more may be added after each result.
Queue = deque[tuple[str, Job]]
# For a solve in hindsight when no limit is given. More makes a sterner yardstick, and a slower one.
HINDSIGHT_SECONDS = 8.0
# Hindsight that still leaves demand short this far from its bound solves once more, from nothing.
WIDE_GAP = 0.01
# What a run keeps of its audit, and of how much its re-plans changed.
VERDICT = ("feasible", "broken_rules", "cost", "makespan", "orders_missed", "costs")
CHANGES = ("nervousness", "changed_rates", "tank_switches", "moved_shipments")


class Limits(NamedTuple):
    seed: int
    time_limit: float | None
    work_limit: float | None

    def times(self, factor: float) -> "Limits":
        return Limits(self.seed, *(limit and limit * factor for limit in self[1:]))


def as_first_planned(arm: Arm) -> Scenario:
    """Only what an arm's first plan depends on, so that arms which agree on it share that plan."""
    window = None if arm.policy == NEVER else arm.scenario.rolling.window
    return replace(arm.scenario.known_at(0), rolling=Rolling(window=window), uncertainty={})


def first_plan(scenario: Scenario, method: str, limits: Limits) -> Record:
    from ...scheduler.control.running import first_checkpoint
    from ...scheduler.solvers.cores import CORES, using

    try:
        with using(CORES):
            return to_record(first_checkpoint(scenario, method, *limits))
    except Exception as error:
        logger.exception("The first plan of %s by %s failed", scenario.name, method)
        return _failure(error)


def objective_value(record: Mapping[str, Any], scenario: Scenario) -> float:
    """A run's cost or its makespan. One that never meets its demand counts at the horizon."""
    if scenario.objective != "makespan":
        return record["cost"]
    return scenario.horizon if record["makespan"] is None else record["makespan"]


def rank(record: Mapping[str, Any], scenario: Scenario) -> tuple[bool, int, float]:
    """Less is better. No saving makes up for a broken rule."""
    broken = record.get("broken_rules", "").split()
    return not record["feasible"], len(broken), objective_value(record, scenario)


def trial(arm: Arm, seed: int, first: Record, limits: Limits) -> Record:
    """One policy under one history, from a first plan."""
    return _timed(arm, seed, lambda: first if "error" in first else _run(arm, seed, first, limits))


def hindsight(arm: Arm, seed: int, start: Record | None, limits: Limits) -> Record:
    """One solve that knows the history, from the record of its best run, if any has ended."""
    return _timed(arm, seed, lambda: _solve(arm, seed, start, limits))


def _timed(arm: Arm, seed: int, job: Job) -> Record:
    from ...scheduler.solvers.cores import CORES, using

    started, title = monotonic(), f"{', '.join(arm[:3])}, seed {seed}"
    logger.info("Running %s", title)
    try:
        with using(CORES):
            figures = job()
    except Exception as error:
        logger.exception("The run of %s failed", title)
        figures = _failure(error)
    return figures | {"seconds": monotonic() - started}


def _failure(error: Exception) -> Record:
    return {"error": f"{type(error).__name__}: {error}"}


def _run(arm: Arm, seed: int, first: Record, limits: Limits) -> Record:
    from ...scheduler import run
    from ...sim import draw_history

    scenario = draw_history(arm.scenario, seed)
    start = to_checkpoint(first, scenario, Path())
    result = run(scenario, policy=arm.policy, method=arm.method, resume=[start], **limits._asdict())
    seconds = [call.seconds for call in result.replans] or [0.0]
    return {
        "events": len(scenario.events),
        **_verdict(result.audit, scenario),
        "replans": len(result.replans),
        "committed": sum(call.committed for call in result.replans),
        **{key: getattr(result, key) for key in CHANGES},
        "median_replan_seconds": median(seconds),
        "longest_replan_seconds": max(seconds),
        **packed(result.schedule),
    }


def _solve(arm: Arm, seed: int, start: Record | None, limits: Limits) -> Record:
    """A search also weighs what is no cost, and tidies up. So its start may still be the best."""
    from ...scheduler import NoSchedule, solve
    from ...scheduler.search.incumbent import gap
    from ...sim import draw_history

    scenario = replace(draw_history(arm.scenario, seed), rolling=Rolling(), margins=Margins())
    if not (limits.time_limit or limits.work_limit):
        limits = limits._replace(time_limit=HINDSIGHT_SECONDS)
    best: Record = {key: start[key] for key in VERDICT} if start else {}
    bound = None
    # A start that misses demand can hold a search back.
    for previous in (unpacked(start["schedule"]), None) if start else (None,):
        try:
            found = solve(
                scenario, method=arm.method, hindsight=True, previous=previous, **limits._asdict()
            )
        except NoSchedule as error:
            if not (start and error.stopped_by):
                raise
            logger.info("Hindsight found no schedule: %s", error)
            if error.stopped_by == "infeasibility":
                break
            continue
        verdict = _verdict(found.audit, scenario)
        best = min(verdict, best or verdict, key=lambda one: rank(one, scenario))
        bound = max((one for one in (bound, found.bound) if one is not None), default=None)
        left = gap(objective_value(best, scenario), bound)
        short = any(term.endswith("_short") or term == "backorders" for term in best["costs"])
        if not short or (left is not None and left <= WIDE_GAP):
            break
    value = objective_value(best, scenario)
    if bound is not None and bound > value:
        logger.error("A bound of %.10g is withheld: an outcome has %.10g.", bound, value)
        bound = None
    return {
        "events": len(scenario.events),
        **best,
        **dict.fromkeys(("replans", "committed", *CHANGES), 0),
        "bound": bound,
        "gap": gap(value, bound),
        "start": start["outcome"] if start else None,
    }


def _verdict(audit: "Audit", scenario: Scenario) -> Record:
    from ...scheduler.comparing import count_missed, racks_of

    broken = " ".join(sorted({violation.rule for violation in audit.violations}))
    missed = count_missed(audit, racks_of(scenario))
    figures = audit.feasible, broken, audit.cost, audit.makespan, missed, audit.costs
    return dict(zip(VERDICT, figures, strict=True))
