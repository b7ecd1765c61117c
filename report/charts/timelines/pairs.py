"""Two plans on one time axis: the Gantt chart of each, and the rows in which they differ."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ....network import Scenario
from ....network.plant import TIME_TOLERANCE
from ...results import Case, Results
from ...wording import inert, when
from ..style import MUTED, NEUTRAL, REPLAN, Chart, Trace
from ..timeline import LONGEST_LABEL, MOST_MARKS, MOST_ROWS, band, marks, place, timeline
from .bars import Bar
from .drawing import bar_traces
from .gantt import drawn_gantt, gantt_bars

if TYPE_CHECKING:
    from ....scheduler import Diff

ROW_HEIGHT = 19
FADED = 0.3
DOINGS = ("run", "lift", "fill", "draw")


def paired_charts(found: "Diff", both: Scenario) -> dict[str, Chart | None]:
    """`both` has the hours and places of either plan. It gives them one axis and one palette."""
    sides = found.a, found.b
    cases = [Case(one.scenario, one.schedule.joined(), one.audit, one.state) for one in sides]
    old, new = map(gantt_bars, cases)
    frames = [replace(case, scenario=both) for case in cases]
    charts = {"changes": _changes(found, frames[1], old, new)}
    for name, side, frame, bars in zip("ab", sides, frames, (old, new), strict=True):
        faults = Results({"violations": [fault._asdict() for fault in side.audit.violations]})
        if chart := drawn_gantt(faults, frame, bars, [*old, *new]):
            _shade(chart, both, side.scenario.horizon, "past its horizon")
        charts[name] = chart
    return charts


def _changes(found: "Diff", frame: Case, old: Sequence[Bar], new: Sequence[Bar]) -> Chart | None:
    """Two rows for each subject of a change. What both plans do alike is faded."""
    scenario, times = frame.scenario, defaultdict(list)
    for change in found.changes:
        times[change.subject].append(change.time)
    shared = {_key(bar, found.until) for bar in old} & {_key(bar, found.until) for bar in new}

    def differs(bar: Bar) -> bool:
        """A run's bar does not show its rate, so one that a change falls in counts too."""
        felt = bar.kind == "run" and any(bar.start <= time < bar.end for time in times[bar.where])
        return bar.start < found.until and (felt or _key(bar, found.until) not in shared)

    bars = [bar._replace(lane=lane) for lane, own in enumerate((old, new)) for bar in own]
    doings, drawn = [bar for bar in bars if bar.kind in DOINGS], {bar.where for bar in bars}
    subjects = {change.subject for change in found.changes}
    subjects |= {bar.where for bar in doings if bar.kind == "run" and differs(bar)}
    shipments = sorted(scenario.shipments, key=lambda name: scenario.shipments[name].window)
    places = (*scenario.plant.units, *scenario.plant.tanks, *shipments)
    names = [name for name in places if name in subjects and name in drawn][: MOST_ROWS // 2]
    if not (names and found.changes):
        return None
    rows = {name: 2 * number for number, name in enumerate(names)}
    bold = [bar for bar in bars if bar.kind not in DOINGS or differs(bar)]
    faded = bar_traces(frame, [bar for bar in doings if not differs(bar)], rows)
    traces = [trace | {"opacity": FADED, "showlegend": False} for trace in faded]
    traces += [*bar_traces(frame, bold, rows), *_change_marks(found, scenario, rows)]
    labels = [text for n in names for text in (f"{inert(n, LONGEST_LABEL - 2)}  A", "B")]
    chart = timeline(frame, traces, labels, ROW_HEIGHT)
    chart["layout"]["shapes"] = [band(row - 0.5, row + 1.5) for row in range(0, len(labels), 4)]
    _shade(chart, scenario, found.until, "in one plan only")
    return chart


def _key(bar: Bar, until: float) -> tuple[Any, ...]:
    """One plan may go on with a bar that the other's horizon cuts off."""
    rest = (round(bar.end, 2), bar.detail) if bar.end < until - TIME_TOLERANCE else ()
    return bar.where, bar.kind, bar.series, bar.label, round(bar.start, 2), *rest


def _change_marks(found: "Diff", scenario: Scenario, rows: dict[str, int]) -> Iterator[Trace]:
    changes = [change for change in found.changes if change.subject in rows][:MOST_MARKS]
    xs = [place(scenario, change.time) for change in changes]
    ys = [rows[change.subject] + 0.5 for change in changes]
    texts = [f"<b>{when(scenario.start, one.time)}</b><br>{inert(one.text)}" for one in changes]
    marker = {"size": 8, "color": REPLAN, "line": {"color": "white", "width": 1}}
    yield marks("a change", xs, ys, texts, marker=marker)


def _shade(chart: Chart, scenario: Scenario, start: float, label: str) -> None:
    """Greys the hours from `start` on, if there are any."""
    if start < scenario.horizon - TIME_TOLERANCE:
        first, last = place(scenario, start), place(scenario, scenario.horizon)
        box = {"type": "rect", "yref": "paper", "x0": first, "x1": last, "y0": 0, "y1": 1}
        look = {"layer": "below", "fillcolor": NEUTRAL, "opacity": 0.3, "line": {"width": 0}}
        font = {"size": 11, "color": MUTED}
        note = {"text": label, "x": first, "y": 1, "yref": "paper", "font": font}
        chart["layout"]["shapes"].append(box | look)
        chart["layout"]["annotations"] = [
            note | {"showarrow": False, "xanchor": "left", "yanchor": "top"}
        ]
