"""What a command leaves in its output folder: summary.json, and the schedule if it made one."""

import json
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..network import Scenario, Schedule
from .files import write_texts
from .schedules import schedule_texts

if TYPE_CHECKING:
    from ..scheduler import Comparison, Replan, RunResult, Solution
    from ..sim import Audit

SUMMARY = "summary.json"


def audit_summary(scenario: Scenario, audit: "Audit") -> dict[str, Any]:
    return {
        "scenario": scenario.name,
        "feasible": audit.feasible,
        "cost": audit.cost,
        "costs": audit.costs,
        "makespan": audit.makespan,
        "violations": [violation._asdict() for violation in audit.violations],
        "orders": {name: outcome._asdict() for name, outcome in audit.orders.items()},
    }


def solve_summary(scenario: Scenario, solution: "Solution") -> dict[str, Any]:
    return audit_summary(scenario, solution.audit) | {
        "seconds": solution.seconds,
        "bound": solution.bound,
        "gap": solution.gap,
        "stopped_by": solution.stopped_by,
        "iterations": [iteration._asdict() for iteration in solution.iterations],
    }


def compare_summary(scenario: Scenario, comparison: "Comparison") -> dict[str, Any]:
    return {"scenario": scenario.name, "methods": [row._asdict() for row in comparison.rows]}


def run_summary(scenario: Scenario, result: "RunResult") -> dict[str, Any]:
    return audit_summary(scenario, result.audit) | {
        "seconds": result.seconds,
        "first_plan": _replan(result.first_plan),
        "replans": [_replan(replan) for replan in result.replans],
    }


def _replan(replan: "Replan") -> dict[str, Any]:
    keys = ("time", "trigger", "seconds", "committed", "note")
    return {key: getattr(replan, key) for key in keys}


def failure_summary(scenario: Scenario, reason: str, seconds: float) -> dict[str, Any]:
    """The summary of a solve or run that found no schedule."""
    return {
        "scenario": scenario.name,
        "feasible": False,
        "reason": reason,
        "cost": None,
        "costs": {},
        "makespan": None,
        "violations": [],
        "orders": {},
        "seconds": seconds,
    }


def write_results(folder: Path, summary: dict[str, Any], schedule: Schedule | None = None) -> None:
    text = json.dumps(_finite(summary), indent=2, allow_nan=False, default=float) + "\n"
    write_texts(folder, (schedule_texts(schedule) if schedule else {}) | {SUMMARY: text})


def _finite(value: object) -> object:
    """JSON has no infinity, so an unbounded figure is written as null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value
