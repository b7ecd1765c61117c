"""Steady states of a plant, from which a witness schedule is strung together."""

from collections.abc import Mapping
from itertools import islice, product
from typing import NamedTuple

from ....network import Pipe, Plant

LOADS = (0.9, 1.0)
MOST_COMBINATIONS = 30


class SteadyState(NamedTuple):
    """Units' modes and pipes' rates that leave every tank level as it is, but for lift tanks."""

    modes: Mapping[str, str]
    rates: Mapping[Pipe, float]


def lift_streams(plant: Plant, lineup: SteadyState) -> dict[tuple[str, str], float]:
    """The rate at which each source sends each material to lift tanks."""
    streams: dict[tuple[str, str], float] = {}
    for pipe, rate in lineup.rates.items():
        if rate > 0 and fills_lift_tank(plant, pipe):
            key = pipe.source, pipe.material
            streams[key] = streams.get(key, 0.0) + rate
    return streams


def fills_lift_tank(plant: Plant, pipe: Pipe) -> bool:
    return pipe.target in plant.tanks and bool(plant.tanks[pipe.target].lift_rate)


def derive_lineups(plant: Plant) -> list[SteadyState]:
    """Ask the scheduler for steady states near full load, with each mix of the products' modes."""
    from ....scheduler.models.steady import steady_lineup

    feeding = [pipe.source for pipe in plant.connections if fills_lift_tank(plant, pipe)]
    makers = [name for name in plant.units if name in feeding]
    together = product(*(plant.units[name].modes for name in makers))
    for choices in (
        [dict(zip(makers, modes, strict=True)) for modes in islice(together, MOST_COMBINATIONS)],
        [{name: mode} for name in makers for mode in plant.units[name].modes],
    ):
        found = [steady_lineup(plant, modes, load) for modes in choices for load in LOADS]
        if lineups := [SteadyState(*lineup) for lineup in found if lineup]:
            return lineups
    return []
