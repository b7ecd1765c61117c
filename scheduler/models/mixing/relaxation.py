"""Mixing, relaxed: each origin is conserved, but a pool may give them out in any proportions.

This is the convex hull of the product of a share and an amount, where all that is known of the
shares is that they sum to one.
"""

from collections.abc import Callable, Sequence
from math import inf

from ....network import Range
from ....network.properties import Contents
from ...problem.assays import Origin
from ...solvers.program import Program, Term, total
from .parcels import Parcel

ANY = Range(0.0, inf)


class Relaxation:
    """The steps of mixing that are not linear. A linearisation takes them in another way."""

    # The moments of a step at which streams are checked: on average, as it starts or as it ends.
    moments: tuple[str, ...] = ("mean",)

    def __init__(self, program: Program) -> None:
        self.program, self.is_exact = program, True

    def sample(
        self, pool: Parcel, amount: Term, moment: str = "mean", multiples: Range = ANY
    ) -> Parcel:
        """An amount of a pool's make-up. It is known to be between two `multiples` of the pool."""
        if len(pool.parts) <= 1:
            return Parcel(amount, dict.fromkeys(pool.parts, amount))
        self.is_exact, program, (least, most) = False, self.program, multiples
        *origins, last = pool.parts
        parts: dict[Origin, Term] = {origin: program.variable() for origin in origins}
        parts[last] = amount - total(parts.values())
        program.at_least(parts[last], 0.0)
        for origin, part in parts.items():
            if least > 0:
                program.at_least(part, pool.parts[origin] * least)
            if most < inf:
                program.at_most(part, pool.parts[origin] * most)
        return Parcel(amount, parts)

    def leaving(self, held: Parcel, filled: Parcel, drawn: Term) -> Parcel:
        """A parcel with the make-up of what a tank gives, on average, while it is filled."""
        return Parcel(held.amount + filled.amount, {**held.parts, **filled.parts})

    def is_empty(self, pool: Parcel) -> bool:
        return not pool.parts

    def stored(self, pool: Parcel, level: Term) -> Parcel:
        """The same in columns of its own, so that no row reaches far back in time."""
        if len(pool.parts) <= 1:
            return Parcel(level, dict.fromkeys(pool.parts, level))
        *origins, last = pool.parts
        parts = {origin: self.column(pool.parts[origin]) for origin in origins}
        parts[last] = level - total(parts.values())
        self.program.at_least(parts[last], 0.0)
        return Parcel(level, parts)

    def column(self, term: Term) -> Term:
        self.program.equal(column := self.program.variable(), term)
        return column

    def corrected(
        self, made: Parcel, feed: Parcel, making: Callable[[Contents], Contents]
    ) -> Parcel:
        """What is made of a mixture is taken to be the mixture of what is made of each origin."""
        return made

    def keep(self, limits: Sequence[tuple[Term, Term]]) -> None:
        """Each is an excess, which may not be above 0, and how much of it the audit lets pass."""
        for excess, _ in limits:
            self.program.at_most(excess, 0.0)
