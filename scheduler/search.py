"""The default method on one window: a large-neighbourhood search on each of two cores."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from math import ceil
from random import Random
import os, time

from ..network import Schedule
from .board import Board, is_closed
from .bound.model import lower_bound, optional_units
from .budget import Budget
from .moves import Move, Moves
from .neighbourhoods import blank
from .problem import Problem
from .slots.tracing import trace
from .timing import Candidate, judge, retime, score_of

CORES = 2
DEBUG = os.environ.get("DBG")


def search(
    problem: Problem, budget: Budget, seed: int, previous: Schedule | None, board: Board, bounded: bool = True
) -> None:
    """Post better and better schedules until the budget is spent or the search stops gaining."""
    lanes = [Lane(problem, budget.twin(), board, number, seed) for number in range(CORES)]
    with ThreadPoolExecutor(CORES) as pool:
        for work in [pool.submit(lane.run, previous, bounded and lane.number == 1) for lane in lanes]:
            work.result()


class Lane:
    """One core's search. Under a work limit it never looks at the other's, and so repeats."""

    def __init__(self, problem: Problem, budget: Budget, board: Board, number: int, seed: int) -> None:
        self.problem, self.budget, self.board, self.number = problem, budget, board, number
        self.random = Random(seed * CORES + number)
        self.moves = Moves(problem, budget, self.random)
        self.sequenced = bool(problem.orders and self.moves.envelope.tanks)
        self.best: Candidate | None = None
        self.bound: float | None = None
        self.t0 = time.time()

    def run(self, previous: Schedule | None, bounding: bool) -> None:
        start = self._known_start(previous)
        suggested = self._find_bound() if bounding else ()
        if previous and start and not bounding:
            self._improve(start)
        fruitless = 0
        attempt = 0
        while not self._done() and fruitless < 3:
            before = score_of(self.best)
            self.moves.idle = suggested if attempt == 0 else self._some_idle(suggested)
            self._improve(self._fresh_start(attempt) or self.best)
            fruitless = 0 if score_of(self.best) < before - 1e-3 * abs(score_of(self.best)) else fruitless + 1
            attempt += 1

    def _done(self) -> bool:
        if self.budget.repeatable:
            return bool(self.budget.spent_by) or is_closed(self.best, self.bound)
        return bool(self.budget.spent_by) or is_closed(self.board.best, self.board.bound)

    def _post(self, candidate: Candidate | None, source: str) -> Candidate | None:
        if candidate and candidate.score < score_of(self.best):
            self.best = candidate
            self.board.post(candidate, source, self.number)
        return candidate

    def _known_start(self, previous: Schedule | None) -> Candidate | None:
        """Standing idle, or the previous plan as it is or with new times and amounts."""
        problem = self.problem
        self._post(judge(problem, Schedule()), "idle plant")
        if previous:
            self._post(judge(problem, previous.between(problem.start, problem.end)), "previous plan")
            outline = trace(problem, previous)
            self._post(retime(problem, outline, self.budget.grace()), "previous plan, retimed")
        return self.best

    def _find_bound(self) -> tuple[str, ...]:
        bound = lower_bound(self.problem, self.budget.grant(min(self.budget.left * 0.25, 12.0)))
        self.bound = bound.value
        self.board.post_bound(bound.value)
        return bound.idle

    def _some_idle(self, suggested: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(unit for unit in suggested if self.random.random() < 0.3)

    def _fresh_start(self, attempt: int) -> Candidate | None:
        if not self.sequenced:
            return self._post(self.moves.exact(blank(self.problem, 2 + attempt + 2 * self.number), 1.5), "MIP")
        slots = _slots_needed(self.problem) + self.random.randint(0, 2)
        found = self._post(self.moves.afresh(slots, min(1.5, self.budget.left)), "CP-SAT")
        if DEBUG: print(f"{time.time()-self.t0:5.1f} L{self.number} FRESH {slots} {self.moves.idle} {self.moves.promise:.0f} {score_of(found):.1f} {self.moves.exhausted}")
        return found

    def _improve(self, current: Candidate | None) -> None:
        """Move on from a candidate until the moves stop gaining."""
        stale = 0.0
        while current and not self._done() and stale < self._patience(current):
            move, source = self._pick(current)
            t = time.time()
            found = self._post(move(current), source)
            if DEBUG: print(f"{time.time()-self.t0:5.1f} L{self.number} {move.__name__} {time.time()-t:.2f} K{len(current.outline.slots)} {getattr(self.moves,'promise',0):.0f} {score_of(found):.1f} {self.moves.exhausted}", "*" * (score_of(found) < current.score - 1e-2))
            gain = current.score - score_of(found)
            stale = 0 if gain > 1e-3 * abs(current.score) else stale + 1
            if self.moves.exhausted and move in (self.moves.sequence_all, self.moves.exact_all):
                stale += 2
            if found and gain > -1e-6:
                current = found

    def _patience(self, current: Candidate) -> float:
        leader = self.best if self.budget.repeatable else self.board.best
        hopeless = current.score - score_of(leader) > abs(score_of(leader))
        return 3 if hopeless else 12 if self.sequenced else 4

    def _pick(self, current: Candidate) -> tuple[Move, str]:
        moves = self.moves
        if self.sequenced:
            weights = {
                moves.sequence_stretch: 5,
                moves.sequence_tanks: 2,
                moves.sequence_unit: 1.5,
                moves.sequence_all: 2,
                moves.exact_stretch: 0.7,
                moves.exact_upstream: 0.3,
            }
        else:
            weights = {moves.exact_all: 1, moves.exact_stretch: len(current.outline.slots) > 5}
        (move,) = self.random.choices(list(weights), list(weights.values()))
        return move, "CP-SAT" if move.__name__.startswith("sequence") else "MIP"


def _slots_needed(problem: Problem) -> int:
    """A first guess: a slot for each product and for every few orders, and two per running lift."""
    plant = problem.plant
    count = len({order.material for order in problem.orders.values()}) + 1.0
    for order in problem.orders.values():
        standing = all(plant.tanks[name].standing for name in plant.lift_tanks(order.material))
        count += 0.35 if standing else 1.2
    return ceil(count)
