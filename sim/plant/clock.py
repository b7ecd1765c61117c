"""The simulator's integer clock, and the ways in which a process waits on it."""

from collections.abc import Generator
from math import inf
from typing import Any, NamedTuple, TypeVar

import simpy

TICKS_PER_HOUR = 10**9

Result = TypeVar("Result")
Story = Generator[simpy.Event, Any, Result]


class Wait(NamedTuple):
    """Why `where` refuses something, and `until` when, if that can be told."""

    where: str
    what: str
    why: str
    until: float = inf


def ticks(time: float) -> int:
    """The first tick at or after an hour, so that whatever is due by then is due at that tick."""
    tick = round(time * TICKS_PER_HOUR)
    return tick if hours(tick) >= time else tick + 1


def hours(tick: float) -> float:
    return tick / TICKS_PER_HOUR


class PlantEnvironment(simpy.Environment):
    """Counts in ticks. The plant changes only at an instant in which the arbiter is `called`."""

    def __init__(self, tick: int) -> None:
        super().__init__(tick)
        self.called = self.event()
        self._stories: list[Story[None]] = []
        self._sleepers: dict[simpy.Event, tuple[float, float]] = {}

    def start(self, story: Story[None]) -> simpy.Process:
        self._stories.append(story)
        return self.process(story)

    def stop_all(self) -> None:
        """Ends every process that came from `start`, wherever it is in its story."""
        while self._stories:
            self._stories.pop().close()

    def call_arbiter(self) -> None:
        if not self.called.triggered:
            self.called.succeed()

    def sleep(self, tick: float = inf, soonest: float = inf, *others: simpy.Event) -> Story[None]:
        """Waits for a tick, for one of `others`, or for any change from hour `soonest` on.

        This is `any_of` without the cost of its bookkeeping.
        """
        alarm = self.event()

        def ring(_: simpy.Event) -> None:
            if not alarm.triggered:
                alarm.succeed()

        for event in (self.timeout(tick - self.now), *others) if tick < inf else others:
            event.callbacks.append(ring)
        self._sleepers[alarm] = tick, soonest
        try:
            yield alarm
        finally:
            del self._sleepers[alarm]
        self.call_arbiter()

    def wait_until(self, hour: float, tolerance: float) -> Story[None]:
        """Waits for an hour. A change that is within `tolerance` of it counts as that hour."""
        if hours(self.now) < hour - tolerance:
            yield from self.sleep(ticks(hour) if hour < inf else inf, hour - tolerance)

    def next_change(self, by: float = inf) -> Story[None]:
        """Waits until the plant next changes, and at most until tick `by`."""
        return self.sleep(by, -inf)

    def announce_change(self) -> None:
        now = hours(self.now)
        for alarm, (_, soonest) in self._sleepers.items():
            if soonest <= now:
                alarm.succeed()

    def next_wake(self) -> float:
        return min((tick for tick, _ in self._sleepers.values()), default=inf)

    def after_the_rest(self) -> Story[None]:
        """Waits until every other process has done all that it can in this instant."""
        while self.peek() == self.now:
            yield self.timeout(0)
