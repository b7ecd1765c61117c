"""The search by tasks, for terminals and for batch plants that share crews or lines."""

from collections.abc import Callable, Iterator
from functools import partial

from ...network import Margins, Schedule
from ..models.tracing import trace
from ..problem.problem import Problem
from ..search.candidates import Candidate, better, gains, judge, score_of
from ..search.timing import retime
from ..solvers.statistics import GAINED, TRIED, count
from ..tasks.improving import Improver, leaves_short
from ..tasks.solving import TaskSolver
from ..tasks.sweep import sweep
from .operators import Means

SWEEP, STEP = "sweep of tasks", "CP-SAT on some tasks"
# A step has the first work while steps gain, and ever more, up to the second, while they do not.
LEAST_WORK, MOST_WORK, MORE_WORK = 0.2, 1.2, 1.08
# A plan is left after so many steps without a gain, and so many more for each shipment or batch.
PATIENCE, PATIENCE_PER_SHIPMENT = 6, 1.5
FRUITLESS_SWEEPS = 2


class TaskSearch:
    def __init__(self, problem: Problem, means: Means, core: int) -> None:
        self.problem, self.core, self.budget, self.random = problem, core, *means[:2]
        self.solver = TaskSolver(problem, self.budget, self.random)
        self.improver = Improver(self.solver)
        # The task model knows nothing of these, so the detailed model times its plans again.
        self._approximate = bool(problem.has_qualities or problem.scenario.margins != Margins())

    def finds(
        self, leader: Callable[[], Candidate | None]
    ) -> Iterator[tuple[Candidate | None, str]]:
        """What each step finds, until fresh sweeps no longer lead to anything better."""
        given, fruitless, sweeps, units = leader(), 0, 0, self.problem.plant.units
        if given and _serves_most(given) and (not self.core or units):
            yield from self._improved(given, leader)
        while fruitless < FRUITLESS_SWEEPS:
            before, sweeps = score_of(leader()), sweeps + 1
            count(TRIED, SWEEP)
            care = self.core if sweeps == 1 else self.random.randrange(3)
            needless = partial(_is_served, leader) if sweeps == 1 and units else bool
            yield (found := self._judged(sweep(self.solver, care, needless))), SWEEP
            if start := found or leader():
                yield from self._improved(start, leader if sweeps == 1 else lambda: None)
            fruitless = 0 if gains(before, score_of(leader())) else fruitless + 1

    def _improved(
        self, current: Candidate, leader: Callable[[], Candidate | None]
    ) -> Iterator[tuple[Candidate | None, str]]:
        """It goes on from the `leader` whenever that is the better."""
        stale, work = 0, LEAST_WORK
        size = max(len(self.problem.shipments), len(current.schedule.runs))
        while stale < PATIENCE + PATIENCE_PER_SHIPMENT * size:
            before = current.score
            current = better(current, leader()) or current
            schedule, whole = self.improver.step(current, work)
            found = self._judged(schedule)
            count(TRIED, STEP)
            if gains(current.score, score_of(found)):
                count(GAINED, STEP)
            if found and found.score < current.score + 1e-6:
                current = found
            if gains(before, current.score):
                stale, work = 0, max(work / 2, LEAST_WORK)
            else:
                stale, work = stale + 1 + whole, min(work * MORE_WORK, MOST_WORK)
            yield found, STEP
        yield retime(self.problem, current.outline, self.budget.grace()), "tasks retimed"

    def _judged(self, schedule: Schedule | None) -> Candidate | None:
        problem = self.problem
        found = schedule and judge(problem, schedule, doubtful=problem.has_qualities)
        if schedule and self._approximate:
            found = better(found, retime(problem, trace(problem, schedule), self.budget.grace()))
        return found or None


def _is_served(leader: Callable[[], Candidate | None]) -> bool:
    return serves_all(leader())


def serves_all(candidate: Candidate | None) -> bool:
    """Whether it leaves nothing short, though it may be late."""
    return bool(candidate and candidate.schedule.transfers and not leaves_short(candidate))


def _serves_most(candidate: Candidate) -> bool:
    """Whether a plan that was given is worth improving before any sweep."""
    served = [one.lifted > 0 and not one.short for one in candidate.audit.shipments.values()]
    return bool(candidate.schedule.transfers) and 2 * sum(served) >= len(served)
