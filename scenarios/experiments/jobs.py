"""The pieces of work that an experiment hands out. Each returns plain data, and never raises."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median
from time import monotonic
from typing import Any, NamedTuple

from ...network import Margins, Rolling, Scenario
from ..checkpoints import to_checkpoint, to_record
from .design import HINDSIGHT, NEVER, Arm

logger = logging.getLogger(__name__)

Record = dict[str, Any]
Job = Callable[[], Record]


class Limits(NamedTuple):
    seed: int
    time_limit: float | None
    work_limit: float | None

    def times(self, factor: float) -> "Limits":
        return Limits(self.seed, *(limit and limit * factor for limit in self[1:]))


def as_first_planned(arm: Arm) -> Scenario:
    """Only what an arm's first plan depends on, so that arms which agree on it share that plan."""
    window = None if arm.policy in (NEVER, HINDSIGHT) else arm.scenario.rolling.window
    return replace(arm.scenario.known_at(0), rolling=Rolling(window=window), uncertainty={})


def first_plan(scenario: Scenario, method: str, limits: Limits) -> Record:
    from ...scheduler.control.running import first_checkpoint

    try:
        return to_record(first_checkpoint(scenario, method, *limits))
    except Exception as error:
        logger.exception("The first plan of %s by %s failed", scenario.name, method)
        return _failure(error)


def trial(arm: Arm, seed: int, first: Record, limits: Limits) -> Record:
    """One arm under one history, from a first plan."""
    started, title = monotonic(), f"{', '.join(arm[:3])}, seed {seed}"
    logger.info("Running %s", title)
    try:
        figures = first if "error" in first else _figures(arm, seed, first, limits)
    except Exception as error:
        logger.exception("The run of %s failed", title)
        figures = _failure(error)
    return figures | {"seconds": monotonic() - started}


def _failure(error: Exception) -> Record:
    return {"error": f"{type(error).__name__}: {error}"}


def _figures(arm: Arm, seed: int, first: Record, limits: Limits) -> Record:
    from ...scheduler import run, solve
    from ...scheduler.comparing import count_missed, racks_of
    from ...sim import draw_history

    scenario = draw_history(arm.scenario, seed)
    start, settings = to_checkpoint(first, scenario, Path()), limits._asdict()
    replans: Record = {"replans": 0, "committed": 0, "nervousness": 0.0}
    if arm.policy == HINDSIGHT:
        plain = replace(scenario, rolling=Rolling(), margins=Margins())
        verdict = solve(
            plain, method=arm.method, hindsight=True, previous=start.plan, **settings
        ).audit
    else:
        result = run(scenario, policy=arm.policy, method=arm.method, resume=[start], **settings)
        verdict, calls = result.audit, result.replans
        replans = {
            "replans": len(calls),
            "committed": sum(call.committed for call in calls),
            "nervousness": result.nervousness,
            "median_replan_seconds": median([call.seconds for call in calls] or [0.0]),
        }
    return {
        "events": len(scenario.events),
        "feasible": verdict.feasible,
        "cost": verdict.cost,
        "makespan": verdict.makespan,
        "orders_missed": count_missed(verdict, racks_of(scenario)),
        **replans,
        "costs": verdict.costs,
    }
