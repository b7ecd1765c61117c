"""Shares the sweeps and the polish out among the cores."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from threading import Lock
from time import sleep

from ..solvers.budget import Budget
from ..solvers.cores import CORES, in_parallel
from .plans import GridPlan, Reporter
from .relax_and_fix import LEAST_WORK

# The sweeps may take this share of the time. The rest, and any core that is free, is the polish's.
SWEEP_SHARE = 0.8
Job = Callable[[], None]


class Workers:
    """Under a work limit one core does all the jobs, so that they come in the same order."""

    def __init__(
        self,
        plans: Sequence[GridPlan],
        budget: Budget,
        seed: int,
        reporter: Reporter | None,
        *,
        polish: bool = True,
    ) -> None:
        self.plans, self.budget, self.reporter, self.polish = plans, budget, reporter, polish
        self.lanes = 1 if budget.repeatable else CORES
        self._kept = budget.left * (1 - SWEEP_SHARE) * polish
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
