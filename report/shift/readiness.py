"""When equipment can be used: changeovers, changes of service, settling, outages and derates."""

from collections.abc import Iterator
from math import inf

from ...network import Derate, Outage, Scenario
from ...network.plant import TIME_TOLERANCE
from ...scenarios.export.movements import change_times
from ...sim.auditing.rules.unit_rules import mode_changes
from ...sim.replay.batch_log import BatchLog
from ...sim.replay.spans import unbroken
from ...sim.replay.tank_log import TankLog
from ...sim.replay.unit_log import UnitLog
from ..wording import percent
from .lines import Action, Line, Window
from .words import figure, moment_text

# A tank that is drawn within so many hours of having settled is worth a line.
SOON = 4.0


def changeovers(log: UnitLog | BatchLog, window: Window) -> Iterator[Line]:
    """Those that take time. Any other is part of the next start, switch or charge."""
    for old, free, run in mode_changes(log):
        if (hours := log.unit.changeover(old, run.mode).time) and free is not None:
            cleans = old == run.mode
            notes = () if cleans else (f"From {old} to {run.mode}",)
            line = Line(free, Action.CLEAN if cleans else Action.CHANGE_OVER, log.name, notes=notes)
            going = Action.CLEANING if cleans else Action.CHANGING
            yield from _spell(line._replace(until=free + hours), going, window)


def service_changes(log: TankLog, window: Window) -> Iterator[Line]:
    for movement, old, held, free in log.service_changes:
        hours = log.tank.changeover(old, movement.material).time
        start, end = change_times(-inf, free, hours, movement.start)
        notes = (f"From {old} to {movement.material}",)
        notes += (f"The heel of {figure(held)} is downgraded",) * bool(held)
        line = Line(start, Action.CHANGE_SERVICE, log.name, notes=notes)
        yield from _spell(
            line._replace(until=end if end > start else None), Action.CHANGING, window
        )


def settlings(log: TankLog, scenario: Scenario, window: Window) -> Iterator[Line]:
    draws: dict[float, float] = {}
    for draw in log.draws if log.tank.standing and log.tank.settle else ():
        draws.setdefault(log.last_fill_by(draw.start) + log.tank.settle, draw.start)
    for free, drawn in draws.items():
        if window.has(free) and drawn <= free + SOON:
            note = "Not to be drawn before this"
            if drawn > free + TIME_TOLERANCE:
                note += f". Needed at {moment_text(scenario.start, drawn, free)}"
            yield Line(free, Action.SETTLED, log.name, notes=(note,))


def outages(scenario: Scenario, window: Window) -> Iterator[Line]:
    for place in {outage.target for outage in scenario.events_of(Outage)}:
        spells = ((one.at, one.end, 0.0) for one in scenario.events_of(Outage, place))
        for start, end, _ in unbroken(spells):
            yield from _limit(Line(start, Action.OUT, place, until=end), Action.BACK, window)
    for one in scenario.events_of(Derate):
        notes = (f"Limited to {percent(one.factor)} of its maximum",)
        line = Line(one.at, Action.DERATED, one.target, until=one.end, notes=notes)
        yield from _limit(line, Action.RESTORED, window)


def _limit(line: Line, ending: Action, window: Window) -> Iterator[Line]:
    yield from _spell(line, line.action, window)
    if line.until is not None and window.has(line.until):
        yield Line(line.until, ending, line.place)


def _spell(line: Line, going: Action, window: Window) -> Iterator[Line]:
    """The line if it begins in the window, or as what is `going` on if it began before."""
    if window.has(line.time):
        yield line
    elif line.until is not None and window.opens_during(line.time, line.until - 2 * TIME_TOLERANCE):
        yield line._replace(action=going)
