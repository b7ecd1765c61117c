"""Sets the rates at one instant: as much of the plan as physics allows, and for how long."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import floor, inf

from ...network import Pipe
from ...network.plant import TIME_TOLERANCE
from ..replay.unit_log import WholeRun
from .clock import TICKS_PER_HOUR, hours, ticks
from .cutback import FlowLimit, UnitJunction, spread
from .interlocks import Hold, TankInterlocks
from .plan import Flow
from .state import LEEWAY, LiveState, SetPoints

# A level this near a limit is on it.
AT_LIMIT = 1e-6
# A tank, and "full" or "empty".
TankLimit = tuple[str, str]


class FlowAllocation:
    """`shares` gives each of `flows` its share of the planned rate. The `lifts` come first.

    `idle` units stand, and so do lifts that have a hold. `closed` has the pipes that may not flow.
    The tanks in `reached` are treated as on that limit.
    """

    def __init__(
        self,
        state: LiveState,
        idle: Mapping[str, Hold],
        lifts: Mapping[int, Hold | None],
        reached: Sequence[TankLimit],
    ) -> None:
        self.state, self.idle, self.lifts = state, idle, lifts
        self.plant, self.plan, self.conditions = state.plant, state.plan, state.conditions
        self.step = self.plan.step_at(state.tick)
        self._hours = hours(self.step.end - state.tick)
        tasks = (state.lifts[number] for number in lifts)
        loads = [Flow(one.pipe, one.legs[0].rate, state.time + one.hours_left) for one in tasks]
        self.flows = [*loads, *self.step.flows]
        self.into: dict[str, list[int]] = defaultdict(list)
        self.out_of: dict[str, list[int]] = defaultdict(list)
        for index, flow in enumerate(self.flows):
            self.out_of[flow.pipe.source].append(index)
            self.into[flow.pipe.target].append(index)
        self.closed = self._closed_pipes()
        self.shares = [0.0 if flow.pipe in self.closed else 1.0 for flow in self.flows]
        self.rates = [flow.rate for flow in self.flows]
        self.limits = [*self._tank_limits(reached), *self._supply_limits()]
        self.units: dict[str, UnitJunction] = {}
        self._spread_cuts()

    def _closed_pipes(self) -> dict[Pipe, Hold]:
        closed: dict[Pipe, Hold] = {}
        asked: dict[str, list[Flow]] = defaultdict(list)
        holds = [*self.lifts.values(), *(self._pipe_hold(flow.pipe) for flow in self.step.flows)]
        for flow, hold in zip(self.flows, holds, strict=True):
            if hold:
                closed[flow.pipe] = hold
            elif not flow.noise:
                asked[flow.pipe.source].append(flow)
                asked[flow.pipe.target].append(flow)
        interlocks = TankInterlocks(self.state, {f.pipe for f in self.flows[: len(self.lifts)]})
        for name in self.plant.tanks:
            if name in asked:
                interlocks.admit(name, asked[name], closed)
        return closed

    def _pipe_hold(self, pipe: Pipe) -> Hold | None:
        for place in pipe[:2]:
            if place in self.idle:
                return self.idle[place]
            if place in self.conditions.out:
                return Hold(place, "outage", "is out of use")
        if self.state.flowsheet.graph.has_edge(*pipe):
            return None
        return Hold(pipe.source, "blocked", f"has no way to send {pipe.material} to {pipe.target}")

    def _spread_cuts(self) -> None:
        """Takes each cut as far as the graph carries it: to the first tanks that can absorb it.

        It goes along the rundown lines first, so that a tank is blamed only for what is left.
        """
        for limit in self.limits:
            limit.balance(self.rates, self.shares)
        upset = {*self.conditions.factors, *self.conditions.yields, *self.step.faults}
        for flow, share in zip(self.flows, self.shares, strict=True):
            if share < 1:
                upset.update(flow.pipe[:2])
        at_limit = frozenset(limit.where for limit in self.limits)
        for group in self.state.flowsheet.coupled(at_limit) if upset else ():
            if not upset.isdisjoint(group):
                units = {name: self._junction(name) for name in group if name not in at_limit}
                limits = [one for name in group for one in self.limits if one.where == name]
                spread([*units.values(), *limits], self.rates, self.shares)
                self.units |= units

    def _tank_limits(self, reached: Sequence[TankLimit]) -> Iterator[FlowLimit]:
        for name in self.plant.tanks:
            fills, draws = self.into[name], self.out_of[name]
            for side, held, relief in (("full", fills, draws), ("empty", draws, fills)):
                if held and (
                    (room := self.state.headroom(name, side)) <= AT_LIMIT or (name, side) in reached
                ):
                    slack = max(room + LEEWAY, 0.0) / self._hours
                    yield FlowLimit(name, side, held, relief, slack=slack)

    def _supply_limits(self) -> Iterator[FlowLimit]:
        for name in dict.fromkeys(self.plan.overdrawn):
            most = self.plant.supplies[name].max_rate
            yield FlowLimit(name, "cut", self.out_of[name], allowance=most)

    def _junction(self, name: str) -> UnitJunction:
        ports: dict[tuple[bool, str], list[int]] = defaultdict(list)
        riders = []
        for feeding, indices in ((True, self.into[name]), (False, self.out_of[name])):
            for index in indices:
                flow = self.flows[index]
                (riders if flow.noise else ports[feeding, flow.pipe.material]).append(index)
        true = self.conditions.yields.get(name, {})
        assumed = self.plan.scenario.yields(name, self.state.time) if true else {}
        yields = [
            1.0 if feeding else true.get(material, 1.0) / assumed.get(material, 1.0)
            for feeding, material in ports
        ]
        return UnitJunction(list(ports.values()), yields, riders, *self._share_range(name))

    def _share_range(self, name: str) -> tuple[float, float]:
        """The most and the least of its planned throughput at which a unit can run."""
        run = self.step.runs.get(name)
        if name in self.idle or run is None:
            return float(name not in self.idle), 0.0
        low, high = self.plant.units[name].modes[run.mode].rate
        planned = sum(self.rates[index] for index in self.into[name])
        at_fault = "rate" in self.step.faults.get(name, ())
        if planned == 0:
            return float(not (at_fault and low > 0)), 0.0
        factor = self.conditions.factors.get(name, 1.0)
        most = (high * factor if factor else 0.0) if at_fault or factor < 1 else inf
        least = low if at_fault else min(low, planned)
        return min(most / planned, 1.0), least / planned * (1 - 1e-7)

    def share(self, unit: str) -> float:
        return self.units[unit].share if unit in self.units else float(unit not in self.idle)

    def _is_running(self, name: str, run: WholeRun) -> bool:
        """A unit with no minimum rate stays in its run when it is starved; a blender does not."""
        unit = self.plant.units[name]
        if name in self.idle:
            return False
        return self.share(name) > 0 or (unit.modes[run.mode].rate.low <= 0 and not unit.blender)

    def set_points(self) -> SetPoints:
        return SetPoints(
            flows={
                flow.pipe: flow if share == 1 else flow._replace(rate=flow.rate * share)
                for flow, share in zip(self.flows, self.shares, strict=True)
                if share > 0
            },
            runs={name: run for name, run in self.step.runs.items() if self._is_running(name, run)},
            loading={
                number: share
                for number, share in zip(self.lifts, self.shares, strict=False)
                if share > 0
            },
        )

    def _total(self, indices: list[int]) -> float:
        return sum(self.rates[index] * self.shares[index] for index in indices)

    def net_rate(self, tank: str) -> float:
        return self._total(self.into[tank]) - self._total(self.out_of[tank])

    def crossings(self) -> Iterator[tuple[int, TankLimit]]:
        """The tick at which each tank reaches a limit, if it would go past it within the step."""
        limited = {(limit.where, limit.what) for limit in self.limits}
        for name in self.plant.tanks:
            if (self.into[name] or self.out_of[name]) and (net := self.net_rate(name)):
                side = "full" if net > 0 else "empty"
                room = self.state.headroom(name, side)
                if abs(net) * self._hours > room + LEEWAY and (name, side) not in limited:
                    wait = floor(room / abs(net) * TICKS_PER_HOUR)
                    yield self.state.tick + wait, (name, side)

    def next_change(self) -> int:
        """The next tick at which the plan moves on, a tank is free again or an order is full."""
        now = self.state.tick
        due = [self.step.end, *(ticks(h.until) for h in self.closed.values() if h.until < inf)]
        for order in {flow.pipe.target for flow in self.flows[: len(self.lifts)]}:
            if rate := self._total(self.into[order]):
                due.append(now + ticks(min(self.state.room(order) / rate, self._hours)))
        if self._frees_a_tank():
            due.append(now + ticks(TIME_TOLERANCE / 1000))
        return min(due)

    def _frees_a_tank(self) -> bool:
        """Whether a flow that kept others from its tank has just been cut to nothing."""
        blocked = {hold.where for hold in self.closed.values() if hold.what == "blocked"}
        return bool(blocked) and any(
            share == 0 and flow.pipe in self.state.flowing and not blocked.isdisjoint(flow.pipe[:2])
            for flow, share in zip(self.flows, self.shares, strict=True)
        )
