"""Tank levels against their limits, a row to a tank."""

from collections.abc import Iterator
from math import isfinite

from ....network import Tank
from ...results import Case, Results
from ...risks import closing_misses
from ...wording import between, inert, number
from ..style import FAULT, GOOD, MUTED, Chart, Trace, colours
from ..timeline import LONGEST_LABEL, first_rows, heading, marks, place, timeline, violation_marks
from .strips import MOST_POINTS, Points, Strip, filled, guides, row_height, thinned, walls


def levels(results: Results) -> Chart | None:
    """Each tank's level between its limits, with a run's first plan as a dotted line."""
    if not (case := results.case) or not (tanks := case.scenario.plant.tanks):
        return None
    names, measure = first_rows(list(tanks), results), case.scenario.measure
    most = MOST_POINTS // len(names)
    strips = [_strip(results, case, name, row, most) for row, name in enumerate(names, 1)]
    palette = colours(case.scenario)
    traces = [walls(case, strips)]
    for strip in strips:
        material, *others = tanks[strip.name].materials
        traces.append(
            filled(case, strip, MUTED if others else palette.get(material, MUTED), measure)
        )
    traces += guides(case, strips, "capacity or least level")
    traces += _closing_ranges(case, strips)
    traces += violation_marks(results, case, {strip.name: strip.row for strip in strips})
    labels = [heading("Tanks", len(names), len(tanks)), *(inert(n, LONGEST_LABEL) for n in names)]
    peaks = [f"<b>Peak, {inert(measure, 10)}</b>", *(_peak(s, tanks[s.name]) for s in strips)]
    return timeline(case, traces, labels, row_height(len(names)), peaks)


def _strip(results: Results, case: Case, name: str, row: int, most: int) -> Strip:
    tank, points = case.scenario.plant.tanks[name], thinned(case.verdict.levels[name], most)
    planned: Points = ()
    if plan := results.first_plan:
        until = plan.scenario.rolling.window or plan.scenario.horizon
        planned = thinned([one for one in plan.verdict.levels[name] if one[0] <= until], most)
    strip = Strip.fitted(name, row, points, planned, (tank.min_level, tank.capacity))
    return strip._replace(high=max(strip.high, tank.closing.low if tank.closing else 0.0))


def _closing_ranges(case: Case, strips: list[Strip]) -> Iterator[Trace]:
    """A bracket at the horizon for each, in red where the tank closes outside it."""
    scenario, missed = (
        case.scenario,
        {one.tank for one in closing_misses(case.scenario, case.verdict)},
    )
    horizon = place(scenario, scenario.horizon)
    for name, colour in (("closing range", GOOD), ("closing range, missed", FAULT)):
        xs, ys, texts = [], [], []
        for strip in strips:
            wanted = scenario.plant.tanks[strip.name].closing
            if wanted and (strip.name in missed) == (colour == FAULT):
                xs += [horizon, horizon, None]
                ys += [*(strip.height(min(end, strip.high)) for end in wanted), None]
                closes = f"closes at {number(strip.points[-1][1])} {inert(scenario.measure)}"
                texts += [f"<b>{inert(strip.name)}</b> {closes}<br>wanted: {between(wanted)}"] * 3
        line = {"color": colour, "width": 3}
        ticks = {"symbol": "line-ew", "size": 9, "line": line | {"width": 2}}
        if xs:
            look = {"mode": "lines+markers", "line": line, "marker": ticks, "cliponaxis": False}
            yield marks(name, xs, ys, texts, **look)


def _peak(strip: Strip, tank: Tank) -> str:
    peak, capacity = round(max(level for _, level in strip.points), 1), tank.capacity
    return f"{peak + 0.0:,.6g} of {number(capacity)}" if isfinite(capacity) else f"{peak:,.6g}"
