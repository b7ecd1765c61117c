"""What differs from one setting to the next, as a unit's story and a transfer's both tell it."""

from collections.abc import Collection

from ...network import Pipe, Plant, State
from ...network.plant import TIME_TOLERANCE
from ..wording import joined
from .lines import Action
from .settings import is_same_rate
from .words import figure


def switch_of(plant: Plant, changed: Collection[Pipe]) -> Action:
    at_tank = any(end in plant.tanks for pipe in changed for end in pipe[:2])
    return Action.SWITCH_TANK if at_tank else Action.SWITCH_ROUTE


def shut_places(before: Collection[Pipe], now: Collection[Pipe]) -> tuple[str, ...]:
    """The places that are no longer lined up, if both line-ups are known."""
    old, new = ({end for pipe in pipes for end in pipe[:2]} for pipes in (before, now))
    return tuple(sorted(old - new)) if new else ()


def valve_notes(before: Collection[Pipe], now: Collection[Pipe]) -> list[str]:
    ends = {"Open": shut_places(now, before), "Shut": shut_places(before, now)}
    return [f"{verb} {joined(names)}" for verb, names in ends.items() if names]


def rate_notes(was: float | None, rate: float | None) -> list[str]:
    if not was or rate is None or is_same_rate(was, rate):
        return []
    return [f"Rate {'up' if rate > was else 'down'} from {figure(was)}"]


def was_busy(state: State, pipe: Pipe) -> bool:
    """Whether a pipe's tanks were all being filled or drawn as the plan began.

    That is all that a state knows of a pipe with no terms of its own.
    """
    lasts = (state.tanks[end].last_transfer for end in pipe[:2] if end in state.tanks)
    return all(last is not None and last >= state.time - TIME_TOLERANCE for last in lasts)


def is_new_to(state: State, pipe: Pipe) -> bool:
    """Whether a pipe surely did not flow as the plan began. A state may have no such history."""
    known = any(tank.last_transfer is not None for tank in state.tanks.values())
    return known and not was_busy(state, pipe)
