"""Tank levels against their limits, a row to a tank."""

from collections.abc import Sequence
from math import ceil, isfinite
from typing import NamedTuple

from ...network import Tank
from ..results import Case, Results
from ..wording import inert, number
from .style import FAULT, INK, MUTED, Chart, Trace, colours, pale, rows_axis
from .timeline import (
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


class Lane(NamedTuple):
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
    lanes = [_lane(results, case, name, row, most) for row, name in enumerate(names, 1)]
    palette = colours(case.scenario)
    traces = [_walls(case, lanes)]
    traces += [_level(case, lane, palette.get(lane.tank.materials[0], MUTED)) for lane in lanes]
    traces += _guides(case, lanes)
    traces += violation_marks(results, case, {lane.name: lane.row for lane in lanes})
    labels = [heading("Tanks", len(names), len(tanks)), *(inert(n, LONGEST_LABEL) for n in names)]
    drawn = timeline(case, traces, labels, 44 if len(names) <= 24 else 30)
    peaks = [f"<b>Peak, {inert(case.scenario.measure, 10)}</b>", *map(_peak, lanes)]
    drawn["layout"]["yaxis2"] = rows_axis(peaks, overlaying="y", side="right", automargin=False)
    drawn["data"].append({"type": "scatter", "x": [], "y": [], "yaxis": "y2", "showlegend": False})
    return drawn


def _lane(results: Results, case: Case, name: str, row: int, most: int) -> Lane:
    tank, points = case.scenario.plant.tanks[name], thinned(case.verdict.levels[name], most)
    planned: Points = ()
    if plan := results.first_plan:
        until = plan.scenario.rolling.window or plan.scenario.horizon
        planned = thinned([one for one in plan.verdict.levels[name] if one[0] <= until], most)
    reached = [0.0, *(level for _, level in (*points, *planned))]
    high = max(*reached, tank.capacity if isfinite(tank.capacity) else 0.0)
    return Lane(name, tank, row, points, planned, min(reached), high)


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


def _walls(case: Case, lanes: list[Lane]) -> Trace:
    """A faint box for each tank, which its contents fill."""
    left, right = (place(case.scenario, hour) for hour in (case.start, case.scenario.horizon))
    spans = ((lane.height(0.0), lane.height(lane.high)) for lane in lanes)
    boxes = [[(left, low), (left, high), (right, high), (right, low)] for low, high in spans]
    fill = {"mode": "none", "fill": "toself", "fillcolor": pale(MUTED, 0.06)}
    return segments(boxes, MUTED, "solid") | fill


def _level(case: Case, lane: Lane, colour: str) -> Trace:
    """The outline runs down to the level 0 at both ends, and those two corners show the level."""
    first, last = lane.points[0], lane.points[-1]
    colour = colour if len(lane.tank.materials) == 1 else MUTED
    bottom = lane.height(0.0)
    amount = f"%{{customdata:,.2f}} {inert(case.scenario.measure)}"
    return {
        "type": "scatter",
        "mode": "lines",
        "name": inert(lane.name),
        "x": [place(case.scenario, hour) for hour, _ in (first, *lane.points, last)],
        "y": [bottom, *(lane.height(level) for _, level in lane.points), bottom],
        "customdata": [round(level, 3) for _, level in (first, *lane.points, last)],
        "fill": "toself",
        "fillcolor": pale(colour, 0.35),
        "line": {"color": colour, "width": 1.2},
        "hoveron": "points",
        "hovertemplate": f"<b>{inert(lane.name)}</b>, %{{x}}<br>{amount}<extra></extra>",
        "showlegend": False,
    }


def _guides(case: Case, lanes: list[Lane]) -> list[Trace]:
    ends = [place(case.scenario, hour) for hour in (case.start, case.scenario.horizon)]
    limits = [
        [(end, lane.height(limit)) for end in ends]
        for lane in lanes
        for limit in (lane.tank.min_level, lane.tank.capacity)
        if isfinite(limit) and (limit > 0 or lane.low < -1e-3)
    ]
    plans = [
        [(place(case.scenario, hour), lane.height(level)) for hour, level in lane.planned]
        for lane in lanes
        if lane.planned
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


def _peak(lane: Lane) -> str:
    peak, capacity = round(max(level for _, level in lane.points), 1), lane.tank.capacity
    return f"{peak + 0.0:,.6g} of {number(capacity)}" if isfinite(capacity) else f"{peak:,.6g}"
