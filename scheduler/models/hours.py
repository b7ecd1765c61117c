"""How many hours equipment can work in a stretch of time."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from math import floor, inf

from ...network import Derate, Mode
from ...network.plant import TIME_TOLERANCE
from ..problem.eras import Era
from ..problem.problem import Problem


def edges_of(start: float, end: float, times: Iterable[float], most: int) -> list[float]:
    """The edges of at most `most` buckets, cut at the first of `times` that lie inside."""
    edges = [start, end]
    for time in times:
        apart = all(abs(time - edge) > TIME_TOLERANCE for edge in edges)
        if len(edges) <= most and start < time < end and apart:
            edges.append(time)
    return sorted(edges)


class Hours:
    """If `derated`, an hour under a derate counts as its share of one at the full rate.

    Otherwise it counts in full, and the derate is among the stretch's conditions.
    """

    def __init__(self, problem: Problem, *, derated: bool) -> None:
        self.problem, self.plant, self.derated = problem, problem.plant, derated
        # Only an event that was unknown at hour 0 excuses a batch for being late.
        self._punctual = not problem.surprised

    def eras(self, start: float, end: float) -> Iterator[tuple[Era, float]]:
        """The eras in a stretch, and the hours of each."""
        eras = self.problem.eras
        for era in eras[bisect_right(eras, start, key=lambda era: era.end) :]:
            if era.start >= end or start >= end:
                return
            yield era, min(era.end, end) - max(era.start, start)

    def parts_batches(self, time: float) -> bool:
        """Whether no batch can be under way across an hour."""
        ends = self.problem.scenario.period_ends
        nearest = ends[min(self.problem.scenario.period_of(time), len(ends)) - 1]
        return self._punctual and abs(nearest - time) <= TIME_TOLERANCE

    def conditions(self, start: float, end: float) -> Era:
        """What holds throughout a stretch. An outage spares a tank that has instant transfers."""
        if not self.problem.scenario.events:
            return Era(start, end)
        eras = [era for era, _ in self.eras(start, end)] or [Era(start, end)]
        plant, first = self.plant, eras[0]
        spared = {end for pipe in plant.connections if plant.is_instant(pipe) for end in pipe[:2]}
        factors = () if self.derated else first.factors
        return Era(
            start,
            end,
            first.out.intersection(*(era.out for era in eras)) - (spared - plant.units.keys()),
            tuple((name, self._best_factor(name, start, end)) for name, _ in factors),
            tuple(one for one in first.yields if all(one in era.yields for era in eras)),
            tuple(one for one in first.drifts if all(one in era.drifts for era in eras)),
        )

    def _best_factor(self, place: str, start: float, end: float) -> float:
        """A batch keeps the size that it began with, and a smaller one may be quicker too."""
        unit = self.plant.batch_units.get(place)
        if unit and any(batch.duration_per_amount for batch in unit.batches.values()):
            return 1.0
        if unit and not self.parts_batches(start):
            start -= self._longest_batch(place)
        return max(era.factor(place) for era, _ in self.eras(start, end))

    def _longest_batch(self, name: str) -> float:
        batches = self.plant.units[name].batches.values()
        return max(batch.hours(batch.size.high) for batch in batches)

    def unsettled(self, start: float, end: float) -> float:
        """The hours in which an event might excuse a stop, also for `min_down` or `min_run`."""
        if not self.problem.scenario.events:
            return 0.0
        longest = max((unit.min_run for unit in self.plant.units.values()), default=0.0)
        eras, last = self.eras(start, end), self.problem.end - longest
        stops = [stop for own in self.problem.forced_stops.values() for stop in own]
        return sum(
            hours
            for era, hours in eras
            if era.disturbed
            or any(self.problem.scenario.is_out(name, era.start) for name in era.shut)
            or era.start > last
            or any(a < era.end and era.start < b for a, b in stops)
        )

    def in_service(self, place: str, start: float, end: float) -> float:
        if not self.problem.scenario.events:
            return max(end - start, 0.0)
        eras = self.eras(start, end)
        return sum(hours * self._share(place, era) for era, hours in eras if place not in era.out)

    def open(self, resource: str, start: float, end: float) -> float:
        return sum(hours for era, hours in self.eras(start, end) if resource not in era.shut)

    def _share(self, place: str, era: Era) -> float:
        factor, unit = era.factor(place) if self.derated else 1.0, self.plant.units.get(place)
        if not unit or factor == 1:
            return factor
        if any(batch.duration_per_amount for batch in unit.batches.values()):
            # Smaller batches are quicker too, so the factor would say too much.
            return max(factor, 1.0)
        return factor * any(m.rate.high * factor >= m.rate.low for m in unit.modes.values())

    def _begun_before_derates(self, name: str, start: float, end: float) -> float:
        """The hours that batches win back by starting at full size just before a derate."""
        longest, hours = self._longest_batch(name), 0.0
        for derate in self.problem.scenario.events_of(Derate, name) if self.derated else ():
            if derate.at > self.problem.start and not self.parts_batches(derate.at):
                overlap = min(derate.at + longest, derate.end, end) - max(derate.at, start)
                hours += max(overlap, 0.0) * max(1 - derate.factor, 0.0)
        return hours

    def lifting(self, name: str, start: float, end: float) -> float:
        """A standing tank first has to settle from its last fill."""
        tank, filled = self.plant.tanks[name], self.problem.state.tanks[name].last_fill
        if tank.standing and filled is not None:
            start = max(start, filled + tank.settle)
        return self.in_service(name, start, end)

    def running(self, name: str, start: float, end: float) -> float:
        """A batch unit waits for its first feed, and fits only whole batches into a period."""
        batches = self.plant.units[name].batches.values()
        if not batches:
            return self.in_service(name, start, end)
        first, ends = self._first_starts[name], self.problem.scenario.period_ends
        lengths = {batch.hours(size) for batch in batches for size in batch.size}
        hours = 0.0
        for opens, closes in pairwise([0.0, *ends]):
            opens = max(opens, first)
            if closes <= start or opens >= end:
                continue
            usable = self.in_service(name, max(opens, start), min(closes, end))
            whole = start <= opens and closes <= end and usable >= closes - opens - TIME_TOLERANCE
            if whole and self._punctual and len(lengths) == 1:
                usable = floor((usable + TIME_TOLERANCE) / min(lengths)) * min(lengths)
            hours += usable
        return min(hours + self._begun_before_derates(name, start, end), end - start)

    @cached_property
    def _first_starts(self) -> dict[str, float]:
        """The soonest that anything can reach each place, or that a batch unit can start."""
        problem, plant = self.problem, self.plant
        corrected = {event.target for event in problem.scenario.events if event.kind == "level"}
        empty = [n for n, tank in problem.state.tanks.items() if not (tank.level or n in corrected)]
        soonest = dict.fromkeys(problem.flowsheet.graph, problem.start)
        soonest |= dict.fromkeys((pipe.source for pipe in problem.receipt_pipes), problem.start)
        soonest |= dict.fromkeys([*empty, *plant.batch_units], inf)

        def arrival(place: str, material: str | None = None) -> float:
            pipes = (p for p in problem.pipes_into[place] if material in (None, p.material))
            return min((self._gives(p.source, soonest[p.source]) for p in pipes), default=inf)

        def fed(name: str, mode: Mode) -> float:
            needed = (material for material, share in mode.inputs.items() if share.low > 0)
            return max((arrival(name, material) for material in needed), default=problem.start)

        before = None
        while soonest != before:
            before = dict(soonest)
            soonest |= {name: arrival(name) for name in empty}
            for name, unit in plant.batch_units.items():
                soonest[name] = min(fed(name, mode) for mode in unit.modes.values())
        return soonest

    def _gives(self, place: str, started: float) -> float:
        unit = self.plant.batch_units.get(place)
        if unit and self.problem.state.units[place].batch:
            return self.problem.start
        batches = unit.batches.values() if unit else ()
        return started + min((min([b.duration, *b.release.values()]) for b in batches), default=0)
