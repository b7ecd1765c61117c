"""The default method on the refinery."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import ullage
from commands import Measured, Rows, measure
from published import CONFIGURATIONS, MAKESPANS, PUBLISHED, REFERENCE
from ullage.network import Scenario


def solve(scenario: Sequence[str], seconds: float, seed: int = 0) -> Measured:
    return measure("solve", scenario, "--time-limit", seconds, "--seed", seed)


def solve_generated(scenario: Scenario, seconds: float) -> Measured:
    with TemporaryDirectory() as folder:
        path = Path(folder, "generated.yaml")
        ullage.write_scenario(scenario, path)
        return solve([str(path)], seconds)


def one_second() -> Rows:
    yield "case", "published", "seed 0", "seed 1", "seed 2", "longest, s"
    for case, published in PUBLISHED.items():
        runs = [solve([case], 1, seed) for seed in range(3)]
        yield case, published, *(run.cost_less_runs for run in runs), max(r.seconds for r in runs)


def ten_seconds() -> Rows:
    yield "case", "published", "seed 0", "seed 1", "reference", "whole", "bound", "gap, %", "s"
    for case, published in PUBLISHED.items():
        first, second = (solve([case], 10, seed) for seed in range(2))
        bound, gap = first.summary["bound"], first.summary["gap"]
        whole = REFERENCE[case], first.cost, bound, gap and 100 * gap, first.seconds
        yield case, published, first.cost_less_runs, second.cost_less_runs, *whole


def makespans() -> Rows:
    yield "case", "published, h", "makespan, h", "seconds"
    for case, published in MAKESPANS.items():
        run = measure("solve", [case])
        yield case, f"{published:.3f}", f"{run.verdict['makespan']:.3f}", run.seconds


def configurations() -> Rows:
    yield "case", "configuration", "cost", "orders short or late", "seconds"
    for case in ("refinery-05", "refinery-07"):
        for name, overlays in list(CONFIGURATIONS.items())[1:]:
            run = solve([case, *overlays], 10)
            yield case, name, run.cost, run.orders("short", "late"), run.seconds


def long_books() -> Rows:
    yield "days", "orders", "cost", "orders short or late", "seconds", "MB", "audit, s"
    for days, seconds in ((10, 5), (30, 16), (100, 55)):
        scenario = ullage.generate(1, days, base=ullage.load("refinery"))
        run = solve_generated(scenario, seconds)
        figures = run.cost, run.orders("short", "late"), run.seconds, round(run.megabytes)
        yield days, len(scenario.orders), *figures, run.audit_seconds
