"""The sheet as data: its lines in order, with their levels and pins, and its tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...network import Pin, Scenario
from ...network.dates import time_text
from ...network.plant import TIME_TOLERANCE
from ...network.schedule import table
from ...scenarios.export.movements import Turn, on_clock, rounded
from ...scenarios.tables.writer import Entry, Table
from ...sim import Violation
from ...sim.replay.replay import Replay
from ..results import Results
from .batches import batch_lines
from .levels import TankLevels, level_around, rounds, tank_levels
from .lines import UNDER_WAY, Action, Leg, Level, Line, Window
from .readiness import changeovers, outages, service_changes, settlings
from .rundown import Rundown
from .transfers import transfer_lines
from .units import UnitStory

if TYPE_CHECKING:
    from pandas import DataFrame

HOURS = 24.0
COLUMNS = ("time", "action", "place", "mode", "material", "from", "to", "rate", "amount", "until")
COLUMNS += ("recipe", "levels", "pinned", "notes")
LEVEL_COLUMNS = ("tank", "time", "level", "min_level", "capacity", "mark")
# The lines that put a unit in a mode, or keep it there.
IN_MODE = {Action.START, Action.SWITCH_MODE, Action.RUNNING, Action.CHARGE, Action.IN_BATCH}


@dataclass(frozen=True)
class ShiftSheet:
    """What operators do from hour `start` to hour `end`, and the levels that they should see."""

    start: float
    end: float
    scenario: Scenario = field(repr=False)
    under_way: Sequence[Line] = field(repr=False)
    lines: Sequence[Line] = field(repr=False)
    rounds: Sequence[float] = field(repr=False)
    tanks: Sequence[TankLevels] = field(repr=False)
    pins: Sequence[Pin] = field(repr=False)
    violations: Sequence[Violation] = field(repr=False)
    opens_plan: bool = field(repr=False)

    def instructions_table(self) -> "DataFrame":
        """What is under way at the start, and then each instruction and notice. Times are hours."""
        return table(map(_row, (*self.under_way, *self.lines)), COLUMNS)

    def levels_table(self) -> "DataFrame":
        """A row for each tank and round. `mark` is the tank's, for all the hours of the sheet."""
        rows = (
            (one.tank, time, level, one.min_level, one.capacity, mark or None)
            for one in self.tanks
            for mark in [", ".join(approach.mark for approach in one.approaches)]
            for time, level in zip(self.rounds, one.levels, strict=True)
        )
        return table(rows, LEVEL_COLUMNS)


def shift_sheet(results: Results, *, at: float | None = None, hours: float = HOURS) -> ShiftSheet:
    """The sheet for so many `hours` from hour `at`, or from the start of the plan.

    It ends no later than the horizon. Raises `ValueError` for a time outside the plan, and for
    results that hold no schedule.
    """
    if not (case := results.case):
        raise ValueError("These results hold no schedule to make a shift sheet from.")
    scenario, replay = case.scenario, case.replay
    window = window_of(scenario, case.start, at, hours)
    ahead = replay.state.pins_ahead(scenario)
    pins = [pin for pin in ahead if window.has(pin.start) or pin.start < window.start < pin.end]
    under_way, lines = [], []
    for line in _lines(replay, window):
        goes_on = line.action in UNDER_WAY or not window.has(line.time)
        line = line._replace(time=max(line.time, window.start))
        line = line._replace(levels=_levels(line, replay, goes_on))
        pinned = any(_is_pinned(line, pin) for pin in ahead)
        (under_way if goes_on else lines).append(line._replace(pinned=pinned))
    places = {name: number for number, name in enumerate(scenario.plant.units)}

    def order(line: Line) -> tuple[object, ...]:
        place = places.get(line.place, len(places)), line.place
        return (
            on_clock(scenario.start, line.time),
            line.turn,
            place,
            line.action,
            str(_row(line)[4:7]),
        )

    return ShiftSheet(
        window.start,
        window.end,
        scenario,
        sorted(under_way, key=lambda line: (line.is_notice, order(line))),
        sorted(lines, key=order),
        rounds(window),
        [tank_levels(log, window) for log in replay.tanks.values()],
        sorted(pins, key=lambda pin: (pin.start, pin.names)),
        case.verdict.violations,
        opens_plan=window.start == case.start,
    )


def window_of(scenario: Scenario, first: float, at: float | None, hours: float) -> Window:
    """The hours of a sheet, in a plan that starts at hour `first`."""
    if not hours > 0:
        raise ValueError("A shift sheet covers a number of hours above 0.")
    if at is not None and not first - TIME_TOLERANCE <= at < scenario.horizon:
        since, until = (time_text(scenario.start, end) for end in (first, scenario.horizon))
        raise ValueError(f"The plan covers no such time. Give one from {since} to before {until}.")
    start = first if at is None else max(float(at), first)
    return Window(start, min(start + hours, scenario.horizon), scenario.horizon)


def instructions(sheet: ShiftSheet) -> Table:
    """The sheet's lines for a CSV file or a workbook, rounded as the movement list is."""
    start, measure = sheet.scenario.start, sheet.scenario.measure
    headings = {"rate": f"rate ({measure}/h)", "amount": f"amount ({measure})"}
    shown = (
        line._replace(
            time=on_clock(start, line.time),
            until=line.until and on_clock(start, line.until),
            rate=rounded(line.rate),
            amount=rounded(line.amount),
        )
        for line in (*sheet.under_way, *sheet.lines)
    )
    columns = [headings.get(name, name) for name in COLUMNS]
    return Table(columns, list(map(_row, shown)), ("time", "until"), printed=True)


def _lines(replay: Replay, window: Window) -> Iterator[Line]:
    rundown = Rundown(replay.plant)
    for name, unit in replay.units.items():
        if name not in rundown.passive:
            yield from UnitStory(unit, replay.state, rundown).lines(window)
            yield from changeovers(unit, window)
    for batches in replay.batches.values():
        yield from batch_lines(batches, window)
        yield from changeovers(batches, window)
    for tank in replay.tanks.values():
        yield from service_changes(tank, window)
        yield from settlings(tank, replay.scenario, window)
    yield from transfer_lines(replay, window)
    yield from outages(replay.scenario, window)


def _levels(line: Line, replay: Replay, goes_on: bool) -> tuple[Level, ...]:
    """What is under way or stops comes before the lots of its instant, and the rest after them."""
    logs = (replay.tanks[name] for name in line.places if name in replay.tanks)
    found = (level_around(log, line.time) for log in logs)
    if goes_on or line.turn is Turn.STOP:
        return tuple(one._replace(after=None) for one in found)
    if line.pipes and line.rate is None:
        return tuple(found)
    return tuple(Level(one.tank, one.after or 0.0) for one in found)


def _is_pinned(line: Line, pin: Pin) -> bool:
    """Whether a line begins, or goes on with, what a pin asks for."""
    at_once = pin.start - TIME_TOLERANCE <= line.time <= pin.end + TIME_TOLERANCE
    lasts = pin.overlap(line.time, line.until or line.time) > TIME_TOLERANCE
    if pin.forbids:
        stops = line.turn is Turn.STOP or not set(line.shut).isdisjoint(pin.names)
        here = line.place == pin.unit if pin.unit else set(line.places).issuperset(pin.names)
        return stops and here and abs(line.time - pin.start) <= TIME_TOLERANCE
    if pin.unit:
        chooses = line.action in IN_MODE or (line.action is Action.SWITCH_TANK and bool(pin.target))
        return chooses and lasts and line.place == pin.unit and line.mode in (None, pin.mode)
    is_lot = line.action is Action.CHARGE or line.until is None
    on_pipe = any(pipe[:2] == (pin.source, pin.target) for pipe in line.pipes)
    return on_pipe and (at_once if is_lot else lasts)


def _row(line: Line) -> tuple[Entry, ...]:
    return (
        line.time,
        str(line.action),
        line.place,
        line.mode,
        ", ".join(line.materials) or None,
        _legs_text(line.sources),
        _legs_text(line.targets),
        line.rate,
        line.amount,
        line.until,
        line.recipe_text or None,
        "; ".join(f"{one.tank} {one.text}" for one in line.levels) or None,
        line.pinned,
        ". ".join(line.notes) or None,
    )


def _legs_text(legs: Sequence[Leg]) -> str | None:
    def text(leg: Leg) -> str:
        about = " ".join(filter(None, (leg.material * (len(legs) > 1), leg.text)))
        return leg.place + f" via {leg.via}" * bool(leg.via) + f" ({about})" * bool(about)

    return "; ".join(map(text, legs)) or None
