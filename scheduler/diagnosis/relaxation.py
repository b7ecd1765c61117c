"""The plant as totals over buckets of time, with a name on every limit.

Units share out a bucket among their modes at will, so whatever a schedule can do, this can too.
The duals say which limits bind. Waiving limits says which of them cannot all be kept.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

from ...network import LevelCorrection, Pipe, Range
from ...network.plant import TIME_TOLERANCE
from ..chain.outlook import Account, Position
from ..models.flows import Flows, add_flows, through
from ..problem.eras import Era
from ..problem.problem import Problem
from ..solvers.answer import Answer
from ..solvers.program import Program, Term, total
from .hours import Hours

# Duals smaller than this are noise.
SLIGHT = 1e-6


class Limit(NamedTuple):
    """A rule at one place. `what` is the property of a spec."""

    kind: str
    place: str
    what: str = ""


@dataclass
class Bucket:
    """`flows` include the lifts. `stocks` are those at the end, by tank and material."""

    era: Era
    mode_hours: dict[tuple[str, str], Term] = field(default_factory=dict)
    flows: Flows = field(default_factory=dict)
    stocks: dict[tuple[str, str], Term] = field(default_factory=dict)
    owed: dict[Account, Term] = field(default_factory=dict)


class Relaxation:
    """Each order in `windows` may be lifted in its hours there. Nothing is asked of it yet."""

    def __init__(
        self,
        problem: Problem,
        edges: Sequence[float],
        windows: Mapping[str, Range],
        waived: Collection[Limit] = (),
    ) -> None:
        self.problem, self.plant, self.windows = problem, problem.plant, windows
        self.program, self.hours, self.waived = Program(), Hours(problem), waived
        self.rows: dict[Limit, list[tuple[int, Era | None]]] = defaultdict(list)
        self.buckets: list[Bucket] = []
        self._bare = _bare(problem, waived)
        self._opening = Position.opening(problem)
        for start, end in pairwise(edges):
            self.buckets.append(bucket := Bucket(self.hours.conditions(start, end)))
            self._process(bucket)
            self._lifts(bucket)
            self._tanks(bucket)
        self._markets()

    def keep(self, limit: Limit, term: Term, most: Term, era: Era | None = None) -> None:
        """term <= most, unless the limit is waived."""
        if limit not in self.waived:
            first = len(self.program.rows)
            self.program.at_most(term, most)
            self.rows[limit] += [(row, era) for row in range(first, len(self.program.rows))]

    def moved(self, pipes: Sequence[Pipe], after: float = -inf, until: float = inf) -> Term:
        """The amount on some pipes, in the buckets that lie wholly between two times."""
        after, until = after - TIME_TOLERANCE, until + TIME_TOLERANCE
        inside = (b for b in self.buckets if after <= b.era.start and b.era.end <= until)
        return total(through(bucket.flows, pipes) for bucket in inside)

    def lift_pipes(self, order: str) -> list[Pipe]:
        material = self.problem.scenario.book[order].material
        return [Pipe(tank, order, material) for tank in self.plant.lift_tanks(material)]

    def lifted(self, order: str) -> Term:
        return self.moved(self.lift_pipes(order))

    def stock_from(self, bucket: Bucket, pipes: Sequence[Pipe]) -> Term:
        """What tanks hold of the materials that some pipes bring, or of their lower grades."""
        held = (
            (tank, kind)
            for _, tank, material in pipes
            for kind in self.plant.tanks[tank].materials
            if kind == material or self.plant.may_downgrade(material, kind)
        )
        return total(bucket.stocks[key] for key in dict.fromkeys(held))

    def binding(self, answer: Answer) -> dict[Limit, list[Era]]:
        """The limits that have a price, the dearest first, and the buckets in which they do."""
        worth, eras = {}, {}
        for limit, rows in self.rows.items() if answer.duals else ():
            if priced := [(row, era) for row, era in rows if abs(answer.duals[row]) > SLIGHT]:
                sizes = ((answer.duals[row], self.program.rows[row].high) for row, _ in priced)
                worth[limit] = sum(abs(dual * size) for dual, size in sizes)
                eras[limit] = [era for _, era in priced if era]
        return {limit: eras[limit] for limit in sorted(worth, key=lambda one: -worth[one])}

    def _process(self, bucket: Bucket) -> None:
        problem, program, era = self.problem, self.program, bucket.era
        for name, unit in self.plant.units.items():
            own = {(name, mode): program.variable() for mode in unit.modes}
            usable = self.hours.running(name, era.start, era.end)
            self.keep(Limit("rate", name), total(own.values()), usable, era)
            bucket.mode_hours |= own
        bucket.flows = add_flows(
            program,
            self._bare,
            era,
            era.end - era.start,
            bucket.mode_hours,
            lambda _: program.variable(),
        )
        for name, supply in self.plant.supplies.items():
            if supply.max_rate < inf:
                most = supply.max_rate * self.hours.in_service(name, era.start, era.end)
                drawn = through(bucket.flows, problem.pipes_from[name])
                self.keep(Limit("supply", name), drawn, most, era)

    def _lifts(self, bucket: Bucket) -> None:
        era, by_tank = bucket.era, defaultdict(list)

        def at_its_rate(tank: str, amount: Term, start: float, end: float) -> None:
            most = self.hours.lifting(tank, start, end) * (self.plant.tanks[tank].lift_rate or 0.0)
            self.keep(Limit("lift_rate", tank), amount, most, era)

        for name, window in self.windows.items():
            start, end = max(window.low, era.start), min(window.high, era.end)
            for pipe in self.lift_pipes(name) if end > start else ():
                bucket.flows[pipe] = amount = self.program.variable()
                by_tank[pipe.source].append(amount)
                if (start, end) != (era.start, era.end):
                    at_its_rate(pipe.source, amount, start, end)
        for tank, amounts in by_tank.items():
            at_its_rate(tank, total(amounts), era.start, era.end)

    def _tanks(self, bucket: Bucket) -> None:
        gains: dict[tuple[str, str], list[Term]] = defaultdict(list)
        for (source, target, material), amount in bucket.flows.items():
            gains[source, material].append(amount * -1.0)
            gains[target, material].append(amount)
        before = self.buckets[-2].stocks if len(self.buckets) > 1 else self._opening.stocks
        for name, tank in self.plant.tanks.items():
            self._windfalls(bucket, name, gains)
            # That a tank with a feed cannot give more than it gets goes without saying.
            finite = bool(tank.min_level) or not self.problem.pipes_into[name]
            for material in tank.materials:
                key = name, material
                floor = -inf if finite and len(tank.materials) == 1 else 0.0
                bucket.stocks[key] = stock = self.program.variable(floor)
                self.program.equal(stock, before.get(key, 0.0) + total(gains[key]))
            level = total(bucket.stocks[name, material] for material in tank.materials)
            if finite:
                least = min(tank.min_level, self.problem.state.tanks[name].level)
                self.keep(Limit("stock", name), least, level, bucket.era)
            if tank.capacity < inf:
                room = tank.capacity + self._in_batches(bucket, name)
                self.keep(Limit("capacity", name), level, room, bucket.era)
            if tank.standing and tank.settle:
                self._settling(bucket, name, level)

    def _windfalls(
        self, bucket: Bucket, name: str, gains: dict[tuple[str, str], list[Term]]
    ) -> None:
        """Downgrades, gauge readings, and what the batches now under way will release."""
        variable, era = self.program.variable, bucket.era
        readings = self.problem.scenario.events_of(LevelCorrection, name)
        materials = self.plant.tanks[name].materials
        for material in materials:
            steps = [Range(*sorted((0.0, r.by))) for r in readings if era.start < r.at <= era.end]
            for pipe in self.problem.pipes_into[name] if len(self.buckets) == 1 else ():
                inside = self._opening.inside.get((pipe.source, material), 0.0)
                steps += [Range(0.0, inside)] * (pipe.material == material)
            gains[name, material] += [variable(*step) for step in steps]
            for lower in materials:
                if self.plant.may_downgrade(material, lower):
                    gains[name, lower].append(downgraded := variable())
                    gains[name, material].append(downgraded * -1.0)

    def _in_batches(self, bucket: Bucket, tank: str) -> float:
        """Batches flow evenly here, so a tank may seem to hold what is really inside them."""
        units, problem = self.plant.batch_units, self.problem
        if bucket.era.end >= problem.end:
            return 0.0
        ends = {p.target for p in problem.pipes_from[tank]}
        if bucket.era.end not in problem.scenario.period_ends:
            ends |= {p.source for p in problem.pipes_into[tank]}
        sizes = (u.batches.values() for name, u in units.items() if name in ends)
        return sum(max(batch.size.high for batch in batches) for batches in sizes)

    def _settling(self, bucket: Bucket, name: str, level: Term) -> None:
        """What came in the last `settle` hours is still there."""
        tank, pipes = self.plant.tanks[name], self.problem.pipes_into[name]
        since = bucket.era.end - tank.settle
        if bucket.era.start < since - TIME_TOLERANCE:
            return
        self.keep(Limit("settle", name), self.moved(pipes, since), level, bucket.era)
        for material in tank.materials if len(tank.materials) > 1 else ():
            own = [pipe for pipe in pipes if pipe.material == material]
            self.keep(Limit("settle", name), self.moved(own, since), self.stock_from(bucket, own))

    def _markets(self) -> None:
        """A shipment counts as early as any that leaves in its bucket could."""
        problem, ends = self.problem, self.problem.scenario.period_ends
        for account, dues in problem.dues.items():
            lanes = [p for p in problem.pipes_into[account[0]] if p.material == account[1]]
            sent: list[tuple[int, Term]] = []
            for bucket in self.buckets:
                first = problem.scenario.period_of(bucket.era.start + 2 * TIME_TOLERANCE)
                first = min(first, len(ends)) if sent else min(dues, default=1)
                sent += [(problem.arrival(lane, first), bucket.flows[lane]) for lane in lanes]
                last = problem.scenario.period_of(bucket.era.end + 2 * TIME_TOLERANCE) - 1
                due = sum(amount for period, amount in dues.items() if period <= last)
                arrived = total(amount for period, amount in sent if period <= last)
                bucket.owed[account] = owed = self.program.variable()
                self.program.equal(owed, due - arrived)
            self.keep(Limit("market", *account), self.moved(lanes), sum(dues.values()))


def _bare(problem: Problem, waived: Collection[Limit]) -> Problem:
    """The problem for `add_flows`: without the limits that are named here, or are waived."""
    plant = problem.plant
    supplies = {name: replace(one, max_rate=inf) for name, one in plant.supplies.items()}
    units, materials = dict(plant.units), dict(plant.materials)
    for kind, place, what in waived:
        if kind == "min_rate":
            modes = units[place].modes
            slow = {name: replace(m, rate=Range(0.0, m.rate.high)) for name, m in modes.items()}
            units[place] = replace(units[place], modes=slow)
        elif kind == "spec":
            specs = {name: spec for name, spec in materials[place].specs.items() if name != what}
            materials[place] = replace(materials[place], specs=specs)
    plant = replace(plant, supplies=supplies, units=units, materials=materials)
    scenario = replace(problem.scenario, plant=plant)
    return problem.about(scenario, problem.state, problem.ties).untightened()


def spec_limits(problem: Problem) -> list[Limit]:
    materials = problem.plant.materials
    return [Limit("spec", name, one) for name in materials for one in materials[name].specs]
