"""How the transfers of one instant are cut back until every tank ends it within its limits."""

from collections import defaultdict
from dataclasses import dataclass, field

from ...network import Pipe, Plant, Transfer
from .floor import LEEWAY, Floor

# Round a loop of tanks a share can shrink for ever. One that is cut this often is given up.
MOST_CUTS = 20
# What passes through a tank that is outside its limits may differ by this much, from rounding.
ROUNDING = 1e-7
# A tank, or a pipe straight from one batch to another, which holds nothing.
Store = str | Pipe


@dataclass
class Lot:
    """Transfers that go together, at a `share` of their amounts: `least` or more, or none.

    One that starts a batch comes `after` the one that `releases` the last and so `frees` the unit.
    It is put off, rather than cut, for a feed that it `waits_for`.
    """

    rows: list[Transfer]
    share: float
    least: float = 0.0
    releases: bool = False
    frees: bool = False
    after: "Lot | None" = None
    waits_for: set[Pipe] = field(default_factory=set)
    put_off: bool = False
    cuts: int = 0

    @property
    def is_starved(self) -> bool:
        return not self.share and not self.put_off


def fit(plant: Plant, floor: Floor, lots: list[Lot]) -> dict[str, float]:
    """Lowers the shares, the last lots' first. Returns the room that refused releases lacked."""
    gains: dict[Store, list[tuple[Lot, float]]] = defaultdict(list)
    for lot in lots:
        lot.share = lot.share if lot.share >= lot.least else 0.0
        for store, gain in _gains(plant, lot).items():
            gains[store].append((lot, gain))
    lacking: dict[str, float] = {}
    while True:
        for lot in lots:
            if lot.after and not lot.after.share:
                lot.share, lot.put_off = 0.0, True
        excesses = ((store, _excess(plant, floor, store, gains[store])) for store in gains)
        store, excess = next(((store, e) for store, e in excesses if e), (None, 0.0))
        if store is None:
            return lacking
        lot, gain = [(one, g) for one, g in gains[store] if one.share and g * excess > 0][-1]
        refused = any(not other.share and other.releases and g > 0 for other, g in gains[store])
        awaited = any(store in (pipe, pipe.source) for pipe in lot.waits_for)
        if excess < 0 and lot.least and (awaited or refused):
            lot.share, lot.put_off = 0.0, True
            continue
        if lot.releases and isinstance(store, str):
            lacking[store] = excess
        lot.share, lot.cuts = lot.share - excess / gain, lot.cuts + 1
        if lot.share < lot.least or lot.cuts > MOST_CUTS:
            lot.share = 0.0


def _gains(plant: Plant, lot: Lot) -> dict[Store, float]:
    gains: dict[Store, float] = defaultdict(float)
    for row in lot.rows:
        if row.source in plant.units and row.target in plant.units:
            gains[row.pipe] += row.amount if lot.releases else -row.amount
        for name, sign in ((row.source, -1), (row.target, 1)):
            if name in plant.tanks:
                gains[name] += sign * row.amount
    return gains


def _excess(plant: Plant, floor: Floor, store: Store, gains: list[tuple[Lot, float]]) -> float:
    """How far the instant takes a store above its limits, or below them, if it is negative."""
    gain = sum(lot.share * gain for lot, gain in gains)
    below = above = 0.0
    if isinstance(store, str):
        level, tank = floor.tanks[store].level, plant.tanks[store]
        below, above = level - tank.min_level, tank.capacity - level
    if gain > max(above + LEEWAY, ROUNDING):
        return gain - max(above, 0.0)
    return gain + max(below, 0.0) if -gain > max(below + LEEWAY, ROUNDING) else 0.0
