"""The parts' plans as they grow, and how they reach the incumbent as one audited schedule."""

from collections.abc import Collection, Sequence
from random import Random
from time import monotonic

from ...network import Schedule
from ..points.arcs import Arc, grid_arcs
from ..points.model import build, read_schedule
from ..points.timeline import Point, grid, step_for
from ..problem.problem import Problem
from ..search.candidates import judge
from ..search.incumbent import Incumbent
from ..solvers.budget import Budget
from .excerpts import Index
from .polish import Polish
from .sweep import Sweep

# Where storage is tight a finished batch may wait in its unit, if the model stays this small.
HOLDS, MOST_ARCS_PER_POINT = 2, 20
# No more than this share of the time goes on auditing plans that are not yet final.
AUDIT_SHARE = 0.02


class Draft:
    """One part's model on a grid, with the sweep and the polish that work on it."""

    def __init__(self, problem: Problem, seed: int, points: Sequence[Point] = ()) -> None:
        self.problem = problem
        points = points or grid(problem, step_for(problem))
        arcs = list(grid_arcs(problem, points, HOLDS if has_tight_storage(problem) else 0))
        if len(arcs) > MOST_ARCS_PER_POINT * len(points):
            arcs = list(grid_arcs(problem, points))
        self.sheet = build(problem, points, arcs)
        self.index = Index(self.sheet)
        self.start(seed)

    def start(self, seed: int, favourites: Collection[Arc] = (), only: bool = False) -> None:
        self.sweep = Sweep(self.index, favourites, only_favourites=only)
        self.polish = Polish(self.sweep, Random(seed))
        self.sweeping = False

    def schedule(self) -> Schedule:
        """The plan so far. One that is not complete stops at the end of its last whole period."""
        with self.sweep.lock:
            values, settled = list(self.sweep.values), self.sheet.edges[self.sweep.settled]
        schedule = read_schedule(self.sheet, values)
        if settled == self.sheet.last:
            return schedule
        closed = [point for point in self.sheet.closings.values() if point <= settled]
        return schedule.between(end=self.sheet.points[max(closed, default=0)].latest)


def has_tight_storage(problem: Problem) -> bool:
    """Whether a batch's output can ever have to wait for somewhere to go."""
    plant = problem.plant
    targets = [pipe.target for pipe in plant.connections if pipe.source in plant.batch_units]
    tanks = [plant.tanks[name] for name in targets if name in plant.tanks]
    return (
        any(name in plant.units for name in targets)
        or any(t.capacity < float("inf") or t.standing or len(t.materials) > 1 for t in tanks)
        or any(not era.out.isdisjoint(targets) for era in problem.eras)
    )


class Herald:
    """Posts the parts' schedules as one. `seconds` is about how long that takes."""

    def __init__(self, problem: Problem, incumbent: Incumbent, drafts: Sequence[Draft]) -> None:
        self.problem, self.incumbent, self.drafts = problem, incumbent, drafts
        self.finished: list[Schedule] = []
        self.seconds = sum(len(draft.sheet.owners) for draft in drafts) * 2e-5
        self._last = monotonic()

    def is_due(self, budget: Budget) -> bool:
        waited = monotonic() - self._last
        due = not budget.repeatable and waited > max(self.seconds / AUDIT_SHARE, 1.0)
        self._last += waited * due
        return due

    def post(self, source: str, schedules: Sequence[Schedule] = ()) -> None:
        parts = [*self.finished, *(schedules or (draft.schedule() for draft in self.drafts))]
        runs = tuple(run for part in parts for run in part.runs)
        whole = Schedule(runs, tuple(row for part in parts for row in part.transfers))
        self.incumbent.post(judge(self.problem, whole), source)
        self._last = monotonic()
