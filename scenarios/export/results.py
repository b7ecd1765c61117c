"""What a command leaves in its output folder: summary.json, results.xlsx and its tables."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...network import Pipe, Scenario, Schedule, State
from ..files.disk import write_files
from ..plans import SUMMARY
from ..schedules import TABLES, WORKBOOK, schedule_tables
from ..tables.writer import Table, csv_files

if TYPE_CHECKING:
    from ...scheduler import Explanation, Failure, Reconciliation, Repair, Roll, RunResult
    from ...sim import Audit, Robustness
    from ..experiments import Findings

WRITING_SECONDS = 5.0
CALM_COUNTS = ("changed_rates", "tank_switches", "moved_shipments")


def audit_summary(scenario: Scenario, audit: "Audit") -> dict[str, Any]:
    from ...sim.causes import first_causes

    return {
        "scenario": scenario.name,
        "feasible": audit.feasible,
        "cost": audit.cost,
        "costs": audit.costs,
        "makespan": audit.makespan,
        "violations": [violation._asdict() for violation in audit.violations],
        "causes": [
            first._asdict() | {"followers": [follower._asdict() for follower in followers]}
            for first, followers in first_causes(scenario, audit.violations)
        ],
        "orders": {name: outcome._asdict() for name, outcome in audit.orders.items()},
        "receipts": {name: outcome._asdict() for name, outcome in audit.receipts.items()},
        "outlets_short": dict(audit.outlets_short),
        "steadiness": audit.steadiness._asdict(),
    }


def explanations_summary(explanations: Iterable["Explanation"]) -> dict[str, Any]:
    return {"explanations": [explanation._asdict() for explanation in explanations]}


def repair_summary(repair: "Repair | None") -> dict[str, Any]:
    """None stands for a repair that was not found."""
    cost, changes = (repair.audit.cost, repair.changes) if repair else (None, [])
    return {"repair": {"feasible": repair is not None, "cost": cost, "changes": changes}}


def morning_summary(found: "Reconciliation", failure: "Failure | None") -> dict[str, Any]:
    reconciliation = {
        "since": found.since,
        "at": found.state.time,
        "tanks": [row._asdict() for row in found.tanks],
        "units": [row._asdict() for row in found.units],
        "notes": list(found.notes),
    }
    return {"reconciliation": reconciliation, "first_failure": failure and failure._asdict()}


def morning_tables(found: "Reconciliation") -> dict[str, Table]:
    return _tables(reconciliation=found.tanks, imbalances=found.units)


def roll_summary(roll: "Roll") -> dict[str, Any]:
    return morning_summary(roll.reconciliation, roll.failure) | {
        "seconds": roll.seconds,
        "horizon": roll.scenario.horizon,
        "changes": [change._asdict() for change in roll.diff.changes],
        "slight_changes": len(roll.diff.slight),
    }


def roll_tables(roll: "Roll") -> dict[str, Table]:
    from ...scheduler import Change

    changes = Table(Change._fields, sorted(roll.diff.changes + roll.diff.slight), ("time",))
    return morning_tables(roll.reconciliation) | {"changes": changes}


def robustness_summary(robustness: "Robustness") -> dict[str, Any]:
    chances = robustness_tables(robustness).get("chances", Table((), []))
    return {
        "robustness": {
            "samples": len(robustness.samples),
            "cost": robustness.spread,
            "chances": [dict(zip(chances.columns, row, strict=True)) for row in chances.rows],
            "weak_spots": [spot._asdict() for spot in robustness.weak_spots],
        }
    }


def _tables(times: Sequence[str] = (), **named: Sequence[Any]) -> dict[str, Table]:
    """A table for each list of named tuples that has any."""
    return {
        name: Table(rows[0]._fields, rows, [time for time in times if time in rows[0]._fields])
        for name, rows in named.items()
        if rows
    }


def audit_tables(audit: "Audit") -> dict[str, Table]:
    from ...sim.auditing.certificates import readings
    from ...sim.auditing.feeds import crude_stocks

    certificates = list(readings(audit.certificates))
    return _tables(
        ("arrival", "start", "end", "released", "time"),
        shipment_times=audit.shipment_times,
        holds=[hold._replace(user=user_text(hold.user)) for hold in audit.holds],
        **vars(audit.periods),
        certificates=certificates,
        crude_runs=audit.crude_runs,
        compositions=list(crude_stocks(audit.compositions)),
        feed_qualities=audit.feed_qualities,
    )


def user_text(user: str | Pipe) -> str:
    """The name of whatever holds a resource."""
    return (
        f"{user.material} from {user.source} to {user.target}" if isinstance(user, Pipe) else user
    )


def run_summary(result: "RunResult") -> dict[str, Any]:
    from ...scheduler.control.records import replan_rows

    return {
        "seconds": result.seconds,
        "policy": result.policy,
        "cut_off": result.cut_off,
        "first_plan": result.first_plan._asdict(),
        "replans": [
            row | {"adjustments": [one._asdict() for one in row["adjustments"]]}
            for row in replan_rows(result)
        ],
        "nervousness": result.nervousness,
        **{name: getattr(result, name) for name in CALM_COUNTS},
    }


def run_tables(result: "RunResult") -> dict[str, Table]:
    from ...scheduler.control.records import replan_rows

    columns = (*result.first_plan._fields, "cost_before", "cost_after", "nervousness", "changed")
    columns += (*CALM_COUNTS, "happened", "decided", "main_changes", "saved")
    rows = []
    for row in replan_rows(result):
        row["changed"] = ", ".join(row["changes"])
        row |= {key: "; ".join(row[key]) for key in ("happened", "main_changes")}
        rows.append([row[name] for name in columns])
    return {"replans": Table(columns, rows, ("time",))}


def robustness_tables(robustness: "Robustness") -> dict[str, Table]:
    from ...sim.uncertainty.robustness import CHANCE_COLUMNS, chance_rows

    tables = _tables(("hour",), samples=robustness.samples)
    if rows := chance_rows(robustness):
        tables["chances"] = Table(CHANCE_COLUMNS, rows)
    return tables | _tables(("hour",), weak_spots=robustness.weak_spots)


def experiment_tables(findings: "Findings") -> dict[str, Table]:
    from ..experiments.conducting import LABELS, TIMINGS
    from ..experiments.statistics import COLUMNS

    return {
        "results": Table(findings.columns, [list(row.values()) for row in findings.rows]),
        "summary": Table(COLUMNS, [list(row.values()) for row in findings.summary_rows]),
        "timings": Table((*LABELS, *TIMINGS), findings.timings),
    }


def failure_summary(
    scenario: Scenario, reason: str, seconds: float, conflict: Sequence[str] = ()
) -> dict[str, Any]:
    """The summary of a solve or run that found no schedule."""
    return {
        "scenario": scenario.name,
        "feasible": False,
        "reason": reason,
        "cost": None,
        "costs": {},
        "makespan": None,
        "violations": [],
        "causes": [],
        "explanations": [],
        "conflict": list(conflict),
        "orders": {},
        "receipts": {},
        "outlets_short": {},
        "steadiness": None,
        "seconds": seconds,
    }


def write_results(
    folder: Path,
    summary: Mapping[str, Any],
    schedule: Schedule | None = None,
    *,
    scenario: Scenario | None = None,
    audited: Schedule | None = None,
    state: State | None = None,
    tables: Mapping[str, Table] | None = None,
    texts: Mapping[str, str] | None = None,
    inputs: Iterable[Path] = (),
) -> None:
    """Write all of a command's files, or none if one would replace one of its `inputs`.

    A `schedule` and any further `tables` each go to NAME.csv and, given the `scenario`, to a sheet
    of results.xlsx. An `audited` schedule takes its place there. It starts from the `state`.
    `texts` are by file name.
    """
    further = dict(tables or {})
    files: dict[str, str | bytes] = {
        **csv_files((schedule_tables(schedule) if schedule else {}) | further),
        **(texts or {}),
        SUMMARY: json.dumps(_finite(summary), indent=2, allow_nan=False, default=float) + "\n",
    }
    if scenario:
        from .result_sheets import results_workbook

        shown = audited or schedule or Schedule()
        files[WORKBOOK] = results_workbook(scenario, summary, shown, state, further)
    write_files(folder, files, inputs)


def edited_workbook(folder: Path) -> Path | None:
    """A folder's results.xlsx, if it was saved after the files that were written with it."""
    workbook, *others = (folder / name for name in (WORKBOOK, SUMMARY, *TABLES))
    times = [os.path.getmtime(path) for path in others if os.path.isfile(path)]
    saved = os.path.getmtime(workbook) if os.path.isfile(workbook) else 0.0
    return workbook if times and saved > max(times) + WRITING_SECONDS else None


def _finite(value: object) -> object:
    """JSON has no infinity, so an unbounded figure is written as null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value
