"""The simulator's integer clock."""

TICKS_PER_HOUR = 10**9


def ticks(time: float) -> int:
    """The first tick at or after an hour, so that whatever is due by then is due at that tick."""
    tick = round(time * TICKS_PER_HOUR)
    return tick if hours(tick) >= time else tick + 1


def hours(tick: int) -> float:
    return tick / TICKS_PER_HOUR
