"""The steps that a search is made of, and how those that pay come to get more of its time."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from ..search.candidates import Candidate
from ..solvers.budget import Allowance, Budget
from ..solvers.statistics import GAINED, TRIED, count

log = logging.getLogger(__name__)
# A step's weight is halved once it has had this much work for nothing. Each gain earns it that.
# However quick a step is, it counts as the second figure.
TRIAL_WORK, LEAST_TRIAL = 3.0, 0.5


class Step(NamedTuple):
    """What a step found. If `proven`, the choices that it opened held nothing better.

    If `optimal`, no schedule at all is better.
    """

    found: Candidate | None
    proven: bool = False
    optimal: bool = False


@dataclass
class Operator:
    """A start, which is shown the best candidate so far, or a move from a current one.

    `prior` says how promising it looks for a candidate before it has been tried: 0 if it does not
    apply. A `thorough` one opens every choice. `proven` is that of its last step.
    """

    name: str
    apply: Callable[..., Step]
    prior: Callable[..., float]
    thorough: bool = False
    spent: float = 0.0
    tries: int = 0
    gains: int = 0
    proven: bool = False

    def weight(self, candidate: Candidate | None) -> float:
        return self.prior(candidate) * (1 + self.gains) / (1 + self.spent / TRIAL_WORK)

    def record(self, spent: float, gained: bool) -> None:
        self.spent, self.gains = self.spent + max(spent, LEAST_TRIAL), self.gains + gained
        count(TRIED, self.name)
        if gained:
            count(GAINED, self.name)
        log.debug("%s took %.2f, and %s", self.name, spent, "gained" if gained else "did not gain")


def pick(
    operators: Sequence[tuple[Operator, float]], candidate: Candidate | None, random: Random
) -> Operator:
    """One by chance, each with its weight times the share beside it."""
    weights = [share and share * operator.weight(candidate) for operator, share in operators]
    return random.choices(operators, weights)[0][0]


class Means(NamedTuple):
    """What the operators of one core draw on. `keep` is shown a start's results as they come."""

    budget: Budget
    random: Random
    keep: Callable[[Candidate | None], None]

    def grant(self, work: float) -> Allowance:
        return self.budget.grant(work, self.random.randrange(2**30))

    def spares(self) -> int:
        """How many new slots to give a move, for line-ups that it may want to put in."""
        return self.random.choice((1, 1, 2, 2, 3))
