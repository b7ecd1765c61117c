"""What a solver found."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from .program import Term, value_of


@dataclass(frozen=True)
class Answer:
    """What a solver found; false if nothing. `proven` means optimal, or else infeasible.

    `spare_work` is what CP-SAT had left of its allowance.
    """

    values: Sequence[float] | None = None
    cost: float = inf
    bound: float = -inf
    proven: bool = False
    duals: Sequence[float] = ()
    runners_up: Sequence["Answer"] = ()
    spare_work: float = 0.0

    def __bool__(self) -> bool:
        return self.values is not None

    def __getitem__(self, term: Term) -> float:
        return value_of(term, self.values or ())
