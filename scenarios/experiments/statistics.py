"""Paired differences between policies, with bootstrap-t confidence intervals."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .design import HINDSIGHT, NEVER

# A mean rests on the rare history that loses an order. If one in ten does, fewer seeds than this
# too often hold no such history, and then no method can keep its level.
FEWEST_SEEDS = 40
# On skewed costs, tails of 2.5% cover less than 90%. These were found to cover 95%.
TAIL = 0.0025
BATCHES, RESAMPLES_PER_BATCH = 20, 200
Sample = NDArray[np.float64]
Figures = tuple[float | None, float | None, float | None]
Row = Mapping[str, Any]


class Summary(NamedTuple):
    """One arm. Each `low` and `high` is a 95% interval, or None if the seeds allow none.

    Differences are paired by seed.
    `removed` is the share of what never re-planning adds over hindsight that the arm does not add.
    """

    scenario: str
    method: str
    policy: str
    runs: int
    failed: int
    infeasible: int
    cost: float | None
    cost_low: float | None
    cost_high: float | None
    median_cost: float | None
    against_none: float | None
    against_none_low: float | None
    against_none_high: float | None
    against_hindsight: float | None
    against_hindsight_low: float | None
    against_hindsight_high: float | None
    removed: float | None
    removed_low: float | None
    removed_high: float | None
    orders_missed: float | None
    replans: float | None
    nervousness: float | None


def summarise(rows: Sequence[Row]) -> Iterator[Summary]:
    arms: dict[tuple[str, str, str], list[Row]] = {}
    for row in rows:
        arms.setdefault((row["scenario"], row["method"], row["policy"]), []).append(row)
    costs = {
        arm: {r["seed"]: r["cost"] for r in own if not r["error"]} for arm, own in arms.items()
    }
    for arm, own in arms.items():
        done, mine = [row for row in own if not row["error"]], costs[arm]
        never, best = (costs.get((*arm[:2], reference), {}) for reference in (NEVER, HINDSIGHT))
        means = (
            float(np.mean([row[key] for row in done])) if done else None
            for key in ("orders_missed", "replans", "nervousness")
        )
        counts = len(own), len(own) - len(done), sum(not row["feasible"] for row in done)
        median = float(np.median(list(mine.values()))) if mine else None
        differences = (*_mean(_paired(mine, never)), *_mean(_paired(mine, best)))
        figures = (*_mean(np.array(list(mine.values()))), median, *differences)
        yield Summary._make((*arm, *counts, *figures, *_removed(mine, never, best), *means))


def _paired(first: Mapping[int, float], second: Mapping[int, float]) -> Sample:
    return np.array([first[seed] - second[seed] for seed in first if seed in second])


def _mean(values: Sample) -> Figures:
    return _ratio(values, np.ones(len(values))) if len(values) else (None, None, None)


def _removed(
    mine: Mapping[int, float], never: Mapping[int, float], best: Mapping[int, float]
) -> Figures:
    shared = {seed: never[seed] for seed in mine if seed in never and seed in best}
    saved, added = _paired(shared, mine), _paired(shared, best)
    if not shared or added.mean() <= 1e-9:
        return None, None, None
    # A share of something that may be nothing has no limits.
    if (_mean(added)[1] or 0.0) <= 0:
        return float(saved.mean() / added.mean()), None, None
    return _ratio(saved, added)


def _ratio(above: Sample, below: Sample) -> Figures:
    """The ratio of two means, with an interval unless the sample is too small or too alike."""
    count, (ratio, spread) = len(above), _with_spread(above, below)
    noise = 1e-9 * np.abs(above).max() / below.mean()
    if count < FEWEST_SEEDS or spread <= noise:
        return float(ratio), None, None
    random = np.random.default_rng(0)
    picks = (random.integers(count, size=(RESAMPLES_PER_BATCH, count)) for _ in range(BATCHES))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios, spreads = np.hstack([_with_spread(above[pick], below[pick]) for pick in picks])
        errors = (ratios - ratio) / np.where(spreads > noise, spreads, 0.0)
    low, high = ratio - spread * np.quantile(errors, [1 - TAIL, TAIL], method="nearest")
    if not np.isfinite([low, high]).all():
        return float(ratio), None, None
    return float(ratio), float(low), float(high)


def _with_spread(above: Sample, below: Sample) -> Sample:
    """Along the last axis: the ratio of the means, and a multiple of its standard error."""
    ratio = above.mean(-1) / below.mean(-1)
    return np.array([ratio, (above - ratio[..., None] * below).std(-1) / abs(below.mean(-1))])
