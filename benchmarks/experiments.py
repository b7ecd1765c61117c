"""The bundled experiments. `ULLAGE_EXPERIMENTS` may name a folder to keep and resume them in."""

import os
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import ullage
from commands import Rows
from ullage.scenarios.experiments import Findings


def _conducted(name: str) -> Findings:
    with TemporaryDirectory() as scratch:
        folder = Path(os.environ.get("ULLAGE_EXPERIMENTS") or scratch, name)
        return ullage.conduct(ullage.load_experiment(name), folder)


def _percent(share: float | None) -> str | None:
    return None if share is None else f"{100 * share:.1f}"


def _whole(value: float | None) -> int | None:
    return None if value is None else round(value)


def _policies(name: str) -> Rows:
    findings = _conducted(name)
    yield (
        *("policy", "failed", "break a rule", "mean cost", "median", "removed, %"),
        *("gap to bound, %", "nervousness, h", "changed rates", "moved shipments"),
        *("median re-plan, s", "longest, s"),
    )
    for arm in findings.summary_rows:
        runs = [r for r in findings.records if r["policy"] == arm["policy"] and r.get("replans")]
        notes = [arm["broken_rules"], f"{arm['below_hindsight']} below hindsight"]
        notes = notes[: 1 + bool(arm["below_hindsight"])]
        some = f" ({arm['bounded']} runs)" * (arm["bounded"] < arm["runs"])
        yield (
            *(arm["policy"], arm["failed"]),
            f"{arm['infeasible']} ({'; '.join(notes)})" if arm["infeasible"] else 0,
            *(_whole(arm["cost"]), _whole(arm["median_cost"]), _percent(arm["removed"])),
            f"{_percent(arm['gap'])}{some}" if arm["bounded"] else None,
            *(_whole(arm["nervousness"]), arm["changed_rates"], arm["moved_shipments"]),
            median(run["median_replan_seconds"] for run in runs) if runs else None,
            max((run["longest_replan_seconds"] for run in runs), default=None),
        )


def policies() -> Rows:
    return _policies("policies")


def terminal() -> Rows:
    return _policies("terminal-policies")


def lube_plant() -> Rows:
    return _policies("lube-plant-policies")


def hydroskimmer() -> Rows:
    return _policies("hydroskimmer-policies")


def margins() -> Rows:
    findings = _conducted("margins")
    yield "policy", "mean cost", "median", "removed, %", "orders missed, mean"
    for arm in findings.summary:
        costs = _whole(arm.cost), _whole(arm.median_cost)
        yield arm.policy, *costs, _percent(arm.removed), arm.orders_missed
