"""How long the scheduler searches for each plan of a run."""

from dataclasses import dataclass
from math import inf
from threading import Event

from ...network import Schedule
from ..problem.problem import Problem
from ..search.bound import optional_units
from ..search.candidates import Candidate
from ..search.incumbent import NoSchedule
from ..solvers.budget import Budget
from ..solving import DEFAULT_SECONDS, SearchLimits, search

# The most seconds for a plan when no limit is given: the first, and a later one. A plant with
# periods gets at least so many for each that it plans. More gives better plans, and slower runs.
FIRST_SECONDS, SECONDS, SECONDS_PER_PERIOD = 12.0, 4.0, 1.0
# A search that was cut off goes on with so many times the limit: if it has found no plan or, under
# a work limit, if it misses more than the last plan did.
AFTER_NOTHING, AFTER_MISS = 3, 2
# Each retry has so much more patience than the search before, up to the second figure.
MORE_EFFORT, MOST_EFFORT = 0.5, 3.0
# Its limit grows too, if what is missed comes to more than this share of the cost.
GRAVE = 0.5
LIMITS = ("time limit", "work limit")


@dataclass(frozen=True)
class Effort:
    """The `limits` are for each plan, and infinite if not given."""

    limits: SearchLimits
    stop: Event

    def patience(self, retries: int) -> float:
        """As a multiple of the usual. A user who allows more than the usual time gets more.

        The other methods go by their limits alone.
        """
        if self.limits.method != "auto":
            return inf
        given = min(self.limits.seconds, self.limits.work)
        return max(given / SECONDS if given < inf else 1.0, 1.0) * _growth(retries)

    def first(self, problem: Problem) -> tuple[Candidate, str]:
        """Whether to bring a unit in is decided once and for all, so that gets a whole solve."""
        choosing = any(map(problem.owes_use, optional_units(problem)))
        return self._search(problem, None, None, DEFAULT_SECONDS if choosing else FIRST_SECONDS)

    def later(
        self, problem: Problem, previous: Schedule, carried: Candidate | None, retries: int
    ) -> tuple[Candidate, str]:
        """A time limit is a promise, so nothing is added to one."""
        works = carried and carried.audit.feasible
        grave = not (carried and works) or sum(carried.unmet.values()) > GRAVE * abs(carried.cost)
        may_go_on, factor = self.limits.seconds == inf, _growth(retries * grave)
        try:
            best, cut_off = self._search(problem, previous, carried, SECONDS, factor, 2 * retries)
        except NoSchedule as error:
            if error.stopped_by not in LIMITS or not may_go_on or retries:
                raise
            return self._search(problem, previous, carried, SECONDS, AFTER_NOTHING, 1)
        if cut_off == "work limit" and may_go_on and best.new_losses and not retries:
            return self._search(problem, best.schedule, carried, SECONDS, AFTER_MISS, 1)
        return best, cut_off

    def budget(self) -> Budget:
        """For a call beside the search, which repeats if that does."""
        return Budget(work=self.limits.work, stop=self.stop)

    def _search(
        self,
        problem: Problem,
        previous: Schedule | None,
        carried: Candidate | None,
        usual: float,
        factor: float = 1.0,
        attempt: int = 0,
    ) -> tuple[Candidate, str]:
        """The best plan, and the limit that ended the search if open demand was still missed."""
        periods = len(problem.scenario.period_ends) - problem.scenario.period_of(problem.start) + 1
        method, seconds, work, seed, workers = self.limits
        if seconds == work == inf:
            seconds = max(usual * factor, SECONDS_PER_PERIOD * periods)
        limits = SearchLimits(method, seconds, work * factor, seed ^ attempt, workers)
        solution, best = search(problem, limits, previous, stop=self.stop, carried=carried)
        short = best.open_until > problem.start
        return best, solution.stopped_by if short and solution.stopped_by in LIMITS else ""


def _growth(retries: int) -> float:
    return min(1 + MORE_EFFORT * retries, MOST_EFFORT)
