"""The parts' plans as they grow: the cores that work on them, and how they reach the incumbent."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import count
from random import Random
from threading import Lock
from time import monotonic, sleep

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
from ..solvers.cores import in_parallel, workers
from .fix_and_optimise import FixAndOptimise
from .relax_and_fix import LEAST_WORK, RelaxAndFix
from .subprograms import ModelIndex

# No more than this share of the time goes on auditing plans that are not yet final.
AUDIT_SHARE = 0.02
# The sweeps may take this share of the time. The rest, and any core that is free, is the polish's.
SWEEP_SHARE = 0.8
Job = Callable[[], None]


class GridPlan:
    """One part's model on a grid, with the sweep and the polish that work on it."""

    def __init__(self, problem: Problem, seed: int, times: list[float] | None = None) -> None:
        self.problem = problem
        longest = (problem.scenario.period or problem.hours) / 4
        times = times or grid_times(problem, longest, batch_step(problem))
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
        complete = all(plan.sweep.complete for plan in self.plans)
        self.incumbent.post(judge(self.problem, whole, doubtful=not complete), source)
        self._last = monotonic()


class Workers:
    """Under a work limit one core does all the jobs, so that they come in the same order.

    Plans are polished only if there is a `reporter` to post the gains.
    """

    def __init__(
        self, plans: Sequence[GridPlan], budget: Budget, seed: int, reporter: Reporter | None = None
    ) -> None:
        self.plans, self.budget, self.reporter, self.polish = (
            plans,
            budget,
            reporter,
            bool(reporter),
        )
        self.lanes = 1 if budget.repeatable else workers()
        self._kept = budget.left * (1 - SWEEP_SHARE) * self.polish
        self._seeds, self._lock = count(seed * 1000), Lock()
        self._chores: list[Job] = []
        self._broken = False

    def work(self, *chores: Job) -> None:
        self._chores = list(chores)
        in_parallel(self._lane, range(self.lanes))

    def _lane(self, _: int) -> None:
        try:
            while not self._is_over():
                with self._lock:
                    job = self._next_job(next(self._seeds) % 2**31)
                (job or partial(sleep, 0.01))()
        except Exception:
            self._broken = True
            raise

    def _is_over(self) -> bool:
        if self._broken or self.budget.cut_off:
            return True
        if self._chores or any(plan.sweep.left for plan in self.plans):
            return False
        polished = all(plan.polish.finished for plan in self.plans)
        return polished or not self.polish or bool(self.budget.spent_by)

    def _next_job(self, seed: int) -> Job | None:
        plans = self.plans
        if self.reporter and self.reporter.is_due(self.budget):
            return partial(self.reporter.post, "grid")
        if waiting := [plan for plan in plans if plan.sweep.left and not plan.sweeping]:
            plan = max(waiting, key=lambda plan: plan.sweep.left)
            plan.sweeping = True
            return partial(self._step, plan, seed)
        if self._chores:
            return self._chores.pop()
        for plan in (*plans[seed % len(plans) :], *plans) if self.polish and plans else ():
            with plan.sweep.lock:
                if window := plan.polish.take():
                    return partial(plan.polish.improve, window, self.budget, seed)
        return None

    def _step(self, plan: GridPlan, seed: int) -> None:
        """A sweep's share is by the stretches that it has left. A short one keeps nothing back."""
        lefts = [other.sweep.left for other in self.plans]
        turns = max(sum(lefts) / self.lanes, *lefts)
        left = self.budget.left
        usable = max(left - self._kept, min(left, turns * 1.5 * LEAST_WORK))
        plan.sweep.step(self.budget, usable * plan.sweep.left / turns, seed)
        plan.sweeping = False
