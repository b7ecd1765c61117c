"""The levels to expect in each tank, and how near they come to its limits."""

from itertools import accumulate, pairwise
from math import ceil, inf, isfinite
from typing import NamedTuple

from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...sim.replay.rows import INSTANT
from ...sim.replay.tank_log import TankLog
from .lines import Level, Window

# The hours between two columns of the table.
ROUND = 8.0
# A level is close to a limit within this share of the room between the two.
CLOSE = 0.05


class Approach(NamedTuple):
    """The `level` that is nearest to a limit, or furthest past it, and when it is first reached."""

    mark: str
    time: float
    level: float


class TankLevels(NamedTuple):
    """A tank's level at each of the sheet's rounds, and its `materials` in turn."""

    tank: str
    materials: tuple[str, ...]
    min_level: float
    capacity: float | None
    levels: tuple[float, ...]
    approaches: tuple[Approach, ...]


def rounds(window: Window) -> tuple[float, ...]:
    count = ceil((window.end - window.start - TIME_TOLERANCE) / ROUND)
    return (*(window.start + ROUND * number for number in range(max(count, 1))), window.end)


def level_around(log: TankLog, time: float) -> Level:
    before, after = (_clean(log.level_at(time + side * 4 * INSTANT)) for side in (-1, 1))
    return Level(log.name, before, after)


def tank_levels(log: TankLog, window: Window) -> TankLevels:
    """As in a state, the instant transfers of an hour are still to come, but at the horizon."""
    levels = tuple(_clean(log.level_at(time)) for time in rounds(window))
    changes = (one.movement for one in log.service_changes if window.has(one.movement.start))
    first = log.service_at(window.start) or next(
        (one.material for one in log.movements if window.has(one.start)), None
    )
    materials = tuple(filter(None, (first, *(one.material for one in changes))))
    capacity = log.tank.capacity if isfinite(log.tank.capacity) else None
    inside = [point for point in log.levels if window.start < point[0] < window.end]
    points = [(window.start, levels[0]), *inside, (window.end, levels[-1])]
    low = log.tank.min_level
    room = (max(level for _, level in points) if capacity is None else capacity) - low
    found = [_approach(points, low, -1, room)]
    found += [] if capacity is None else [_approach(points, capacity, 1, room)]
    approaches = tuple(sorted(filter(None, found), key=lambda one: one.time))
    return TankLevels(log.name, materials, low, capacity, levels, approaches)


def _approach(
    points: list[tuple[float, float]], limit: float, side: int, room: float
) -> Approach | None:
    """A tank that only stands near a limit, or moves away from it, needs no watching."""
    past = [(time, level, side * (level - limit)) for time, level in points]
    furthest = accumulate((by for _, _, by in past), min)
    nearing = [
        point
        for (before, point), least in zip(pairwise(past), furthest, strict=False)
        if point[2] > max(before[2], least + AMOUNT_TOLERANCE)
    ]
    nearing += past[:1] * (past[0][2] > AMOUNT_TOLERANCE)
    worst = max((by for _, _, by in nearing), default=-inf)
    if worst < -CLOSE * room:
        return None
    time, level, _ = min(point for point in nearing if point[2] >= worst - AMOUNT_TOLERANCE)
    marks = ("Over", "High") if side > 0 else ("Under", "Low")
    return Approach(marks[worst <= AMOUNT_TOLERANCE], time, _clean(level))


def _clean(level: float) -> float:
    return round(level, 6) + 0.0
