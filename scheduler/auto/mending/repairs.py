"""The first steps of a re-plan that retiming did not save."""

from functools import partial

from ....network import Schedule
from ...search.baseline import outlines_of
from ...search.candidates import Candidate
from ..dives.rolling import DivingSteps
from ..operators import Means, Operator, Step
from ..sequencing import FEW_MISSED, Sequencing
from .reach import WIDTHS, reach_of

# CP-SAT's tries in turn: a width, and how many slots are put in. It soon proves one too narrow.
TRIES = ((0, 2), (0, 4), (1, 4), (2, 4), (2, 7))
# The work of each. More mends more, and keeps fresh starts waiting longer.
WORK = 0.3


class Repairs:
    def __init__(self, means: Means, sequencing: Sequencing, diving: DivingSteps) -> None:
        self.random, self.sequencing, self.diving = means.random, sequencing, diving

    def steps(self, sequenced: bool) -> list[Operator]:
        """From the narrowest reach on. A dive through everything is a start like any other.

        What is done to one pool reaches all that it feeds for good, so pools get no such steps.
        """
        if self.sequencing.problem.pools.tanks and not sequenced:
            return []
        steps = [partial(self._sequenced, *one) for one in TRIES]
        steps = steps if sequenced else [partial(self._dived, n) for n in range(len(WIDTHS) - 1)]
        return [Operator(f"repair {n}", step, lambda _: 1) for n, step in enumerate(steps, 1)]

    def _sequenced(self, width: int, spares: int, failing: Candidate) -> Step:
        """A plan that has collapsed is no guide, but the one that was promised is."""
        problem, outline = failing.problem, self.sequencing.seen(failing)
        if len(failing.let_down) > FEW_MISSED and not problem.has_movements:
            promised = problem.preferences.promised or Schedule()
            outline = next(outlines_of(problem, promised.between(problem.start, problem.end)))
        outline = reach_of(failing, width).opened(outline, spares, self.random)
        return self.sequencing.mend(outline, failing, WORK)

    def _dived(self, width: int, failing: Candidate) -> Step:
        reach = reach_of(failing, width)
        return self.diving.within(failing, (reach.start, reach.end), reach.opens)
