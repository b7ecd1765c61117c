"""The augmented Lagrangian method with a diagonal quadratic approximation, for any two sides."""

from collections.abc import Iterator
from typing import NamedTuple

from ..cores import in_parallel
from .pricing import Figures, Pricing, Side, added, disagreement, length, negated

TOLERANCE = 0.5
# The penalty grows by GROWTH in a round that does not cut the error to ENOUGH of what it was.
GROWTH, ENOUGH = 2.5, 0.4
# The first penalty makes the first disagreement cost this share of the sides' own costs.
FIRST_SHARE = 0.2
MOST_ROUNDS = 30


class Round(NamedTuple):
    value: float
    error: float
    penalty: float


def coordinate(first: Side, second: Side) -> Iterator[Round]:
    """Bring two sides to agree. Each is penalised for straying from the other's last figures."""
    one, two = in_parallel(lambda side: side.respond(Pricing()), [first, second])
    multipliers: Figures = {}
    penalty, before = 0.0, 0.0
    for _ in range(MOST_ROUNDS):
        if not one or not two:
            return
        gaps = disagreement(one, two)
        error = length(gaps)
        yield Round(one.value + two.value, error, penalty)
        if error <= TOLERANCE:
            return
        multipliers = added(multipliers, 2 * penalty, gaps)
        if not penalty:
            penalty = FIRST_SHARE * max(abs(one.value) + abs(two.value), 1.0) / error**2
        elif error > ENOUGH * before:
            penalty *= GROWTH
        before = error
        two = second.respond(Pricing(negated(multipliers), one.figures, penalty))
        one = two and first.respond(Pricing(multipliers, two.figures, penalty))
