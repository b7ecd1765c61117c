"""The physical plant at one tick: what it holds, what is flowing, and what it has done."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from math import inf
from typing import TypeVar

from ...network import LabResult, Pipe, Range, Run, Scenario, Schedule, State, Transfer
from ...network.crudes import yields_of
from ...network.plant import AMOUNT_TOLERANCE, SAME_INSTANT, TIME_TOLERANCE
from ..memo import flowsheet_of
from ..replay.batch_log import by_material
from ..replay.replay import state_at
from ..replay.unit_log import WholeRun
from .clock import hours, ticks
from .conditions import Conditions
from .plan import Flow, Plan
from .resources import Claim, holds_after
from .tasks import BatchTask, batch_under_way

Key = TypeVar("Key")
Value = TypeVar("Value")
# How far a plan's own figures may take a level past a limit: just inside what the audit allows.
LEEWAY = 0.999 * AMOUNT_TOLERANCE
# A level this near a limit is on it.
AT_LIMIT = 1e-6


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
class SetPoints:
    """How the plant is set: the flows at their true rates, the runs, and each lift's share.

    `claims` are those of all the work that holds resources.
    """

    flows: Mapping[Pipe, Flow] = field(default_factory=dict)
    runs: Mapping[str, WholeRun] = field(default_factory=dict)
    loading: Mapping[int, float] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()


class LiveState:
    """All that the processes need to start again. Set points leave no trace until time passes.

    Nor do the transfers of an instant: they can be taken back until then. Before the tick
    `blurred_until`, a `State` could not tell the latest of them from those that are still to come.
    A supply or an outlet with a `max` is among the `tanks`: one that runs dry, or fills up.
    """

    conditions: Conditions

    def __init__(self, scenario: Scenario, state: State) -> None:
        self.plant, self.opening = scenario.plant, state
        self.flowsheet = flowsheet_of(scenario.plant)
        self.horizon, self.tick = scenario.horizon, ticks(state.time)
        self.time, self.blurred_until = hours(self.tick), self.tick
        self.tanks = {
            name: LiveTank(t.level, t.material, _or_never(t.last_fill), _or_never(t.last_transfer))
            for name, t in state.tanks.items()
        }
        self.limits = {name: Range(t.min_level, t.capacity) for name, t in self.plant.tanks.items()}
        for name, supply in self.plant.supplies.items():
            self._meter(name, -state.supplied.get(name, 0.0), Range(-supply.max, inf))
        for name, outlet in self.plant.outlets.items():
            self._meter(name, state.delivered.get(name, 0.0), Range(-inf, outlet.max))
        self.units = {
            name: LiveUnit(unit.mode, unit.target, _or_never(unit.last_ran))
            for name, unit in state.units.items()
        }
        self.lifted = {name: order.lifted for name, order in state.orders.items()}
        self.last_lift = {n: o.last_end for n, o in state.orders.items() if o.last_end is not None}
        self.flowing: Mapping[Pipe, Flow] = {}
        self.batches: dict[str, BatchTask] = {
            name: batch
            for name in self.plant.batch_units
            if (batch := batch_under_way(self.flowsheet, name, state.units[name]))
        }
        self.shipped: dict[tuple[str, str], tuple[Transfer, ...]] = defaultdict(tuple)
        self.clear_record(state)
        self.take_on(Plan(scenario.known_at(state.time), self.flowsheet, Schedule(), state))

    def _meter(self, name: str, level: float, limits: Range) -> None:
        if limits != (-inf, inf):
            self.tanks[name], self.limits[name] = LiveTank(level, None, -inf, -inf), limits

    def headroom(self, name: str, side: str) -> float:
        """How far a tank is from being "full" or "empty"."""
        (low, high), level = self.limits[name], self.tanks[name].level
        return high - level if side == "full" else level - low

    def room(self, shipment: str) -> float:
        plan, moved = self.plan, self.lifted.get(shipment, 0.0)
        return self.conditions.room(shipment, moved, plan.state.time, plan.total(shipment))

    def is_in(self, unit: str, run: WholeRun) -> bool:
        """Whether a continuous unit would only be going on with this run."""
        live = self.units[unit]
        same = live.mode == run.mode and (live.target == run.target or not live.target)
        return same and live.last_ran >= self.time - TIME_TOLERANCE

    def take_on(self, plan: Plan) -> None:
        """Replaces the work that is waiting. A batch under way goes where the plan sends it."""
        self.plan, self.set_points, self.holds = plan, SetPoints(), plan.state.holds
        self.lifts, self.shipments_made = dict(enumerate(plan.lifts)), 0
        self.queues: dict[str, list[BatchTask]] = {name: [] for name in self.plant.batch_units}
        for task in plan.batches:
            self.queues[task.unit].append(task)
        for task in plan.carried:
            if task.sound and task.unit in self.batches:
                self.batches[task.unit] = self._redirected(self.batches[task.unit], task)

    def _redirected(self, batch: BatchTask, planned: BatchTask) -> BatchTask:
        """A plan that is wrong about a batch's crudes says where its cuts go, but not how much."""
        planned = replace(planned, started=batch.started)
        if not (planned.assay and batch.assay) or planned.assay.holds_for(batch.assay.yields):
            return planned
        return planned.giving(self.flowsheet, by_material(batch.outputs, {}), batch.assay) or batch

    def yields_from(self, feeds: Sequence[tuple[str, float]]) -> dict[str, float]:
        """Each cut's share of a feed, of so much from each of these places."""
        whole = sum(amount for _, amount in feeds)
        shares: dict[str, float] = defaultdict(float)
        for source, amount in feeds:
            for crude, share in self._crudes_of(source).items() if amount > 0 else ():
                shares[crude] += share * amount / whole
        return yields_of(self.plant.crudes, shares)

    def _crudes_of(self, source: str) -> Mapping[str, float]:
        """The crude tanks' record is replayed if one has been filled or sampled since it was."""
        if source not in self.plant.tanks:
            supply = self.plant.supplies.get(source)
            return {supply.crude: 1.0} if supply and supply.crude else {}
        since, events = self._mixed.time, self.conditions.coming
        sampled = any(since < lab.at <= self.time for lab in events.events_of(LabResult, source))
        if sampled or self.tanks[source].last_fill > since:
            rows, tanks = self.record().between(since).transfers, self.plant.crude_tanks
            crude = tuple(row for row in rows if not tanks.isdisjoint(row[:2]))
            self._mixed = state_at(events, Schedule(transfers=crude), self.time, self._mixed)
        return self._mixed.tanks[source].crudes

    def run_until(self, tick: int) -> None:
        """Lets time pass under the present set points."""
        start, self.tick, self.time = self.tick, tick, hours(tick)
        if self._counts[1:] != (len(self._instants), len(self._ended)):
            self.blurred_until = start + ticks(2 * SAME_INSTANT)
        self._move(hours(tick - start))
        for name, run in self.set_points.runs.items():
            self.units[name] = LiveUnit(run.mode, run.target, self.time)
        self._load(tick - start)
        self._hold()
        self.flowing = self.set_points.flows
        if self._spent and self._spent[-1][2].flows is self.set_points.flows:
            start = self._spent.pop()[0]
        self._spent.append((start, tick, self.set_points))
        self.mark()

    def _move(self, elapsed: float) -> None:
        now = self.time
        for (source, target, material), rate, _, noise in self.set_points.flows.values():
            for name, sign in ((source, -1), (target, 1)):
                if tank := self.tanks.get(name):
                    tank.gain(sign * rate * elapsed, material, now, noise)

    def _hold(self) -> None:
        if (claims := self.set_points.claims) or self.holds:
            self.holds = holds_after(self.plant, self.holds, claims, self.time)
            going = tuple(claim._replace(goes_on=True) for claim in claims)
            self.set_points = replace(self.set_points, claims=going)

    def _load(self, elapsed: int) -> None:
        for number, share in self.set_points.loading.items():
            if lift := self.lifts.get(number):
                order, amount = lift.shipment, share * lift.legs[0].rate * hours(elapsed)
                self.lifted[order] = self.lifted.get(order, 0.0) + amount
                self.last_lift[order] = self.time
                self.lifts[number] = lift.after(elapsed, share)
                if not self.lifts[number].legs:
                    del self.lifts[number]

    def transfer(self, rows: list[Transfer]) -> None:
        """Makes transfers that take no time."""
        now = self.time
        for row in (row._replace(start=now, end=now) for row in rows if row.amount > 0):
            self._instants.append(row)
            if row.target in self.plant.markets:
                self.shipped[row.target, row.material] += (row,)
            for name, sign in ((row.source, -1), (row.target, 1)):
                if tank := self.tanks.get(name):
                    self._tanks_before.setdefault(name, copy(tank))
                    tank.gain(sign * row.amount, row.material, now, row.amount <= AMOUNT_TOLERANCE)

    def moved_tanks(self) -> set[str]:
        """Those whose levels this instant's transfers have changed."""
        return {n for n, tank in self._tanks_before.items() if tank.level != self.tanks[n].level}

    def end_batch(self, unit: str) -> None:
        batch = self.batches.pop(unit)
        self._ended.append(self._batch_row(batch))
        self.units[unit] = LiveUnit(batch.mode, None, self.time)

    def _batch_row(self, batch: BatchTask) -> Run:
        return Run(batch.unit, batch.mode, max(batch.started or 0.0, self._recording), self.time)

    def mark(self) -> None:
        """Begins an instant. A tank is noted only as a transfer reaches it, after any reading."""
        self._tanks_before: dict[str, LiveTank] = {}
        self._work = copy(self.units), copy(self.batches), copy(self.queues), copy(self.shipped)
        self._counts = self.shipments_made, len(self._instants), len(self._ended)

    def rewind(self) -> None:
        """Takes back what batches and shipments have done in this instant."""
        self.tanks |= self._tanks_before
        self.units, self.batches, self.queues, self.shipped = self._work
        self.shipments_made, instants, ended = self._counts
        del self._instants[instants:], self._ended[ended:]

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

    def clear_record(self, state: State) -> None:
        """Begins a new record. The tanks' crudes are from now on reckoned from those in `state`."""
        self._mixed = state
        self._spent: list[tuple[int, int, SetPoints]] = []
        self._instants: list[Transfer] = []
        self._ended: list[Run] = []
        self._recording = self.time

    def fork(self, known: State) -> "LiveState":
        """A copy, with a clear record, that can run on without touching this one.

        It takes the crudes of the `known` state.
        """
        twin = copy(self)
        twin.tanks = {name: copy(tank) for name, tank in self.tanks.items()}
        twin.units, twin.lifts = copy(self.units), copy(self.lifts)
        twin.lifted, twin.last_lift = copy(self.lifted), copy(self.last_lift)
        twin.batches, twin.queues = copy(self.batches), copy(self.queues)
        twin.shipped = copy(self.shipped)
        twin.clear_record(known)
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
