"""The first steps of a re-plan whose plan no longer works as it stands."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

from ....network import Schedule
from ...models.outline import Outline
from ...search.baseline import is_retimed_later, outlines_of, ticking_over
from ...search.candidates import Candidate
from ...search.timing import retime
from ..dives.rolling import DivingSteps
from ..operators import Means, Operator, Step
from ..sequencing import FEW_MISSED, Sequencing
from .reach import WIDTHS, reach_of

# CP-SAT's tries in turn: a width, and how many slots are put in. It soon proves one too narrow.
TRIES = ((0, 2), (0, 4), (1, 4), (2, 4), (2, 7))
# The work of each. More mends more, and keeps fresh starts waiting longer.
WORK = 0.3


class Repairs:
    """Ships that queue are rebooked by the start `rebooked`, if the plant has it."""

    def __init__(
        self, means: Means, sequencing: Sequencing, diving: DivingSteps, rebooked: Operator | None
    ) -> None:
        self.problem, self.budget, self.random = sequencing.problem, *means[:2]
        self.sequencing, self.diving, self.rebooked = sequencing, diving, rebooked

    def steps(self, sequenced: bool) -> Iterator[Operator]:
        """From the narrowest reach on. A dive through everything is a start like any other.

        What is done to one pool reaches all that it feeds for good, so no reach is narrow there.
        """
        if later := is_retimed_later(self.problem):
            yield _step("previous plan, retimed", partial(self._retimed, self._promised[0]))
        if sequenced:
            for number, sizes in enumerate(TRIES, 1):
                yield _step(f"repair {number}", partial(self._sequenced, *sizes))
        elif not self.problem.pools.tanks:
            for width in range(len(WIDTHS) - 1):
                yield _step(f"repair {width + 1}", partial(self._dived, width))
        yield from [self.rebooked] if self.rebooked else ()
        if later:
            for outline in self._promised[1:]:
                yield _step("previous plan, put off", partial(self._retimed, outline))
            yield _step("plant ticking over", self._ticking_over)

    @cached_property
    def _promised(self) -> list[Outline]:
        problem, promised = self.problem, self.problem.preferences.promised or Schedule()
        return list(outlines_of(problem, promised.between(problem.start, problem.end)))

    def _retimed(self, outline: Outline, _: Candidate) -> Step:
        return Step(retime(self.problem, outline, self.budget.grace()))

    def _ticking_over(self, failing: Candidate) -> Step:
        return Step(ticking_over(self.problem, self.budget, WORK) if failing.breaches else None)

    def _sequenced(self, width: int, spares: int, failing: Candidate) -> Step:
        """A plan that has collapsed is no guide, but the one that was promised is."""
        collapsed = len(failing.let_down) > FEW_MISSED and not self.problem.has_movements
        outline = self._promised[0] if collapsed else self.sequencing.seen(failing)
        outline = reach_of(failing, width).opened(outline, spares, self.random)
        return self.sequencing.mend(outline, failing, WORK)

    def _dived(self, width: int, failing: Candidate) -> Step:
        reach = reach_of(failing, width)
        return self.diving.within(failing, (reach.start, reach.end), reach.opens)


def _step(name: str, apply: Callable[[Candidate], Step]) -> Operator:
    return Operator(name, apply, lambda _: 1)
