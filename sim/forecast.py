"""Looks ahead along the plan, under known events only, for where it will fail."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any

from ..network import Plant, Scenario, Schedule, State
from ..network.dates import time_text
from ..network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..network.settings import OFF_SPEC
from .alerts import Alert, ShipmentAlert, off_spec_alert
from .auditing.demand import wanted_of
from .auditing.feeds import feed_faults, limited_feeds
from .plant.clock import ticks
from .plant.simulation import Simulation
from .plant.state import LiveState
from .replay.replay import Replay
from .replay.violations import Violation

WARNINGS = {"full": "will be full", "empty": "will run dry", OFF_SPEC: "will be fed off spec"}


class Forecast:
    """Runs `state`, which must be a fork, to the horizon. `expected` are the alerts on the way.

    `breaches` are those of feed specs, from the qualities in `opening`, if that is given.
    """

    def __init__(self, known: Scenario, state: LiveState, opening: State | None) -> None:
        self._known, self.state, self._now, self._opening = known, state, state.time, opening
        simulation = Simulation(known, state)
        self._raised = simulation.advance(state.tick)
        while state.tick < simulation.end:
            self._raised += simulation.advance(simulation.end)

    @cached_property
    def schedule(self) -> Schedule:
        return self.state.record().joined()

    @cached_property
    def breaches(self) -> list[Violation]:
        if not self._opening:
            return []
        replay = Replay(self._known, self.schedule, self._opening, self._known.horizon)
        return sorted(feed_faults(replay, limited_feeds(replay)), key=lambda breach: breach.time)

    @cached_property
    def expected(self) -> list[Alert]:
        plant = self._known.plant
        return self._raised + [off_spec_alert(plant, one, one.time) for one in self.breaches]

    def foresaw(self, alert: Alert) -> bool:
        return any(
            (other.where, other.what) == (alert.where, alert.what)
            and abs(other.time - alert.time) <= TIME_TOLERANCE
            for other in self.expected
        )

    def warnings(self) -> Iterator[Alert]:
        yield from self._plant_warnings()
        for name in self._known.shipments:
            yield from self._order_warnings(name)

    def _plant_warnings(self) -> Iterator[Alert]:
        for alert in self.expected:
            ahead = alert.time > self._now + TIME_TOLERANCE
            if ahead and not isinstance(alert, ShipmentAlert) and alert.what in WARNINGS:
                when = time_text(self._known.start, alert.time)
                message = f"{alert.where} {WARNINGS[alert.what]} at {when}"
                yield replace(alert, time=self._now, message=message, warning=True)

    def _order_warnings(self, name: str) -> Iterator[Alert]:
        """Only what is worse than the plan itself accepted is a failure of the plan."""
        order, promised = self._known.shipments[name], self.state.plan.promised.get(name)
        short = wanted_of(self._known, order) - self.state.lifted.get(name, 0.0)
        late = self.state.last_lift.get(name, -inf) - order.window.high
        if short > (promised.short if promised else 0.0) + AMOUNT_TOLERANCE:
            yield self._warning(name, "short", f"{name} will be {short:.6g} short", amount=short)
        if late > (promised.late if promised else 0.0) + TIME_TOLERANCE:
            yield self._warning(name, "late", f"{name} will be {late:.6g} h late", hours=late)

    def _warning(self, order: str, what: str, message: str, **size: Any) -> Alert:
        return ShipmentAlert(
            time=self._now, where=order, what=what, message=message, warning=True, **size
        )


class FeedWatch:
    """Says when a feed goes off spec under one plan, as far as is known, once while that lasts.

    It needs a new forecast at tick `due`: at first, and as each breach is expected to begin.
    """

    def __init__(self, plant: Plant, tick: int) -> None:
        modes = (mode for unit in plant.units.values() for mode in unit.modes.values())
        self.plant, self.is_needed = plant, any(mode.feed_specs for mode in modes)
        self.due: float = tick if self.is_needed else inf
        self._off_until: dict[str, float] = {}

    def alerts(self, forecast: Forecast, now: float) -> list[Alert]:
        begun = [one for one in forecast.breaches if one.time <= now + TIME_TOLERANCE]
        self.due = min((ticks(one.time) for one in forecast.breaches[len(begun) :]), default=inf)
        told = {unit for unit, until in self._off_until.items() if until >= now - TIME_TOLERANCE}
        self._off_until = {one.where: one.end for one in sorted(begun, key=lambda one: one.end)}
        return [off_spec_alert(self.plant, one, now) for one in begun if one.where not in told]
