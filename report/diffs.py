"""A comparison of two plans as files: a page, a workbook, a list of changes and a summary."""

import json
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any, get_args

from ..network.dates import moment
from ..scenarios.export.result_sheets import VIOLATION
from ..scenarios.export.results import SUMMARY
from ..scenarios.tables.workbook_writer import workbook_bytes
from ..scenarios.tables.writer import Entry, Table, csv_files
from ..scheduler import Change, Diff
from ..scheduler.diagnosis.diffs.diffing import Term
from ..scheduler.diagnosis.diffs.fates import MET, Fate, is_miss
from ..scheduler.diagnosis.diffs.findings import SLIGHT, Kind
from ..scheduler.diagnosis.diffs.sides import Side, scenario_of_both
from ..sim.causes import first_causes
from .charts.timelines.pairs import paired_charts
from .page import charted_page
from .wording import count, joined, number, when

PAGE, WORKBOOK, CHANGES = "diff.html", "diff.xlsx", "changes"
KIND_WORDS = {"tank": "with other tanks", "mode": "in another mode", "recipe": "to another recipe"}


def diff_files(found: Diff, names: Sequence[str]) -> dict[str, str | bytes]:
    """By file name. `names` say what A and B are."""
    tables = _tables(found, names)
    summary = json.dumps(_summary(found, names), indent=2, default=float)
    return {
        PAGE: _page(found, names),
        WORKBOOK: workbook_bytes(tables, found.b.scenario.start),
        **csv_files({CHANGES: tables[CHANGES]}),
        SUMMARY: f"{summary}\n",
    }


def headline(found: Diff) -> str:
    """Like "3 changes, and 1 slight change"."""
    slight = count(len(found.slight), "slight change")
    if found.changes:
        return count(len(found.changes), "change") + f", and {slight}" * bool(found.slight)
    if found.slight:
        return f"only {slight}"
    whole = found.a.scenario.horizon == found.b.scenario.horizon
    same = "the two plans do the same" + " in the hours that they share" * (not whole)
    old, new = found.a.audit, found.b.audit
    if old.feasible != new.feasible:
        return f"{same}, but {'B' if old.feasible else 'A'} is infeasible"
    if whole and (more := round(new.cost - old.cost, 2)):
        return f"{same}, but B costs {number(abs(more))} {'more' if more > 0 else 'less'}"
    return same


def kinds_text(changes: Sequence[Change]) -> str:
    """Like "2 moved and 1 with other tanks"."""
    counts = Counter(change.kind for change in changes)
    parts = [f"{counts[k]} {KIND_WORDS.get(k, k)}" for k in get_args(Kind) if counts[k]]
    return joined(parts) if parts else ""


def standings(found: Diff) -> dict[str, list[str]]:
    """For each plan, whether each shipment that is due is "met" or "missed"."""
    fates = {"A": [one.fate_a for one in found.shipments]}
    fates["B"] = [one.fate_b for one in found.shipments]
    return {name: list(filter(None, map(_standing, own))) for name, own in fates.items()}


def _standing(fate: str) -> str:
    return "missed" if is_miss(fate) else "met" if fate == MET else ""


def _sides(found: Diff) -> dict[str, Side]:
    return {"A": found.a, "B": found.b}


def _page(found: Diff, names: Sequence[str]) -> str:
    both, sides = scenario_of_both(found.a, found.b), _sides(found)
    return charted_page(
        "diff.html",
        title=found.a.scenario.name,
        found=found,
        scenario=both,
        sides=sides,
        names=dict(zip(sides, names, strict=True)),
        headline=headline(found),
        kinds=kinds_text(found.changes),
        causes={
            name: first_causes(side.scenario, side.audit.violations) for name, side in sides.items()
        },
        charts=paired_charts(found, both),
        standing=_standing,
        standings=standings(found),
        when=partial(when, both.start),
    )


def _summary(found: Diff, names: Sequence[str]) -> dict[str, Any]:
    sides = {
        key.lower(): {
            "plan": name,
            "horizon": side.scenario.horizon,
            "feasible": side.audit.feasible,
            "cost": side.audit.cost,
            "costs": side.audit.costs,
            "makespan": side.audit.makespan,
            "violations": [fault._asdict() for fault in side.audit.violations],
        }
        for (key, side), name in zip(_sides(found).items(), names, strict=True)
    }
    return {
        "scenario": found.a.scenario.name,
        "same": found.same,
        "start": found.start,
        "until": found.until,
        "notes": found.notes,
        **sides,
        "changes": [change._asdict() for change in found.changes],
        "slight": [change._asdict() for change in found.slight],
        "shipments": [fate._asdict() for fate in found.shipments],
    }


def _tables(found: Diff, names: Sequence[str]) -> dict[str, Table]:
    changes = [
        (one.time, one.subject, one.kind, one.weight == SLIGHT, round(one.weight, 4), one.text)
        for one in (*found.changes, *found.slight)
    ]
    faults = [
        (name, *(getattr(fault, key) for key in VIOLATION))
        for name, side in _sides(found).items()
        for fault in side.audit.violations
    ]
    flows = [(*pipe, *one[:4], one.after - one.before) for pipe, one in found.flows.items()]
    flow_columns = ("source", "target", "material", "start", "end", "amount_a", "amount_b")
    columns = ("time", "subject", "kind", "slight", "weight", "text")
    return {
        "summary": Table(("item", "value"), _overview(found, names)),
        CHANGES: Table(columns, changes, ("time",), printed=True),
        "costs": Table(Term._fields, found.costs),
        "shipments": Table(Fate._fields, found.shipments, ("start_a", "start_b", "end_a", "end_b")),
        "violations": Table(("plan", *VIOLATION), faults, ("time",)),
        "flows": Table((*flow_columns, "change"), flows, ("start", "end")),
    }


def _overview(found: Diff, names: Sequence[str]) -> list[tuple[str, Entry]]:
    scenario = found.a.scenario
    rows: list[tuple[str, Entry]] = [
        ("scenario", scenario.name),
        *zip("AB", names, strict=True),
        ("from A to B", headline(found)),
        ("compared from", moment(scenario.start, found.start)),
        ("compared to", moment(scenario.start, found.until)),
        ("amounts are in", scenario.measure),
    ]
    for name, side in _sides(found).items():
        rows += [(f"cost of {name}", side.audit.cost)]
        rows += [(f"violations in {name}", len(side.audit.violations))]
    return [*rows, *(("note", note) for note in found.notes)]
