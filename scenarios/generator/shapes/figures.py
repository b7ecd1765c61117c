"""Figures that look as a planner would write them, drawn at random."""

from collections.abc import Mapping, Sequence
from itertools import permutations
from math import ceil, floor
from random import Random

from ....network import Changeover, Range

WHOLE = Range(1.0, 1.0)


def numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}_{number + 1}" for number in range(count)]


def split(names: Sequence[str], random: Random, percent: int = 100) -> dict[str, float]:
    """Shares in whole percent, which come to `percent` in all."""
    weights = [random.uniform(1, 3) for _ in names]
    parts = [round(percent * weight / sum(weights)) for weight in weights[1:]]
    parts.insert(0, percent - sum(parts))
    return {name: part / 100 for name, part in zip(names, parts, strict=True)}


def fixed(shares: Mapping[str, float]) -> dict[str, Range]:
    return {name: Range(share, share) for name, share in shares.items()}


def operating_range(rates: Sequence[float], random: Random) -> Range:
    """A unit's turndown and nameplate, either side of the rates at which the witness runs it."""
    low, high = min(rates) * random.uniform(0.55, 0.8), max(rates) * random.uniform(1.05, 1.2)
    return Range(floor(low * 10) / 10, ceil(high * 10) / 10)


def cleaning(
    modes: Sequence[str], hours: float, random: Random
) -> dict[tuple[str, str], Changeover]:
    """Changeovers of `hours` down the list of modes, and longer and dearer ones back up it."""
    cost, harder = random.randint(1, 4) * 10.0, random.randint(2, 3)
    return {
        (before, after): Changeover(cost=cost, time=hours)
        if modes.index(before) < modes.index(after)
        else Changeover(cost=cost * harder, time=hours * harder)
        for before, after in permutations(modes, 2)
    }


def quarters(hours: float) -> float:
    """Hours rounded up to a quarter."""
    return ceil(hours * 4) / 4


def round_up(figure: float, step: float) -> float:
    """A figure rounded up to a whole number of steps."""
    return float(step * ceil(round(figure / step, 9)))
