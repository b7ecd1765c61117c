"""The dissertation's methods."""

from collections.abc import Sequence

from commands import Measured, Rows, measure
from published import CONFIGURATIONS, MAKESPANS, PUBLISHED

METHODS = (
    "auto",
    "event-point",
    "event-point:inequalities=off",
    "spatial",
    "heuristic",
    "lagrangian",
    "lagrangian:variant=classical",
    "augmented",
)
CASES = ("refinery-01", "refinery-05", "blend-shop", "diesel-standing-2")


def solve(scenario: Sequence[str], method: str, seconds: float) -> Measured:
    return measure("solve", scenario, "--method", method, "--time-limit", seconds)


def _result(case: str, run: Measured) -> str:
    if not run.verdict["feasible"]:
        return "cannot split" if "cannot be split" in run.summary["reason"] else "none found"
    figure = run.verdict["makespan"] if case in MAKESPANS else run.cost
    return f"{figure:.2f} in {run.seconds:.0f} s"


def side_by_side() -> Rows:
    yield "method", *CASES
    for method in METHODS:
        yield f"`{method}`", *(_result(case, solve([case], method, 20)) for case in CASES)


def makespans() -> Rows:
    methods = ("event-point", "spatial", "heuristic", "lagrangian", "augmented")
    yield "case", "published", *(f"`{method}`" for method in methods)
    for case, published in MAKESPANS.items():
        runs = [solve([case], method, 30) for method in methods]
        cells = [f"{r.verdict['makespan'] or 0:.3f} in {r.seconds:.0f} s" for r in runs]
        yield case, f"{published:.3f}", *cells


def against_published() -> Rows:
    yield "method", "case", "published", "cost less runs", "above, %", "orders short", "seconds"
    four = [f"refinery-0{number}" for number in (1, 2, 4, 5)]
    for method, cases, seconds in (
        ("heuristic", PUBLISHED, 120),
        ("lagrangian", four, 300),
        ("augmented", four, 300),
    ):
        for case in cases:
            run, published = solve([case], method, seconds), PUBLISHED[case]
            figures = run.cost_less_runs, 100 * (run.cost_less_runs / published - 1)
            yield f"`{method}`", case, published, *figures, run.orders("short"), run.seconds


def configurations() -> Rows:
    yield "refinery-05, `augmented`", "cost", "orders short", "last coupling error", "seconds"
    for name, overlays in CONFIGURATIONS.items():
        run = solve(["refinery-05", *overlays], "augmented", 300)
        error = run.summary["iterations"][-1]["coupling_error"]
        yield name, run.cost, run.orders("short"), error, run.seconds
