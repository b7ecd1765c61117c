"""A feasible schedule made before its orders: one steady campaign after another."""

from collections.abc import Sequence
from math import floor, inf
from random import Random
from typing import NamedTuple

from ....network import Pipe, Plant, Run, Schedule, Transfer
from .lineups import SteadyState, fills_lift_tank, lift_streams

CAMPAIGN_HOURS = 22.0
SHORTEST_CAMPAIGN = 1.0


class Campaign(NamedTuple):
    """A line-up held from `start` to `end`. `fills` routes each product to one empty tank."""

    lineup: SteadyState
    fills: dict[Pipe, float]
    start: float
    end: float


class Witness:
    """Each campaign fills empty tanks, and each tank is then lifted dry by one order.

    Between campaigns the plant is in `rest`, a line-up that fills no lift tank.
    """

    def __init__(self, plant: Plant, horizon: float, rest: SteadyState, random: Random) -> None:
        self.plant, self.horizon, self.rest, self.random = plant, horizon, rest, random
        self.now = 0.0
        self.runs: list[Run] = []
        self.transfers: list[Transfer] = []
        self.lifts: list[Transfer] = []
        self.last_run: dict[str, Run] = {}
        self.empty_at: dict[str, float] = {}
        self.service = {
            name: tank.initial_material or (tank.materials[0] if tank.initial_level else None)
            for name, tank in plant.tanks.items()
        }

    def build(self, lineups: Sequence[SteadyState]) -> Schedule:
        """The schedule without its lifts, which are left in `lifts` to be given their orders."""
        for name, tank in self.plant.tanks.items():
            if tank.lift_rate:
                self._lift(name, tank.initial_level - tank.min_level, ready=0.0)
        while campaign := self._next_campaign(lineups):
            self._hold(self.rest, {}, campaign.start)
            self._hold(campaign.lineup, campaign.fills, campaign.end)
            for pipe, rate in campaign.fills.items():
                self.service[pipe.target] = pipe.material
                amount = rate * (campaign.end - campaign.start)
                self._lift(pipe.target, amount, campaign.end + self._settle(pipe.target))
        self._hold(self.rest, {}, self.horizon)
        return Schedule(tuple(self.runs), tuple(self.transfers))

    def _next_campaign(self, lineups: Sequence[SteadyState]) -> Campaign | None:
        hours = min(CAMPAIGN_HOURS, self.horizon / 4) * self.random.uniform(0.7, 1.3)
        shuffled = self.random.sample(lineups, len(lineups))
        campaigns = [c for lineup in shuffled if (c := self._campaign(lineup, hours))]
        # Short waits are all alike, or no line-up that needs a changeover would ever be picked.
        return min(campaigns, key=lambda c: max(c.start, self.now + 2), default=None)

    def _campaign(self, lineup: SteadyState, hours: float) -> Campaign | None:
        fills = self._route(lineup)
        if not fills:
            return None
        ready = [self._unit_ready(unit, mode) for unit, mode in lineup.modes.items()]
        start = max(self.now, *ready, *map(self._tank_ready, fills))
        shortest = max([SHORTEST_CAMPAIGN, *(self.plant.units[u].min_run for u in lineup.modes)])
        longest = min(self._longest_fill(pipe.target, rate, start) for pipe, rate in fills.items())
        hours = min(max(floor(hours), shortest), floor(longest))
        return Campaign(lineup, fills, start, start + hours) if hours >= shortest else None

    def _route(self, lineup: SteadyState) -> dict[Pipe, float]:
        fills: dict[Pipe, float] = {}
        for (source, material), rate in lift_streams(self.plant, lineup).items():
            taken = [pipe.target for pipe in fills]
            pipes = [Pipe(source, tank, material) for tank in self.plant.lift_tanks(material)]
            free = [p for p in pipes if p in self.plant.connections and p.target not in taken]
            self.random.shuffle(free)
            best = min(free, key=lambda pipe: max(self._tank_ready(pipe), self.now), default=None)
            if best is None or self._tank_ready(best) == inf:
                return {}
            fills[best] = rate
        return fills

    def _unit_ready(self, name: str, mode: str) -> float:
        last = self.last_run.get(name)
        return last.end + self.plant.units[name].changeover(last.mode, mode).time if last else 0.0

    def _tank_ready(self, pipe: Pipe) -> float:
        tank, held = self.plant.tanks[pipe.target], self.service[pipe.target]
        if tank.min_level > 0 and held != pipe.material:
            return inf
        return self.empty_at.get(pipe.target, 0.0) + tank.changeover(held, pipe.material).time

    def _settle(self, name: str) -> float:
        tank = self.plant.tanks[name]
        return tank.settle if tank.standing else 0.0

    def _longest_fill(self, name: str, rate: float, start: float) -> float:
        """The hours until the tank is full, or too full to be lifted by the horizon."""
        tank = self.plant.tanks[name]
        hours_left = max(self.horizon - start - self._settle(name), 0.0)
        liftable = hours_left / (1 + rate / (tank.lift_rate or inf))
        return min((tank.capacity - tank.min_level) / rate, liftable)

    def _hold(self, lineup: SteadyState, fills: dict[Pipe, float], end: float) -> None:
        start, self.now = self.now, end
        if end <= start:
            return
        for unit, mode in lineup.modes.items():
            self.last_run[unit] = Run(unit, mode, start, end)
            self.runs.append(self.last_run[unit])
        others = {p: rate for p, rate in lineup.rates.items() if not fills_lift_tank(self.plant, p)}
        for pipe, rate in (others | fills).items():
            if rate > 0:
                self.transfers.append(Transfer(*pipe, start, end, rate * (end - start)))

    def _lift(self, tank: str, amount: float, ready: float) -> None:
        if amount <= 0:
            return
        hours = amount / (self.plant.tanks[tank].lift_rate or inf)
        if ready + hours > self.horizon + 1e-9:
            self.empty_at[tank] = inf
            return
        start = min(ready + self.random.randint(0, 3), max(self.horizon - hours, ready))
        end = min(start + hours, self.horizon)
        self.lifts.append(Transfer(tank, "", self.service[tank] or "", start, end, amount))
        self.empty_at[tank] = floor(end) + 1
