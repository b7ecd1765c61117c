"""Shares the sweeps and the polish out among the cores."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from threading import Lock
from time import sleep

from ..solvers.budget import Budget
from ..solvers.cores import CORES, in_parallel
from .drafts import Draft, Herald
from .sweep import LEAST_WORK

# The sweeps may take this share of the time. The rest, and any core that is free, is the polish's.
SWEEP_SHARE = 0.8
Job = Callable[[], None]


class Crew:
    """Under a work limit one core does all the jobs, so that they come in the same order."""

    def __init__(
        self,
        drafts: Sequence[Draft],
        budget: Budget,
        seed: int,
        herald: Herald | None,
        *,
        polish: bool = True,
    ) -> None:
        self.drafts, self.budget, self.herald, self.polish = drafts, budget, herald, polish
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
        if self._chores or any(draft.sweep.left for draft in self.drafts):
            return False
        polished = all(draft.polish.finished for draft in self.drafts)
        return polished or not self.polish or bool(self.budget.spent_by)

    def _next_job(self, seed: int) -> Job | None:
        drafts = self.drafts
        if self.herald and self.herald.is_due(self.budget):
            return partial(self.herald.post, "grid")
        if waiting := [draft for draft in drafts if draft.sweep.left and not draft.sweeping]:
            draft = max(waiting, key=lambda draft: draft.sweep.left)
            draft.sweeping = True
            return partial(self._step, draft, seed)
        if self._chores:
            return self._chores.pop()
        for draft in (*drafts[seed % len(drafts) :], *drafts) if self.polish and drafts else ():
            with draft.sweep.lock:
                if window := draft.polish.take():
                    return partial(draft.polish.improve, window, self.budget, seed)
        return None

    def _step(self, draft: Draft, seed: int) -> None:
        """A sweep's share is by the stretches that it has left. A short one keeps nothing back."""
        lefts = [other.sweep.left for other in self.drafts]
        turns = max(sum(lefts) / self.lanes, *lefts)
        left = self.budget.left
        usable = max(left - self._kept, min(left, turns * 1.5 * LEAST_WORK))
        draft.sweep.step(self.budget, usable * draft.sweep.left / turns, seed)
        draft.sweeping = False
