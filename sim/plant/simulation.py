"""Builds the plant's processes from its graph and its state, and runs them as events strike."""

from collections import defaultdict
from collections.abc import Callable

import simpy

from ...network import Event, LevelCorrection, Pipe, Scenario
from ...network.events import Spell
from ..alerts import Alert, event_alert, restored_alert
from .arbiter import Arbiter
from .clock import PlantEnvironment, Story, ticks
from .conditions import Conditions
from .plan import Plan
from .processes.batches import BatchProcess
from .processes.shipments import LiftProcess, ShipmentProcess
from .processes.units import UnitProcess
from .state import LiveState


class Simulation:
    """Runs a state under its plan and a scenario's events. `corrected` logs the gauge readings."""

    def __init__(self, scenario: Scenario, state: LiveState) -> None:
        self.scenario, self.state, self.end = scenario, state, ticks(scenario.horizon)
        self.corrected: list[tuple[LevelCorrection, float]] = []
        self._env = PlantEnvironment(state.tick)
        self._arbiter = Arbiter(self._env, scenario, state)
        self._running = False
        self._next_moments: dict[simpy.Event, int] = {}
        state.conditions = Conditions(scenario, state.time)
        for event in scenario.events_of(Event):
            self._env.process(self._unfold(event, state.time))

    def follow(self, plan: Plan) -> None:
        self._stop()
        self.state.take_on(plan)
        self._arbiter = Arbiter(self._env, self.scenario, self.state)

    def _start(self) -> None:
        """Starts every process from the state alone, whatever came before."""
        env, state, arbiter = self._env, self.state, self._arbiter
        state.mark()
        for name in state.flowsheet.places("unit"):
            if name not in state.plant.batch_units:
                UnitProcess(arbiter, name)
                continue
            unit = simpy.Resource(env)
            for task in filter(None, (state.batches.get(name), *state.queues[name][:1])):
                BatchProcess(arbiter, task, unit)
        lines: dict[Pipe, simpy.Resource] = defaultdict(lambda: simpy.Resource(env))
        for number, lift in state.lifts.items():
            LiftProcess(arbiter, number, lines[lift.pipe])
        ShipmentProcess(arbiter, state.shipments_made)
        env.start(arbiter.story())
        self._running = True

    def _stop(self) -> None:
        self._env.stop_all()
        self._running = False

    def advance(self, until: int) -> list[Alert]:
        """Runs to tick `until`, or to the first instant that raises alerts, and settles it.

        It does not stop in the blur just after a transfer, but at the end of that.
        """
        env, state, until = self._env, self.state, min(until, self.end)
        monitor = self._arbiter.monitor
        if not self._running:
            self._start()
        while True:
            while env.peek() <= state.tick:
                env.step()
            if monitor.raised or state.tick >= until:
                until = min(state.blurred_until, self.end)
                if state.tick >= until:
                    break
            # Timeouts that nobody waits for any more must not break up a stretch of flow.
            state.run_until(int(min(env.next_wake(), until, *self._next_moments.values())))
            env.timeout(state.tick - env.now)
        raised, monitor.raised = monitor.raised, []
        return raised

    def take_back(self) -> None:
        """Undoes this instant's transfers, which a new plan may yet change, until `advance`."""
        if self.state.plant.is_discrete and self._arbiter.settled_at == self.state.tick < self.end:
            self._stop()
            self.state.rewind()

    def _unfold(self, event: Event, start: float) -> Story[None]:
        """One event's life: it is heard of, it strikes and it ends, in whatever order."""
        moments: list[tuple[float, Callable[..., Alert | None]]] = [
            (event.at, self._strike),
            (event.known, self._announce),
        ]
        if isinstance(event, Spell):
            moments.append((event.end, self._restore))
        for time, act in sorted(moments, key=lambda moment: moment[0]):
            if start < time <= self.scenario.horizon:
                timeout = self._env.timeout(ticks(time) - self._env.now)
                self._next_moments[timeout] = ticks(time)
                yield timeout
                del self._next_moments[timeout]
                if alert := act(event):
                    self._arbiter.monitor.raised.append(alert)
                self.state.conditions = Conditions(self.scenario, self.state.time)
                self._arbiter.hear(event)

    def _announce(self, event: Event) -> Alert:
        return event_alert(self.scenario, event, self.state.time, news=True)

    def _strike(self, event: Event) -> Alert | None:
        if isinstance(event, LevelCorrection):
            live = self.state.tanks[event.target]
            level = self.state.plant.tanks[event.target].corrected(live.level, event.by)
            self.corrected.append((event, level - live.level))
            live.level = level
        foreseen = event.known < event.at
        return event_alert(self.scenario, event, self.state.time, news=False) if foreseen else None

    def _restore(self, event: Spell) -> Alert | None:
        known = event.known <= event.end
        return restored_alert(self.state.plant, event, self.state.time) if known else None
