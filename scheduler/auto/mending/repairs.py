"""The first steps of a re-plan that retiming did not save."""

from functools import partial

from ....network import Schedule
from ...search.baseline import outlines_of
from ...search.candidates import Candidate
from ..dives.rolling import DivingSteps
from ..operators import Means, Operator, Step
from ..sequencing import FEW_MISSED, Sequencing
from .reach import WIDTHS, reach_of

# The work of CP-SAT at the narrowest width. Each wider one gets as much again.
WORK = 0.2


class Repairs:
    def __init__(self, means: Means, sequencing: Sequencing, diving: DivingSteps) -> None:
        self.random, self.sequencing, self.diving = means.random, sequencing, diving

    def steps(self, sequenced: bool) -> list[Operator]:
        """From the narrowest reach on. A dive through everything is a start like any other.

        What is done to one pool reaches all that it feeds for good, so pools get no such steps.
        """
        if self.sequencing.problem.pools.tanks and not sequenced:
            return []
        repair = self._sequenced if sequenced else self._dived
        widths = range(len(WIDTHS) - (not sequenced))
        return [Operator(f"repair {n + 1}", partial(repair, n), lambda _: 1) for n in widths]

    def _sequenced(self, width: int, failing: Candidate) -> Step:
        """A plan that has collapsed is no guide, but the one that was promised is."""
        problem, outline = failing.problem, self.sequencing.seen(failing)
        if len(failing.let_down) > FEW_MISSED and not problem.has_movements:
            promised = problem.preferences.promised or Schedule()
            outline = next(outlines_of(problem, promised.between(problem.start, problem.end)))
        outline = reach_of(failing, width).opened(outline, 2 + width, self.random)
        return self.sequencing.mend(outline, failing, WORK * (1 + width))

    def _dived(self, width: int, failing: Candidate) -> Step:
        reach = reach_of(failing, width)
        return self.diving.within(failing, (reach.start, reach.end), reach.opens)
