"""What one tank does under a schedule: its level, its movements and its changes of service."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

from ...network import LevelCorrection, Tank, TankState, Transfer
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from .spans import breakpoints


class ServiceChange(NamedTuple):
    """A tank's first `movement` of a new material, when it `held` so much of the `old` one."""

    movement: Transfer
    old: str
    held: float
    last_transfer: float


@dataclass(frozen=True)
class TankLog:
    """A tank's part of a schedule. `fills`, `draws` and `lifts` are movements, earliest first."""

    name: str
    tank: Tank
    before: TankState
    start: float
    end: float
    inflows: Sequence[Transfer]
    outflows: Sequence[Transfer]
    fills: Sequence[Transfer]
    draws: Sequence[Transfer]
    lifts: Sequence[Transfer]
    corrections: Sequence[LevelCorrection]

    @cached_property
    def levels(self) -> list[tuple[float, float]]:
        """Hour and level at each breakpoint. A gauge correction gives two points at one hour."""
        rows = (*self.inflows, *self.outflows)
        readings = [event for event in self.corrections if self.start < event.at <= self.end]
        times, position = breakpoints(
            [self.start, self.end, *(event.at for event in readings)]
            + [row.start for row in rows]
            + [row.end for row in rows]
        )
        gains = [0.0] * len(times)
        for sign, flows in ((1, self.inflows), (-1, self.outflows)):
            for _, _, _, start, end, amount in flows:
                rate = sign * amount / (end - start)
                for step in range(position[start], position[end]):
                    gains[step + 1] += rate * (times[step + 1] - times[step])
        level, points = self.before.level, []
        for time, gain in zip(times, gains, strict=True):
            level += gain
            points.append((time, level))
            while readings and readings[0].at == time:
                level = self.tank.corrected(level, readings.pop(0).by)
                points.append((time, level))
        return points

    def level_at(self, time: float) -> float:
        after = bisect_right(self.levels, (time, inf))
        if after in (0, len(self.levels)):
            return self.levels[max(after - 1, 0)][1]
        (start, first), (end, last) = self.levels[after - 1 : after + 1]
        return first + (last - first) * (time - start) / (end - start)

    @cached_property
    def movements(self) -> list[Transfer]:
        return sorted((*self.fills, *self.draws), key=lambda row: (row.start, row.material))

    @cached_property
    def service_changes(self) -> list[ServiceChange]:
        changes = []
        service, last = self.before.material, self.before.last_transfer
        last = -inf if last is None else last
        for movement in self.movements:
            if movement.material in self.tank.materials:
                if service not in (None, movement.material):
                    changes.append(ServiceChange(movement, service, self._heel(movement), last))
                service = movement.material
            last = max(last, movement.end)
        return changes

    def _heel(self, movement: Transfer) -> float:
        """What the tank holds as a movement starts, once a draw that ends a sliver late is done."""
        start = movement.start
        ends = [draw.end for draw in self.draws if start < draw.end <= start + TIME_TOLERANCE]
        held = min(self.level_at(time) for time in (start, *ends))
        return held if held > AMOUNT_TOLERANCE else 0.0

    def service_at(self, time: float) -> str | None:
        begun = (row.material for row in reversed(self.movements) if row.start < time)
        return next((name for name in begun if name in self.tank.materials), self.before.material)

    def last_fill_by(self, time: float) -> float:
        """The end of the latest fill that is over by `time`; minus infinity if there is none."""
        earlier = -inf if self.before.last_fill is None else self.before.last_fill
        return max([earlier, *(f.end for f in self.fills if f.end <= time + TIME_TOLERANCE)])

    def new_lifts(self) -> list[Transfer]:
        """The lifts, but for one that was under way and goes on."""
        return [
            lift
            for lift in self.lifts
            if lift.target != self.before.lifting or lift.start > self.start + TIME_TOLERANCE
        ]

    def closing_state(self) -> TankState:
        going = [lift.target for lift in self.lifts if lift.end >= self.end - TIME_TOLERANCE]
        if self.end <= self.start + TIME_TOLERANCE and self.before.lifting:
            going.append(self.before.lifting)
        return TankState(
            level=self.tank.corrected(self.levels[-1][1], 0.0),
            material=self.service_at(inf),
            in_use=self.before.in_use or bool(self.fills),
            last_fill=max((row.end for row in self.fills), default=self.before.last_fill),
            last_transfer=max((r.end for r in self.movements), default=self.before.last_transfer),
            lifting=going[0] if going else None,
        )
