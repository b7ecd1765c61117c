"""Mixing to the first order about a solution, which it follows exactly: distributed recursion.

A part of a sample is share * amount + fraction * (its part of the pool - share * the pool), with
the pool's shares, and the fraction of it that is taken, as they are in the solution. That is exact
wherever either stays the same, so a trust region need only hold the fractions.
"""

from collections.abc import Callable, Sequence
from math import inf

from ....network import Range
from ....network.plant import AMOUNT_TOLERANCE
from ....network.properties import Contents, mix
from ....sim.replay.mixing import old_share
from ...models.mixing.parcels import Parcel, together
from ...models.mixing.relaxation import ANY, Relaxation
from ...problem.assays import Origin
from ...solvers.answer import Answer
from ...solvers.program import Program, Sum, Term, total, value_of, weighted

# Amounts below this are a solver's noise.
NOTHING = 1e-7
# A limit is kept if it is passed by less than this share of the audit's tolerance.
SAFETY = 0.3
# A tank that is all but empty counts as giving no more than so many times what it holds.
STEEPEST = 10.0
# Near an amount that is less than this share of what a tank has, its mixing bends too sharply.
SLIGHT = 0.01


class Linearisation(Relaxation):
    """Specs and yields may be missed at a `penalty`. Each fraction may move by `radius`, at a price
    of `drag` for each amount. `missed` is by how much the solution itself misses them.
    """

    moments = ("mean", "first", "last")

    def __init__(
        self, program: Program, values: Sequence[float], penalty: float, radius: float, drag: float
    ) -> None:
        super().__init__(program)
        self.values, self.penalty, self.radius, self.drag = list(values), penalty, radius, drag
        del self.values[len(program.columns) :]
        self.missed, self.slacks = 0.0, list[Term]()
        self._dragged, self._loose = list[Term](), list[Term]()
        self._errors: dict[object, Origin] = {}

    def at(self, term: Term) -> float:
        return value_of(term, self._padded())

    def _padded(self) -> list[float]:
        """The solution. The columns that were made for an empty pool are 0 there."""
        if lacking := len(self.program.columns) - len(self.values):
            self.values += [0.0] * lacking
        return self.values

    def _variable(self, value: float, low: float = 0.0, high: float = inf) -> Term:
        values = self._padded()
        if isinstance(variable := self.program.variable(low, high), Sum):
            values.append(value)
        return variable

    def sample(
        self, pool: Parcel, amount: Term, moment: str = "mean", multiples: Range = ANY
    ) -> Parcel:
        if len(pool.parts) <= 1 or (whole := self.at(pool.amount)) <= 100 * NOTHING:
            real = {origin: part for origin, part in pool.parts.items() if origin.volume}
            if len(real) > 1 and moment == "mean":
                self._loose.append(amount - self.at(amount))
            return super().sample(Parcel(pool.amount, real), amount, moment, multiples)
        taken = max(self.at(amount), 0.0)
        moved = amount - pool.amount * (fraction := _clean(min(taken / whole, STEEPEST)))
        if moment == "mean" and multiples.low > 0:
            self._loose.append(moved)
        elif moment == "mean" and self.radius < inf:
            moved = self._held_back(moved, self.radius * max(whole, taken), self.drag)
        parts = {
            origin: weighted([(part, fraction), (moved, _clean(self.at(part) / whole))])
            for origin, part in pool.parts.items()
        }
        return Parcel(amount, parts)

    def tighten(self, drag: float) -> None:
        """The swing of cuts, and what empty pools give, move freely. This puts a price on them."""
        for moved in self._loose:
            self._held_back(moved, inf, drag)

    def _held_back(self, moved: Term, room: float, drag: float) -> Term:
        """The same amount, within some room either way and at a price."""
        if not isinstance(moved, Sum):
            return moved
        more, less = self._variable(0.0, 0.0, room), self._variable(0.0, 0.0, room)
        self.program.equal(moved, net := more - less)
        self.program.charges.append(price := weighted([(more, drag), (less, drag)]))
        self._dragged.append(price)
        return net

    def true_cost(self, answer: Answer) -> float:
        """Without the prices of moving and of missing."""
        return (
            answer.cost - answer[total(self._dragged)] - self.penalty * answer[total(self.slacks)]
        )

    def leaving(self, held: Parcel, filled: Parcel, drawn: Term) -> Parcel:
        """Old and new stock, weighted as in the solution, and what other amounts would shift."""
        amounts = held.amount, filled.amount, drawn
        old, new, _ = now = [max(self.at(amount), 0.0) for amount in amounts]
        if self.is_empty(held) or new <= NOTHING:
            return together([held, filled])
        share, whole = old_share(*now), old + new
        parcels = [held.scaled(share * whole / old), filled.scaled((1 - share) * whole / new)]
        if min(now) > SLIGHT * whole:
            slopes = _slopes(*now)
            shift = weighted(
                (a - n, s * whole) for a, n, s in zip(amounts, now, slopes, strict=True)
            )
            for parcel, weight in ((held, 1 / old), (filled, -1 / new)):
                parts = {o: shift * _clean(self.at(p) * weight) for o, p in parcel.parts.items()}
                parcels.append(Parcel(0.0, parts))
        return together(parcels)

    def is_empty(self, pool: Parcel) -> bool:
        return self.at(pool.amount) <= AMOUNT_TOLERANCE / 2

    def stored(self, pool: Parcel, level: Term) -> Parcel:
        real = super().stored(
            Parcel(level, {o: p for o, p in pool.parts.items() if o.volume}), level
        )
        errors = {o: self.column(p, -inf) for o, p in pool.parts.items() if not o.volume}
        return Parcel(level, {**real.parts, **errors})

    def column(self, term: Term, low: float = 0.0) -> Term:
        self.program.equal(column := self._variable(self.at(term), low), term)
        return column

    def corrected(
        self, made: Parcel, feed: Parcel, making: Callable[[Contents], Contents]
    ) -> Parcel:
        """With its error in the solution, where a formula is not linear in the origins."""
        if len(feed.parts) <= 1 or min(self.at(made.amount), self.at(feed.amount)) <= NOTHING:
            return made
        taken, parts = self._contents(made), dict(made.parts)
        for key, value in making(self._contents(feed)).items():
            if abs(error := value - taken.get(key, value)) > 1e-9 * abs(value):
                unit = {name: float(name == key) for name in taken}
                origin = self._errors.setdefault(key, Origin(unit, volume=False))
                parts[origin] = made.amount * error
        return Parcel(made.amount, parts)

    def _contents(self, parcel: Parcel) -> Contents:
        parts = [(self.at(part), origin) for origin, part in parcel.parts.items()]
        contents = dict(mix([(part, origin.contents) for part, origin in parts if origin.volume]))
        for part, origin in (one for one in parts if not one[1].volume):
            for key in contents.keys() & origin.contents.keys():
                contents[key] += origin.contents[key] * part / self.at(parcel.amount)
        return contents

    def keep(self, limits: Sequence[tuple[Term, Term]]) -> None:
        missed = (self.at(excess) - SAFETY * self.at(tolerance) for excess, tolerance in limits)
        if (worst := max(missed, default=0.0)) > 20 * NOTHING:
            self.missed += worst
        self.slacks.append(slack := self._variable(0.0) if limits else 0.0)
        self.program.charge(self.penalty, slack)
        for excess, _ in limits:
            self.program.at_most(excess, slack)


def _slopes(old: float, new: float, drawn: float) -> list[float]:
    """How the old stock's share of what a tank gives moves with each, beyond what weights do."""
    share, step = old_share(old, new, drawn), 1e-5 * min(old, new, drawn)
    moved = (old + step, new, drawn), (old, new + step, drawn), (old, new, drawn - step)
    by_old, by_new, by_drawn = ((old_share(*one) - share) / step for one in moved)
    weighted = share * (1 - share)
    return [by_old - weighted / old, by_new + weighted / new, -by_drawn]


def _clean(share: float) -> float:
    """A weight that is only noise makes an LP hard to solve."""
    return share if abs(share) > 1e-8 else 0.0
