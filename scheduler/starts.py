"""Fresh starts for the default search, each a little different from the one before."""

from collections.abc import Callable, Collection
from math import ceil

from . import neighbourhoods as reopen
from .moves import Moves, Step
from .sequencing import missed_orders, sketch_for
from .timing import Candidate, better

# Slots to allow for each order, and how many more after the orders prove too much for them.
SLOTS_PER_ORDER = 0.3
MORE_SLOTS = 3
ENOUGH_GROWTH = 9


class Starts:
    """`keep` is shown each step at once, as a start can take several."""

    def __init__(self, moves: Moves, keep: Callable[[Step], Candidate | None], first_size: int) -> None:
        self.moves, self.keep, self.problem, self.random = moves, keep, moves.problem, moves.random
        problem = self.problem
        self.sequenced = bool(problem.orders and moves.envelope.tanks)
        self.in_rests = all(map(problem.lifts_in_rests, problem.orders))
        self.count = 0
        self.settled = False
        products = len({order.material for order in problem.orders.values()})
        self._first_size = first_size
        self._slots = ceil(products + 1 + SLOTS_PER_ORDER * len(problem.orders))
        self._growth = 0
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
        grid = reopen.pinned(problem, reopen.blank(problem, 1), problem.start, problem.end, self.random)
        if (self.count + self._first_size) % 3 == 0:
            return self.keep(moves.exact(grid, 2.0))
        required = problem.orders if all_met and self.random.random() < 0.5 else ()
        return self.keep(moves.sequence_afresh(grid, sketch_for(moves.envelope, required, fineness=5)))

    def _in_slots(self, insist: bool) -> Candidate | None:
        """Ask for all orders. While that proves impossible, allow more; failing that, ask for less."""
        orders, random, budget = self.problem.orders, self.random, self.moves.budget
        required = [name for name in orders if name not in self._awkward]
        priced = self._awkward if random.random() < 0.5 else ()
        split: Collection[str] = orders if self.count > 1 and random.random() < 0.25 else self._awkward
        fineness = random.choice((1, 1, 2.5)) if self.count > 1 else 1
        step = self._try(random.randint(-1, 1) + self._growth, required, split, priced, fineness)
        while not step.found and step.proven and not budget.spent_by and self._growth < ENOUGH_GROWTH:
            if self.moves.idle or (split is orders and not insist):
                break
            self._growth += MORE_SLOTS if not insist else 1
            split = orders if self._growth > MORE_SLOTS else split
            step = self._try(self._growth, required, split, priced, 2.5)
        if step.found or insist or budget.spent_by:
            return step.found
        found = self._try(self._growth + 1, (), (), (), 1).found
        self._awkward = missed_orders(self.problem, found) if found else []
        if not self._awkward or budget.spent_by:
            return found
        required = [name for name in orders if name not in self._awkward]
        return better(found, self._try(self._growth + 1, required, self._awkward, (), 1).found)

    def _try(
        self, more: int, required: Collection[str], split: Collection[str], priced: Collection[str], fineness: float
    ) -> Step:
        outline = reopen.blank(self.problem, self._slots + more)
        step = self.moves.sequence_afresh(outline, sketch_for(self.moves.envelope, required, split, priced, fineness))
        from .search import DEBUG
        if DEBUG: print("      try", len(outline.slots), len(required), len(split), len(priced), fineness, self.moves.idle, self.moves.promise, step.found and step.found.score, step.proven)
        self.keep(step)
        return step
