"""The plant as totals over buckets of time, with no order of work within a bucket.

Any schedule can be summed up in this way. The rules add the rows; this holds what they share.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Flag, auto
from itertools import pairwise
from math import inf
from typing import NamedTuple

from ...network import LevelCorrection, Pipe, Range
from ...network.plant import TIME_TOLERANCE
from ..problem.eras import Era
from ..problem.problem import Problem
from ..solvers.program import Program, Switch, Term, total
from .flows import Flows, Recipes, through
from .hours import Hours
from .mixing.parcels import Parcel

# A market and a material; and amounts by tank and material.
Account = tuple[str, str]
Stocks = dict[tuple[str, str], Term]


class Purpose(Flag):
    """What a model is for.

    An estimate is a small LP that prices the future realistically. A bound never overprices it.
    An explanation rules out nothing that a schedule can do, and has a name on every limit.
    """

    ESTIMATE = auto()
    BOUND = auto()
    EXPLANATION = auto()


class NamedLimit(NamedTuple):
    """A rule at one place. `what` is the property of a spec, or a market's material."""

    kind: str
    place: str
    what: str = ""


@dataclass
class PlantPosition:
    """Where the plant stands as the first bucket begins. Period `first` is the next to close.

    `arriving` is by account and period, and `had` by shipment, outlet or supply, since the
    problem's own start. `inside` is what batches under way may yet release, by unit and material.
    `parcels` are what the pools hold, if not their opening stocks.
    """

    first: int
    stocks: Stocks
    owed: Mapping[Account, Term] = field(default_factory=dict)
    arriving: Mapping[tuple[Account, int], Term] = field(default_factory=dict)
    had: Mapping[str, Term] = field(default_factory=dict)
    inside: Mapping[tuple[str, str], float] = field(default_factory=dict)
    parcels: Mapping[str, Parcel] | None = None

    @classmethod
    def opening(cls, problem: Problem) -> "PlantPosition":
        state, plant = problem.state, problem.plant
        stocks: Stocks = {
            (name, tank.material or plant.tanks[name].materials[0]): tank.level
            for name, tank in state.tanks.items()
        }
        inside = {
            (name, material): unit.batch.size * share.high
            for name, unit in state.units.items()
            if unit.batch and unit.mode
            for material, share in plant.units[name].modes[unit.mode].outputs.items()
            if material not in unit.batch.released
        }
        return cls(problem.scenario.period_of(problem.start), stocks, inside=inside)


@dataclass
class Bucket:
    """A stretch of time, of which `hours` are used, and in which the `periods` close.

    `flows` include the lifts, and `timely` is the part of those within their windows. `gains`
    are what tanks get other than by flows. `stocks`, `levels` and `owed` are those at the end.
    """

    era: Era
    hours: Term
    periods: range
    mode_hours: dict[tuple[str, str], Term] = field(default_factory=dict)
    flows: Flows = field(default_factory=dict)
    recipes: Recipes = field(default_factory=dict)
    timely: Flows = field(default_factory=dict)
    gains: Stocks = field(default_factory=lambda: defaultdict(float))
    stocks: Stocks = field(default_factory=dict)
    levels: dict[str, Term] = field(default_factory=dict)
    owed: dict[Account, Term] = field(default_factory=dict)

    @property
    def length(self) -> float:
        return self.era.end - self.era.start


class Aggregate:
    """The buckets between `edges`. Each shipment in `windows` can flow, and on time in those."""

    def __init__(
        self,
        program: Program,
        problem: Problem,
        purpose: Purpose,
        position: PlantPosition,
        edges: Sequence[float],
        windows: Mapping[str, Range],
        waived: Collection[NamedLimit] = (),
    ) -> None:
        self.program, self.problem, self.plant = program, problem, problem.plant
        self.purpose, self.position, self.windows, self.waived = purpose, position, windows, waived
        self.estimates = purpose is Purpose.ESTIMATE
        self.explains = purpose is Purpose.EXPLANATION
        self.hours = Hours(problem, derated=self.explains)
        self.first_charge = len(program.charges)
        # The share of its largest size that a batch is priced as having.
        self.fill = 1.0
        self.rows: dict[NamedLimit, list[tuple[int, Era | None]]] = defaultdict(list)
        # What one rule leaves for a later one: demand that goes unmet; by order, what is short or
        # late, and over; whether a unit is paid for; changes into a mode; downgrades to a material.
        self.shortfalls: list[Term] = []
        self.missed: dict[str, Term] = defaultdict(float)
        # By shipment, what it is charged for being short, early or late.
        self.paid: dict[str, Term] = defaultdict(float)
        self.over: dict[str, Term] = {}
        self.used: dict[str, Switch] = {}
        self.entries: dict[tuple[str, str], Term] = defaultdict(float)
        self.changes: dict[tuple[str, str, str], Term] = defaultdict(float)
        self.downgraded: dict[str, Term] = defaultdict(float)
        # What an estimate's pools hold at its end.
        self.parcels: Mapping[str, Parcel] = {}
        self.buckets: list[Bucket] = []
        period, timed = position.first, problem.for_makespan and not self.explains
        for start, end in pairwise(edges):
            hours = program.variable(0.0, end - start) if timed else end - start
            periods = range(period, problem.scenario.period_of(end + 2 * TIME_TOLERANCE))
            self.buckets.append(Bucket(self.hours.conditions(start, end), hours, periods))
            period += len(periods)

    def keep(self, limit: NamedLimit, term: Term, most: Term, era: Era | None = None) -> None:
        """term <= most, unless the limit is waived."""
        if limit not in self.waived:
            first = len(self.program.rows)
            self.program.at_most(term, most)
            self.rows[limit] += [(row, era) for row in range(first, len(self.program.rows))]

    def openings(self) -> list[tuple[Bucket, Stocks]]:
        """Each bucket, with the stocks as it begins."""
        stocks = [self.position.stocks, *(bucket.stocks for bucket in self.buckets)]
        return list(zip(self.buckets, stocks, strict=False))

    def moved(self, pipes: Sequence[Pipe], after: float = -inf, until: float = inf) -> Term:
        """The amount on some pipes, in the buckets that lie wholly between two times."""
        after, until = after - TIME_TOLERANCE, until + TIME_TOLERANCE
        inside = (b for b in self.buckets if after <= b.era.start and b.era.end <= until)
        return total(through(bucket.flows, pipes) for bucket in inside)

    def spent(self, unit: str, buckets: Iterable[Bucket], mode: str | None = None) -> Term:
        """The hours that a unit runs in some buckets, in one mode or in any."""
        modes = [mode] if mode else self.plant.units[unit].modes
        return total(b.mode_hours.get((unit, one), 0.0) for b in buckets for one in modes)

    def lift_pipes(self, order: str) -> list[Pipe]:
        """Those of an order, or of a receipt."""
        return list(self.problem.serving[order].values())

    def lifted(self, order: str) -> Term:
        return self.moved(self.lift_pipes(order))

    def readings(self, tank: str, after: float = -inf, until: float = inf) -> list[float]:
        """The gauge corrections still to come between two times."""
        events = self.problem.scenario.events_of(LevelCorrection, tank)
        return [event.by for event in events if max(after, self.problem.start) < event.at <= until]

    def most_into(self, tank: str) -> float:
        """The most that can flow into a tank by the horizon; infinite if nothing limits it."""
        problem = self.problem
        most = (
            min(problem.pipe_limits[pipe] * problem.hours, problem.allowances.get(pipe.source, inf))
            for pipe in problem.pipes_into[tank]
        )
        return sum(most) + sum(self.position.inside.values())
