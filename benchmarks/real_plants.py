"""Terminals, shared equipment and steady operation."""

import csv
import sys
from collections import defaultdict
from itertools import cycle
from statistics import median

import ullage
from auto import solve, solve_generated
from commands import Measured, Rows
from ullage.network.plant import TIME_TOLERANCE
from ullage.scenarios.generator import generate_with_witness

# The cost of a schedule that serves everything. None is proven optimal.
REFERENCE = {"terminal": 19126, "lube-plant": 12625, "steady-07": 401.70}
# What must-run-07 cost, and its rate changes, with a search that looked at cost alone.
UNSTEADY = (406.31, 72)
COUNTS = ("starts", "rate_changes", "movements")
SHORTFALLS = ("order_short", "receipt_short", "outlet_short", "backorders")
# No plant of these seeds was used in tuning.
SEEDS, HUGE_SEED = range(6001, 6031), 6031


def short(run: Measured) -> str:
    """The terms that charge for a shortfall. Each has a price in every plant measured here."""
    if not run.verdict["feasible"]:
        return "no schedule"
    costs = run.verdict["costs"]
    return ", ".join(f"{term} {costs[term]:.2f}" for term in SHORTFALLS if term in costs)


def _counts(run: Measured) -> list[int | None]:
    return [run.verdict["steadiness"][key] if run.verdict["feasible"] else None for key in COUNTS]


def _stops(case: str, run: Measured) -> int:
    """How often a unit that opens on stream, or must run, falls idle before the horizon."""
    scenario = ullage.load(case)
    rows = [*csv.DictReader(run.files.get("runs.csv", "").splitlines())]
    stops = 0
    for name, unit in scenario.plant.units.items():
        if unit.initial or unit.must_run:
            own = sorted((float(r["start"]), float(r["end"])) for r in rows if r["unit"] == name)
            starts = [*(start for start, _ in own), scenario.horizon]
            ends = [0.0, *(end for _, end in own)]
            stops += sum(b > a + TIME_TOLERANCE for a, b in zip(ends, starts, strict=True))
    return stops


def cases() -> Rows:
    yield "case", "limit, s", "reference", "cost", "bound", "short", "stops", *_headings()
    for case, reference in REFERENCE.items():
        for seconds in (5, 30):
            run = solve([case], seconds)
            costs = reference, run.cost, run.summary.get("bound")
            yield case, seconds, *costs, short(run) or "none", _stops(case, run), *_counts(run)


def unpriced() -> Rows:
    yield "case", "cost alone: cost", "its rate changes", "cost", "short", *_headings()
    run = solve(["must-run-07"], 20)
    yield "must-run-07", *UNSTEADY, run.cost, short(run) or "none", *_counts(run)


def _headings() -> list[str]:
    return [key.replace("_", " ") for key in COUNTS]


def terminals() -> Rows:
    yield "size", "plants", "feasible", "nothing short", "none late", "cost / witness", "misses"
    results = defaultdict(list)
    for seed, size in zip(SEEDS, cycle(("small", "medium", "large")), strict=False):
        scenario, witness = generate_with_witness(seed, size=size, shape="terminal")
        run = solve_generated(scenario, 10)
        feasible, missed = run.verdict["feasible"], short(run)
        on_time = feasible and "late" not in run.verdict["costs"]
        ratio = run.cost / ullage.audit(scenario, witness).cost
        results[size].append((feasible, not missed, on_time, ratio, missed and f"{seed}: {missed}"))
        print(size, seed, results[size][-1], file=sys.stderr)
    for size, own in results.items():
        *counted, ratios, named = zip(*own, strict=True)
        yield size, len(own), *map(sum, counted), median(ratios), "; ".join(filter(None, named))


def huge_terminal() -> Rows:
    yield "tanks", "shipments", "witness", "cost", "short", "demurrage", "seconds", "MB in all"
    scenario, witness = generate_with_witness(HUGE_SEED, 60, size="huge", shape="terminal")
    run = solve_generated(scenario, 120)
    late = run.verdict["costs"].get("late", 0.0) if run.verdict["feasible"] else None
    sizes = len(scenario.plant.tanks), len(scenario.shipments)
    costs = ullage.audit(scenario, witness).cost, run.cost, short(run) or "none", late
    yield *sizes, *costs, run.seconds, round(run.megabytes_in_all)
