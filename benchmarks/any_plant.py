"""The default method away from the refinery: `python benchmarks/any_plant.py [TABLE ...]`."""

from collections import defaultdict
from itertools import cycle, product
from statistics import median

import ullage
from auto import solve, solve_generated
from commands import Measured, Rows, print_tables
from ullage.scenarios.generator import SHAPES, generate_with_witness

# The optimum of the first, and a schedule laid out without a solver for the second.
EVERYDAY = {"small-refinery": 7800, "filling-plant": 1950}
PUBLIC = ("chu-h1218", "kondili-var-h10", "kondili-var-h12")
# No plant of these seeds was used in tuning.
SEEDS, SCALES = range(1001, 1101), (1, 1e6, 0.01, 1, 1e3, 1, 100)


def misses(run: Measured) -> str:
    if not run.verdict["feasible"]:
        return "no schedule"
    orders, owed = run.orders("short", "late"), "backorders" in run.verdict["costs"]
    return f"{orders} of {len(run.verdict['orders'])} orders" if orders else "backorders" * owed


def everyday() -> Rows:
    yield "case", "reference", "at 3 s", "at 10 s: seed 0", "seed 1", "seed 2", "bound", "missed"
    for case, reference in EVERYDAY.items():
        runs = [solve([case], 10, seed) for seed in range(3)]
        costs = solve([case], 3).cost, *(run.cost for run in runs)
        yield (
            case,
            reference,
            *costs,
            runs[0].summary["bound"],
            "".join(map(misses, runs)) or "none",
        )


def public() -> Rows:
    yield "case", "cost at 30 s", "bound", "seconds"
    for case in PUBLIC:
        run = solve([case], 30)
        yield case, run.cost, run.summary["bound"], run.seconds


def generated() -> Rows:
    yield "shape", "plants", "feasible", "all demand met", "cost / witness's, median", "misses"
    results = defaultdict(list)
    kinds = cycle(product(("small", "medium", "large"), SHAPES))
    for seed, (size, shape), scale in zip(SEEDS, kinds, cycle(SCALES), strict=False):
        scenario, witness = generate_with_witness(seed, size=size, shape=shape, scale=scale)
        run = solve_generated(scenario, 10)
        missed = misses(run) and f"{size} {seed}: {misses(run)}"
        results[shape].append((run.cost / ullage.audit(scenario, witness).cost, missed))
    for shape, own in results.items():
        ratios, named = [ratio for ratio, _ in own], [missed for _, missed in own if missed]
        feasible = sum(ratio < float("inf") for ratio in ratios)
        yield shape, len(own), feasible, len(own) - len(named), median(ratios), "; ".join(named)


if __name__ == "__main__":
    print_tables((everyday, public, generated))
