"""Who holds each resource under a schedule, and how much of it is held from hour to hour."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

from ...network import Hold, Outage, Pipe, Resource, Scenario, State
from ...network.plant import TIME_TOLERANCE
from .batch_log import BatchLog
from .shipment_log import ShipmentLog
from .spans import Span, Timed, breakpoints, clash, unbroken
from .unit_log import UnitLog

# Counts that differ by less than this are equal but for rounding.
SAME_COUNT = 1e-9


class Holding(NamedTuple):
    """`count` of a resource, held by a unit, a shipment or a pipe.

    The user is at work from `start` to `end`, and its turnaround lasts until `released`.
    """

    resource: str
    user: str | Pipe
    count: float  # pyright: ignore[reportIncompatibleMethodOverride]
    start: float
    end: float
    released: float


class Use(NamedTuple):
    """A run, batch, shipment or movement. If it goes on from the state, it `resumes` a hold."""

    user: str | Pipe
    uses: Mapping[str, float]
    start: float
    end: float
    resumes: float = inf


@dataclass(frozen=True)
class ResourceLog:
    """A resource's part of a schedule that starts at `start`. `holds` are earliest first."""

    name: str
    resource: Resource
    scenario: Scenario
    start: float
    holds: Sequence[Holding]

    @cached_property
    def loads(self) -> list[Span]:
        """How many are held in each step, turnarounds included."""
        edges = (time for hold in self.holds for time in (hold.start, hold.released))
        times, position = breakpoints([-inf, inf, *edges])
        counts = [0.0] * len(times)
        for hold in self.holds:
            for step in range(position[hold.start], position[hold.released]):
                counts[step] += hold.count
        return list(map(Span, times, times[1:], counts))

    @cached_property
    def shut(self) -> list[Span]:
        return [Span(*hours) for hours in self.scenario.shut_hours[self.name]]

    @cached_property
    def outages(self) -> list[Outage]:
        return [event for event in self.scenario.events_of(Outage, self.name) if event.duration > 0]

    def crowded(self, start: float, end: float, extra: float = 0.0) -> Iterator[Span]:
        """The steps between two hours in which there is no room for what is held and `extra`."""
        room = self.resource.capacity - extra + SAME_COUNT
        for index in range(bisect_right(self.loads, (start, inf)) - 1, len(self.loads)):
            first, last, held = self.loads[index]
            if first >= end or start >= end:
                return
            if held > room:
                yield Span(max(first, start), min(last, end), held)

    def shut_during(self, span: Timed) -> list[Span]:
        """The shut spells that reach into a stretch."""
        first = bisect_right(self.shut, span.start, key=lambda shut: shut.end)
        return self.shut[first : bisect_left(self.shut, (span.end,))]

    def is_closed(self, span: Span) -> bool:
        """Whether it is shut or out in some part of a stretch."""
        outages = (Span(event.at, event.end) for event in self.outages)
        return any(clash(span, closed) for closed in (*self.shut_during(span), *outages))

    def is_lost(self, count: float, since: float, end: float) -> bool:
        """Whether a user that stopped at `since` could not have held on until `end`."""
        pause = Span(max(since, self.start), end)
        released = max(since + self.resource.turnaround, self.start)
        hours = 0.0
        for step in self.crowded(released, end, count):
            if (hours := hours + step.end - step.start) > TIME_TOLERANCE:
                return True
        return pause.end > pause.start + TIME_TOLERANCE and self.is_closed(pause)

    def overloads(self, end: float) -> list[Span]:
        steps = unbroken(self.crowded(self.start, end))
        return [span for span in steps if span.end - span.start > TIME_TOLERANCE]

    def holds_at(self, end: float) -> Iterator[Hold]:
        for hold in self.holds:
            at_work = hold.end >= end - TIME_TOLERANCE
            if at_work or hold.released > end:
                until = end if at_work else hold.end
                yield Hold(resource=self.name, user=hold.user, count=hold.count, until=until)


def resource_logs(scenario: Scenario, state: State, uses: Iterable[Use]) -> dict[str, ResourceLog]:
    """Each resource's holds: those of the `uses`, and those of the state that nothing resumes."""
    resources, now = scenario.plant.resources, state.time
    holds: dict[str, list[Holding]] = {name: [] for name in resources}

    def add(name: str, user: str | Pipe, count: float, start: float, end: float) -> None:
        released = end + resources[name].turnaround
        holds[name].append(Holding(name, user, count, start, end, released))

    resumed: dict[str | Pipe, float] = {}
    for use in uses:
        resumed[use.user] = min(use.resumes, resumed.get(use.user, inf))
        for name, count in use.uses.items():
            add(name, use.user, count, max(use.start, now), use.end)
    for hold in state.holds:
        if hold.until < resumed.get(hold.user, inf) - TIME_TOLERANCE:
            add(hold.resource, hold.user, hold.count, hold.until, hold.until)
    return {
        name: ResourceLog(name, resources[name], scenario, now, sorted(own, key=lambda h: h[3:]))
        for name, own in holds.items()
    }


def unit_uses(log: UnitLog | BatchLog) -> Iterator[Use]:
    for run in log.runs:
        if (mode := log.unit.modes.get(run.mode)) and mode.uses:
            yield Use(log.name, mode.uses, run.start, run.end, log.start if run.carried else inf)


def shipment_uses(log: ShipmentLog) -> Iterator[Use]:
    first, last = log.progress.first_start, log.progress.last_end
    if log.movements and first is not None and last is not None:
        yield Use(log.name, log.judged_at(first).uses, first, last, -inf)
