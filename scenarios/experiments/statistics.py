"""Paired differences between policies, with bootstrap-t confidence intervals."""

from collections import Counter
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
Rows = list[Row]
Labels = tuple[str, str, str]


class Summary(NamedTuple):
    """One arm. Each `low` and `high` is a 95% interval, or None if the seeds allow none.

    Differences are paired by seed. Under the makespan objective, the costs are hours.
    `removed` is the share of what never re-planning adds over hindsight that the arm does not add.
    A run that comes out below hindsight by breaking a rule counts there as equal to it.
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


class Details(NamedTuple):
    """The columns that follow an arm's `Summary`, whose length is fixed.

    `broken_rules` says how many runs broke each. Hindsight's `bound` and `gap` are those of the
    mean of its `bounded` runs.
    """

    changed_rates: float | None
    tank_switches: float | None
    moved_shipments: float | None
    broken_rules: str
    below_hindsight: int
    objective: str
    bounded: int
    bound: float | None
    gap: float | None


COLUMNS = (*Summary._fields, *Details._fields)


def summarise(rows: Sequence[Row]) -> Iterator[Summary]:
    for arm, runs, done, passive, ideal in _arms(rows):
        mine, never, best = map(_values, (done, passive, ideal))
        means = (_average(done, key) for key in ("orders_missed", "replans", "nervousness"))
        counts = len(runs), len(runs) - len(done), sum(not row["feasible"] for row in done)
        median = float(np.median(list(mine.values()))) if mine else None
        differences = (*_mean(_paired(mine, never)), *_mean(_paired(mine, best)))
        figures = (*_mean(np.array(list(mine.values()))), median, *differences)
        removed = _removed(mine | _undercuts(done, best), never | _undercuts(passive, best), best)
        yield Summary._make((*arm, *counts, *figures, *removed, *means))


def details(rows: Sequence[Row]) -> Iterator[Details]:
    for _, runs, done, _, ideal in _arms(rows):
        means = (_average(done, key) for key in Details._fields[:3])
        below, objective = len(_undercuts(done, _values(ideal))), runs[0]["objective"] or "cost"
        yield Details._make((*means, _broken_rules(done), below, objective, *_bound(done)))


def _arms(rows: Sequence[Row]) -> Iterator[tuple[Labels, Rows, Rows, Rows, Rows]]:
    """Each arm's runs, and then those that did not fail: its own, and the two references'."""
    arms: dict[Labels, Rows] = {}
    for row in rows:
        arms.setdefault((row["scenario"], row["method"], row["policy"]), []).append(row)
    ended = {arm: [row for row in runs if not row["error"]] for arm, runs in arms.items()}
    for arm, runs in arms.items():
        passive, ideal = (ended.get((*arm[:2], name), []) for name in (NEVER, HINDSIGHT))
        yield arm, runs, ended[arm], passive, ideal


def _value(row: Row) -> float:
    return row["objective_value"] if row.get("objective") else row["cost"]


def _values(rows: Sequence[Row]) -> dict[int, float]:
    return {row["seed"]: _value(row) for row in rows}


def _average(rows: Sequence[Row], key: str) -> float | None:
    """None if a run was saved by a release that did not count it."""
    values: list[Any] = [row.get(key) for row in rows]
    return None if not values or None in values else float(np.mean(values))


def _undercuts(rows: Sequence[Row], best: Mapping[int, float]) -> dict[int, float]:
    """Hindsight's figure, for each seed whose run breaks a rule and comes out lower."""
    broken = _values([row for row in rows if not row["feasible"] and row["seed"] in best])
    return {seed: best[seed] for seed in broken if broken[seed] < best[seed]}


def _broken_rules(rows: Sequence[Row]) -> str:
    runs = Counter(rule for row in rows for rule in (row.get("broken_rules") or "").split())
    return ", ".join(f"{rule} {count}" for rule, count in runs.most_common())


def _bound(rows: Sequence[Row]) -> tuple[int, float | None, float | None]:
    from ...scheduler.search.incumbent import gap

    if not (bounded := [row for row in rows if row.get("bound") is not None]):
        return 0, None, None
    bound = _average(bounded, "bound")
    return len(bounded), bound, gap(float(np.mean([_value(row) for row in bounded])), bound)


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
