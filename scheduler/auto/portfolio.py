"""The default method on one window: starts and moves on each core, with time for those that pay."""

from random import Random

from ..problem.problem import Problem
from ..search.bound import SAFETY, Bound, lower_bound, optional_units
from ..search.candidates import Candidate, gains, score_of
from ..search.incumbent import Incumbent, is_closed
from ..search.neighbourhoods import troubles
from ..solvers.budget import Budget
from ..solvers.cores import CORES, in_parallel
from .diving_steps import DivingSteps
from .mip_steps import MipSteps
from .operators import Means, Operator, Step, pick
from .sequencing import Sequencing, promise_of_sequencing
from .sequencing_starts import FEW_MISSED, SequencingStarts

# More patience finds better schedules, and keeps a user waiting longer for none.
FRUITLESS_STARTS = 6
# A candidate this far behind the best is soon given up.
FAR_BEHIND = 0.2
# What the bound gets of one core's budget, and at most.
BOUND_SHARE, MOST_BOUND_WORK = 0.25, 14.0
# What any step counts as, so that a work limit ends even a search of instant steps.
LEAST_STEP_WORK = 0.02


def search(
    problem: Problem,
    budget: Budget,
    seed: int,
    incumbent: Incumbent,
    *,
    bounded: bool = True,
    hurried: bool = False,
) -> None:
    """Improve on the incumbent until the budget is spent or the search stops gaining.

    If `hurried`, stop as soon as all orders are met.
    """
    lanes = [Lane(problem, budget.twin(), incumbent, n, seed, hurried) for n in range(CORES)]
    lanes[-1].bounding = bounded
    in_parallel(Lane.run, lanes)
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
        self.hurried, self.bounding, self.best = hurried, False, incumbent.best
        self.random, self.bound, self._source = Random(seed * CORES + number), Bound(None), ""
        self.optional, self._appetite = optional_units(problem), 0.85
        self._late = budget.left * BOUND_SHARE
        means, promise = Means(budget, self.random, self._keep), promise_of_sequencing(problem)
        self.sequenced = promise == 1
        self.sequencing, self.mip = (
            Sequencing(problem, means),
            MipSteps(problem, means, self.sequenced),
        )
        diving = DivingSteps(problem, means, usual=not number)
        dives = 0.1 if self.sequenced else 1.0
        window = Operator(
            "dive through a window", diving.window, lambda c: dives * (8 if troubles(c) else 2)
        )
        self.moves = [*self.sequencing.moves(), *self.mip.moves(), window]
        self.starts = self._starts(diving, promise)

    def _starts(self, diving: DivingSteps, promise: float) -> dict[str, Operator]:
        problem, (dives, rescue) = self.problem, (0.02, 0.3) if self.sequenced else (1.0, 1.0)
        plain = not (problem.orders or problem.plant.moves_in_lots)

        def in_trouble(leader: Candidate | None) -> bool:
            return not leader or bool(troubles(leader)) or not leader.audit.feasible

        def mendable(leader: Candidate | None) -> bool:
            return bool(leader and leader.schedule.transfers and troubles(leader))

        starts = (
            Operator("CP-SAT", SequencingStarts(self.sequencing).next, lambda _: 2 * promise**2),
            Operator("MIP on the tanks", self.mip.tanks_first, lambda _: 4 * plain),
            Operator("dive", diving.priced, lambda best: dives * (0.3 if in_trouble(best) else 2)),
            Operator("dive for demand", diving.unpriced, lambda best: rescue * in_trouble(best)),
            Operator("dive from trouble", diving.from_trouble, lambda b: 3 * rescue * mendable(b)),
            Operator(
                "the best so far",
                Step,
                lambda best: 2 * bool(best and best.schedule.transfers and not self.sequenced),
            ),
        )
        return {start.name: start for start in starts}

    def run(self) -> None:
        if self.sequenced:
            self._find_bound()
        if self.number == 0 and self.best and self._nearly_works(self.best):
            self._improve(self.best)
        fruitless, start = 0.0, self._first_start()
        while not self._done() and not self._gives_up(fruitless):
            before = score_of(leader := self._leader())
            self.sequencing.idle = idle = self._to_do_without() if start.name == "CP-SAT" else ()
            step, spent = self._take(start, leader)
            if idle and score_of(step.found) > before + FAR_BEHIND * abs(before):
                # Doing without a unit is a gamble that often needs several throws.
                fruitless, self._appetite = fruitless + 0.5, self._appetite * 0.88
                start.record(0.0, gained=False)
            else:
                if (
                    self._leader_meets_all()
                    or not self._leader_is_feasible()
                    or self.budget.left < self._late
                ):
                    self._find_bound()
                best = (
                    self._improve(step.found or self._leader()) if not step.proven else step.found
                )
                start.record(spent, gains(before, score_of(best)))
                gained = gains(before, score_of(self._leader()))
                fruitless = (
                    0 if gained else fruitless + (FRUITLESS_STARTS / 2 if step.proven else 1)
                )
            start = pick(list(self.starts.values()), self._leader(), self.random)
        if not self.budget.spent_by:
            self._find_bound()

    def _first_start(self) -> Operator:
        """Where CP-SAT sees all the difficulty it goes first. Elsewhere the cores begin unalike."""
        if self.sequenced:
            return self.starts["CP-SAT"]
        if self.number == 0 and self.starts["MIP on the tanks"].prior(None):
            return self.starts["MIP on the tanks"]
        return self.starts[
            "dive for demand" if self.problem.orders or self.problem.dues else "dive"
        ]

    def _take(self, operator: Operator, candidate: Candidate | None) -> tuple[Step, float]:
        before, self._source = self.budget.left, operator.name
        self.budget.spend(LEAST_STEP_WORK)
        self._keep((step := operator.apply(candidate)).found)
        return step, before - self.budget.left

    def _improve(self, current: Candidate | None) -> Candidate | None:
        """Move on from a candidate, sideways too, until the moves stop gaining."""
        stale = 0
        while current and not self._done() and stale < self._patience(current):
            move, self.sequencing.idle = (
                pick(self.moves, current, self.random),
                self._unused(current),
            )
            step, spent = self._take(move, current)
            move.record(spent, gained := gains(current.score, score_of(step.found)))
            stale = 0 if gained else stale + 1 + 2 * (step.proven and move.thorough)
            if step.found and step.found.score < current.score + 1e-6:
                current = step.found
            if self.mip.solved and step.found and step.found.audit.feasible:
                self._post_bound(Bound(step.found.cost - SAFETY * abs(step.found.cost)))
        return current

    def _patience(self, current: Candidate) -> int:
        leading = score_of(self._leader())
        if not self._leader_meets_all():
            return (
                (8 if current.score < 1.5 * leading else 4)
                if self.sequenced
                else int(current.score <= leading)
            )
        if current.score - leading > FAR_BEHIND * abs(leading):
            return 2 * (self.sequenced or current.meets_all)
        return 4 if current.score > leading + 1e-6 else 6

    def _gives_up(self, fruitless: float) -> bool:
        """Never while there is no schedule, unless it is proven that none exists."""
        if not self._leader_is_feasible():
            return self.bound.impossible or (
                self.incumbent.impossible and not self.budget.repeatable
            )
        return fruitless >= FRUITLESS_STARTS * (
            1 if self.sequenced or self._leader_meets_all() else 3
        )

    def _to_do_without(self) -> tuple[str, ...]:
        """Costly units to leave idle, once the orders are known to be feasible."""
        if not self.optional or not self._leader_meets_all():
            return ()
        suggested = self.bound.idle if self.budget.repeatable else self.incumbent.spare_units
        if suggested and self.random.random() < self._appetite:
            return suggested
        return (self.random.choice(self.optional),) if self.random.random() < 0.3 else ()

    def _unused(self, current: Candidate) -> tuple[str, ...]:
        """The costly units that a candidate does without. Moves mostly leave them idle."""
        if current.missed or self.random.random() < 0.1:
            return ()
        return tuple(name for name in self.optional if not current.audit.state.units[name].mode)

    def _leader(self) -> Candidate | None:
        return self.best if self.budget.repeatable else self.incumbent.best

    def _leader_is_feasible(self) -> bool:
        return bool((leader := self._leader()) and leader.audit.feasible)

    def _leader_meets_all(self) -> bool:
        return bool((leader := self._leader()) and leader.meets_all)

    def _done(self) -> bool:
        if self.hurried and self._leader_meets_all():
            return True
        bound = self.bound.value if self.budget.repeatable else self.incumbent.bound
        return bool(self.budget.spent_by) or is_closed(self._leader(), bound)

    def _keep(self, found: Candidate | None) -> None:
        if found and (not self.best or found.rank < self.best.rank):
            self.best = found
            self.incumbent.post(found, self._source, self.number)

    def _nearly_works(self, candidate: Candidate) -> bool:
        """Whether it is a plan worth improving before any fresh start."""
        lifts = any(row.target in self.problem.orders for row in candidate.schedule.transfers)
        return lifts and len(candidate.missed) <= FEW_MISSED

    def _find_bound(self) -> None:
        if self.bounding:
            self.bounding, share = False, BOUND_SHARE if self.sequenced else BOUND_SHARE / 2
            allowance = self.budget.grant(min(self.budget.left * share, MOST_BOUND_WORK))
            self._post_bound(lower_bound(self.problem, allowance))

    def _post_bound(self, bound: Bound) -> None:
        self.bound = bound
        self.incumbent.spare_units, self.incumbent.impossible = bound.idle, bound.impossible
        self.incumbent.post_bound(bound.value)
