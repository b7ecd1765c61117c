"""The sheets of results.xlsx."""

from collections.abc import Mapping
from typing import Any

from ...network import Scenario, Schedule, State
from ...network.dates import moment
from ..schedules import schedule_tables
from ..tables.workbook_writer import workbook_bytes
from ..tables.writer import Entry, Table, names_text
from .movements import movement_list

Outcomes = Mapping[str, Mapping[str, Any]]
MISSES = ("short", "over", "early", "late")
VIOLATION = ("rule", "where", "time", "duration", "amount", "message")
TERMS = ("amount_min", "amount_max", "window_start", "window_end")
LIFTING = ("first_start", "last_end")


def results_workbook(
    scenario: Scenario,
    summary: Mapping[str, Any],
    schedule: Schedule,
    state: State | None,
    more: Mapping[str, Table],
) -> bytes:
    violations = [[fault[key] for key in VIOLATION] for fault in summary["violations"]]
    costs = [*summary["costs"].items(), ("total", summary["cost"])]
    receipts = _shipments(scenario, summary["receipts"], "receipt", "received")
    tables = {
        "summary": _summary(scenario, summary),
        "orders": _shipments(scenario, summary["orders"], "order", "lifted"),
        **({"receipts": receipts} if receipts.rows else {}),
        "movements": movement_list(scenario, schedule, state),
        "costs": Table(("term", "cost"), costs),
        "violations": Table(VIOLATION, violations, ("time",)),
        **_diagnoses(summary),
        **schedule_tables(schedule),
        **more,
    }
    return workbook_bytes(tables, scenario.start)


def _diagnoses(summary: Mapping[str, Any]) -> dict[str, Table]:
    """A sheet for each kind of explanation that there is."""
    explanations = [
        (why["order"], why["miss"], why["binds"], " ".join(why["helps"]))
        for why in summary.get("explanations", ())
    ]
    changes = summary.get("repair", {}).get("changes", ())
    tables = {
        "explanations": Table(("order", "miss", "binds", "helps"), explanations),
        "conflict": Table(("rule",), [(rule,) for rule in summary.get("conflict", ())]),
        "repair": Table(("change",), [(change,) for change in changes]),
    }
    return {name: table for name, table in tables.items() if table.rows}


def _summary(scenario: Scenario, summary: Mapping[str, Any]) -> Table:
    verdict = "feasible" if summary["feasible"] else "infeasible"
    rows: dict[str, Entry] = {
        "scenario": scenario.name,
        "verdict": "no schedule" if summary["cost"] is None else verdict,
        "violations": len(summary["violations"]),
        "orders missed": _missed(summary["orders"]),
    }
    if summary["receipts"]:
        rows["receipts missed"] = _missed(summary["receipts"])
    if summary["outlets_short"]:
        rows["outlets short"] = names_text(summary["outlets_short"])
    for key, value in summary.items():
        if key != "feasible" and isinstance(value, str | int | float):
            rows[key.replace("_", " ")] = (
                moment(scenario.start, float(value)) if key == "makespan" else value
            )
    rows |= {key.replace("_", " "): n for key, n in (summary["steadiness"] or {}).items()}
    rows["amounts are in"] = scenario.measure
    rows["start"] = moment(scenario.start, 0.0)
    rows["end"] = moment(scenario.start, scenario.horizon)
    return Table(("item", "value"), list(rows.items()))


def _missed(outcomes: Outcomes) -> int:
    return sum(any(map(got.get, MISSES)) for got in outcomes.values())


def _shipments(scenario: Scenario, outcomes: Outcomes, kind: str, moved: str) -> Table:
    figures, rows = ("lifted", *MISSES, *LIFTING), []
    for name, outcome in outcomes.items():
        order = scenario.shipments[name]
        status = ["cancelled"] if order.cancelled <= scenario.horizon else []
        status += filter(outcome.get, MISSES)
        terms = (order.material, ", ".join(status) or "met", *order.amount, *order.window)
        rows.append((name, *terms, *(outcome[key] for key in figures)))
    return Table(
        (kind, "material", "status", *TERMS, moved, *figures[1:]), rows, (*TERMS[2:], *LIFTING)
    )
