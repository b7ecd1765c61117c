"""A line of the sheet, and the hours that the sheet covers."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import NamedTuple

from ...network import Mode, Pipe
from ...network.plant import TIME_TOLERANCE
from ...scenarios.export.movements import Turn
from .words import figure


class Window(NamedTuple):
    """From `start` to just before `end`, so that two sheets in a row share no line.

    The last sheet of a plan also has what happens at the `horizon`.
    """

    start: float
    end: float
    horizon: float

    def has(self, time: float) -> bool:
        last = self.end + (TIME_TOLERANCE if self.is_last(self.end) else -TIME_TOLERANCE)
        return self.start - TIME_TOLERANCE <= time < last

    def opens_during(self, start: float, end: float) -> bool:
        """Whether something began before the sheet does, and had not ended."""
        return start < self.start - TIME_TOLERANCE <= end

    def is_last(self, time: float) -> bool:
        return time >= self.horizon - TIME_TOLERANCE


class Action(StrEnum):
    START = "Start"
    STOP = "Stop"
    SWITCH_MODE = "Switch mode"
    SWITCH_TANK = "Switch tank"
    SWITCH_ROUTE = "Switch route"
    CHANGE_RATE = "Change rate"
    CHANGE_RECIPE = "Change recipe"
    CHANGE_SPLIT = "Change split"
    LOAD = "Load"
    DISCHARGE = "Discharge"
    TRANSFER = "Transfer"
    PAUSE = "Pause"
    FINISH = "Finish"
    CHARGE = "Charge batch"
    DRAW_OFF = "Draw off"
    EMPTY = "Empty batch"
    CLEAN = "Clean"
    CHANGE_OVER = "Change over"
    CHANGE_SERVICE = "Change service"
    SHIP = "Ship"
    # The rest tell how things stand, and ask for nothing.
    RUNNING = "Running"
    LOADING = "Loading"
    DISCHARGING = "Discharging"
    TRANSFERRING = "Transferring"
    IN_BATCH = "Batch under way"
    CLEANING = "Being cleaned"
    CHANGING = "Changing over"
    OUT = "Out of use"
    BACK = "Back in use"
    DERATED = "Derated"
    RESTORED = "Derate ends"
    SETTLED = "Settled"


UNDER_WAY = {
    Action.RUNNING,
    Action.LOADING,
    Action.DISCHARGING,
    Action.TRANSFERRING,
    Action.IN_BATCH,
}
NOTICES = {Action.OUT, Action.BACK, Action.DERATED, Action.RESTORED, Action.SETTLED}
TURNS = {
    **dict.fromkeys((Action.STOP, Action.PAUSE, Action.FINISH), Turn.STOP),
    **dict.fromkeys((Action.DRAW_OFF, Action.EMPTY), Turn.DISCHARGE),
    **dict.fromkeys((*NOTICES, Action.CLEAN, Action.CHANGE_OVER), Turn.CHANGE_OVER),
    Action.CHANGE_SERVICE: Turn.CHANGE_OVER,
    **dict.fromkeys((Action.LOAD, Action.DISCHARGE, Action.TRANSFER, Action.SHIP), Turn.MOVE),
}


class Leg(NamedTuple):
    """A `place` that a material comes from or goes to, and its rate or amount if it has its own.

    It may get there by way of a unit that only follows, which is `via`. The output of a unit
    whose rate follows another's has a `share` in place of a rate.
    """

    place: str
    material: str
    part: float | None = None
    via: str | None = None
    share: float | None = None

    @property
    def text(self) -> str:
        return figure(self.part) if self.share is None else f"{self.share:.1%}"


class Level(NamedTuple):
    """What a tank holds, and what it holds `after` the transfers that take no time."""

    tank: str
    level: float
    after: float | None = None

    @property
    def text(self) -> str:
        ends = (figure(end) for end in (self.level, self.after) if end is not None)
        return " \N{RIGHTWARDS ARROW} ".join(dict.fromkeys(ends))


class Line(NamedTuple):
    """Something to do or to know. `rate` holds `until` then, and moves `amount` in that time.

    `recipe` has shares by material. `pipes` are those whose flow the line sets, and `shut`
    the places that it no longer draws from or fills.
    """

    time: float
    action: Action
    place: str
    mode: str | None = None
    sources: tuple[Leg, ...] = ()
    targets: tuple[Leg, ...] = ()
    rate: float | None = None
    amount: float | None = None
    until: float | None = None
    recipe: tuple[tuple[str, float], ...] = ()
    notes: tuple[str, ...] = ()
    pipes: tuple[Pipe, ...] = ()
    shut: tuple[str, ...] = ()
    levels: tuple[Level, ...] = ()
    pinned: bool = False

    @property
    def is_notice(self) -> bool:
        return self.action in NOTICES

    @property
    def places(self) -> list[str]:
        ends = (leg.place for leg in (*self.sources, *self.targets))
        return list(dict.fromkeys((self.place, *ends, *self.shut)))

    @property
    def turn(self) -> Turn:
        return TURNS.get(self.action, Turn.RUN)

    @property
    def materials(self) -> list[str]:
        """What it makes or, if it names no product, what it takes."""
        return list(dict.fromkeys(leg.material for leg in self.targets or self.sources))

    def as_an_end(self) -> "Line":
        """With what was lined up, but no figures."""
        sources, targets = (
            tuple(leg._replace(part=None, share=None) for leg in legs)
            for legs in (self.sources, self.targets)
        )
        return Line(self.time, self.action, self.place, None, sources, targets)

    @property
    def recipe_text(self) -> str:
        return ", ".join(f"{material} {share:.1%}" for material, share in self.recipe)


def source_legs(flows: Mapping[Pipe, float]) -> tuple[Leg, ...]:
    return _legs((pipe.source, pipe.material, part) for pipe, part in flows.items())


def target_legs(flows: Mapping[Pipe, float]) -> tuple[Leg, ...]:
    return _legs((pipe.target, pipe.material, part) for pipe, part in flows.items())


def _legs(ends: Iterable[tuple[str, str, float]]) -> tuple[Leg, ...]:
    """One that is alone has the line's own figure, and so needs none."""
    parts: dict[tuple[str, str], float] = {}
    for place, material, part in sorted(ends):
        parts[place, material] = parts.get((place, material), 0.0) + part
    legs = tuple(Leg(*end, part) for end, part in parts.items())
    return (legs[0]._replace(part=None),) if len(legs) == 1 else legs


def recipe_of(mode: Mode | None, feeds: Mapping[Pipe, float]) -> tuple[tuple[str, float], ...]:
    """Each material's share of the feed, if the mode leaves that to the operator."""
    free = mode and len(mode.inputs) > 1 and any(low < high for low, high in mode.inputs.values())
    return tuple(shares(feeds).items()) if free else ()


def shares(flows: Mapping[Pipe, float]) -> dict[str, float]:
    """Each material's share of some flows."""
    total, found = sum(flows.values()), dict.fromkeys(sorted(p.material for p in flows), 0.0)
    for pipe, part in flows.items():
        found[pipe.material] += part / total
    return found
