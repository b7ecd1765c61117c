"""The steps of the default search. Each opens some choices and has a solver make them."""

from math import inf
from random import Random
from typing import NamedTuple

from ..models.detailed import Sketch
from ..models.envelope import Envelope
from ..models.outline import Choice, Outline, everything
from ..problem.problem import Problem
from ..search import neighbourhoods as reopen
from ..search.candidates import Candidate, better, score_of
from ..search.sketching import (
    cost_step,
    missed_orders,
    sketch_for,
    split_orders,
    unsketched_cost,
    with_upstream,
)
from ..search.timing import decide, retime
from ..slots.model import build_for_tanks, build_sketch, read_outline
from ..slots.unfolding import unfold
from ..solvers.budget import Allowance, Budget
from ..solvers.discrete import solve_discrete
from ..solvers.linear import solve_linear

# Up to this many orders times slots, CP-SAT can afford finer steps and split lifts.
SMALL = 80
RUNNERS_UP = 3
MOST_START_WORK = 8.0


class Step(NamedTuple):
    """What a move found. If `proven`, its choices held nothing better."""

    found: Candidate | None
    proven: bool
    solver: str


class Moves:
    """CP-SAT's moves leave the units in `idle` unused."""

    def __init__(self, problem: Problem, budget: Budget, random: Random) -> None:
        self.problem, self.budget, self.random = problem, budget, random
        self.idle: tuple[str, ...] = ()
        self._envelopes: dict[tuple[str, ...], Envelope] = {}
        self._tried: set[tuple[frozenset[Choice], ...]] = set()
        self._stretch_slots = 4.0
        self._grid_share = 0.25
        self._start_work = 1.5

    @property
    def envelope(self) -> Envelope:
        if self.idle not in self._envelopes:
            self._envelopes[self.idle] = Envelope(self.problem, self.idle)
        return self._envelopes[self.idle]

    def sequence_afresh(self, outline: Outline, sketch: Sketch) -> Step:
        """A start that runs out of time with nothing to show gets more for the next."""
        step = self._sequence(outline, sketch, self._start_work, None)
        if not step.found and not step.proven and not self.idle:
            self._start_work = min(self._start_work * 1.4, MOST_START_WORK)
        return step

    def tanks_first(self, slots: int) -> Step:
        """Make the tanks' choices by MIP with the units' relaxed, and then the units'."""
        frame = build_for_tanks(self.problem, reopen.blank(self.problem, slots))
        answer = solve_linear(frame.program, self._grant(1.0))
        if not answer:
            return Step(None, False, "MIP")
        outline = unfold(frame, answer)
        found = retime(self.problem, outline, self.budget.grace())
        if score_of(found) <= answer.cost + 1e-4 * abs(answer.cost):
            return Step(found, True, "MIP")
        mended = self.exact(reopen.opened(outline, everything), 1.0)
        return Step(better(found, mended.found), False, "MIP")

    def sequence_all(self, current: Candidate) -> Step:
        outline = reopen.throughout(current.outline, everything, self._spares(), self.random)
        return self._resequence(outline, current, 1.0)

    def sequence_stretch(self, current: Candidate) -> Step:
        """Stretches grow while the solver sees all the way through them, and shrink when not."""
        count = max(1, round(self._stretch_slots + self.random.uniform(-1, 1)))
        outline = reopen.stretch(current.outline, count, self._spares(), self.random)
        step = self._resequence(outline, current, 0.5)
        self._stretch_slots = min(max(self._stretch_slots + (0.4 if step.proven else -0.5), 2), 12)
        return step

    def sequence_unit(self, current: Candidate) -> Step:
        opening = reopen.of_unit(self.random.choice(self.envelope.units or [""]))
        outline = reopen.throughout(current.outline, opening, self._spares(), self.random)
        return self._resequence(outline, current, 0.7)

    def sequence_tanks(self, current: Candidate) -> Step:
        outline = reopen.same_modes(current.outline, self._spares(), self.random)
        return self._resequence(outline, current, 0.7)

    def exact_all(self, current: Candidate) -> Step:
        outline = reopen.throughout(current.outline, everything, self._spares(), self.random)
        return self.exact(outline, 1.5)

    def exact_stretch(self, current: Candidate) -> Step:
        """A stretch on a grid, which ends with an order that is missed if there is one."""
        problem, random = self.problem, self.random
        length = problem.hours * self._grid_share
        end = random.uniform(problem.start + 0.7 * length, problem.end + 0.3 * length)
        if (missed := missed_orders(problem, current)) and random.random() < 0.8:
            end = (
                problem.loading_hours(random.choice(missed)).high
                + random.uniform(-0.2, 0.6) * length
            )
        end = min(max(end, problem.start + length), problem.end)
        step = self.exact(reopen.pinned(problem, current.outline, end - length, end, random), 1.0)
        self._grid_share = min(max(self._grid_share * (1.2 if step.proven else 0.8), 0.08), 1.0)
        return step

    def exact_upstream(self, current: Candidate) -> Step:
        return self.exact(reopen.opened(current.outline, self.envelope.leaves_out), 1.0)

    def exact(self, outline: Outline, work: float) -> Step:
        return Step(*decide(self.problem, outline, self._grant(work), self.budget.grace()), "MIP")

    def _resequence(self, outline: Outline, current: Candidate, work: float) -> Step:
        """Look for something as good as `current`, which keeps the orders that it meets."""
        problem, random = self.problem, self.random
        missed = missed_orders(problem, current)
        small = len(problem.orders) * len(outline.slots) <= SMALL
        awkward = [problem.orders[name].material for name in missed]
        split = [
            name
            for name, order in problem.orders.items()
            if random.random() < (0.4 if small else 0.25 if order.material in awkward else 0.1)
        ]
        sketch = sketch_for(
            self.envelope,
            required=[name for name in problem.orders if name not in missed],
            split=split + split_orders(current.outline) + missed,
            priced=missed if random.random() < 0.5 else (),
            fineness=random.choice((1, 2.5, 5, 10) if small else (1, 2.5, 2.5, 5)),
        )
        return self._sequence(outline, sketch, work, current)

    def _sequence(
        self, outline: Outline, sketch: Sketch, work: float, current: Candidate | None
    ) -> Step:
        """Make the open choices by CP-SAT, and then see what they really cost.

        The sketch can promise too much. Then its runners-up are tried, and last a MIP for the
        process side's choices.
        """
        problem, envelope = self.problem, self.envelope
        frame = build_sketch(problem, outline, sketch)
        to_beat = current.score - unsketched_cost(envelope, current) if current else inf
        step = cost_step(frame, sketch, to_beat)
        answer = solve_discrete(frame.program, self._grant(work), step, to_beat + step)
        if current is None:
            self.budget.work += answer.spare_work
        found, disappointing = None, []
        for option in (answer, *answer.runners_up[:RUNNERS_UP]) if answer else ():
            made = with_upstream(
                envelope, read_outline(frame, option), current.outline if current else None
            )
            key = tuple(slot.chosen for slot in made.slots)
            if current and key in self._tried:
                continue
            self._tried.add(key)
            found = better(found, retime(problem, made, self.budget.grace()))
            real = found.score - unsketched_cost(envelope, found) if found else inf
            if (
                real <= option.cost + 5 * step
                or option.cost >= to_beat - step
                or self.budget.cut_off
            ):
                return Step(found, answer.proven, "CP-SAT")
            disappointing.append(made)
        if disappointing and not (self.budget.spent_by or self.idle):
            found = better(
                found, self.exact(reopen.opened(disappointing[0], envelope.leaves_out), 0.7).found
            )
        return Step(found, answer.proven, "CP-SAT")

    def _spares(self) -> int:
        return self.random.choice((1, 1, 2, 2, 3))

    def _grant(self, work: float) -> Allowance:
        return self.budget.grant(work, self.random.randrange(2**30))
