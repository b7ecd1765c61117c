"""The hours in which a plant is staffed."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from math import ceil, inf
from random import Random
from typing import NamedTuple

from ....network import Outage, Shift
from ....network.dates import DAYS

DAY = 24.0
MONDAY = datetime(2030, 1, 7)
DAY_BEGINS = 6.0


class Staffing(NamedTuple):
    """The units that work only in a weekly `shift`, and the date of hour 0."""

    units: Sequence[str]
    shift: Shift
    start: datetime


class Shifts(NamedTuple):
    """Each working day's start and end. No job runs on from one into the next."""

    spells: list[tuple[float, float]]
    horizon: float

    def earliest(self, ready: float, hours: float) -> float:
        """When a job of so many hours can start, or infinity if it cannot end by the horizon."""
        starts = (
            max(start, ready) for start, end in self.spells if max(start, ready) + hours <= end
        )
        return next(starts, inf)

    def outages(self, units: Iterable[str]) -> list[Outage]:
        """The nights and weekends of these units, known from the start."""
        starts = [*(start for start, _ in self.spells[1:]), self.horizon]
        return [
            Outage(target=unit, at=end, known=0.0, duration=start - end)
            for unit in units
            for (_, end), start in zip(self.spells, starts, strict=True)
            if start > end
        ]


def round_the_clock(horizon: float) -> Shifts:
    return Shifts([(0.0, horizon)], horizon)


def random_staffing(units: Sequence[str], random: Random) -> Staffing:
    """One, two or three shifts a day. Hour 0 begins a working day, on any day of the week."""
    hours = random.choice((10.0, 12.0, 12.0, 16.0, DAY))
    working_days = 5 if hours == DAY else random.choice((5, 5, 6, 7))
    first = random.randrange(working_days)
    shift = Shift(days=DAYS[:working_days], opens=DAY_BEGINS, closes=(DAY_BEGINS + hours) % DAY)
    return Staffing(units, shift, MONDAY + timedelta(days=first, hours=DAY_BEGINS))


def shifts_of(staffing: Staffing, horizon: float) -> Shifts:
    shift, first = staffing.shift, staffing.start.weekday()
    hours = (shift.closes - shift.opens) % DAY or DAY
    days = [day for day in range(ceil(horizon / DAY)) if DAYS[(first + day) % 7] in shift.days]
    return Shifts([(day * DAY, min(day * DAY + hours, horizon)) for day in days], horizon)
