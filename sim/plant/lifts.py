"""A planned lift as a job that can wait, and then still load its amount."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, inf
from typing import NamedTuple

from ...network import Pipe, Scenario, Transfer
from ..replay.spans import excesses, movements, total_rates
from .clock import hours, ticks


class Leg(NamedTuple):
    """`length` ticks of loading at one rate, from tick `earliest` at the soonest."""

    earliest: int
    length: float
    rate: float


@dataclass(frozen=True)
class Lift:
    """What is left to load of one planned lift."""

    pipe: Pipe
    legs: tuple[Leg, ...]
    begun: bool = False

    @property
    def left(self) -> float:
        return sum(leg.rate * hours(1) * leg.length for leg in self.legs)

    @property
    def hours_left(self) -> float:
        return hours(1) * sum(leg.length for leg in self.legs)

    def next_change(self, share: float) -> int:
        """The ticks until the present leg is done, at a share of its rate."""
        return ceil(self.legs[0].length / share)

    def after(self, elapsed: int, share: float) -> "Lift":
        """The lift after loading for `elapsed` ticks at a share of its rate."""
        leg, *rest = self.legs
        length = leg.length - elapsed * share
        legs = [leg._replace(length=length), *rest] if length > 0.5 else rest
        return replace(self, legs=tuple(legs), begun=True)


def planned_lifts(scenario: Scenario, rows: Sequence[Transfer]) -> Iterator[Lift]:
    """The lifts in one pipe's rows. One that is planned too fast takes longer instead."""
    for movement in movements(rows):
        steps = total_rates([row for row in rows if movement.start <= row.start < movement.end])
        limit = scenario.plant.tanks[movement.source].lift_rate or inf
        errors = ((start, end, rate - limit) for start, end, rate in steps)
        top = limit if any(excesses(errors, scenario.horizon, limit)) else inf
        legs = tuple(
            Leg(ticks(start), (ticks(end) - ticks(start)) * max(rate / top, 1.0), min(rate, top))
            for start, end, rate in steps
            if rate > 0 and ticks(end) > ticks(start)
        )
        yield Lift(movement.pipe, legs)
