"""Shares out the transfers of one instant, so that every tank ends it within its limits."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from math import inf
from typing import Literal

from ...network import Outage, Pipe, Scenario, Transfer
from ...network.plant import AMOUNT_TOLERANCE, SAME_INSTANT, TIME_TOLERANCE
from ..replay.markets import Ledger, demand_at
from .clock import Wait
from .interlocks import TankInterlocks
from .plan import Flow
from .state import LEEWAY, LiveState
from .tasks import BatchTask

# Round a loop of tanks a share can shrink for ever. One that is cut this often is given up.
MOST_CUTS = 20
# What passes through a tank that is outside its limits may differ by this much, from rounding.
ROUNDING = 1e-7
# A tank, or a pipe straight from one batch to another, which holds nothing.
Store = str | Pipe


@dataclass(eq=False)
class TransferRequest:
    """Transfers that go together, at a `share` of their amounts from `least` to `most`, or none.

    Until its `deadline`, a charge is `put_off` rather than cut for a feed that is still to come.
    The `last` release of a batch ends it.
    """

    kind: Literal["release", "charge", "shipment"]
    rows: list[Transfer]
    unit: str = ""
    most: float = 1.0
    least: float = 0.0
    deadline: float = -inf
    last: bool = False
    share: float = field(init=False, default=0.0)
    put_off: bool = field(init=False, default=False)

    @property
    def is_starved(self) -> bool:
        return self.kind == "charge" and not self.share and not self.put_off


class TransferAllocation:
    """Gives the `requests` their shares. Releases come first, then charges, then shipments.

    `late` are the batches that are due but cannot ask, whose tanks are not free, or whose units
    are `barred`. `lacking` is the room that batches wait for.
    """

    def __init__(
        self,
        scenario: Scenario,
        state: LiveState,
        asked: list[TransferRequest],
        barred: Mapping[str, Wait],
    ) -> None:
        self.barred = barred
        self.scenario, self.state, self.plant, self.now = scenario, state, state.plant, state.time
        self.late: list[BatchTask] = []
        self.lacking: dict[str, float] = {}
        self._times = [scenario.end_of_period_after(self.now), *(w.until for w in barred.values())]
        self._interlocks = TankInterlocks(state)
        self._admitted: dict[str, list[Flow]] = {}
        self._awaited: dict[TransferRequest, set[Store]] = defaultdict(set)
        releases = {one.unit: one for one in asked if one.kind == "release"}
        self._releases = {name: releases[name] for name in state.batches if name in releases}
        for request in self._releases.values():
            request.share = float(self._admits(request.rows))
        self.requests = [
            *self._releases.values(),
            *self._charges({one.unit: one for one in asked if one.kind == "charge"}),
            *self._shipments([one for one in asked if one.kind == "shipment"]),
        ]
        self.refused = [one for one in asked if one not in self.requests]
        self._cut_back()

    def next_look(self) -> float:
        """When next a tank is free, a wait for feed or a period ends, or a batch is due."""
        starts = [task.start for queue in self.state.queues.values() for task in queue[:2]]
        return min((t for t in self._times + starts if t > self.now + SAME_INSTANT), default=inf)

    def _admits(self, rows: list[Transfer]) -> bool:
        """Whether the tanks at the ends of these transfers will have them. If so, they count."""
        ends = [
            (name, Flow(row.pipe, 0.0, self.now))
            for row in rows
            for name in row[:2]
            if name in self.plant.tanks and row.amount > AMOUNT_TOLERANCE
        ]
        for name, flow in ends:
            outages = self.scenario.events_of(Outage, name)
            if any(outage.at + TIME_TOLERANCE < self.now < outage.end for outage in outages):
                return False
            if name not in self._admitted:
                flows = self.state.flowing.values()
                self._admitted[name] = [f for f in flows if name in f.pipe[:2] and not f.noise]
            if wait := self._interlocks.wait(name, flow, self._admitted[name]):
                self._times.append(wait.until)
                return False
        for name, flow in ends:
            self._admitted[name].append(flow)
        return True

    def _charges(self, asked: dict[str, TransferRequest]) -> Iterator[TransferRequest]:
        firsts = (queue[0] for queue in self.state.queues.values() if queue)
        due = (task for task in firsts if task.start <= self.now + SAME_INSTANT)
        for task in sorted(due, key=lambda task: task.start):
            request = asked.get(task.unit)
            if request and task.unit not in self.barred and self._admits(request.rows):
                request.share, request.put_off = request.most, False
                if request.deadline > self.now + SAME_INSTANT:
                    self._times.append(request.deadline)
                    self._awaited[request] = self._feeds_to_come(task)
                yield request
            else:
                self.late.append(task)
                if request:
                    request.share, request.put_off = 0.0, True

    def _feeds_to_come(self, task: BatchTask) -> set[Store]:
        """The feeds that are worth waiting for, as an earlier batch has yet to release them."""
        offered = {row.pipe for one in self._releases.values() for row in one.rows}
        batches = self.state.batches.values()
        rows = [row for batch in batches for row in batch.outputs if row.pipe not in offered]
        for queue in self.state.queues.values():
            for other in takewhile(lambda other: other.start < task.start, queue):
                rows += other.outputs
        coming = {row[1:3] for row in rows if row.start <= task.start + TIME_TOLERANCE}
        return {
            store
            for row in task.charges
            if not coming.isdisjoint({(row.source, row.material), (task.unit, row.material)})
            for store in (row.pipe, row.source)
        }

    def _shipments(self, asked: list[TransferRequest]) -> Iterator[TransferRequest]:
        """A market takes no more than it is owed."""
        view = None
        taken: dict[tuple[str, str], list[Transfer]] = defaultdict(list)
        for request in asked:
            (row,), request.share = request.rows, float(self._admits(request.rows))
            if row.target in self.plant.markets:
                view = view or demand_at(self.scenario, self.now)
                account = row.target, row.material
                shipped = [*self.state.shipped[account], *taken[account]]
                ledger = Ledger(self.scenario, self.state.opening, shipped)
                room = min(ledger.balances(account, view)[ledger.arrival(row) - 1 :])
                if room < row.amount - AMOUNT_TOLERANCE / 2:
                    request.share = min(request.share, max(room, 0.0) / row.amount)
                taken[account].append(row._replace(amount=request.share * row.amount))
            yield request

    def _cut_back(self) -> None:
        """Lowers the shares, the last requests' first, until no store is past a limit."""
        gains: dict[Store, dict[TransferRequest, float]] = defaultdict(lambda: defaultdict(float))
        for request in self.requests:
            request.share = request.share if request.share >= request.least else 0.0
            for store, gain in self._gains(request):
                gains[store][request] += gain
        cuts: dict[TransferRequest, int] = defaultdict(int)
        while True:
            for request in self.requests:
                release = self._releases.get(request.unit)
                if request.kind == "charge" and release and not release.share:
                    request.share, request.put_off = 0.0, True
            excesses = ((store, self._excess(store, gains[store])) for store in gains)
            store, excess = next(((store, e) for store, e in excesses if e), (None, 0.0))
            if store is None:
                return
            here = gains[store].items()
            request, gain = [(one, g) for one, g in here if one.share and g * excess > 0][-1]
            refused = any(not one.share and one.kind == "release" and g > 0 for one, g in here)
            if excess < 0 and request.least and (refused or store in self._awaited[request]):
                request.share, request.put_off = 0.0, True
                continue
            if request.kind == "release" and isinstance(store, str):
                self.lacking[store] = excess
            request.share -= excess / gain
            cuts[request] += 1
            if request.share < request.least or cuts[request] > MOST_CUTS:
                request.share = 0.0

    def _gains(self, request: TransferRequest) -> Iterator[tuple[Store, float]]:
        for row in request.rows:
            if row.source in self.plant.units and row.target in self.plant.units:
                yield row.pipe, row.amount if request.kind == "release" else -row.amount
            for name, sign in ((row.source, -1), (row.target, 1)):
                if name in self.state.tanks:
                    yield name, sign * row.amount

    def _excess(self, store: Store, gains: dict[TransferRequest, float]) -> float:
        """How far the instant takes a store above its limits, or below them, if it is negative."""
        gain = sum(request.share * gain for request, gain in gains.items())
        below = above = 0.0
        if isinstance(store, str):
            below, above = self.state.headroom(store, "empty"), self.state.headroom(store, "full")
        if gain > max(above + LEEWAY, ROUNDING):
            return gain - max(above, 0.0)
        return gain + max(below, 0.0) if -gain > max(below + LEEWAY, ROUNDING) else 0.0
