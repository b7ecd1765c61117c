"""What the rules of the point formulation share: the clocks, the choices and the flows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

from ...network import Pipe
from ..models.flows import Flows
from ..problem.problem import UNMET_DEMAND, Problem
from ..solvers.program import Program, Sum, Switch, Term
from .arcs import Arc
from .timeline import NEAR, Point

# Points that move stay this far apart, so that the audit can tell them apart.
LEAST_GAP = 1e-3
# Less than this is no proof that a pipe has been used.
LEAST_AMOUNT = 0.01
STRETCH_POINTS = 10


class Owner(NamedTuple):
    """The point and the site that a column is about. None stands for all, or for no one site."""

    point: int | None = None
    site: str | None = None


class Duty(NamedTuple):
    """A continuous unit in a mode, with the place that it feeds if it is a blender."""

    unit: str
    mode: str
    target: str | None


def _edges(closings: list[int]) -> list[int]:
    edges = [0]
    for first, last in pairwise(closings):
        parts = max(round((last - first) / STRETCH_POINTS), 1)
        edges += [first + round((last - first) * part / parts) for part in range(1, parts + 1)]
    return edges


class Sheet:
    """`instants[k]` are the transfers at point k, and `steps[k]` the flows from there to the next.

    `levels` are by tank and point, after the point's transfers. Each site has a clock of its own.
    `edges` are the points between stretches: the ends of periods, and more within a long one.
    """

    def __init__(self, problem: Problem, points: Sequence[Point]) -> None:
        self.problem, self.plant, self.points = problem, problem.plant, points
        self.program = Program()
        self.owners: list[Owner] = []
        sites = problem.flowsheet.sites()
        self.sites = {place: site for site, places in sites.items() for place in places}
        self.last = len(points) - 1
        self.clocks = {site: self._clock(site) for site in sites}
        fixed = {point.earliest: index for index, point in enumerate(points) if point.fixed}
        self.closings = {
            number: fixed[time]
            for time in fixed
            for number in [problem.scenario.period_of(time)]
            if abs(problem.scenario.period_ends[number - 1] - time) <= 10 * NEAR
        }
        self.edges = _edges(sorted({0, *self.closings.values()}))
        self.instants: list[Flows] = [{} for _ in points]
        self.steps: list[Flows] = [{} for _ in points]
        self.batches: dict[Arc, tuple[Switch, Term]] = {}
        self.duties: list[dict[Duty, Switch]] = [{} for _ in points]
        self.openings: dict[str, Term] = {n: t.level for n, t in problem.state.tanks.items()}
        self.levels: dict[str, list[Term]] = {}
        self.services: dict[str, list[dict[str, Switch]]] = {}
        self.owed: dict[tuple[str, str], dict[int, Term]] = {}
        self.unfinished: list[Switch] = []
        self.penalties: list[Term] = []

    def _clock(self, site: str) -> list[Term]:
        times: list[Term] = []
        for index, point in enumerate(self.points):
            with self.about(index, site=site):
                times.append(self.program.variable(point.earliest, point.latest))
            if index and not (point.fixed and self.points[index - 1].fixed):
                self.program.at_least(times[-1] - times[-2], LEAST_GAP)
        return times

    @contextmanager
    def about(self, point: int | None, place: str = "", site: str | None = None) -> Iterator[None]:
        """Says what the columns that are made within are about."""
        self.settle_owners()
        yield
        self.settle_owners(Owner(point, site or self.sites.get(place)))

    def settle_owners(self, owner: Owner = Owner()) -> None:  # noqa: B008
        self.owners += [owner] * (len(self.program.columns) - len(self.owners))

    def site_of(self, pipe: Pipe) -> str | None:
        return self.sites.get(pipe.source) or self.sites.get(pipe.target)

    def clock(self, place: str) -> list[Term]:
        return self.clocks[self.sites[place]]

    def hours(self, step: int) -> float:
        """The length of a step between fixed points."""
        return self.points[step + 1].earliest - self.points[step].earliest

    def is_out(self, place: str, point: int) -> bool:
        """Whether a point lies inside an outage. One at its very start or end does not."""
        earliest, latest, _ = self.points[point]
        hours = (earliest - 10 * NEAR, latest + 10 * NEAR) if earliest == latest else (earliest,)
        return self.problem.scenario.events != () and all(
            self.problem.scenario.is_out(place, hour) for hour in hours
        )

    def within(self, point: int, hours: float) -> Iterator[int]:
        """The points from one on that may be less than `hours` after it."""
        for later in range(point, self.last + 1):
            if self.points[later].earliest >= self.points[point].latest + hours - NEAR:
                return
            yield later

    def keep_apart(self, first: Term, second: Term, hours: float, clash: Term) -> None:
        """second - first >= hours, where `clash` is 1. It is a whole number, and never more."""
        gap = second - first
        if isinstance(gap, Sum):
            self.program.at_least(gap, clash * hours)
        elif gap < hours - NEAR:
            self.program.at_most(clash, 0.0)

    def charge_shortfall(self, price: float, short: Term) -> None:
        """Under the makespan objective demand is a rule, which is priced so as to be kept."""
        if self.problem.for_makespan:
            self.penalties.append(short * UNMET_DEMAND)
        else:
            self.program.charge(price, short)
