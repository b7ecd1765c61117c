"""Sets the plant at one instant: as much of the plan as physics allows, and for how long."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import floor as round_down
from math import inf

from ...network import Plant
from ...network.plant import TIME_TOLERANCE
from ..replay.unit_log import WholeRun
from .clock import TICKS_PER_HOUR, hours, ticks
from .conditions import Conditions
from .cutback import Limit, UnitJunction, spread
from .floor import LEEWAY, Floor, Setting
from .lifts import Lift
from .lineup import Lineup
from .plan import Flow, Plan

# A level this near a limit is on it.
HAIR = 1e-6

Side = tuple[str, str]


class Dispatch:
    """`shares` gives each of `flows` its share of the planned rate. The `lifts` come first.

    `reached` lists the tanks, as "full" or "empty", to be treated as on that limit.
    """

    def __init__(
        self,
        plant: Plant,
        floor: Floor,
        conditions: Conditions,
        plan: Plan,
        lifts: Sequence[Lift],
        reached: Sequence[Side],
    ) -> None:
        self.plant, self.floor, self.conditions, self.plan = plant, floor, conditions, plan
        self.slot, self.lifts = plan.slot_at(floor.tick), lifts
        self._hours = hours(self.slot.end - floor.tick)
        loads = [Flow(one.pipe, one.legs[0].rate, floor.time + one.hours_left) for one in lifts]
        self.flows = [*loads, *self.slot.flows]
        self.lineup = Lineup(plant, floor, conditions, self.slot, loads)
        self.shares = [0.0 if flow.pipe in self.lineup.closed else 1.0 for flow in self.flows]
        self.rates = [flow.rate for flow in self.flows]
        self.into: dict[str, list[int]] = defaultdict(list)
        self.out_of: dict[str, list[int]] = defaultdict(list)
        for index, flow in enumerate(self.flows):
            self.out_of[flow.pipe.source].append(index)
            self.into[flow.pipe.target].append(index)
        self.limits = [*self._tank_limits(reached), *self._supply_limits()]
        self.units: dict[str, UnitJunction] = {}
        for limit in self.limits:
            limit.balance(self.rates, self.shares)
        if min(self.shares, default=1.0) < 1 or conditions.hampered or self.slot.faults:
            self.units = {name: self._junction(name) for name in plant.continuous_units}
            spread([*self.units.values(), *self.limits], self.rates, self.shares)

    def _headroom(self, name: str, side: str) -> float:
        tank, level = self.plant.tanks[name], self.floor.tanks[name].level
        return tank.capacity - level if side == "full" else level - tank.min_level

    def _tank_limits(self, reached: Sequence[Side]) -> Iterator[Limit]:
        for name in self.plant.tanks:
            fills, draws = self.into[name], self.out_of[name]
            for side, held, relief in (("full", fills, draws), ("empty", draws, fills)):
                if held and (
                    (room := self._headroom(name, side)) <= HAIR or (name, side) in reached
                ):
                    slack = max(room + LEEWAY, 0.0) / self._hours
                    yield Limit(name, side, held, relief, slack=slack)

    def _supply_limits(self) -> Iterator[Limit]:
        for name in dict.fromkeys(self.plan.overdrawn):
            most = self.plant.supplies[name].max_rate
            yield Limit(name, "cut", self.out_of[name], allowance=most)

    def _junction(self, name: str) -> UnitJunction:
        ports: dict[tuple[bool, str], list[int]] = defaultdict(list)
        riders = []
        for feeding, indices in ((True, self.into[name]), (False, self.out_of[name])):
            for index in indices:
                flow = self.flows[index]
                (riders if flow.noise else ports[feeding, flow.pipe.material]).append(index)
        true = self.conditions.yields.get(name, {})
        assumed = self.plan.scenario.yields(name, self.floor.time) if true else {}
        yields = [
            1.0 if feeding else true.get(material, 1.0) / assumed.get(material, 1.0)
            for feeding, material in ports
        ]
        return UnitJunction(list(ports.values()), yields, riders, *self._share_range(name))

    def _share_range(self, name: str) -> tuple[float, float]:
        """The most and the least of its planned throughput at which a unit can run."""
        run = self.slot.runs.get(name)
        if name in self.lineup.idle or run is None:
            return float(name not in self.lineup.idle), 0.0
        low, high = self.plant.units[name].modes[run.mode].rate
        planned = sum(self.rates[index] for index in self.into[name])
        at_fault = "rate" in self.slot.faults.get(name, ())
        if planned == 0:
            return float(not (at_fault and low > 0)), 0.0
        factor = self.conditions.factors.get(name, 1.0)
        most = (high * factor if factor else 0.0) if at_fault or factor < 1 else inf
        least = low if at_fault else min(low, planned)
        return min(most / planned, 1.0), least / planned * (1 - 1e-7)

    def share(self, unit: str) -> float:
        return self.units[unit].share if self.units else float(unit not in self.lineup.idle)

    def _is_running(self, name: str, run: WholeRun) -> bool:
        """A unit with no minimum rate stays in its run when it is starved; a blender does not."""
        unit = self.plant.units[name]
        if name in self.lineup.idle:
            return False
        return self.share(name) > 0 or (unit.modes[run.mode].rate.low <= 0 and not unit.blender)

    def setting(self) -> Setting:
        return Setting(
            flows={
                flow.pipe: flow if share == 1 else flow._replace(rate=flow.rate * share)
                for flow, share in zip(self.flows, self.shares, strict=True)
                if share > 0
            },
            runs={name: run for name, run in self.slot.runs.items() if self._is_running(name, run)},
            loading={
                lift: share
                for lift, share in zip(self.lifts, self.shares, strict=False)
                if share > 0
            },
        )

    def _total(self, indices: list[int]) -> float:
        return sum(self.rates[index] * self.shares[index] for index in indices)

    def net_rate(self, tank: str) -> float:
        return self._total(self.into[tank]) - self._total(self.out_of[tank])

    def crossings(self) -> Iterator[tuple[int, Side]]:
        """The tick at which each tank reaches a limit, if it would go past it within the slot."""
        limited = {(limit.where, limit.what) for limit in self.limits}
        for name in self.plant.tanks:
            if net := self.net_rate(name):
                side = "full" if net > 0 else "empty"
                room = self._headroom(name, side)
                if abs(net) * self._hours > room + LEEWAY and (name, side) not in limited:
                    wait = round_down(room / abs(net) * TICKS_PER_HOUR)
                    yield self.floor.tick + wait, (name, side)

    def next_change(self) -> int:
        """The next tick at which the plan moves on, a wait ends or a lift changes pace."""
        now = self.floor.tick
        holds = (*self.lineup.idle.values(), *self.lineup.closed.values())
        due = [self.slot.end, *(ticks(hold.until) for hold in holds if hold.until < inf)]
        loading: dict[str, float] = defaultdict(float)
        for lift, share in zip(self.lifts, self.shares, strict=False):
            if share > 0:
                due.append(now + lift.next_change(share))
                loading[lift.pipe.target] += share * lift.legs[0].rate
        for order, rate in loading.items():
            room = self.conditions.room(order, self.floor.lifted.get(order, 0.0), self.plan.given)
            due.append(now + ticks(min(room / rate, self._hours)))
        if self._frees_a_tank():
            due.append(now + ticks(TIME_TOLERANCE / 1000))
        return max(min(due), now + 1)

    def _frees_a_tank(self) -> bool:
        """Whether a flow that kept others from its tank has just been cut to nothing."""
        blocked = {hold.where for hold in self.lineup.closed.values() if hold.what == "blocked"}
        return bool(blocked) and any(
            share == 0 and flow.pipe in self.floor.flowing and not blocked.isdisjoint(flow.pipe[:2])
            for flow, share in zip(self.flows, self.shares, strict=True)
        )
