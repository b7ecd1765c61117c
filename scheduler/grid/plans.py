"""The parts' plans as they grow, and how they reach the incumbent as one audited schedule."""

from collections.abc import Collection, Sequence
from random import Random
from time import monotonic

from ...network import Schedule
from ..models.arcs import Arc
from ..models.reading import read_schedule
from ..problem.problem import Problem
from ..rules.detailed_rules import build
from ..search.candidates import judge
from ..search.grids import batch_step, grid_times, open_grid
from ..search.incumbent import Incumbent
from ..solvers.answer import Answer
from ..solvers.budget import Budget
from .fix_and_optimise import FixAndOptimise
from .relax_and_fix import RelaxAndFix
from .subprograms import ModelIndex

# No more than this share of the time goes on auditing plans that are not yet final.
AUDIT_SHARE = 0.02


class GridPlan:
    """One part's model on a grid, with the sweep and the polish that work on it."""

    def __init__(self, problem: Problem, seed: int, times: list[float] | None = None) -> None:
        self.problem = problem
        times = times or grid_times(
            problem, (problem.scenario.period or problem.hours) / 4, batch_step(problem)
        )
        self.model = build(problem, open_grid(problem, times))
        self.index = ModelIndex(self.model)
        self.start(seed)

    def start(self, seed: int, favourites: Collection[Arc] = ()) -> None:
        self.sweep = RelaxAndFix(self.index, favourites)
        self.polish = FixAndOptimise(self.sweep, Random(seed))
        self.sweeping = False

    def schedule(self) -> Schedule:
        """The plan so far. One that is not complete stops at the end of its last whole period."""
        with self.sweep.lock:
            values, settled = list(self.sweep.values), self.index.edges[self.sweep.settled]
        schedule, timeline = read_schedule(self.model, Answer(values)), self.model.timeline
        if settled == self.index.last:
            return schedule
        closed = [point for point in timeline.closings.values() if point <= settled]
        return schedule.between(end=timeline.limits[max(closed, default=0)].high)


class Reporter:
    """Posts the parts' schedules as one. `seconds` is about how long that takes."""

    def __init__(self, problem: Problem, incumbent: Incumbent, plans: Sequence[GridPlan]) -> None:
        self.problem, self.incumbent, self.plans = problem, incumbent, plans
        self.seconds = sum(len(plan.model.program.columns) for plan in plans) * 2e-5
        self._last = monotonic()

    def is_due(self, budget: Budget) -> bool:
        waited = monotonic() - self._last
        due = not budget.repeatable and waited > max(self.seconds / AUDIT_SHARE, 1.0)
        self._last += waited * due
        return due

    def post(self, source: str) -> None:
        parts = [plan.schedule() for plan in self.plans]
        runs = tuple(run for part in parts for run in part.runs)
        whole = Schedule(runs, tuple(row for part in parts for row in part.transfers))
        self.incumbent.post(
            judge(self.problem, whole, doubtful=not all(p.sweep.complete for p in self.plans)),
            source,
        )
        self._last = monotonic()
