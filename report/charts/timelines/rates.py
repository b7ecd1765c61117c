"""Rates over time: a row for each continuous unit, and each outlet and line that has a `rate`."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from math import isclose
from typing import NamedTuple

from ....network import Pipe, Plant, Range, Transfer
from ....network.plant import TIME_TOLERANCE, TRICKLE
from ....sim.replay.spans import total_rates
from ...results import Case, Results
from ...wording import between, inert
from ..style import MUTED, Chart, colours
from ..timeline import LONGEST_LABEL, first_rows, heading, timeline, violation_marks
from .strips import MOST_POINTS, Points, Strip, filled, guides, row_height, thinned, walls

# A top rate is drawn if it is within this many times the peak. One far above would flatten the row.
HEADROOM = 1.5
# The rows that flow into each place, and along each pipe.
Flows = Mapping[str | Pipe, list[Transfer]]


class Meter(NamedTuple):
    """What flows into a place or along a pipe, and the range that it should keep."""

    at: str | Pipe
    rate: Range
    material: str | None = None


def rates(results: Results) -> Chart | None:
    """Each rate between its limits, with a run's first plan as a dotted line."""
    if not (case := results.case):
        return None
    plan, flows = results.first_plan, _flows(case)
    planned = _flows(plan) if plan else {}
    groups = dict(_meters(case.scenario.plant, {*flows, *planned}))
    if not (count := sum(map(len, groups.values()))):
        return None
    palette, measure = colours(case.scenario), f"{case.scenario.measure}/h"
    labels, notes, strips, traces = [], [], [], []
    for title, meters in groups.items():
        if names := first_rows(list(meters), results):
            labels.append(heading(title, len(names), len(meters)))
            notes.append(f"<b>Run at, {inert(measure, 10)}</b>")
        for name in names:
            at, rate, material = meters[name]
            points = _steps(case, flows.get(at, []), case.scenario.horizon)
            before: Points = ()
            if plan:
                until = plan.scenario.rolling.window or plan.scenario.horizon
                before = _steps(plan, planned.get(at, []), until)
            shown = (thinned(some, MOST_POINTS // count + 4) for some in (points, before))
            near = rate.high <= HEADROOM * max(figure for _, figure in points)
            limits = rate if near else [rate.low]
            strips.append(strip := Strip.fitted(name, len(labels), *shown, limits=limits))
            traces.append(filled(case, strip, palette.get(material or "", MUTED), measure))
            labels.append(_label(at))
            notes.append(_run_at(points))
    traces = [walls(case, strips), *traces, *guides(case, strips, "least or top rate")]
    traces += violation_marks(results, case, {strip.name: strip.row for strip in strips})
    return timeline(case, traces, labels, row_height(len(labels) + 12), notes)


def _flows(case: Case) -> Flows:
    flows: dict[str | Pipe, list[Transfer]] = defaultdict(list)
    for row in case.schedule.between(case.start, case.scenario.horizon).transfers:
        if row.end > row.start:
            flows[row.target].append(row)
            flows[row.pipe].append(row)
    return flows


def _meters(plant: Plant, used: Collection[str | Pipe]) -> Iterator[tuple[str, dict[str, Meter]]]:
    """Under each heading, by name. Units and lines that are never used are left out."""
    units = {}
    for name, unit in plant.continuous_units.items():
        lows, highs = zip(*(mode.rate for mode in unit.modes.values()), strict=True)
        if name in used:
            units[name] = Meter(name, Range(min(lows), max(highs)))
    yield "Units", units
    outlets = plant.outlets.items()
    yield (
        "Outlets",
        {name: Meter(name, one.rate, one.material) for name, one in outlets if one.rate},
    )
    lines = {}
    for pipe, line in plant.lines.items():
        name = f"{pipe.source} to {pipe.target}"
        if line.rate and pipe in used:
            name += f", {pipe.material}" * (name in lines)
            lines[name] = Meter(pipe, line.rate, pipe.material)
    yield "Lines", lines


def _steps(case: Case, rows: list[Transfer], until: float) -> Points:
    """Both ends of each stretch at one rate. A sliver between two rows makes no spike."""
    steps = total_rates([*rows, Transfer("", "", "", case.start, until, 0.0)])
    points: list[tuple[float, float]] = []
    for start, end, rate in steps:
        if end - start > TIME_TOLERANCE and end <= until:
            if points and isclose(points[-1][1], rate, rel_tol=1e-5):
                points[-1] = end, points[-1][1]
            else:
                points += [(start, rate), (end, rate)]
    return points or [(case.start, 0.0)]


def _label(at: str | Pipe) -> str:
    if not isinstance(at, Pipe):
        return inert(at, LONGEST_LABEL)
    source, target = (inert(end, LONGEST_LABEL) for end in at[:2])
    return f'<span style="font-size:10px">{source}<br>to {target}</span>'


def _run_at(points: Points) -> str:
    run = [float(f"{rate:.4g}") for _, rate in points if rate > TRICKLE]
    return between(Range(min(run), max(run))) if run else "no flow"
