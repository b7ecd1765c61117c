"""The physical plant at one tick: what it holds, what is flowing, and what it has done."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from math import inf

from ..network import Pipe, Run, Schedule, State, Transfer
from .clock import hours, ticks
from .lifts import Lift
from .plan import Flow
from .unit_log import WholeRun


@dataclass
class LiveTank:
    level: float
    service: str | None
    last_fill: float
    last_transfer: float


@dataclass
class LiveUnit:
    mode: str | None
    target: str | None
    last_ran: float


@dataclass(frozen=True)
class Setting:
    """How the plant is set: the flows at their true rates, the runs, and each lift's share."""

    flows: Mapping[Pipe, Flow] = field(default_factory=dict)
    runs: Mapping[str, WholeRun] = field(default_factory=dict)
    loading: Mapping[Lift, float] = field(default_factory=dict)


class Floor:
    """Holds levels and rates. A setting leaves no trace until time passes under it."""

    def __init__(self, state: State) -> None:
        self.tick = ticks(state.time)
        self.tanks = {
            name: LiveTank(t.level, t.material, _or_never(t.last_fill), _or_never(t.last_transfer))
            for name, t in state.tanks.items()
        }
        self.units = {
            name: LiveUnit(unit.mode, unit.target, _or_never(unit.last_ran))
            for name, unit in state.units.items()
        }
        self.lifted = {name: order.lifted for name, order in state.orders.items()}
        self.last_lift = {name: _or_never(order.last_end) for name, order in state.orders.items()}
        self.lifts: list[Lift] = []
        self.setting = Setting()
        self.flowing: Mapping[Pipe, Flow] = {}
        self._spent: list[tuple[int, int, Setting]] = []

    @property
    def time(self) -> float:
        return hours(self.tick)

    def run_until(self, tick: int) -> None:
        """Lets time pass under the present setting."""
        start, self.tick = self.tick, tick
        if tick == start:
            return
        self._move(hours(tick - start))
        for name, run in self.setting.runs.items():
            self.units[name] = LiveUnit(run.mode, run.target, self.time)
        self._load(tick - start)
        self.flowing = self.setting.flows
        if self._spent and self._spent[-1][2].flows is self.setting.flows:
            start = self._spent.pop()[0]
        self._spent.append((start, tick, self.setting))

    def _move(self, elapsed: float) -> None:
        now = self.time
        for (source, target, material), rate, _, noise in self.setting.flows.values():
            for name, sign in ((source, -1), (target, 1)):
                if tank := self.tanks.get(name):
                    tank.level += sign * rate * elapsed
                    if not noise:
                        tank.service, tank.last_transfer = material, now
                        tank.last_fill = now if sign > 0 else tank.last_fill

    def _load(self, elapsed: int) -> None:
        loading = {}
        for lift, share in self.setting.loading.items():
            order, later = lift.pipe.target, lift.after(elapsed, share)
            amount = share * lift.legs[0].rate * hours(elapsed)
            self.lifted[order] = self.lifted.get(order, 0.0) + amount
            self.last_lift[order] = self.time
            place = self.lifts.index(lift)
            self.lifts[place : place + 1] = [later] if later.legs else []
            loading[later] = share
        self.setting = replace(self.setting, loading=loading)

    def record(self) -> Schedule:
        """What has happened since the record was last cleared, one row per setting."""
        runs, transfers = [], []
        for first, last, setting in self._spent:
            start, end = hours(first), hours(last)
            runs += [Run(name, run.mode, start, end) for name, run in setting.runs.items()]
            transfers += [
                Transfer(*flow.pipe, start, end, flow.rate * hours(last - first))
                for flow in setting.flows.values()
            ]
        return Schedule(tuple(runs), tuple(transfers))

    def clear_record(self) -> None:
        self._spent = []

    def fork(self) -> "Floor":
        """A copy, with a clear record, that can run on without touching this one."""
        twin = copy(self)
        twin.tanks = {name: copy(tank) for name, tank in self.tanks.items()}
        twin.units, twin.lifts = dict(self.units), list(self.lifts)
        twin.lifted, twin.last_lift = dict(self.lifted), dict(self.last_lift)
        twin.clear_record()
        return twin


def _or_never(time: float | None) -> float:
    return -inf if time is None else time
