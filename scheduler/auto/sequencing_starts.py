"""Fresh starts by CP-SAT, each a little different from the one before."""

from collections.abc import Collection

from ..search import neighbourhoods as reopen
from ..search.candidates import Candidate, better
from ..search.sketching import crowded_orders, rushed_orders, sketch_for, slots_needed
from .operators import Step
from .sequencing import FEW_MISSED, SMALL, Sequencing

# How many more slots to allow when the orders prove too much for the first guess.
MORE_SLOTS = 3


class SequencingStarts:
    def __init__(self, sequencing: Sequencing) -> None:
        self.sequencing, self.problem, self.budget = (
            sequencing,
            sequencing.problem,
            sequencing.budget,
        )
        self.random, self.count = sequencing.random, 0
        self.in_rests = self.problem.mostly_in_rests
        self._slots = slots_needed(self.problem)
        rushed = rushed_orders(self.problem)
        self._awkward = rushed if len(rushed) <= FEW_MISSED else []
        self._crowded = crowded_orders(self.problem)

    def next(self, leader: Candidate | None) -> Step:
        """`leader` is the best known, and shows what is already solved."""
        self.count += 1
        all_met = bool(leader and leader.meets_all)
        if not self.in_rests and (self.count % 4 or not all_met):
            return Step(self._on_grid(all_met))
        return Step(self._in_slots(all_met or bool(self.sequencing.idle)))

    def _on_grid(self, all_met: bool) -> Candidate | None:
        grid, orders = reopen.grid(self.problem, self.random), self.problem.orders
        envelope, fineness = self.sequencing.envelope, self.random.choice((2.5, 5))

        def attempt(required: Collection[str], split: Collection[str]) -> Step:
            sketch = sketch_for(envelope, required, split, fineness=fineness, on_grid=True)
            return self.sequencing.afresh(grid, sketch)

        step = attempt(orders, ())
        if not step.found and step.proven and len(orders) * len(grid.slots) <= 2 * SMALL:
            step = attempt(orders, orders)
        if step.found or all_met or self.budget.spent_by:
            return step.found
        return self._paying_for_misses(attempt((), ()).found)

    def _in_slots(self, insist: bool) -> Candidate | None:
        """Ask for all orders, in more slots if need be. Failing that, take as many as will fit."""
        orders, random, budget = self.problem.orders, self.random, self.budget
        awkward = self._awkward if random.random() < 0.7 else []
        priced = awkward if not insist and random.random() < 0.4 else []
        if self.count == 1 and not insist:
            awkward = priced = self._awkward
        required = [name for name in orders if insist or name not in awkward]
        split = awkward + [name for name in orders if self.count > 2 and random.random() < 0.1]
        split += self._crowded if self.count % 3 else []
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
        self._awkward = awkward = [name for name in found.missed if name in orders] if found else []
        slots_for_lifts = 0 if self.in_rests else 2 * len(orders)
        if not 0 < len(awkward) <= FEW_MISSED or slots_for_lifts > 12 or self.budget.spent_by:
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
        sketch = sketch_for(self.sequencing.envelope, required, split, priced, fineness)
        return self.sequencing.afresh(outline, sketch)
