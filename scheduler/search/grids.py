"""Grids: fixed times for a model's points, on which a MIP has no durations to choose.

Every time that a rule sets is rounded up to the grid, so what is found on one is feasible.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from math import ceil, floor, gcd, inf
from statistics import mean

from ...network import Batch, Plant
from ..models.outline import Outline, TimeSlot, everything
from ..models.timeline import NEAR
from ..problem.eras import with_cuts
from ..problem.problem import Problem

# A finer grid wastes less of the units' time, and is slower to solve. It has no more than so many
# steps to the average batch, and is fine enough once rounding up wastes this share.
FINEST, TOLERABLE_WASTE = 10.0, 0.03
# A step that loses nothing at all is used however fine it is, if the horizon has no more than this.
MOST_EXACT_STEPS = 250
# Where storage is tight a batch may wait for so many steps, in plants with up to so many modes.
HOLDS, MOST_HOLDING_MODES = 2, 10


def batches_of(plant: Plant) -> list[Batch]:
    return [batch for unit in plant.units.values() for batch in unit.batches.values()]


def batch_step(problem: Problem, finest: float = 0.0) -> float:
    """The coarsest step that divides a period and fits the batches, or else the best fit."""
    period, batches = problem.scenario.period, batches_of(problem.plant)
    if not batches:
        return inf
    lengths = [batch.hours(batch.size.high) for batch in batches]
    seconds = (round(hours * 3600) for hours in (*lengths, *_waits(problem), period or 0))
    exact = gcd(*seconds) / 3600
    # A batch whose time depends on its size needs steps for the smaller sizes to end on.
    varies = [batch.hours(batch.size.high) / 3 for batch in batches if batch.duration_per_amount]
    if max(finest, problem.hours / MOST_EXACT_STEPS) <= exact and not varies:
        finest = exact
    else:
        finest = max(mean(lengths) / FINEST, min(finest, mean(lengths) / 2))
    steps = {length / parts for length in (*lengths, *_waits(problem)) for parts in range(1, 13)}
    steps.add(finest)
    if period:
        steps = {period / max(whole(period / step), 1) for step in steps for whole in (floor, ceil)}
    steps = sorted((step for step in steps if step >= finest - NEAR), reverse=True) or [finest]
    steps = [step for step in steps if step <= min(varies, default=step) + NEAR] or steps[-1:]
    wastes = {step: _waste(problem, lengths, step) for step in steps}
    fitting = [step for most in (NEAR, TOLERABLE_WASTE) for step in steps if wastes[step] <= most]
    best_fit = min(steps, key=lambda step: wastes[step] - TOLERABLE_WASTE * step / finest)
    return fitting[0] if fitting else best_fit


def _waits(problem: Problem) -> list[float]:
    """The other times that batch units keep, each once: releases, changeovers and turnarounds."""
    units = problem.plant.batch_units.values()
    waits = [changeover.time for unit in units for changeover in unit.changeovers.values()]
    waits += [resource.turnaround for resource in problem.plant.resources.values()]
    waits += [hours for batch in batches_of(problem.plant) for hours in batch.release.values()]
    return [hours for hours in dict.fromkeys(waits) if hours]


def _waste(problem: Problem, lengths: list[float], step: float) -> float:
    """The share of the units' time that rounding up loses, if every other batch has a wait."""
    waits = _waits(problem)
    lost = [[ceil(h / step - NEAR) * step - h for h in hours] for hours in (lengths, waits or [0])]
    return (mean(lost[0]) + mean(lost[1]) / 2) / mean(lengths)


def fits_grid(problem: Problem) -> bool:
    """Whether every time in the problem is a whole number of batch steps, so that none is lost."""
    batches, step = batches_of(problem.plant), batch_step(problem)
    times = [*(batch.duration for batch in batches), *_waits(problem), *landmarks(problem)]
    whole = all(abs(time / step - round(time / step)) < NEAR for time in times)
    return whole and not any(batch.duration_per_amount for batch in batches)


def landmarks(problem: Problem) -> list[float]:
    """The hours at which every grid has a point: the edges of eras and of shipments' windows."""
    windows = (hour for window in problem.windows.values() for hour in window)
    return with_cuts([*(era.start for era in problem.eras), problem.end], windows)


def queue_times(problem: Problem) -> list[float]:
    """Where a shipment has to wait: when the one before it ends, and when it can start."""
    hours, resources, times = problem.first_come, problem.plant.resources, []
    for name, (start, _) in hours.items():
        if start > problem.loading_hours(name).low + NEAR:
            uses = problem.shipments[name].uses
            times += [start - max((resources[used].turnaround for used in uses), default=0), start]
    return sorted(times)


def _thinned(problem: Problem, near: float) -> list[float]:
    """The landmarks, with a window drawn in to times `near` its edges if its order still fits."""
    times = [*(era.start for era in problem.eras), problem.end]
    windows = problem.windows
    for closes in sorted(window.high for window in windows.values()):
        if closes - times[bisect_right(times, closes) - 1] > near:
            times = with_cuts(times, [closes])
    for name, (opens, closes) in windows.items():
        order = problem.shipments[name]
        rates = (problem.tank_rate(tank, name) for tank in problem.serving[name])
        rate = min(max(rates, default=0.0), problem.top_rate(name))
        inside = [time for time in times if opens <= time <= closes] or [closes]
        if (inside[-1] - inside[0]) * rate < 1.2 * order.amount.low:
            closes_too = inside[-1] - opens < (closes - opens) * 0.8
            times = with_cuts(times, [opens, closes] if closes_too else [opens])
    return times


def working_spells(problem: Problem) -> list[tuple[float, float]]:
    """The unbroken stretches in which some batch unit can work."""
    spells: list[tuple[float, float]] = []
    units = problem.plant.batch_units
    for era in (era for era in problem.eras if any(problem.can_work(name, era) for name in units)):
        start = spells.pop()[0] if spells and spells[-1][1] == era.start else era.start
        spells.append((start, era.end))
    return spells


def grid_times(problem: Problem, longest: float, step: float) -> list[float]:
    """The landmarks, every batch `step`, and enough other times for no slot to be `longest`."""
    crowded = longest < inf and len(problem.shipments) > problem.hours / longest
    times = _thinned(problem, longest / 3) if crowded else landmarks(problem)
    times = with_cuts(times, queue_times(problem) if longest < inf else ())
    steps = [time for spell in working_spells(problem) for time in _steps(problem, *spell, step)]
    offsets = sorted({h for batch in batches_of(problem.plant) for h in batch.release.values()})
    times = with_cuts(times, steps)
    times = with_cuts(times, [time + hours for time in times for hours in offsets])
    fillers = (
        round(start + (end - start) * number / parts, 6)
        for start, end in pairwise(times)
        for parts in [round((end - start) / longest + 0.2) * _is_working(problem, start, end)]
        for number in range(1, parts)
    )
    return with_cuts(times, list(fillers))


def batch_times(problem: Problem) -> list[float]:
    """The points of the finest grid for a plant's batches; none if it has none."""
    return grid_times(problem, inf, batch_step(problem)) if problem.plant.batch_units else []


def _steps(problem: Problem, start: float, end: float, step: float) -> Iterator[float]:
    """Counted from hour zero or, after an outage of all batch units, from its end."""
    origin = start if start > problem.start else 0.0
    numbers = range(ceil((start - origin) / step), ceil((end - origin) / step))
    return (round(origin + number * step, 9) for number in numbers)


def _is_working(problem: Problem, start: float, end: float) -> bool:
    """Whether anything can flow, so that it helps to cut a slot up."""
    units, era = problem.plant.units, problem.era_at((start + end) / 2)
    stopped = units and not any(problem.can_work(name, era) for name in units)
    waiting = (
        problem.shipments[n] for n, w in problem.windows.items() if w.low < end and start < w.high
    )
    moving = problem.racks or any(era.shut.isdisjoint(one.uses) for one in waiting)
    return problem.has_flows and not (stopped and not (problem.has_movements and moving))


def open_grid(problem: Problem, times: list[float]) -> Outline:
    """An elastic outline on these times, with every choice open."""
    spans = pairwise(times)
    slots = [TimeSlot(problem.era_at((a + b) / 2), a, b, is_open=everything) for a, b in spans]
    overdue = frozenset(
        name for name, (opens, closes) in problem.windows.items() if closes <= opens
    )
    holds = holds_for(problem)
    return Outline(tuple(slots), grid=True, rests=False, overdue=overdue, elastic=True, holds=holds)


def holds_for(problem: Problem) -> int:
    few = len(batches_of(problem.plant)) <= MOST_HOLDING_MODES
    pinned = any(pin.mode and pin.unit in problem.plant.batch_units for pin in problem.pins)
    return HOLDS if pinned or (few and has_tight_storage(problem)) else 0


def has_tight_storage(problem: Problem) -> bool:
    """Whether a batch's output can ever have to wait for somewhere to go."""
    plant = problem.plant
    targets = [pipe.target for pipe in plant.connections if pipe.source in plant.batch_units]
    tanks = [plant.tanks[name] for name in targets if name in plant.tanks]
    return (
        any(name in plant.units for name in targets)
        or any(t.capacity < inf or t.standing or len(t.materials) > 1 for t in tanks)
        or any(not era.out.isdisjoint(targets) for era in problem.eras)
    )
