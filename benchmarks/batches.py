"""Batch plants."""

import csv
from collections import Counter

from commands import Rows, measure, overlay

# One MIP, or MIPs rolled a period at a time, by HiGHS on a one-hour grid: the cost and the seconds.
REFERENCE = {("three-sites", 5): 27886, ("three-sites", 90): 617603, ("six-sites", 90): 1279223}
PERIOD = 8


def _solved(case: str, periods: int, seconds: float, method: str = "auto") -> list[object]:
    with overlay(f"horizon: {periods * PERIOD}") as shorter:
        run = measure("solve", [case, shorter], "--time-limit", seconds, "--method", method)
    reference = REFERENCE.get((case, periods))
    return [
        case,
        periods,
        reference,
        run.cost,
        run.summary["bound"],
        run.seconds,
        round(run.megabytes),
    ]


def kondili() -> Rows:
    yield "method", "cost", "bound", "seconds"
    for method in ("auto", "event-point", "augmented"):
        run = measure("solve", ["kondili"], "--time-limit", 10, "--method", method)
        yield method, f"{run.cost:.3f}", run.summary["bound"], run.seconds


def supply_chains() -> Rows:
    """The limits leave room for start-up and for writing the results."""
    yield "case", "periods", "reference", "cost", "bound", "seconds", "MB"
    yield _solved("three-sites", 5, 27)
    for case, seconds in (("three-sites", 86), ("six-sites", 174)):
        yield _solved(case, 9, seconds / 10)
        yield _solved(case, 90, seconds)


def decomposed() -> Rows:
    yield "case", "periods", "reference", "cost", "bound", "seconds", "MB"
    yield _solved("three-sites", 90, 110, "augmented")
    yield _solved("six-sites", 90, 200, "augmented")


def site_outage() -> Rows:
    yield "policy", "cost", "of which backorders", "shipped in periods 3 to 6: s1", "s2", "s3"
    for policy in ("none", "event"):
        run = measure("run", ["site-outage"], "--policy", policy)
        shipped: Counter[str] = Counter()
        for row in csv.DictReader(run.files["shipments.csv"].splitlines()):
            shipped[row["site"]] += round(float(row["amount"]) * (3 <= int(row["period"]) <= 6))
        yield (
            policy,
            run.cost,
            run.verdict["costs"].get("backorders", 0.0),
            *(shipped[s] for s in ("s1", "s2", "s3")),
        )
