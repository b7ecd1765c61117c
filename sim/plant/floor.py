"""The physical plant at one tick: what it holds, what is flowing, and what it has done."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from math import inf
from typing import TypeVar

from ...network import Pipe, Plant, Run, Schedule, State, Transfer
from ...network.plant import AMOUNT_TOLERANCE
from ..replay.unit_log import WholeRun
from .clock import hours, ticks
from .jobs import Job, LiveBatch, batch_under_way
from .lifts import Lift
from .plan import Flow, Plan

Key = TypeVar("Key")
Value = TypeVar("Value")
# How far a plan's own figures may take a level past a limit: just inside what the audit allows.
LEEWAY = 0.999 * AMOUNT_TOLERANCE


@dataclass
class LiveTank:
    level: float
    service: str | None
    last_fill: float
    last_transfer: float

    def gain(self, amount: float, material: str, time: float, noise: bool) -> None:
        self.level += amount
        if not noise:
            self.service, self.last_transfer = material, time
            self.last_fill = time if amount > 0 else self.last_fill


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
    """Holds levels and rates. A setting leaves no trace until time passes under it.

    Nor do the transfers of an instant: those since `mark` can be taken back until then.
    """

    def __init__(self, plant: Plant, state: State) -> None:
        self.plant, self.opening = plant, state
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
        self.batches: dict[str, LiveBatch] = {
            name: batch
            for name in plant.batch_units
            if (batch := batch_under_way(plant, name, state.units[name]))
        }
        self.jobs: dict[str, list[Job]] = {}
        self.moves: list[Transfer] = []
        self.shipped: dict[tuple[str, str], tuple[Transfer, ...]] = defaultdict(tuple)
        self._marked: Floor | None = None
        self.clear_record()

    @property
    def time(self) -> float:
        return hours(self.tick)

    def take_on(self, plan: Plan) -> None:
        """Replaces the work that is waiting. A batch under way goes where the plan sends it."""
        self.lifts, self.moves = list(plan.lifts), plan.moves
        self.jobs = {name: [] for name in self.plant.batch_units}
        for job in plan.jobs:
            self.jobs[job.unit].append(job)
        for job in plan.carried:
            if job.sound and job.unit in self.batches:
                self.batches[job.unit] = replace(self.batches[job.unit], job=job)

    def run_until(self, tick: int) -> None:
        """Lets time pass under the present setting."""
        start, self.tick = self.tick, tick
        if tick == start:
            return
        self._marked = None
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
                    tank.gain(sign * rate * elapsed, material, now, noise)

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

    def transfer(self, rows: list[Transfer]) -> None:
        """Makes transfers that take no time."""
        now = self.time
        for row in (row._replace(start=now, end=now) for row in rows if row.amount > 0):
            self._instants.append(row)
            if row.target in self.plant.markets:
                self.shipped[row.target, row.material] += (row,)
            for name, sign in ((row.source, -1), (row.target, 1)):
                if tank := self.tanks.get(name):
                    tank.gain(sign * row.amount, row.material, now, row.amount <= AMOUNT_TOLERANCE)

    def end_batch(self, unit: str) -> None:
        live = self.batches.pop(unit)
        self._ended.append(self._batch_row(live))
        self.units[unit] = LiveUnit(live.job.mode, None, self.time)

    def _batch_row(self, live: LiveBatch) -> Run:
        return Run(live.job.unit, live.job.mode, max(live.started, self._recording), self.time)

    def mark(self) -> None:
        self._marked = self._copy()
        self._lengths = len(self._instants), len(self._ended)

    def rewind(self) -> bool:
        """Takes back this instant's transfers, and says whether there was a mark to go back to."""
        if not (marked := self._marked):
            return False
        self.tanks, self.units, self.batches = marked.tanks, marked.units, marked.batches
        self.jobs, self.moves, self.shipped = marked.jobs, marked.moves, marked.shipped
        del self._instants[self._lengths[0] :], self._ended[self._lengths[1] :]
        self._marked = None
        return True

    def record(self) -> Schedule:
        """What has happened since the record was last cleared, in a row for each steady stretch."""
        batches = (*self._ended, *map(self._batch_row, self.batches.values()))
        runs, transfers = [run for run in batches if run.end > run.start], list(self._instants)
        modes = ((a, b, {n: r.mode for n, r in one.runs.items()}) for a, b, one in self._spent)
        runs += [Run(unit, mode, hours(a), hours(b)) for unit, mode, a, b in _stretches(modes)]
        rates = ((a, b, {p: f.rate for p, f in one.flows.items()}) for a, b, one in self._spent)
        transfers += [
            Transfer(*pipe, hours(first), hours(last), rate * hours(last - first))
            for pipe, rate, first, last in _stretches(rates)
        ]
        return Schedule(tuple(runs), tuple(transfers))

    def clear_record(self) -> None:
        self._spent: list[tuple[int, int, Setting]] = []
        self._instants: list[Transfer] = []
        self._ended: list[Run] = []
        self._recording = self.time

    def fork(self) -> "Floor":
        """A copy, with a clear record, that can run on without touching this one."""
        twin = self._copy()
        twin.clear_record()
        return twin

    def _copy(self) -> "Floor":
        twin = copy(self)
        twin.tanks = {name: copy(tank) for name, tank in self.tanks.items()}
        twin.units, twin.lifts = dict(self.units), list(self.lifts)
        twin.lifted, twin.last_lift = dict(self.lifted), dict(self.last_lift)
        twin.batches, twin.jobs = dict(self.batches), dict(self.jobs)
        twin.shipped, twin._marked = copy(self.shipped), None
        return twin


def _stretches(
    steps: Iterable[tuple[int, int, Mapping[Key, Value]]],
) -> Iterator[tuple[Key, Value, int, int]]:
    """Each key's value, with the ticks between which it held, over steps that follow on."""
    held: dict[Key, tuple[Value, int]] = {}
    last = 0
    for first, last, values in steps:  # noqa: B007
        for key in [key for key, (value, _) in held.items() if values.get(key) != value]:
            yield key, *held.pop(key), first
        held |= {key: (value, first) for key, value in values.items() if key not in held}
    yield from ((key, value, since, last) for key, (value, since) in held.items())


def _or_never(time: float | None) -> float:
    return -inf if time is None else time
