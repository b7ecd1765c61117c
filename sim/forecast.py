"""Looks ahead along the plan, under known events only, for where it will fail."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Any

from ..network import Scenario
from ..network.dates import time_text
from ..network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from .alerts import Alert, ShipmentAlert, TankAlert
from .auditing.demand import wanted_of
from .plant.simulation import Simulation
from .plant.state import LiveState

TANK_WARNINGS = {"full": "will be full", "empty": "will run dry"}


class Forecast:
    """Runs `state`, which must be a fork, to the horizon. `expected` are the alerts on the way."""

    def __init__(self, known: Scenario, state: LiveState) -> None:
        self._known, self.state, self._now = known, state, state.time
        simulation = Simulation(known, state)
        self.expected = simulation.advance(state.tick)
        while state.tick < simulation.end:
            self.expected += simulation.advance(simulation.end)

    def foresaw(self, alert: Alert) -> bool:
        return any(
            (other.where, other.what) == (alert.where, alert.what)
            and abs(other.time - alert.time) <= TIME_TOLERANCE
            for other in self.expected
        )

    def warnings(self) -> Iterator[Alert]:
        yield from self._tank_warnings()
        for name in self._known.shipments:
            yield from self._order_warnings(name)

    def _tank_warnings(self) -> Iterator[Alert]:
        for alert in self.expected:
            ahead = alert.time > self._now + TIME_TOLERANCE
            if ahead and isinstance(alert, TankAlert) and alert.what in TANK_WARNINGS:
                when = time_text(self._known.start, alert.time)
                message = f"{alert.where} {TANK_WARNINGS[alert.what]} at {when}"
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
