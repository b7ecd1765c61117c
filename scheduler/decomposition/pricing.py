"""Prices on the figures that two sub-problems must agree on."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from math import inf, sqrt
from typing import NamedTuple, Protocol

from ..solvers.program import Program, Term, total

# Figures are scaled so that a difference of 1 is just worth noticing.
Figures = Mapping[Hashable, float]
# The penalty is the square's chords between these differences. More are truer, and slower.
BREAKPOINTS = (0, 0.1, 0.3, 0.7, 1.5, 3, 6, 12, 30, 80, 200)
COARSE_BREAKPOINTS = (0, 0.2, 1, 4, 16)


@dataclass(frozen=True)
class Pricing:
    """multiplier * figure + penalty * (figure - target)^2, for each figure."""

    multipliers: Figures = field(default_factory=dict)
    targets: Figures = field(default_factory=dict)
    penalty: float = 0.0

    def charge(self, program: Program, figure: Term, keys: Mapping[Hashable, float]) -> None:
        """Price a figure that is the sum of those in `keys`, each at its usual share of it."""
        multiplier = sum(self.multipliers.get(key, 0.0) * share for key, share in keys.items())
        program.charge(multiplier, figure)
        if not self.penalty:
            return
        difference = figure - sum(self.targets.get(key, 0.0) for key in keys)
        weight = self.penalty * sum(share**2 for share in keys.values())
        widest = max(map(abs, program.span(difference)))
        chords = [(a + b, a * b) for a, b in pairwise(BREAKPOINTS) if a < widest]
        most = weight * max((slope * widest - drop for slope, drop in chords), default=0.0)
        cost = program.variable(0.0, most + 1, step=max(most / 1e5, 0.25))
        for slope, drop in chords:
            program.at_least(cost, difference * (weight * slope) - weight * drop)
            program.at_least(cost, difference * (-weight * slope) - weight * drop)
        program.charge(1.0, cost)

    def charge_coarsely(self, program: Program, figure: Term, key: Hashable) -> None:
        """Price one figure of thousands: with a few chords, and those as columns, not rows."""
        program.charge(self.multipliers.get(key, 0.0), figure)
        if not self.penalty:
            return
        pieces = []
        for sign, (near, far) in product((1, -1), pairwise(COARSE_BREAKPOINTS)):
            piece = program.variable(0.0, far - near if far < COARSE_BREAKPOINTS[-1] else inf)
            program.charge(self.penalty * (near + far), piece)
            pieces.append(piece * sign)
        program.equal(figure - self.targets.get(key, 0.0), total(pieces))


class Response(NamedTuple):
    """A side's figures under a pricing, and its cost with the prices.

    It is a `makeshift` if a search failed, and earlier choices stand in for its answer.
    """

    figures: Figures
    value: float
    makeshift: bool = False


class Side(Protocol):
    """One side of a decomposition. It may hold several sub-problems."""

    def respond(self, pricing: Pricing) -> Response | None: ...


def joined(responses: Sequence[Response | None]) -> Response | None:
    """A side's response from those of its sub-problems, if each has one."""
    found = [response for response in responses if response]
    figures = {key: figure for one in found for key, figure in one.figures.items()}
    value, makeshift = sum(one.value for one in found), any(one.makeshift for one in found)
    return Response(figures, value, makeshift) if all(responses) else None


def disagreement(first: Response, second: Response) -> dict[Hashable, float]:
    return {key: figure - second.figures[key] for key, figure in first.figures.items()}


def negated(figures: Figures) -> dict[Hashable, float]:
    return {key: -figure for key, figure in figures.items()}


def added(figures: Figures, weight: float, others: Figures) -> dict[Hashable, float]:
    """figures + weight * others"""
    return {key: figures.get(key, 0.0) + weight * other for key, other in others.items()}


def dot(figures: Figures, others: Figures) -> float:
    return sum(figure * others[key] for key, figure in figures.items())


def length(figures: Figures) -> float:
    return sqrt(dot(figures, figures))
