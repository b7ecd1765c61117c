"""Tank levels against their limits, a row to a tank."""

from collections.abc import Sequence
from math import ceil, isfinite
from typing import NamedTuple

from ....network import Tank
from ...results import Case, Results
from ...wording import inert, number
from ..style import FAULT, INK, MUTED, Chart, Trace, colours, pale, rows_axis
from ..timeline import (
    LONGEST_LABEL,
    first_rows,
    heading,
    place,
    segments,
    timeline,
    violation_marks,
)

Points = Sequence[tuple[float, float]]
MOST_POINTS = 60_000
ROW_SHARE = 0.76


class Strip(NamedTuple):
    """A tank's row, which spans the levels from `low` to `high`."""

    name: str
    tank: Tank
    row: int
    points: Points
    planned: Points
    low: float
    high: float

    def height(self, level: float) -> float:
        share = (level - self.low) / (self.high - self.low or 1.0)
        return round(self.row + ROW_SHARE * (0.5 - share), 4)


def levels(results: Results) -> Chart | None:
    """Each tank's level between its limits, with a run's first plan as a dotted line."""
    if not (case := results.case) or not (tanks := case.scenario.plant.tanks):
        return None
    names = first_rows(list(tanks), results)
    most = MOST_POINTS // len(names)
    strips = [_strip(results, case, name, row, most) for row, name in enumerate(names, 1)]
    palette = colours(case.scenario)
    traces = [_walls(case, strips)]
    traces += [_level(case, strip, palette.get(strip.tank.materials[0], MUTED)) for strip in strips]
    traces += _guides(case, strips)
    traces += violation_marks(results, case, {strip.name: strip.row for strip in strips})
    labels = [heading("Tanks", len(names), len(tanks)), *(inert(n, LONGEST_LABEL) for n in names)]
    drawn = timeline(case, traces, labels, 44 if len(names) <= 24 else 30)
    peaks = [f"<b>Peak, {inert(case.scenario.measure, 10)}</b>", *map(_peak, strips)]
    drawn["layout"]["yaxis2"] = rows_axis(peaks, overlaying="y", side="right", automargin=False)
    drawn["data"].append({"type": "scatter", "x": [], "y": [], "yaxis": "y2", "showlegend": False})
    return drawn


def _strip(results: Results, case: Case, name: str, row: int, most: int) -> Strip:
    tank, points = case.scenario.plant.tanks[name], thinned(case.verdict.levels[name], most)
    planned: Points = ()
    if plan := results.first_plan:
        until = plan.scenario.rolling.window or plan.scenario.horizon
        planned = thinned([one for one in plan.verdict.levels[name] if one[0] <= until], most)
    reached = [0.0, *(level for _, level in (*points, *planned))]
    high = max(*reached, tank.capacity if isfinite(tank.capacity) else 0.0)
    return Strip(name, tank, row, points, planned, min(reached), high)


def thinned(points: Points, most: int) -> Points:
    """About `most` points at the most, with the highest and lowest of every stretch kept."""
    if len(points) <= most:
        return points
    step = ceil(2 * len(points) / most)
    kept = {0, len(points) - 1}
    for first in range(0, len(points), step):
        stretch = range(first, min(first + step, len(points)))
        kept |= {pick(stretch, key=lambda index: points[index][1]) for pick in (min, max)}
    return [points[index] for index in sorted(kept)]


def _walls(case: Case, strips: list[Strip]) -> Trace:
    """A faint box for each tank, which its contents fill."""
    left, right = (place(case.scenario, hour) for hour in (case.start, case.scenario.horizon))
    spans = ((strip.height(0.0), strip.height(strip.high)) for strip in strips)
    boxes = [[(left, low), (left, high), (right, high), (right, low)] for low, high in spans]
    fill = {"mode": "none", "fill": "toself", "fillcolor": pale(MUTED, 0.06)}
    return segments(boxes, MUTED, "solid") | fill


def _level(case: Case, strip: Strip, colour: str) -> Trace:
    """The outline runs down to the level 0 at both ends, and those two corners show the level."""
    first, last = strip.points[0], strip.points[-1]
    colour = colour if len(strip.tank.materials) == 1 else MUTED
    bottom = strip.height(0.0)
    amount = f"%{{customdata:,.2f}} {inert(case.scenario.measure)}"
    return {
        "type": "scatter",
        "mode": "lines",
        "name": inert(strip.name),
        "x": [place(case.scenario, hour) for hour, _ in (first, *strip.points, last)],
        "y": [bottom, *(strip.height(level) for _, level in strip.points), bottom],
        "customdata": [round(level, 3) for _, level in (first, *strip.points, last)],
        "fill": "toself",
        "fillcolor": pale(colour, 0.35),
        "line": {"color": colour, "width": 1.2},
        "hoveron": "points",
        "hovertemplate": f"<b>{inert(strip.name)}</b>, %{{x}}<br>{amount}<extra></extra>",
        "showlegend": False,
    }


def _guides(case: Case, strips: list[Strip]) -> list[Trace]:
    ends = [place(case.scenario, hour) for hour in (case.start, case.scenario.horizon)]
    limits = [
        [(end, strip.height(limit)) for end in ends]
        for strip in strips
        for limit in (strip.tank.min_level, strip.tank.capacity)
        if isfinite(limit) and (limit > 0 or strip.low < -1e-3)
    ]
    plans = [
        [(place(case.scenario, hour), strip.height(level)) for hour, level in strip.planned]
        for strip in strips
        if strip.planned
    ]
    guides = (
        ("capacity or least level", limits, pale(FAULT, 0.45), "4px,3px"),
        ("first plan", plans, INK, "2px,2px"),
    )
    return [
        segments(paths, colour, dash) | {"name": name, "showlegend": True}
        for name, paths, colour, dash in guides
        if paths
    ]


def _peak(strip: Strip) -> str:
    peak, capacity = round(max(level for _, level in strip.points), 1), strip.tank.capacity
    return f"{peak + 0.0:,.6g} of {number(capacity)}" if isfinite(capacity) else f"{peak:,.6g}"
