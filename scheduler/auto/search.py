"""The default method on one window: a search with restarts on each of two cores."""

from collections.abc import Callable
from random import Random

from ..problem.problem import Problem
from ..search.bound import Bound, lower_bound, optional_units
from ..search.candidates import Candidate, gains, score_of
from ..search.incumbent import Incumbent, is_closed
from ..search.sketching import missed_orders
from ..solvers.budget import Budget
from ..solvers.cores import CORES, in_parallel
from .moves import Moves, Step
from .starts import FEW_MISSED, Starts

FRUITLESS_STARTS = 6
FAR_BEHIND = 0.2
BOUND_SHARE, MOST_BOUND_WORK = 0.25, 14.0


def search(
    problem: Problem,
    budget: Budget,
    seed: int,
    incumbent: Incumbent,
    *,
    bounded: bool = True,
    hurried: bool = False,
) -> None:
    """Improve on the incumbent's best until the budget is spent or the search stops gaining.

    If `hurried`, stop as soon as all orders are met.
    """
    lanes = [
        Lane(problem, budget.twin(), incumbent, number, seed, hurried) for number in range(CORES)
    ]
    in_parallel(lambda lane: lane.run(bounded and lane.number == 1), lanes)
    budget.work = min(lane.budget.work for lane in lanes)


class Lane:
    """One core's search. Under a work limit it never looks at the other's, and so repeats."""

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        incumbent: Incumbent,
        number: int,
        seed: int,
        hurried: bool,
    ) -> None:
        self.problem, self.budget, self.incumbent, self.number = problem, budget, incumbent, number
        self.hurried = hurried
        self.random = Random(seed * CORES + number)
        self.moves = Moves(problem, budget, self.random)
        self.starts = Starts(self.moves, self._keep, 3 + number)
        self.optional = optional_units(problem)
        self.best = incumbent.best
        self.bound = Bound(None)
        self.appetite = 0.85

    def run(self, bounding: bool) -> None:
        if bounding:
            self._find_bound()
        if self.number == 0 and self.best and self._nearly_works(self.best):
            self._improve(self.best)
        fruitless = 0.0
        while not self._done() and fruitless < self._starts_allowed():
            before = score_of(self._leader())
            self.moves.idle = self._to_do_without()
            start = self.starts.next(self._leader())
            if self.moves.idle and score_of(start) > before + FAR_BEHIND * abs(before):
                # Doing without a unit is a gamble that often needs several throws.
                fruitless += 0.5
                self.appetite *= 0.88
                continue
            if not self.starts.settled:
                self._improve(start or self._leader())
            fruitless = 0 if gains(before, score_of(self._leader())) else fruitless + 1

    def _starts_allowed(self) -> int:
        leader = self._leader()
        if not leader or not leader.audit.feasible:
            return FRUITLESS_STARTS
        return 1 if self.starts.settled else FRUITLESS_STARTS if self.starts.sequenced else 2

    def _to_do_without(self) -> tuple[str, ...]:
        """Costly units to leave idle, once the orders are known to be feasible."""
        if not self.optional or not self._leader_meets_all():
            return ()
        suggested = self.bound.idle if self.budget.repeatable else self.incumbent.spare_units
        if suggested and self.random.random() < self.appetite:
            return suggested
        return (self.random.choice(self.optional),) if self.random.random() < 0.3 else ()

    def _unused(self, current: Candidate) -> tuple[str, ...]:
        """The costly units that a candidate does without. Moves mostly leave them idle."""
        if missed_orders(self.problem, current) or self.random.random() < 0.1:
            return ()
        return tuple(name for name in self.optional if not current.audit.state.units[name].mode)

    def _leader_meets_all(self) -> bool:
        leader = self._leader()
        return bool(leader and leader.audit.feasible and not missed_orders(self.problem, leader))

    def _leader(self) -> Candidate | None:
        return self.best if self.budget.repeatable else self.incumbent.best

    def _done(self) -> bool:
        if self.hurried and self._leader_meets_all():
            return True
        bound = self.bound.value if self.budget.repeatable else self.incumbent.bound
        return bool(self.budget.spent_by) or is_closed(self._leader(), bound)

    def _keep(self, step: Step) -> Candidate | None:
        if score_of(step.found) < score_of(self.best):
            self.best = step.found
            self.incumbent.post(step.found, step.solver, self.number)
        return step.found

    def _nearly_works(self, candidate: Candidate) -> bool:
        """Whether it is a plan worth improving before any fresh start."""
        lifts = any(row.target in self.problem.orders for row in candidate.schedule.transfers)
        return lifts and len(missed_orders(self.problem, candidate)) <= FEW_MISSED

    def _find_bound(self) -> None:
        allowance = self.budget.grant(min(self.budget.left * BOUND_SHARE, MOST_BOUND_WORK))
        self.bound = lower_bound(self.problem, allowance)
        self.incumbent.spare_units = self.bound.idle
        self.incumbent.post_bound(self.bound.value)

    def _improve(self, current: Candidate | None) -> None:
        """Move on from a candidate, sideways too, until the moves stop gaining."""
        stale = 0
        while current and not self._done() and stale < self._patience(current):
            move, self.moves.idle = self._pick(current), self._unused(current)
            step = move(current)
            self._keep(step)
            thorough = step.proven and move in (self.moves.sequence_all, self.moves.exact_all)
            stale = 0 if gains(current.score, score_of(step.found)) else stale + 1 + 2 * thorough
            if step.found and step.found.score < current.score + 1e-6:
                current = step.found

    def _patience(self, current: Candidate) -> int:
        leading = score_of(self._leader())
        if not self._leader_meets_all():
            return 8 if current.score < 1.5 * leading else 4
        if current.score - leading > FAR_BEHIND * abs(leading):
            return 2
        return 4 if current.score > leading + 1e-6 or not self.starts.sequenced else 6

    def _pick(self, current: Candidate) -> Callable[[Candidate], Step]:
        moves, few = self.moves, len(current.outline.slots) <= 5
        if not self.starts.sequenced:
            weights = {moves.exact_all: 2 if few else 1, moves.exact_stretch: 1}
        elif not self.starts.in_rests:
            weights = {
                moves.exact_stretch: 5,
                moves.sequence_stretch: 4,
                moves.sequence_all: 3 * few,
                moves.exact_all: few,
            }
        else:
            missed = bool(missed_orders(self.problem, current))
            weights = {
                moves.sequence_stretch: 5,
                moves.sequence_tanks: 2,
                moves.sequence_unit: 1.5,
                moves.sequence_all: 4 if missed else 2,
                moves.exact_stretch: 1.2 if missed else 0.7,
                moves.exact_all: 0.4 * few,
                moves.exact_upstream: 0.4,
            }
        return self.random.choices(list(weights), list(weights.values()))[0]
