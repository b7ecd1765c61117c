"""Fresh starts for the default search, each a little different from the one before."""

from collections.abc import Callable, Collection

from ..search import neighbourhoods as reopen
from ..search.candidates import Candidate, better
from ..search.sketching import missed_orders, sketch_for, slots_needed
from .moves import SMALL, Moves, Step

# How many more slots to allow when the orders prove too much for the first guess.
MORE_SLOTS = 3
FEW_MISSED = 2


class Starts:
    """`keep` is shown each step at once, as a start can take several."""

    def __init__(
        self, moves: Moves, keep: Callable[[Step], Candidate | None], first_size: int
    ) -> None:
        self.moves, self.keep, self.problem, self.random = moves, keep, moves.problem, moves.random
        problem = self.problem
        self.sequenced = bool(problem.orders and moves.envelope.tanks)
        self.in_rests = all(map(problem.lifts_in_rests, problem.orders))
        self.count = 0
        self.settled = False
        self._first_size = first_size
        self._slots = slots_needed(problem)
        self._awkward: list[str] = []

    def next(self, leader: Candidate | None) -> Candidate | None:
        """A new candidate. `leader` is the best known, and shows what is already solved."""
        self.count += 1
        if not self.sequenced:
            step = self.moves.tanks_first(self._first_size + 2 * (self.count - 1))
            self.settled = step.proven
            return self.keep(step)
        all_met = leader is not None and not missed_orders(self.problem, leader)
        if not self.in_rests and (self.count % 4 or not all_met):
            return self._on_grid(all_met)
        return self._in_slots(all_met or bool(self.moves.idle))

    def _on_grid(self, all_met: bool) -> Candidate | None:
        problem, moves = self.problem, self.moves
        grid = reopen.grid(problem, self.random)
        if (self.count + self._first_size) % 4 == 2:
            return self.keep(moves.exact(grid, 2.0))
        orders, fineness = problem.orders, (2.5, 5)[(self.count + self._first_size) % 2]

        def attempt(required: Collection[str], split: Collection[str]) -> Step:
            sketch = sketch_for(moves.envelope, required, split, fineness=fineness, on_grid=True)
            self.keep(step := moves.sequence_afresh(grid, sketch))
            return step

        step = attempt(orders, ())
        if not step.found and step.proven and len(orders) * len(grid.slots) <= 2 * SMALL:
            step = attempt(orders, orders)
        if step.found or all_met or moves.budget.spent_by:
            return step.found
        return self._paying_for_misses(attempt((), ()).found)

    def _in_slots(self, insist: bool) -> Candidate | None:
        """Ask for all orders, in more slots if need be. Failing that, take as many as will fit."""
        orders, random, budget = self.problem.orders, self.random, self.moves.budget
        awkward = self._awkward if random.random() < 0.7 else []
        priced = awkward if not insist and random.random() < 0.4 else []
        required = [name for name in orders if insist or name not in awkward]
        split = awkward + [name for name in orders if self.count > 2 and random.random() < 0.1]
        fineness = random.choice((1, 1, 2.5)) if self.count > 1 else 1
        step = self._try(random.randint(-1, 1), required, split, priced, fineness)
        if not step.found and step.proven and not budget.spent_by:
            step = self._try(MORE_SLOTS, required, split, priced, 2.5)
            self._slots += MORE_SLOTS - 1 if step.found else 0
        if step.found or insist or budget.spent_by:
            return step.found
        return self._paying_for_misses(self._try(2, (), (), (), 1).found)

    def _paying_for_misses(self, found: Candidate | None) -> Candidate | None:
        """A few orders that cannot be met on time are likely to be cheaper late than dropped."""
        orders = self.problem.orders
        self._awkward = awkward = missed_orders(self.problem, found) if found else []
        slots_for_lifts = 0 if self.in_rests else 2 * len(orders)
        if not 0 < len(awkward) <= FEW_MISSED or slots_for_lifts > 12 or self.moves.budget.spent_by:
            return found
        required = [name for name in orders if name not in awkward]
        return better(found, self._try(1 + slots_for_lifts, required, (), awkward, 1).found)

    def _try(
        self,
        more: int,
        required: Collection[str],
        split: Collection[str],
        priced: Collection[str],
        fineness: float,
    ) -> Step:
        outline = reopen.blank(self.problem, self._slots + more)
        step = self.moves.sequence_afresh(
            outline, sketch_for(self.moves.envelope, required, split, priced, fineness)
        )
        self.keep(step)
        return step
