"""The SimPy model: events and the plant's own wake-ups on one integer clock."""

from collections.abc import Callable, Generator, Iterator
from functools import partial

import simpy

from ...network import Event, LevelCorrection, Pipe, Scenario
from ...network.events import Spell
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..alerts import Alert, ShipmentAlert, TankAlert, event_alert, restored_alert
from .clock import hours, ticks
from .conditions import Conditions
from .dispatch import HAIR, Dispatch, Side
from .floor import Floor, Setting
from .handover import Handover, Outlook
from .lifts import Lift
from .plan import Plan
from .watch import Watch

Process = Generator[simpy.Event, None, None]


class Simulation:
    """Runs a floor under a plan and a scenario's events. `corrected` logs the gauge readings."""

    def __init__(self, scenario: Scenario, floor: Floor, plan: Plan) -> None:
        self.scenario, self.plant, self.floor = scenario, scenario.plant, floor
        self.end = ticks(scenario.horizon)
        self.corrected: list[tuple[LevelCorrection, float]] = []
        self._environment = simpy.Environment(floor.tick)
        self._conditions = Conditions(scenario, floor.time)
        self._raised: list[Alert] = []
        self._alarm: simpy.Event | None = None
        self._crossings: list[tuple[int, Side]] = []
        self._reached: list[Side] = []
        for event in scenario.events_of(Event):
            self._environment.process(self._unfold(event, floor.time))
        self.follow(plan)

    def follow(self, plan: Plan) -> None:
        self.plan, self.watch = plan, Watch(self.plant)
        self.floor.setting = Setting()
        self._told: set[object] = set()
        self._reached, self._crossings, self._stale = [], [], True

    def advance(self, until: int) -> list[Alert]:
        """Runs to tick `until`, or to the first instant that raises alerts, and settles it."""
        environment, until = self._environment, min(until, self.end)
        while True:
            while environment.peek() == self.floor.tick:
                environment.step()
            if self._stale:
                self._settle()
            if self._raised or self.floor.tick >= until:
                # A new plan may yet change this instant's transfers.
                self._stale |= self.floor.tick < self.end and self.floor.rewind()
                raised, self._raised = self._raised, []
                return raised
            tick = int(min(environment.peek(), until))
            self.floor.run_until(tick)
            environment.timeout(tick - environment.now)

    def _unfold(self, event: Event, start: float) -> Process:
        """One event's life: it is heard of, it strikes and it ends, in whatever order."""
        moments: list[tuple[float, Callable[[], None]]] = [
            (event.at, partial(self._strike, event)),
            (event.known, partial(self._announce, event)),
        ]
        if isinstance(event, Spell):
            moments.append((event.end, partial(self._restore, event)))
        for time, act in sorted(moments, key=lambda moment: moment[0]):
            if start < time <= self.scenario.horizon:
                yield self._environment.timeout(ticks(time) - self._environment.now)
                act()
                self._conditions = Conditions(self.scenario, self.floor.time)
                self._reached, self._stale = [], True

    def _announce(self, event: Event) -> None:
        self._raised.append(event_alert(self.scenario, event, self.floor.time, news=True))

    def _strike(self, event: Event) -> None:
        if isinstance(event, LevelCorrection):
            live = self.floor.tanks[event.target]
            level = self.plant.tanks[event.target].corrected(live.level, event.by)
            self.corrected.append((event, level - live.level))
            live.level = level
        if event.known < event.at:
            self._raised.append(event_alert(self.scenario, event, self.floor.time, news=False))

    def _restore(self, event: Spell) -> None:
        if event.known <= event.end:
            self._raised.append(restored_alert(self.plant, event, self.floor.time))

    def _wake(self, alarm: simpy.Event) -> None:
        self._stale = self._stale or alarm is self._alarm

    def _settle(self) -> None:
        outlook, self._stale = Outlook(), False
        if self.plant.is_discrete:
            self.floor.mark()
            levels = {name: tank.level for name, tank in self.floor.tanks.items()}
            outlook = Handover(self.scenario, self.floor).carry_out()
            # A lot may take a tank off the limit that it had reached.
            still = {name for name, tank in self.floor.tanks.items() if tank.level == levels[name]}
            self._reached = [side for side in self._reached if side[0] in still]
            self._crossings = [one for one in self._crossings if one[1][0] in still]
            for work, alert in outlook.alerts:
                if work not in self._told:
                    self._told.add(work)
                    self._raised.append(alert)
        if self.floor.tick < self.end:
            self._reset_flows(outlook)

    def _reset_flows(self, outlook: Outlook) -> None:
        dispatch, now = self._dispatch(), self.floor.tick
        self.floor.setting = dispatch.setting()
        wake = min([dispatch.next_change(), *(tick for tick, _ in self._crossings)])
        drains = ((room, -dispatch.net_rate(tank)) for tank, room in outlook.room.items())
        due = [outlook.wake, *(self.floor.time + room / rate for room, rate in drains if rate > 0)]
        wake = min(wake, max(ticks(min(*due, self.scenario.horizon)), now + 1))
        self._alarm = self._environment.timeout(wake - self._environment.now)
        self._alarm.callbacks.append(self._wake)
        if hours(wake - now) > TIME_TOLERANCE and not self._spell_is_ending():
            self._raised += self.watch.changes(dispatch, self.floor.time)
        if wake == dispatch.slot.end:
            self._reached = []

    def _dispatch(self) -> Dispatch:
        """Sets the flows, again and again while that ends a lift or puts a tank on a limit.

        A tank counts as on its limit until the plan moves on or an event strikes, so that two tanks
        cannot hand a cut back and forth ever faster.
        """
        while True:
            self._reached += [side for tick, side in self._crossings if tick <= self.floor.tick]
            dispatch = Dispatch(
                self.plant, self.floor, self._conditions, self.plan, self._due(), self._reached
            )
            self._crossings = list(dispatch.crossings())
            ended = list(self._ended_lifts(dispatch))
            self.floor.lifts = [lift for lift in self.floor.lifts if lift not in ended]
            if not ended and all(tick > self.floor.tick for tick, _ in self._crossings):
                return dispatch

    def _due(self) -> list[Lift]:
        """The lifts whose time has come and whose order has room, the first on each pipe."""
        due: dict[Pipe, Lift] = {}
        for lift in self.floor.lifts:
            order = lift.pipe.target
            room = self._conditions.room(order, self.floor.lifted.get(order, 0.0), self.plan.given)
            if lift.legs[0].earliest <= self.floor.tick and room > HAIR:
                due.setdefault(lift.pipe, lift)
        return list(due.values())

    def _ended_lifts(self, dispatch: Dispatch) -> Iterator[Lift]:
        """A lift that has emptied its tank ends there, and nobody waits for a last drop."""
        time = self.floor.time
        for lift, share in zip(dispatch.lifts, dispatch.shares, strict=False):
            tank, order, _ = lift.pipe
            spare = self.floor.tanks[tank].level - self.plant.tanks[tank].min_level
            if share == 0 and lift.left <= AMOUNT_TOLERANCE:
                yield lift
            elif share == 0 and lift.begun and spare <= AMOUNT_TOLERANCE:
                message = f"{order} gets {lift.left:.6g} less than planned from {tank}"
                self._raised += [
                    TankAlert(time=time, where=tank, what="empty", message=f"{tank} is empty"),
                    ShipmentAlert(time=time, where=order, what="short", message=message),
                ]
                yield lift

    def _spell_is_ending(self) -> bool:
        now = self.floor.time
        return any(
            isinstance(event, Spell) and event.at <= now < event.end <= now + TIME_TOLERANCE
            for event in self.scenario.events
        )
