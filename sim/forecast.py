"""Looks ahead along the plan, under known events only, for where it will fail."""

from collections import defaultdict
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
from .auditing.demand import outlets_short, wanted_of
from .auditing.feeds import feed_faults, limited_feeds
from .plant.clock import ticks
from .plant.simulation import Simulation
from .plant.state import LiveState
from .replay.replay import Replay
from .replay.violations import Violation

WARNINGS = {"full": "will be full", "empty": "will run dry", OFF_SPEC: "will be fed off spec"}


class Forecast:
    """Runs `state`, which must be a fork, to the horizon. `expected` are the alerts on the way.

    `opening` is the plant as it is known to be. `breaches` are those of feed specs.
    """

    def __init__(self, known: Scenario, state: LiveState, opening: State) -> None:
        self._known, self.state, self._now, self._opening = known, state, state.time, opening
        simulation = Simulation(known, state)
        self._raised = simulation.advance(state.tick)
        while state.tick < simulation.end:
            self._raised += simulation.advance(simulation.end)

    @cached_property
    def schedule(self) -> Schedule:
        return self.state.record().joined()

    @cached_property
    def _replay(self) -> Replay:
        return Replay(self._known, self.schedule, self._opening, self._known.horizon)

    @cached_property
    def breaches(self) -> list[Violation]:
        if not _has_feed_specs(self._known.plant):
            return []
        faults = feed_faults(self._replay, limited_feeds(self._replay))
        return sorted(faults, key=lambda breach: breach.time)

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
        for name, short in self._shortfalls():
            yield self._warning(name, "short", f"{name} will be {short:.6g} short", amount=short)

    def _shortfalls(self) -> Iterator[tuple[str, float]]:
        """The outlets and markets that will get less than they want, and than the plan gave."""
        plant, accepted = self._known.plant, self.state.plan.outlets_short
        if any(outlet.min or outlet.least_rate for outlet in plant.outlets.values()):
            for name, short in outlets_short(self._replay).items():
                if short > accepted.get(name, 0.0) + AMOUNT_TOLERANCE:
                    yield name, short
        cuts: dict[str, float] = defaultdict(float)
        for alert in self._raised:
            if alert.where in plant.markets and alert.what == "short" and self._is_ahead(alert):
                cuts[alert.where] += alert.amount or 0.0
        yield from cuts.items()

    def _is_ahead(self, alert: Alert) -> bool:
        return alert.time > self._now + TIME_TOLERANCE

    def _plant_warnings(self) -> Iterator[Alert]:
        for alert in self.expected:
            if self._is_ahead(alert) and alert.kind != "shipment" and alert.what in WARNINGS:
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


def _has_feed_specs(plant: Plant) -> bool:
    return any(mode.feed_specs for unit in plant.units.values() for mode in unit.modes.values())


class FeedWatch:
    """Says when a feed goes off spec under one plan, as far as is known, once while that lasts.

    It needs a new forecast at tick `due`: at first, and as each breach is expected to begin.
    """

    def __init__(self, plant: Plant, tick: int) -> None:
        self.plant, self.is_needed = plant, _has_feed_specs(plant)
        self.due: float = tick if self.is_needed else inf
        self._off_until: dict[str, float] = {}

    def alerts(self, forecast: Forecast, now: float) -> list[Alert]:
        begun = [one for one in forecast.breaches if one.time <= now + TIME_TOLERANCE]
        self.due = min((ticks(one.time) for one in forecast.breaches[len(begun) :]), default=inf)
        told = {unit for unit, until in self._off_until.items() if until >= now - TIME_TOLERANCE}
        self._off_until = {one.where: one.end for one in sorted(begun, key=lambda one: one.end)}
        return [off_spec_alert(self.plant, one, now) for one in begun if one.where not in told]
