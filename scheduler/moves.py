"""The steps of the default search. Each reopens some choices and returns what a solver makes of them."""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from random import Random

from . import neighbourhoods as reopen
from .budget import Budget
from .envelope import Envelope
from .problem import Problem
from .sequencing import sketch_for, with_upstream
from .slots.model import build, read_outline
from .slots.outline import Choice, Outline, everything, nothing
from .solvers import solve_discrete, solve_linear
from .timing import Candidate, retime, score_of

Move = Callable[[Candidate], Candidate | None]
LOG = None

class Moves:
    """`exhausted` says whether the last move proved that its choices hold nothing better."""

    def __init__(self, problem: Problem, budget: Budget, random: Random) -> None:
        self.problem, self.budget, self.random = problem, budget, random
        self.exhausted = False
        self.idle: tuple[str, ...] = ()
        self._envelopes: dict[tuple[str, ...], Envelope] = {}
        self._unsketched: dict[tuple[str, ...], float] = {}
        self._tried: set[tuple[frozenset[Choice], ...]] = set()
        self._reach = {"sequence": 4.0, "exact": 2.0}

    @property
    def envelope(self) -> Envelope:
        if self.idle not in self._envelopes:
            self._envelopes[self.idle] = Envelope(self.problem, self.idle)
        return self._envelopes[self.idle]

    def afresh(self, slots: int, work: float, rival: Candidate | None = None) -> Candidate | None:
        return self._sequence(reopen.blank(self.problem, slots), None, work, rival)

    def sequence_all(self, current: Candidate) -> Candidate | None:
        outline = reopen.throughout(current.outline, everything, self._spares(), self.random)
        return self._sequence(outline, current, 1.0)

    def sequence_stretch(self, current: Candidate) -> Candidate | None:
        outline = self._stretch(current, "sequence", reopen.tank_choices)
        return self._adapting("sequence", self._sequence(outline, current, 0.5))

    def sequence_unit(self, current: Candidate) -> Candidate | None:
        opening = reopen.of_units([self.random.choice(self.envelope.units or [""])])
        outline = reopen.throughout(current.outline, opening, self._spares(), self.random)
        return self._sequence(outline, current, 0.7)

    def sequence_tanks(self, current: Candidate) -> Candidate | None:
        outline = reopen.same_modes(current.outline, self._spares(), self.random)
        return self._sequence(outline, current, 0.7)

    def exact_all(self, current: Candidate) -> Candidate | None:
        outline = reopen.throughout(current.outline, everything, self._spares(), self.random)
        return self.exact(outline, 1.5)

    def exact_stretch(self, current: Candidate) -> Candidate | None:
        outline = self._stretch(current, "exact", reopen.lifts)
        return self._adapting("exact", self.exact(outline, 1.0))

    def exact_upstream(self, current: Candidate) -> Candidate | None:
        return self.exact(reopen.opened(current.outline, self._upstream_and_lifts), 1.0)

    def _upstream_and_lifts(self, choice: Choice) -> bool:
        if choice.kind == "duty":
            return choice.place not in self.envelope.places
        return choice.kind in ("lift", "deliver") or not self.envelope.covers(choice.place)

    def _spares(self) -> int:
        return self.random.choice((1, 1, 2, 2, 3))

    def _stretch(self, current: Candidate, solver: str, outside: reopen.Opening) -> Outline:
        count = max(1, round(self._reach[solver] + self.random.uniform(-1, 1)))
        last = max(len(current.outline.slots) - count, 0)
        first = min(max(self.random.randint(-1, last + 1), 0), last)
        spares = self._spares() if solver == "sequence" else 1
        return reopen.stretch(current.outline, first, count, spares, self.random, outside)

    def _adapting(self, solver: str, found: Candidate | None) -> Candidate | None:
        """Stretches grow while the solver sees all the way through them, and shrink when not."""
        reach = self._reach[solver] + (0.4 if self.exhausted else -0.5)
        self._reach[solver] = min(max(reach, 1.5), 12.0)
        return found

    def exact(self, outline: Outline, work: float) -> Candidate | None:
        """Make the open choices by MIP, on the exact model."""
        frame = build(self.problem, outline)
        answer = solve_linear(frame.program, self.budget.grant(work, self._seed()))
        self.exhausted = answer.proven
        if not answer:
            return None
        return retime(self.problem, read_outline(frame, answer), self.budget.grace())

    def _sequence(
        self, outline: Outline, current: Candidate | None, work: float, rival: Candidate | None = None
    ) -> Candidate | None:
        """Make the open choices by CP-SAT, on a sketch, and then see what they really cost."""
        problem, random, envelope = self.problem, self.random, self.envelope
        splittable = [name for name in problem.orders if current and random.random() < 0.15]
        lenient = current if random.random() < 0.6 else None
        small = len(problem.orders) * len(outline.slots) <= 80
        fineness = random.choice((1, 2.5, 5, 10) if small else (1, 1, 2.5))
        sketch = sketch_for(envelope, lenient, splittable, fineness if current else 1)
        frame = build(problem, outline, sketch)
        to_beat = score_of(current or rival)
        step = max(abs(to_beat), 1.0) / 300 if to_beat < inf else self._cheapest_choice(frame)
        answer = solve_discrete(frame.program, self.budget.grant(work, self._seed()), step)
        self.exhausted = answer.proven
        self.promise = answer.cost
        # The sketch leaves out upstream costs, which are at least what they have been so far.
        promise = answer.cost + self._unsketched.get(self.idle, -inf)
        if not answer or promise > to_beat + 2 * step:
            return None
        made = read_outline(frame, answer)
        key = tuple(slot.chosen for slot in made.slots)
        if key in self._tried:
            return None
        self._tried.add(key)
        made = with_upstream(envelope, made, current.outline if current else None)
        found = retime(problem, made, self.budget.grace())
        disappoints = score_of(found) > to_beat and promise < to_beat - 2 * step
        if (not found or disappoints) and not self.budget.spent_by:
            exhausted = self.exhausted
            mended = self.exact(reopen.opened(made, self._upstream_and_lifts), 0.7)
            found, self.exhausted = min(found, mended, key=score_of), exhausted
        if found and found.score < 1e9 and not self._misses(found):
            self._unsketched[self.idle] = min(self._unsketched.get(self.idle, inf), found.score - answer.cost)
        return found

    def _misses(self, found):
        return any(o.short or o.late or o.early or o.over for o in found.audit.orders.values())

    def _cheapest_choice(self, frame) -> float:
        program = frame.program
        prices = [abs(p) for c, p in program.cost().weights.items() if program.columns[c].integer]
        return 2 * min(prices, default=0.5)

    def _seed(self) -> int:
        return self.random.randrange(2**30)
