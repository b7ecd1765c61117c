"""Time in the detailed model: slots, and the points between them, fixed or free to move."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from ...network import Pipe, Range
from ...network.plant import TIME_TOLERANCE
from ..problem.problem import Problem
from ..solvers.program import Program, Sum, Term
from .outline import Outline

# Times this close are one time to a model.
NEAR = TIME_TOLERANCE / 2


class Clock(NamedTuple):
    """The time of each point, and how long each slot lasts. Slot k lies from point k to k + 1."""

    times: list[Term]
    hours: list[Term]


class Timeline:
    """Places keep the `shared` clock, but for those to which `keepers` gives another by name.

    `limits` are the earliest and the latest that each point can be. `closings` has the point at
    which each period ends, where periods matter.
    """

    def __init__(
        self,
        program: Program,
        problem: Problem,
        outline: Outline,
        step: float,
        keepers: Mapping[str, str],
    ) -> None:
        self.problem, self.keepers = problem, keepers
        self._program, self._slots, self._step = program, outline.slots, step
        self.limits = _limits(problem, outline)
        self.earliest = [limits.low for limits in self.limits]
        self.shared = self._new_clock()
        self.clocks = {name: self._new_clock() for name in dict.fromkeys(keepers.values()) if name}
        self.closings = self._closings() if problem.plant.is_discrete else {}

    def clock(self, place: str) -> Clock:
        return self.clocks.get(self.keepers.get(place, ""), self.shared)

    def clock_of(self, pipe: Pipe) -> Clock:
        """The clock that a pipe's transfers go by."""
        supplied = pipe.source in self.problem.plant.supplies
        return self.clock(pipe.target if supplied else pipe.source)

    def is_out(self, place: str, point: int) -> bool:
        """Whether a point lies inside an outage. One at its very start or end does not."""
        scenario, (earliest, latest) = self.problem.scenario, self.limits[point]
        hours = (earliest - 2 * NEAR, latest + 2 * NEAR) if earliest == latest else (earliest,)
        return scenario.events != () and all(scenario.is_out(place, hour) for hour in hours)

    def _new_clock(self) -> Clock:
        program = self._program
        times = [program.variable(*limits, self._step) for limits in self.limits]
        lengths = []
        for slot, (start, end) in zip(self._slots, pairwise(times), strict=True):
            lengths.append(hours := end - start)
            if isinstance(hours, Sum):
                longest = slot.era.end - slot.era.start
                lengths[-1] = program.variable(min(slot.shortest, longest), longest, self._step)
                program.equal(lengths[-1], hours)
        return Clock(times, lengths)

    def _closings(self) -> dict[int, int]:
        scenario, closings = self.problem.scenario, {}
        for point, (earliest, latest) in enumerate(self.limits):
            period = scenario.period_of(earliest)
            if earliest == latest and scenario.period_ends[period - 1] - latest <= TIME_TOLERANCE:
                closings[period] = point
        return closings


def _limits(problem: Problem, outline: Outline) -> list[Range]:
    limits = [Range(problem.start, problem.start)]
    for before, after in pairwise(outline.slots):
        if outline.grid or before.era != after.era:
            time = after.start if outline.grid else after.era.start
            limits.append(Range(time, time))
        else:
            limits.append(Range(after.era.start, after.era.end))
    return [*limits, Range(problem.end, problem.end)]
