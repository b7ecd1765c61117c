"""Turns what goes off plan into alerts, each raised once for as long as it lasts."""

from collections.abc import Iterator
from operator import itemgetter

from ...network import Scenario
from ...network.dates import time_text
from ...network.plant import AMOUNT_TOLERANCE
from ..alerts import Alert, UnitAlert, alert_type
from .flows import FlowAllocation
from .state import LiveState
from .tasks import BatchTask

Trouble = tuple[str, str, str]
Rank = tuple[float, ...]


class Monitor:
    """Collects the alerts that are `raised` under one plan."""

    def __init__(self, scenario: Scenario, state: LiveState) -> None:
        self.scenario, self.state = scenario, state
        self.raised: list[Alert] = []
        self._troubles: dict[tuple[str, str], str] = {}
        self._notes: list[tuple[Rank, object, Alert]] = []
        self._told: set[object] = set()

    def report(self, where: str, what: str, why: str, *, news: bool = True) -> None:
        kind, time = alert_type(self.state.plant, where), self.state.time
        self.raised += [
            kind(time=time, where=where, what=what, message=f"{where} {why}", news=news)
        ]

    def note(self, work: object, alert: Alert, rank: Rank = ()) -> None:
        """Keeps an alert that is to be raised once for this piece of work, however often it fails.

        Notes are raised by `rank`, so that their order does not depend on which process woke first.
        """
        self._notes.append((rank, work, alert))

    def batch(
        self, task: BatchTask, what: str, words: str, amount: float | None = None, rank: Rank = ()
    ) -> None:
        when, time = time_text(self.scenario.start, task.start), self.state.time
        message = f"{task.unit} {words} its batch of {task.mode} planned for {when}"
        alert = UnitAlert(time=time, where=task.unit, what=what, message=message, amount=amount)
        self.note((task.unit, task.start, what), alert, rank)

    def raise_notes(self) -> None:
        for _, work, alert in sorted(self._notes, key=itemgetter(0)):
            if work not in self._told:
                self._told.add(work)
                self.raised.append(alert)
        self._notes = []

    def watch(self, rates: FlowAllocation) -> None:
        """Reports each new trouble with the flows, and each unit that is back on plan."""
        before = self._troubles
        self._troubles = {(where, what): why for where, what, why in _troubles(rates)}
        for (where, what), why in self._troubles.items():
            if (where, what) not in before:
                self.report(where, what, why)
        troubled = {where for where, _ in self._troubles}
        for where, _ in before:
            if where in rates.step.runs and where not in troubled:
                self.report(where, "resumed", "is back on plan", news=False)


def _troubles(rates: FlowAllocation) -> Iterator[Trouble]:
    now = rates.state.time
    cut = {
        index
        for index, (flow, share) in enumerate(zip(rates.flows, rates.shares, strict=True))
        if share < 1 and (1 - share) * flow.rate * (flow.until - now) > AMOUNT_TOLERANCE
    }
    if cut or rates.idle:
        yield from _tank_troubles(rates, cut)
        yield from _unit_troubles(rates, cut)
        yield from _lift_troubles(rates, cut)


def _tank_troubles(rates: FlowAllocation, cut: set[int]) -> Iterator[Trouble]:
    tanks = rates.plant.tanks
    for limit in rates.limits:
        if limit.binding and limit.where in tanks and not cut.isdisjoint(limit.held):
            yield limit.where, limit.what, f"is {limit.what}"
    for index in sorted(cut):
        pipe = rates.flows[index].pipe
        hold = rates.closed.get(pipe)
        if hold and hold.where in tanks:
            yield hold.where, "empty" if hold.what == "empty" else "blocked", hold.why
        elif hold and hold.where not in rates.plant.units and pipe.target in tanks:
            yield pipe.target, "blocked", f"gets no {pipe.material} from {pipe.source}"
        elif pipe.source in rates.plan.overdrawn and pipe.target in tanks:
            yield pipe.target, "cut", f"gets less from {pipe.source} than planned"


def _unit_troubles(rates: FlowAllocation, cut: set[int]) -> Iterator[Trouble]:
    for name in rates.plant.continuous_units:
        hold, share = rates.idle.get(name), rates.share(name)
        loses = not cut.isdisjoint(rates.into[name] + rates.out_of[name])
        if hold and (loses or name in rates.step.runs):
            yield name, "stopped", hold.why
        elif loses and share == 0:
            yield name, "stopped", "is stopped by what it feeds or is fed by"
        elif loses and share < 1:
            yield name, "cut", f"is cut to {share:.1%} of its planned rate"


def _lift_troubles(rates: FlowAllocation, cut: set[int]) -> Iterator[Trouble]:
    for index, lift in enumerate(rates.flows[: len(rates.lifts)]):
        tank, order, _ = lift.pipe
        hold = rates.closed.get(lift.pipe)
        if index in cut and hold:
            yield order, "waiting", hold.why if hold.where == order else f"waits: {tank} {hold.why}"
        elif index in cut:
            yield order, "cut", f"loads more slowly than planned, as {tank} is empty"
