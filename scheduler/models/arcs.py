"""The batches that an outline has, or has room for: each an arc from one point to a later one."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import product
from math import ceil
from typing import NamedTuple

from ...network import Batch, Outage, Range
from ..problem.problem import Problem
from .outline import Choice, Outline
from .timeline import NEAR

# More points for a batch to wait or stretch over give more freedom, and larger models. These are
# the most for a batch under way, and for a new one among points that move.
MOST_HELD, MOST_SPANNED = 16, 4
# On a grid, a batch whose time depends on its size has so many lengths to choose from.
MOST_SIZES = 3
# The start of a batch that is under way as the plan begins.
CARRIED = -1


class Arc(NamedTuple):
    """A batch. `releases` has the point for each output that leaves early.

    One that is under way starts at `CARRIED`. If it is not `finished`, its output stays inside.
    """

    unit: str
    mode: str
    start: int
    end: int
    releases: tuple[tuple[str, int], ...] = ()
    finished: bool = True

    @property
    def slots(self) -> range:
        return range(max(self.start, 0), self.end)


def made_arcs(problem: Problem, outline: Outline, unit: str) -> Iterator[Arc]:
    """The batches that the outline's choices spell out, but for one under way."""
    slots = outline.slots
    for mode, batch in problem.plant.units[unit].batches.items():
        begins, duty = Choice("batch", unit, mode), Choice("duty", unit, mode)
        for start in (index for index, slot in enumerate(slots) if begins in slot.chosen):
            end = start + 1
            while end < len(slots) and slots[end].chosen & {duty, begins} == {duty}:
                end += 1
            releases = []
            for material in batch.release:
                leaves = Choice("release", unit, material)
                points = (point for point in range(start + 1, end) if leaves in slots[point].chosen)
                releases.append((material, next(points, end)))
            yield Arc(unit, mode, start, end, tuple(releases))


def new_arcs(
    problem: Problem, outline: Outline, limits: Sequence[Range], unit: str, free: Sequence[bool]
) -> Iterator[Arc]:
    """The batches that fit into `free` slots, within a period and between the unit's outages."""
    scenario, slots = problem.scenario, outline.slots
    last, lasts = len(slots), [0] * len(slots)
    for index in reversed(range(len(slots))):
        era = slots[index].era
        deadline = scenario.end_of_period_after(era.start) - scenario.margins.time
        era_ends = index + 1 < len(slots) and era.end < slots[index + 1].era.end
        if era_ends and era.end > deadline - NEAR:
            last = index + 1
        if not free[index] or not problem.can_work(unit, era) or era.start > deadline - NEAR:
            last = index
        lasts[index] = last
    ends = _grid_ends if outline.grid else _free_ends
    for start, last in enumerate(lasts):
        for mode, batch in problem.plant.units[unit].batches.items() if start < last else ():
            for end, releases in ends(batch, limits, start, last, outline.holds):
                yield Arc(unit, mode, start, end, releases)


Ending = tuple[int, tuple[tuple[str, int], ...]]


def _point_at(limits: Sequence[Range], time: float) -> int:
    return bisect_left(limits, time - NEAR, key=lambda point: point.low)


def _grid_ends(
    batch: Batch, limits: Sequence[Range], start: int, last: int, holds: int
) -> Iterator[Ending]:
    began = limits[start].low
    releases = tuple((m, _point_at(limits, began + hours)) for m, hours in batch.release.items())
    if all(at <= last and limits[at].low - began < batch.release[m] + NEAR for m, at in releases):
        least, most = (_point_at(limits, began + batch.hours(size)) for size in batch.size)
        ends = range(max(least, start + 1), min(most, last) + 1)
        held = range(most + 1, min(most + holds, last) + 1)
        for end in (*ends[:: -ceil(len(ends) / MOST_SIZES) or 1], *held):
            yield end, releases


def _free_ends(
    batch: Batch, limits: Sequence[Range], start: int, last: int, holds: int
) -> Iterator[Ending]:
    for end in range(start + 1, min(start + MOST_SPANNED + holds, last) + 1):
        if limits[end].high - limits[start].low > batch.hours(batch.size.low) - NEAR:
            for points in product(range(start + 1, end + 1), repeat=len(batch.release)):
                yield end, tuple(zip(batch.release, points, strict=True))


def carried_arcs(problem: Problem, limits: Sequence[Range], unit: str) -> Iterator[Arc]:
    """The ways to finish a batch under way: when it is due, later, or never."""
    scenario, before, last = problem.scenario, problem.state.units[unit], len(limits) - 1
    if not (before.batch and before.mode and before.running_since is not None):
        return
    mode, began = before.mode, before.running_since
    batch = problem.plant.units[unit].batches[mode]
    due = scenario.done_at(unit, began, batch.hours(before.batch.size))
    early = {
        material: _point_at(limits, scenario.done_at(unit, began, hours))
        for material, hours in batch.release.items()
        if material not in before.batch.released
    }
    losses = [o.at for o in scenario.events_of(Outage, unit) if o.loses_batch and o.end > began]
    if losses and losses[0] < due - NEAR:
        end, finished = min(_point_at(limits, losses[0]), last), False
    else:
        end, finished = min(_point_at(limits, due), last), due <= problem.end + NEAR
    on_time = tuple((material, at) for material, at in early.items() if at <= end)
    for held in range(end, min(end + MOST_HELD, last) + 1) if finished else [end]:
        yield Arc(unit, mode, CARRIED, held, on_time, finished)
        if any(at < held for _, at in on_time):
            late = tuple((material, held) for material, _ in on_time)
            yield Arc(unit, mode, CARRIED, held, late, finished)
    if finished or on_time:
        yield Arc(unit, mode, CARRIED, last if finished else end, (), finished=False)
