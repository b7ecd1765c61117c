"""The process that runs last in each instant, and shares out what the others have asked for."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import Protocol

import simpy

from ...network import Event, Scenario
from ...network.events import Spell
from ...network.plant import TIME_TOLERANCE
from .clock import PlantEnvironment, Story, hours, ticks
from .flows import FlowAllocation, TankLimit
from .interlocks import Hold
from .monitor import Monitor
from .state import LiveState
from .transfers import TransferAllocation, TransferRequest


class FlowUser(Protocol):
    """A process that asks to flow, unless it has a `hold`. A share of 0 stops it."""

    hold: Hold | None

    def grant(self, share: float) -> None: ...


class Arbiter:
    """Grants an instant's transfers, and then sets the rates. It serves one plan.

    Neither can be settled by one process alone: a batch may have room only if another starts, and
    a rate depends on all the flows that it is joined to.
    """

    def __init__(self, env: PlantEnvironment, scenario: Scenario, state: LiveState) -> None:
        self.env, self.scenario, self.state = env, scenario, state
        self.monitor = Monitor(scenario, state)
        self.units: dict[str, FlowUser] = {}
        self.lifts: dict[int, FlowUser] = {}
        self.settled_at: int | None = None
        self._requests: dict[TransferRequest, simpy.Event] = {}
        self._listeners: dict[simpy.Process, tuple[str, ...]] = {}
        self._crossings: list[tuple[int, TankLimit]] = []
        self._reached: list[TankLimit] = []

    def ask(self, request: TransferRequest) -> Story[None]:
        """Waits until the request has been given its share."""
        self._requests[request] = self.env.event()
        try:
            yield self._requests[request]
        finally:
            del self._requests[request]

    @contextmanager
    def news_of(self, process: simpy.Process, *places: str) -> Iterator[None]:
        """Meanwhile, any event at these places interrupts the process."""
        self._listeners[process] = places
        try:
            yield
        finally:
            del self._listeners[process]

    def hear(self, event: Event) -> None:
        self._reached = []
        self.env.call_arbiter()
        for process, places in self._listeners.items():
            if event.target in places:
                process.interrupt(event)

    def story(self) -> Story[None]:
        env, state = self.env, self.state
        while True:
            yield from env.after_the_rest()
            env.announce_change()
            yield from env.after_the_rest()
            transfers = (yield from self._grant_transfers()) if state.plant.is_discrete else None
            wake = inf
            if state.tick < ticks(self.scenario.horizon):
                flows = yield from self._set_rates()
                wake = self._look_ahead(flows, transfers)
            self.settled_at, env.called = state.tick, env.event()
            yield from env.sleep(wake, inf, env.called)

    def _grant_transfers(self) -> Story[TransferAllocation]:
        """Batches with no feed to hope for hear so first, as the next in their queues may start."""
        while True:
            transfers = TransferAllocation(self.scenario, self.state, list(self._requests))
            for task in transfers.late:
                self.monitor.batch(task, "late", "cannot yet start", rank=(2,))
            self.monitor.raise_notes()
            starved = [one for one in transfers.requests if one.is_starved]
            for request in starved or transfers.requests + transfers.refused:
                self._requests[request].succeed()
            yield from self.env.after_the_rest()
            if not starved:
                break
        self.monitor.raise_notes()
        # A transfer may take a tank off the limit that it had reached.
        moved = self.state.moved_tanks()
        self._reached = [limit for limit in self._reached if limit[0] not in moved]
        self._crossings = [one for one in self._crossings if one[1][0] not in moved]
        return transfers

    def _set_rates(self) -> Story[FlowAllocation]:
        """Sets the flows, again and again while that ends a lift or puts a tank on a limit.

        A tank counts as on its limit until the plan moves on or an event strikes, so that two tanks
        cannot hand a cut back and forth ever faster.
        """
        idle = {name: unit.hold for name, unit in self.units.items() if unit.hold}
        while True:
            self._reached += [limit for tick, limit in self._crossings if tick <= self.state.tick]
            lifts = {number: self.lifts[number].hold for number in sorted(self.lifts)}
            flows = FlowAllocation(self.state, idle, lifts, self._reached)
            self._crossings = list(flows.crossings())
            for number, share in zip(lifts, flows.shares, strict=False):
                self.lifts[number].grant(share)
            yield from self.env.after_the_rest()
            crossed = any(tick <= self.state.tick for tick, _ in self._crossings)
            if lifts.keys() == self.lifts.keys() and not crossed:
                break
        self.state.set_points = flows.set_points()
        for name in flows.step.runs:
            if name not in idle:
                self.units[name].grant(name in self.state.set_points.runs)
        yield from self.env.after_the_rest()
        return flows

    def _look_ahead(self, flows: FlowAllocation, transfers: TransferAllocation | None) -> float:
        """Reports what is off plan, if it will last. Returns the tick until which rates hold."""
        now, due = self.state.tick, [self.scenario.horizon]
        if transfers:
            drains = ((room, -flows.net_rate(tank)) for tank, room in transfers.lacking.items())
            due += [self.state.time + room / rate for room, rate in drains if rate > 0]
            due.append(transfers.next_look())
        crossings = (tick for tick, _ in self._crossings)
        wake = max(min(flows.next_change(), ticks(min(due)), *crossings), now + 1)
        change = min(wake, self.env.next_wake())
        if hours(change - now) > TIME_TOLERANCE and not self._spell_is_ending():
            self.monitor.watch(flows)
        if change == flows.step.end:
            self._reached = []
        return wake

    def _spell_is_ending(self) -> bool:
        now = self.state.time
        return any(
            isinstance(event, Spell) and event.at <= now < event.end <= now + TIME_TOLERANCE
            for event in self.scenario.events
        )
