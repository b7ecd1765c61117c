"""The batches that a timeline has room for, each an arc from one point to a later one."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from ...network import Batch, Outage
from ..problem.problem import Problem
from .timeline import NEAR, Point

# A batch under way may be held for this many points, until there is room for it.
MOST_HELD = 16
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


def grid_arcs(problem: Problem, points: Sequence[Point], holds: int = 0) -> Iterator[Arc]:
    """The arcs on fixed points. A finished batch may wait in its unit for `holds` more points."""
    times = [point.earliest for point in points]
    for unit, mode, batch, start, last in _openings(problem, points):
        began = times[start]
        releases = tuple(
            (m, bisect_left(times, began + h - NEAR)) for m, h in batch.release.items()
        )
        exact = all(
            point < len(times) and times[point] - began - batch.release[m] < 5 * NEAR
            for m, point in releases
        )
        least, most = (bisect_left(times, began + batch.hours(size) - NEAR) for size in batch.size)
        for end in range(max(least, start + 1), min(most + holds, last) + 1) if exact else ():
            yield Arc(unit, mode, start, end, releases)
    yield from _carried_arcs(problem, points)


def floating_arcs(problem: Problem, points: Sequence[Point], span: int) -> Iterator[Arc]:
    """The arcs on points that move, each over at most `span` steps."""
    for unit, mode, batch, start, last in _openings(problem, points):
        for end in range(start + 1, min(start + span, last) + 1):
            if points[end].latest - points[start].earliest < batch.hours(batch.size.low) - NEAR:
                continue
            for moments in product(range(start + 1, end + 1), repeat=len(batch.release)):
                yield Arc(unit, mode, start, end, tuple(zip(batch.release, moments, strict=True)))
    yield from _carried_arcs(problem, points)


def _openings(
    problem: Problem, points: Sequence[Point]
) -> Iterator[tuple[str, str, Batch, int, int]]:
    """Each mode and point at which it may start, with the last point by which it has to end."""
    scenario = problem.scenario
    fixed = {point.earliest: index for index, point in enumerate(points) if point.fixed}
    hours = sorted(fixed)
    for name, unit in problem.plant.batch_units.items():
        outages = scenario.events_of(Outage, name)
        for start, point in enumerate(points[:-1]):
            now = point.earliest
            stops = [outage.at for outage in outages if outage.end > now + NEAR]
            deadline = min([scenario.end_of_period_after(now) - scenario.margins.time, *stops])
            if point.starts and deadline > now + NEAR:
                last = fixed[hours[bisect_right(hours, deadline + 5 * NEAR) - 1]]
                yield from (
                    (name, mode, batch, start, last) for mode, batch in unit.batches.items()
                )


def _carried_arcs(problem: Problem, points: Sequence[Point]) -> Iterator[Arc]:
    """The ways to finish each batch under way: when it is due, later, or never."""
    scenario, last = problem.scenario, len(points) - 1

    def point_at(time: float) -> int:
        return bisect_left(points, time - 5 * NEAR, key=lambda point: point.earliest)

    for name, unit in problem.plant.batch_units.items():
        before = problem.state.units[name]
        if not (before.batch and before.mode and before.running_since is not None):
            continue
        mode, began, batch = before.mode, before.running_since, unit.batches[before.mode]
        due = scenario.done_at(name, began, batch.hours(before.batch.size))
        early = {
            material: point_at(scenario.done_at(name, began, hours))
            for material, hours in batch.release.items()
            if material not in before.batch.released
        }
        losses = [o.at for o in scenario.events_of(Outage, name) if o.loses_batch and o.end > began]
        if losses and losses[0] < due - NEAR:
            end, finished = min(point_at(losses[0]), last), False
        else:
            end, finished = min(point_at(due), last), due <= problem.end + NEAR
        on_time = tuple((material, at) for material, at in early.items() if at <= end)
        for held in range(end, min(end + MOST_HELD, last) + 1) if finished else [end]:
            yield Arc(name, mode, CARRIED, held, on_time, finished)
            if any(at < held for _, at in on_time):
                late = tuple((material, held) for material, _ in on_time)
                yield Arc(name, mode, CARRIED, held, late, finished)
        if finished or on_time:
            yield Arc(name, mode, CARRIED, last if finished else end, (), finished=False)
