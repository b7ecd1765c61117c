"""The plan that a re-plan replaces, and the unrest of departing from it.

Unrest is in hours of line-up. Each adjustment counts for some, and all count for less the further
ahead they lie.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from math import log1p
from typing import TypeVar

from ....network import Schedule
from ....network.plant import TIME_TOLERANCE
from ....network.schedule import ends_of_transfers
from ..nervousness import Assignment, Assignments, changed_hours, lineup
from ..problem import Problem
from .adjustments import (
    MOVES,
    RATES,
    SWITCHES,
    Setting,
    adjustments,
    counted,
    differs,
    instructions,
)

# The hours of line-up that a new set-point, a tank switch and a moved shipment each count for.
RATE_HOURS, SWITCH_HOURS, MOVE_HOURS = 8.0, 4.0, 12.0
# What lies so many hours ahead counts for half, twice as far for a third, and so on.
HALF_WEIGHT_HOURS = 24.0

Spell = TypeVar("Spell", Assignment, Setting)


class Promise:
    """The promised plan's `lineup` and `instructions`, which hold `until` an hour."""

    def __init__(self, problem: Problem) -> None:
        wishes = problem.preferences
        self._problem, self.plan, self.hour = problem, wishes.promised or Schedule(), wishes.hour
        self._since = wishes.promised_from or 0.0
        self.until = max(min(wishes.promised_until, problem.end), problem.start)
        self.instructions = instructions(problem, self.plan)
        self.lineup: Assignments = {
            place: [one for one in own if one.end > problem.start and one.start < self.until]
            for place, own in lineup(problem, self.plan).items()
        }
        self._weighed = self._weighed_lineup(self.lineup)

    def weight(self, time: float) -> float:
        """What an hour of line-up counts for at a time."""
        ahead = max(time - self._since, 0.0) / (HALF_WEIGHT_HOURS * self.hour)
        return (time < self.until) / (1 + ahead)

    def worth(self, hours: float, time: float) -> float:
        """The unrest of an adjustment that counts for so many hours."""
        return hours * self.hour * self.weight(time)

    def weighed(self, time: float) -> float:
        """A clock that runs at the pace of `weight`."""
        time, half = min(time, self.until), HALF_WEIGHT_HOURS * self.hour
        return min(time, self._since) + half * log1p(max(time - self._since, 0.0) / half)

    def _weighed_lineup(self, tasks: Assignments) -> Assignments:
        return {
            place: [
                one._replace(start=self.weighed(one.start), end=self.weighed(one.end))
                for one in own
            ]
            for place, own in tasks.items()
        }

    def unrest(self, schedule: Schedule) -> float:
        new = self._weighed_lineup(lineup(self._problem, schedule))
        span = map(self.weighed, (self._problem.start, self.until))
        return sum(changed_hours(self._weighed, new, *span).values()) + self.adjusting(schedule)

    def adjusting(self, schedule: Schedule) -> float:
        """The part of a schedule's unrest that is not line-up."""
        problem = self._problem
        found = adjustments(problem, self.instructions, instructions(problem, schedule), self.until)
        counts = (RATES, RATE_HOURS), (SWITCHES, SWITCH_HOURS), (MOVES, MOVE_HOURS)
        return sum(self.worth(h, one.start) for kinds, h in counts for one in counted(found, kinds))

    def alike(self, place: str, task: Assignment) -> list[Assignment]:
        """The promised tasks of a place that differ from one only in their hours."""
        return [one for one in self.lineup.get(place, ()) if one[2:] == task[2:]]

    @cached_property
    def starts(self) -> dict[str, float]:
        """When each shipment was to start."""
        rows = self.instructions.shipments.items()
        firsts = {name: min(row.start for row in own) for name, own in rows}
        return {name: first for name, first in firsts.items() if first < self.until}

    @cached_property
    def tanks(self) -> dict[str, set[str]]:
        """Those that were to serve each of them."""
        rows = self.instructions.shipments
        return {n: ends_of_transfers(rows[n]) - {n} for n in self.starts}

    @cached_property
    def resets(self) -> dict[str, list[float]]:
        """By kind of dial, the times at which one is set anew while its place works on."""
        found = defaultdict(list)
        for dial, settings in self.instructions.settings.items():
            for one, other in pairwise(settings):
                goes_on = other.start < one.end + TIME_TOLERANCE and one.mode == other.mode
                changes = differs(one.value, other.value) or differs(other.value, one.value)
                if goes_on and changes and other.start < self.until:
                    found[dial.kind].append(other.start)
        return dict(found)


@lru_cache(maxsize=8)
def promise_of(problem: Problem) -> Promise:
    return Promise(problem)


def nearest(spells: Sequence[Spell], start: float, end: float) -> Spell:
    """The one that overlaps some hours most or, if none does, lies nearest to them."""
    return max(spells, key=lambda one: min(one.end, end) - max(one.start, start))
