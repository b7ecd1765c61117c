"""An amount of material, split up by where it came from."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ...problem.assays import Origin
from ...problem.bases import Basis
from ...solvers.program import Term, total, weighted


class Parcel(NamedTuple):
    amount: Term
    parts: Mapping[Origin, Term]

    def scaled(self, factor: float) -> "Parcel":
        if factor == 1:
            return self
        return Parcel(self.amount * factor, {o: part * factor for o, part in self.parts.items()})

    def in_terms_of(self, basis: Basis | None) -> "Parcel":
        if not basis:
            return self
        return Parcel(self.amount, self.turned(basis.shares))

    def turned(self, into: Callable[[Origin], Mapping[Origin, float]]) -> dict[Origin, Term]:
        """The parts that there are once each origin has become shares of others."""
        terms: dict[Origin, list[tuple[Term, float]]] = {}
        for origin, part in self.parts.items():
            for new, share in into(origin).items():
                terms.setdefault(new, []).append((part, share))
        return {origin: weighted(own) for origin, own in terms.items()}

    def measured(self, per_amount: Callable[[Origin], float]) -> Term:
        """How much it holds of anything that mixes linearly."""
        return weighted([(part, per_amount(origin)) for origin, part in self.parts.items()])


EMPTY = Parcel(0.0, {})


def together(parcels: Iterable[Parcel]) -> Parcel:
    parcels = [parcel for parcel in parcels if parcel.parts]
    if len(parcels) <= 1:
        return parcels[0] if parcels else EMPTY
    parts: dict[Origin, list[Term]] = {}
    for parcel in parcels:
        for origin, part in parcel.parts.items():
            parts.setdefault(origin, []).append(part)
    amount = total([parcel.amount for parcel in parcels])
    return Parcel(amount, {o: total(own) if len(own) > 1 else own[0] for o, own in parts.items()})
