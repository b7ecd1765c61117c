"""A change between two plans, how much it weighs, and the part of them that it accounts for."""

from collections.abc import Mapping
from math import inf
from typing import Literal, NamedTuple

from ....network.plant import AMOUNT_TOLERANCE
from ....sim.replay.spans import Span
from ...problem.calm.adjustments import RATE_BAND

# A change has its full weight once it lasts or moves so many hours, or alters a rate by this share.
FULL_HOURS, FULL_SHARE = 4.0, 0.25
# What the plant does anyway weighs little: a unit stands while it is out, an overdue lift goes on.
NO_NEWS = 0.01
# What mostly follows from other changes weighs less: a recipe, or a flow that is free to start.
MINOR = 0.1
# The weight of what lies within the dead bands.
SLIGHT = 0.0
THROUGHOUT = (Span(-inf, inf),)

Kind = Literal["added", "dropped", "moved", "resized", "tank", "mode", "recipe"]


class Change(NamedTuple):
    """What a place or a shipment is to do differently from an hour on. A large `weight` matters."""

    time: float
    subject: str
    kind: Kind
    weight: float
    text: str


class Finding(NamedTuple):
    """A change that accounts for all that some units, lines or a shipment do in some `spans`."""

    change: Change
    owners: tuple[str, ...]
    spans: tuple[Span, ...]


def hours_weight(hours: float) -> float:
    return min(abs(hours) / FULL_HOURS, 1.0)


def size_weight(before: float, after: float) -> float:
    return min(abs(after / before - 1) / FULL_SHARE, 1.0) if before else 1.0


def is_resized(before: float, after: float) -> bool:
    return abs(after - before) > max(RATE_BAND * before, AMOUNT_TOLERANCE)


def most_shifted(
    before: Mapping[str, float], after: Mapping[str, float]
) -> tuple[str, float, float] | None:
    """Of some amounts by name, the one whose share changes most, if that is outside the dead band.

    It comes with its two shares. Of two that change alike, it is the one that grows.
    """
    old, new = sum(before.values()), sum(after.values())
    if min(old, new) <= AMOUNT_TOLERANCE:
        return None
    shares = [(n, before.get(n, 0.0) / old, after.get(n, 0.0) / new) for n in {*before, *after}]
    most = max(shares, key=lambda one: (round(abs(one[2] - one[1]), 6), one[2] > one[1], one[0]))
    return most if abs(most[2] - most[1]) > RATE_BAND else None
