"""Blending to spec."""

import csv

from commands import Measured, Rows, measure


def _off_spec(run: Measured) -> float:
    rows = csv.DictReader(run.files["certificates.csv"].splitlines())
    return sum({(row["source"], row["start"]): float(row["off_spec"]) for row in rows}.values())


def on_spec() -> Rows:
    yield "case", "method", "cost", "lifted off spec", "orders short", "orders late", "seconds"
    cases = [(f"refinery-{number}", "auto") for number in ("01", "05", "07", "10")]
    for case, method in [
        *cases,
        *(("refinery-01", m) for m in ("heuristic", "lagrangian", "augmented")),
    ]:
        run = measure("solve", [case, "qualities"], "--time-limit", 10, "--method", method)
        yield (
            case,
            method,
            run.cost,
            _off_spec(run),
            run.orders("short"),
            run.orders("late"),
            run.seconds,
        )


def pooling() -> Rows:
    run = measure("solve", ["haverly"], "--time-limit", 3)
    yield "case", "known optimum", "cost", "seconds"
    yield "haverly", -400, run.cost, run.seconds


def excursion() -> Rows:
    yield "policy", "cost", "lifted off spec", "orders short or late"
    for policy in ("none", "event"):
        run = measure("run", ["sulfur-excursion"], "--policy", policy)
        yield policy, run.cost, _off_spec(run), run.orders("short", "late")
