"""Turns the cuts in a dispatch into alerts, each raised once for as long as it lasts."""

from collections.abc import Iterator

from ...network import Plant
from ...network.plant import AMOUNT_TOLERANCE
from ..alerts import Alert, alert_type
from .dispatch import Dispatch

Trouble = tuple[str, str, str]


class Watch:
    """Remembers what is off plan."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.troubles: dict[tuple[str, str], str] = {}

    def changes(self, dispatch: Dispatch, time: float) -> list[Alert]:
        """An alert for each new trouble, and for each unit that is back on plan."""
        before = self.troubles
        self.troubles = {(where, what): why for where, what, why in _troubles(dispatch)}
        troubled = {where for where, _ in self.troubles}
        resumed = [where for where, _ in before if where in dispatch.slot.runs]
        return [
            self._alert(time, where, what, why, news=True)
            for (where, what), why in self.troubles.items()
            if (where, what) not in before
        ] + [
            self._alert(time, where, "resumed", "is back on plan", news=False)
            for where in resumed
            if where not in troubled
        ]

    def _alert(self, time: float, where: str, what: str, why: str, *, news: bool) -> Alert:
        kind = alert_type(self.plant, where)
        return kind(time=time, where=where, what=what, message=f"{where} {why}", news=news)


def _troubles(dispatch: Dispatch) -> Iterator[Trouble]:
    now = dispatch.floor.time
    cut = {
        index
        for index, (flow, share) in enumerate(zip(dispatch.flows, dispatch.shares, strict=True))
        if share < 1 and (1 - share) * flow.rate * (flow.until - now) > AMOUNT_TOLERANCE
    }
    if cut or dispatch.lineup.idle:
        yield from _tank_troubles(dispatch, cut)
        yield from _unit_troubles(dispatch, cut)
        yield from _lift_troubles(dispatch, cut)


def _tank_troubles(dispatch: Dispatch, cut: set[int]) -> Iterator[Trouble]:
    tanks = dispatch.plant.tanks
    for limit in dispatch.limits:
        if limit.binding and limit.where in tanks and not cut.isdisjoint(limit.held):
            yield limit.where, limit.what, f"is {limit.what}"
    for index in sorted(cut):
        pipe = dispatch.flows[index].pipe
        hold = dispatch.lineup.closed.get(pipe)
        if hold and hold.where in tanks:
            yield hold.where, "empty" if hold.what == "empty" else "blocked", hold.why
        elif hold and hold.where not in dispatch.plant.units and pipe.target in tanks:
            yield pipe.target, "blocked", f"gets no {pipe.material} from {pipe.source}"
        elif pipe.source in dispatch.plan.overdrawn and pipe.target in tanks:
            yield pipe.target, "cut", f"gets less from {pipe.source} than planned"


def _unit_troubles(dispatch: Dispatch, cut: set[int]) -> Iterator[Trouble]:
    for name in dispatch.plant.continuous_units:
        hold, share = dispatch.lineup.idle.get(name), dispatch.share(name)
        loses = not cut.isdisjoint(dispatch.into[name] + dispatch.out_of[name])
        if hold and (loses or name in dispatch.slot.runs):
            yield name, "stopped", hold.why
        elif loses and share == 0:
            yield name, "stopped", "is stopped by what it feeds or is fed by"
        elif loses and share < 1:
            yield name, "cut", f"is cut to {share:.1%} of its planned rate"


def _lift_troubles(dispatch: Dispatch, cut: set[int]) -> Iterator[Trouble]:
    for index, lift in enumerate(dispatch.lifts):
        tank, order, _ = lift.pipe
        hold = dispatch.lineup.closed.get(lift.pipe)
        if index in cut and hold:
            yield order, "waiting", hold.why if hold.where == order else f"waits: {tank} {hold.why}"
        elif index in cut:
            yield order, "cut", f"loads more slowly than planned, as {tank} is empty"
