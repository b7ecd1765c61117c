"""A witness for a plant in stages: each job takes the unit of each stage that is free first."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from math import floor, inf

from ....network import Run, Transfer
from .builder import PlantBuilder
from .shifts import Shifts
from .shipping import Parcel
from .stages import Stage, job_hours


class Jobs:
    """`sources` says where each feed comes from, and so where each intermediate goes."""

    def __init__(
        self,
        builder: PlantBuilder,
        stages: Sequence[Stage],
        shifts: Shifts,
        sources: Mapping[str, str],
    ) -> None:
        self.builder, self.stages, self.shifts, self.sources = builder, stages, shifts, sources
        self.last_run: dict[str, Run] = {}
        self.routes: list[list[Run]] = []

    def campaigns(self, products: Sequence[str], longest: int) -> dict[str, list[Parcel]]:
        """Make the products in turn, up to `longest` jobs of each, until no more fit."""
        parcels: dict[str, list[Parcel]] = {product: [] for product in products}
        for product in cycle(products):
            count = self.builder.random.randint(max(longest - 2, 1), longest)
            parcel = [fill for _ in range(count) if (fill := self._job(product))]
            if not parcel:
                break
            parcels[product].append(parcel)
        return parcels

    def _job(self, product: str) -> Transfer | None:
        """Book a job on every stage or on none, and return its last fill."""
        load, route, amount = self.builder.random.uniform(0.8, 1.0), [], 0.0
        for number, stage in enumerate(self.stages):
            ready = max(route[-1].end if route else 0.0, self._room_at(number))
            able = [name for name in stage.units if product in self.builder.units[name].modes]
            sizes = {name: amount or self._size(name, product, load) for name in able}
            runs = [self._run(name, product, size, ready) for name, size in sizes.items()]
            route.append(min(runs, key=lambda run: run.start))
            amount = sizes[route[-1].unit]
            if route[-1].start == inf:
                return None
        self.routes.append(route)
        fills = [self._book(*step, amount) for step in zip(self.stages, route, strict=True)]
        self.builder.transfers += [f._replace(target=self.sources[f.material]) for f in fills[:-1]]
        return fills[-1]

    def _room_at(self, number: int) -> float:
        """A stage waits for the next to take up earlier jobs, which keeps the tanks small."""
        ahead = len(self.stages[number].units) + 1
        if number + 1 == len(self.stages) or len(self.routes) < ahead:
            return 0.0
        return self.routes[-ahead][number + 1].start

    def _size(self, name: str, product: str, load: float) -> float:
        return float(floor(self.builder.units[name].batches[product].size.high * load))

    def _run(self, name: str, product: str, amount: float, ready: float) -> Run:
        unit, last = self.builder.units[name], self.last_run.get(name)
        if last:
            ready = max(ready, last.end + unit.changeover(last.mode, product).time)
        hours = job_hours(unit.modes[product], amount)
        start = self.shifts.earliest(ready, hours)
        return Run(name, product, start, start + hours)

    def _book(self, stage: Stage, run: Run, amount: float) -> Transfer:
        self.last_run[run.unit] = run
        self.builder.runs.append(run)
        feeding = giving = (run.start, run.end)
        if self.builder.units[run.unit].batches:
            feeding, giving = (run.start, run.start), (run.end, run.end)
        for feed, share in stage.feeds[run.mode].items():
            self.builder.move(self.sources[feed], run.unit, feed, feeding, amount * share)
        return Transfer(run.unit, "", stage.makes[run.mode], *giving, amount)
