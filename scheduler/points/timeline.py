"""The points in time at which batches may start and end: a grid, or points free to move."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import ceil, floor
from statistics import mean
from typing import NamedTuple

from ...network import Batch, Plant
from ...network.plant import TIME_TOLERANCE
from ..problem.problem import Problem

# A grid is no finer than this many steps to the average batch. Rounding up may waste this share.
FINEST, TOLERABLE_WASTE = 6.0, 0.03
# A plant with no batches gets this many steps to a period, if its minimum runs are no longer.
STEPS_PER_PERIOD = 4
NEAR = TIME_TOLERANCE / 10


class Point(NamedTuple):
    """A moment between two hours. Batches start only at points that say so."""

    earliest: float
    latest: float
    starts: bool = True

    @property
    def fixed(self) -> bool:
        return self.earliest == self.latest


def batches_of(plant: Plant) -> list[Batch]:
    return [batch for unit in plant.units.values() for batch in unit.batches.values()]


def step_for(problem: Problem) -> float:
    """The coarsest step that divides a period and fits the batches, or else the best fit."""
    scenario, batches = problem.scenario, batches_of(problem.plant)
    period = scenario.period
    if not batches:
        runs = [unit.min_run for unit in problem.plant.units.values() if unit.min_run]
        whole = period or problem.end / STEPS_PER_PERIOD
        return whole / min(max(round(whole / min(runs, default=whole)), STEPS_PER_PERIOD), 12)
    lengths = [batch.hours(batch.size.high) for batch in batches]
    finest = mean(lengths) / FINEST
    steps = {length / parts for length in (*lengths, *_waits(problem)) for parts in range(1, 13)}
    if period:
        steps = {
            period / max(rounded(period / step), 1) for step in steps for rounded in (floor, ceil)
        }
    steps = sorted((step for step in steps if step >= finest - NEAR), reverse=True) or [finest]
    # A batch whose time depends on its size needs steps for the smaller sizes to end on.
    varies = [batch.hours(batch.size.high) / 3 for batch in batches if batch.duration_per_amount]
    steps = [step for step in steps if step <= min(varies, default=step) + NEAR] or steps[-1:]
    wastes = {step: _waste(problem, lengths, step) for step in steps}
    fitting = [step for most in (NEAR, TOLERABLE_WASTE) for step in steps if wastes[step] <= most]
    return fitting[0] if fitting else min(steps, key=wastes.__getitem__)


def _waits(problem: Problem) -> list[float]:
    """The other times that batch units keep: early releases and changeovers."""
    units = problem.plant.batch_units.values()
    waits = [changeover.time for unit in units for changeover in unit.changeovers.values()]
    waits += [hours for batch in batches_of(problem.plant) for hours in batch.release.values()]
    return [hours for hours in waits if hours]


def _waste(problem: Problem, lengths: list[float], step: float) -> float:
    lost = (ceil(hours / step - NEAR) * step - hours for hours in (*lengths, *_waits(problem)))
    return sum(lost) / sum(lengths)


def fits_grid(problem: Problem, step: float) -> bool:
    """Whether every time in the problem is a whole number of steps, so that none is wasted."""
    batches = batches_of(problem.plant)
    times = [*(batch.duration for batch in batches), *_waits(problem), *_landmarks(problem)]
    whole = all(abs(time / step - round(time / step)) < NEAR for time in times)
    return whole and not any(batch.duration_per_amount for batch in batches)


def _landmarks(problem: Problem) -> list[float]:
    """The hours that every timeline has a point at."""
    times = [*problem.scenario.period_ends, *(era.start for era in problem.eras)]
    times += [end - problem.scenario.margins.time for end in problem.scenario.period_ends]
    times += [hour for name in problem.orders for hour in problem.loading_hours(name)]
    times += [
        hour for order in problem.orders.values() for hour in (order.arrival, order.cancelled)
    ]
    for name, unit in problem.plant.batch_units.items():
        before = problem.state.units[name]
        if before.batch and before.mode and before.running_since is not None:
            batch = unit.batches[before.mode]
            hours = (batch.hours(before.batch.size), *batch.release.values())
            times += [problem.scenario.done_at(name, before.running_since, h) for h in hours]
    return _distinct([problem.start, problem.end], times)


def _distinct(kept: list[float], more: Iterable[float]) -> list[float]:
    """Sorted hours, with those of `more` that are in the horizon and not next to one already."""
    kept = list(kept)
    for time in more:
        place = bisect_left(kept, time)
        if 0 < place < len(kept) and min(kept[place] - time, time - kept[place - 1]) > 5 * NEAR:
            kept.insert(place, time)
    return kept


def grid(problem: Problem, step: float) -> list[Point]:
    """A point at every step and landmark, and wherever a batch from those releases early."""
    steps = range(ceil(problem.start / step), ceil(problem.end / step))
    starts = _distinct(_landmarks(problem), (round(n * step, 9) for n in steps))
    offsets = sorted({h for batch in batches_of(problem.plant) for h in batch.release.values()})
    times = _distinct(starts, (start + hours for start in starts for hours in offsets))
    starting = set(starts)
    return [Point(time, time, time in starting) for time in times]


def evenly(problem: Problem, per_period: int) -> list[float]:
    """The hours of so many points to each period, its two ends included."""
    length = min(problem.scenario.period or problem.hours, problem.hours)

    def between(start: float, end: float) -> Iterator[float]:
        steps = max(round((per_period - 1) * (end - start) / length), 2)
        return (start + (end - start) * number / steps for number in range(steps))

    return [*(t for span in pairwise(_landmarks(problem)) for t in between(*span)), problem.end]


def floating(problem: Problem, times: Iterable[float]) -> list[Point]:
    """Points that keep the order of these hours, and may move between the landmarks."""
    marks = _landmarks(problem)
    points = []
    for time in _distinct(marks, times):
        place = bisect_left(marks, time)
        points.append(
            Point(time, time) if marks[place] == time else Point(marks[place - 1], marks[place])
        )
    return points
