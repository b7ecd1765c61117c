"""How steady a schedule is: how often operators have to start something or change its rate."""

from math import isfinite
from typing import NamedTuple

from ..replay.replay import Replay
from ..replay.unit_log import UnitLog

# A step in throughput is counted if it is more than this share of the mode's top rate.
NOTICEABLE = 0.01


class Steadiness(NamedTuple):
    """Continuous units' starts from idle, their rate changes, and the movements on all pipes."""

    starts: int = 0
    rate_changes: int = 0
    movements: int = 0


def steadiness(replay: Replay) -> Steadiness:
    logs = replay.units.values()
    return Steadiness(
        starts=sum(len(log.starts) for log in logs),
        rate_changes=sum(
            abs(change.by) > _least_step(log, change.mode)
            for log in logs
            for change in log.rate_changes
        ),
        movements=sum(map(len, replay.movements.values())),
    )


def _least_step(log: UnitLog, mode: str) -> float:
    known = log.unit.modes.get(mode)
    top = known.rate.high if known and isfinite(known.rate.high) else log.rated
    return NOTICEABLE * top * (1 + 1e-6)
