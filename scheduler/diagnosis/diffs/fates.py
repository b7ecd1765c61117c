"""What comes of each order and receipt under two plans."""

from collections.abc import Iterator
from typing import NamedTuple

from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..words import Words
from .sides import Side

MET, NOT_BOOKED, NOT_DUE, CANCELLED = "met", "not booked", "not yet due", "cancelled"


class Fate(NamedTuple):
    """How a shipment fares under each plan, in words. It `differs` in those or in its figures."""

    shipment: str
    kind: str
    material: str
    differs: bool
    fate_a: str
    fate_b: str
    amount_a: float | None
    amount_b: float | None
    start_a: float | None
    start_b: float | None
    end_a: float | None
    end_b: float | None


def is_miss(fate: str) -> bool:
    return fate not in (MET, NOT_BOOKED, NOT_DUE, CANCELLED)


def fates_of(a: Side, b: Side) -> Iterator[Fate]:
    """In the order of their windows."""
    shipments = {**a.scenario.shipments, **b.scenario.shipments}
    for name in sorted(shipments, key=lambda name: (shipments[name].window, name)):
        kind = "order" if name in a.scenario.book or name in b.scenario.book else "receipt"
        fates = _fate(a, name), _fate(b, name)
        amounts, starts, ends = zip(_figures(a, name), _figures(b, name), strict=True)
        differs = fates[0] != fates[1] or _apart(*amounts, AMOUNT_TOLERANCE)
        differs = differs or _apart(*starts, TIME_TOLERANCE) or _apart(*ends, TIME_TOLERANCE)
        yield Fate(name, kind, shipments[name].material, differs, *fates, *amounts, *starts, *ends)


def _apart(one: float | None, other: float | None, tolerance: float) -> bool:
    return one != other if one is None or other is None else abs(one - other) > tolerance


def _figures(side: Side, name: str) -> tuple[float | None, float | None, float | None]:
    got = side.audit.shipments.get(name)
    return (got.lifted, got.first_start, got.last_end) if got else (None, None, None)


def _fate(side: Side, name: str) -> str:
    if not (got := side.audit.shipments.get(name)):
        return NOT_BOOKED
    if name in side.not_due:
        return NOT_DUE
    words = Words(side.scenario)
    sizes = dict.fromkeys(("short", "over"), words.amount)
    sizes |= dict.fromkeys(("early", "late"), words.hours)
    misses = [f"{size(by)} {miss}" for miss, size in sizes.items() if (by := getattr(got, miss))]
    cancelled = side.scenario.shipments[name].cancelled <= side.scenario.horizon
    return ", ".join([CANCELLED] * cancelled + misses) or MET
