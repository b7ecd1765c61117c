"""The sheet as a page to print."""

from collections.abc import Iterable
from functools import partial
from itertools import groupby
from pathlib import Path

from ...network.dates import span_text, time_text
from ...network.plant import TIME_TOLERANCE
from ...scenarios.files.disk import write_files
from ...scenarios.loading.layers import Source
from ...sim.auditing.rules.pin_rules import pin_text
from ..page import templates
from ..results import Results
from .levels import CLOSE
from .lines import Leg, Line
from .sheet import HOURS, ShiftSheet, shift_sheet
from .words import clock_text, day_text, figure, moment_text

SHIFT_SHEET = "shift-sheet.html"
MOST_VIOLATIONS = 5
# So many columns of levels fit across a page.
MOST_ROUNDS = 5


def write_shift_sheet(
    results: Results,
    path: Source = SHIFT_SHEET,
    inputs: Iterable[Path] = (),
    *,
    at: float | None = None,
    hours: float = HOURS,
) -> ShiftSheet:
    """Write `shift_sheet` as one small HTML file. It never takes the place of one of `inputs`."""
    path, sheet = Path(path), shift_sheet(results, at=at, hours=hours)
    write_files(path.parent, {path.name: page_text(sheet)}, inputs)
    return sheet


def page_text(sheet: ShiftSheet) -> str:
    scenario, start = sheet.scenario, sheet.scenario.start
    days = groupby(sheet.lines, lambda line: day_text(start, line.time))
    # Those that are over come last, as they matter least to this shift.
    violations = sorted(sheet.violations, key=lambda one: one.end < sheet.start)
    return (
        templates()
        .get_template("shift.html")
        .render(
            sheet=sheet,
            scenario=scenario,
            measure=scenario.measure,
            hours=figure(sheet.end - sheet.start),
            covers=span_text(start, sheet.start, sheet.end),
            days=[(day, list(lines)) for day, lines in days],
            violations=violations[:MOST_VIOLATIONS],
            pins=[pin_text(scenario, pin) for pin in sheet.pins],
            tolerance=TIME_TOLERANCE,
            most_rounds=MOST_ROUNDS,
            close=f"{CLOSE:.0%}",
            clock=partial(clock_text, start),
            moment=partial(moment_text, start),
            when=partial(time_text, start),
            figure=figure,
            ends=_ends,
        )
    )


def _ends(line: Line) -> list[tuple[str, Leg, str]]:
    """Each place that a line names, with what is done there and, if it is a tank, its level."""
    levels = {one.tank: one.text for one in line.levels}
    ends = [*(("from", leg) for leg in line.sources), *(("to", leg) for leg in line.targets)]
    ends += [("shut", Leg(tank, "")) for tank in line.shut if tank in levels]
    ends = ends or [("", Leg(tank, "")) for tank in levels]
    return [(word, leg, levels.get(leg.place, "")) for word, leg in ends]
