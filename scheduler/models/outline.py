"""A schedule's choices without its times and amounts, some of them left open."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..problem.eras import Era

Kind = Literal["on", "duty", "fill", "draw", "service", "lift", "deliver", "link"]


class Choice(NamedTuple):
    """One yes-or-no decision about a place in a slot.

    | kind | place | what | target |
    |---|---|---|---|
    | on | the first unit of a tied group | | |
    | duty | a unit | its mode | the place that a blender feeds |
    | fill, draw | a tank that is standing or takes several materials | | |
    | service | a tank that takes several materials | the material | |
    | lift | a tank | the order | |
    | deliver | | | |
    | link | a place with a clock of its own | another | |

    `deliver` marks the slots before the makespan.
    """

    kind: Kind
    place: str = ""
    what: str = ""
    target: str = ""


def nothing(_: Choice) -> bool:
    return False


def everything(_: Choice) -> bool:
    return True


@dataclass(frozen=True)
class Slot:
    """One line-up. For the choices that `is_open` leaves free, `chosen` is only a hint.

    `start` and `end` are where the slot lay when it was last timed. They bind only in a pinned
    outline.
    """

    era: Era
    start: float
    end: float
    chosen: frozenset[Choice] = frozenset()
    is_open: Callable[[Choice], bool] = nothing
    shortest: float = 0.0


@dataclass(frozen=True)
class Outline:
    """Slots in order of time, and when each tank lifts each order, which orders its queue.

    The `overdue` orders are short or late, and worth trying well after their windows.
    """

    slots: tuple[Slot, ...]
    lift_times: Mapping[tuple[str, str], float] = field(default_factory=dict)
    pinned: bool = False
    overdue: frozenset[str] = frozenset()

    @property
    def hinted(self) -> bool:
        return any(choice.kind != "deliver" for slot in self.slots for choice in slot.chosen)
