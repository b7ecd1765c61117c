"""How a cut in one flow spreads through units, and through tanks that sit at a limit.

Each flow has a share of its planned rate, which only ever falls. Every junction lowers the shares
around it until it balances, the highest first, and this goes round until all of them do.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

SETTLED = 1e-11
SWEEPS_PER_LOOK = 4
MOST_LOOKS = 150


@dataclass
class UnitJunction:
    """A unit keeps its balance and its recipe by scaling all its ports alike.

    A port is the flows of one material on one side. `riders` follow the unit but never hold it
    back. `share` starts as the most the unit can do, and below `least` the unit stops.
    """

    ports: list[list[int]]
    riders: list[int]
    share: float
    least: float

    def balance(self, rates: Sequence[float], shares: list[float]) -> None:
        offered = [_share_of(port, rates, shares) for port in self.ports]
        share = min([self.share, *offered])
        self.share = share = share if share >= self.least else 0.0
        for port, has in zip(self.ports, offered, strict=True):
            if has > share:
                _level_down(port, share * sum(rates[flow] for flow in port), rates, shares)
        for flow in self.riders:
            shares[flow] = min(shares[flow], share)


@dataclass
class Limit:
    """The `held` flows may not outrun the `relief` flows plus `allowance` by more than `slack`."""

    where: str
    what: str
    held: list[int]
    relief: list[int] = field(default_factory=list)
    allowance: float = 0.0
    slack: float = 0.0
    binding: bool = False

    def balance(self, rates: Sequence[float], shares: list[float]) -> None:
        room = self.allowance + sum(rates[flow] * shares[flow] for flow in self.relief)
        slack = 0.0 if self.binding else self.slack
        if sum(rates[flow] * shares[flow] for flow in self.held) > room + slack:
            self.binding = True
            _level_down(self.held, room, rates, shares)


def spread(
    junctions: Sequence[UnitJunction | Limit], rates: Sequence[float], shares: list[float]
) -> None:
    """Lowers `shares` until every junction balances."""
    sweep = [*junctions, *reversed(junctions)]
    looks: list[list[float]] = []
    while True:
        for _ in range(SWEEPS_PER_LOOK):
            before = list(shares)
            for junction in sweep:
                junction.balance(rates, shares)
            if all(old - new <= SETTLED for old, new in zip(before, shares, strict=True)):
                return
        looks.append(list(shares))
        if len(looks) >= 3:
            _stop_spirals(looks, shares)


def _stop_spirals(looks: list[list[float]], shares: list[float]) -> None:
    """A loop that gives back less than it takes shrinks by a fixed ratio for ever: it stops."""
    for flow, (first, second, third) in enumerate(zip(*looks[-3:], strict=True)):
        if second - third > SETTLED:
            fixed_ratio = abs(first * third - second**2) < 1e-3 * (first - second) ** 2
            if fixed_ratio or len(looks) > MOST_LOOKS:
                shares[flow] = 0.0


def _share_of(port: list[int], rates: Sequence[float], shares: list[float]) -> float:
    if len(port) == 1:
        return shares[port[0]]
    return sum(rates[flow] * shares[flow] for flow in port) / sum(rates[flow] for flow in port)


def _level_down(
    flows: list[int], total: float, rates: Sequence[float], shares: list[float]
) -> None:
    """Brings the flows down to `total`, by a common ceiling on their shares."""
    rising = sorted(flows, key=shares.__getitem__)
    for place, flow in enumerate(rising):
        ceiling = max(total, 0.0) / sum(rates[other] for other in rising[place:])
        shares[flow] = min(shares[flow], ceiling)
        total -= rates[flow] * shares[flow]
