"""The sheet's lines as short sentences, for a terminal."""

from collections.abc import Iterator
from itertools import groupby

from ...network import Scenario
from ..wording import listed
from .lines import Line
from .sheet import ShiftSheet
from .words import clock_text, day_text, figure, moment_text


def brief_lines(sheet: ShiftSheet) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """Each heading with its lines, which are a time and a sentence."""
    scenario, start = sheet.scenario, sheet.scenario.start
    if sheet.under_way:
        yield "Under way", [("", _sentence(scenario, line)) for line in sheet.under_way]
    for day, lines in groupby(sheet.lines, lambda line: day_text(start, line.time)):
        timed = ((clock_text(start, line.time), line) for line in lines)
        yield day, [(f"{time}: ", _sentence(scenario, line)) for time, line in timed]


def _sentence(scenario: Scenario, line: Line) -> str:
    parts = [f"{line.action} {line.place}" + " (pinned)" * line.pinned]
    parts += [f"mode {line.mode}"] * bool(line.mode)
    for word, legs in (("from", line.sources), ("to", line.targets)):
        if places := [leg.place for leg in legs if leg.place != line.place]:
            parts.append(f"{word} {listed(places)}")
    if line.rate is not None:
        parts.append(f"{figure(line.rate)} {scenario.measure}/h")
    elif line.amount is not None:
        parts.append(f"{figure(line.amount)} {scenario.measure}")
    if line.until is not None and line.until < scenario.horizon:
        parts.append(f"until {moment_text(scenario.start, line.until, line.time)}")
    if not (line.sources or line.targets):
        parts += (note[0].lower() + note[1:] for note in line.notes[:1])
    return ", ".join(parts)
