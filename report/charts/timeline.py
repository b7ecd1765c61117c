"""Charts with a row for each place, along the one time axis that they all share."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from ...network import Scenario
from ...network.dates import moment
from ..results import Case, Results, Row
from ..wording import inert, number, when
from .style import FAULT, GRID, MUTED, ONLY_TEXT, REPLAN, Chart, Trace, axis, chart, rows_axis

LONGEST_LABEL = 24
MOST_ROWS = 200
MOST_MARKS = 1000
MOST_REPLAN_LINES, MOST_CAUSES = 60, 5
# Among tall rows, a heading lies this far from its neighbours, and not a whole row.
BY_HEADING = 0.7
# Both side margins are fixed, so that an hour is at the same place in every chart.
MARGIN = {"l": 175, "r": 135, "t": 95, "b": 45}


def place(scenario: Scenario, hour: float) -> str | float:
    """An hour's position on the time axis."""
    date = moment(scenario.start, hour)
    return date.isoformat(" ", "seconds") if isinstance(date, datetime) else round(hour, 4)


def length(scenario: Scenario, hours: float) -> float:
    return round(hours * 3_600_000) if scenario.start else round(hours, 4)


def span_text(scenario: Scenario, start: float, end: float) -> str:
    first, last = (when(scenario.start, hour) for hour in (start, end))
    return first if first == last else f"{first} to {last.removeprefix('hour ')}"


def time_axis(case: Case, **more: Any) -> dict[str, Any]:
    scenario = case.scenario
    hours = scenario.horizon - case.start
    ends = [place(scenario, case.start - hours / 200), place(scenario, case.start + hours * 1.005)]
    if scenario.start:
        days = {
            "dtickrange": [length(scenario, 24), length(scenario, 14 * 24)],
            "value": "%a %-d %b\n%Y",
        }
        formats = {"hoverformat": "%a %Y-%m-%d %H:%M", "tickformatstops": [days]}
        return axis(type="date", range=ends, **formats) | more
    return axis(type="linear", range=ends, ticksuffix=" h", zeroline=False) | more


def timeline(
    case: Case,
    traces: list[Trace],
    labels: list[str],
    row_height: int,
    notes: list[str] | None = None,
    rows: Sequence[float] = (),
) -> Chart:
    """The time axis shows above and below, and any `notes` to the right of the rows.

    The labels are at heights 0, 1, 2 and so on, or at `rows`. `meta` tells the page to link the
    zoom.
    """
    placed: dict[str, Any] = (
        {"tickvals": list(rows), "range": [rows[-1] + 0.5, -0.2]} if rows else {}
    )
    placed["automargin"] = False
    below = {"type": "scatter", "x": [], "y": [], "xaxis": "x2", "showlegend": False}
    # Ticks that are kept in step with another axis can fall a hair short, and name the day before.
    echo = {"overlaying": "x", "matches": "x", "tickmode": "auto", "showgrid": False}
    drawn = chart(
        [*traces, below],
        MARGIN["t"] + MARGIN["b"] + round(row_height * (rows[-1] + 0.7 if rows else len(labels))),
        meta={"timeline": True},
        margin=MARGIN,
        barmode="overlay",
        showlegend=True,
        uniformtext={"minsize": 9, "mode": "hide"},
        legend={"orientation": "h", "x": 0, "y": 0.995, "yref": "container", "yanchor": "top"},
        xaxis=time_axis(case, side="top", automargin=False),
        xaxis2=time_axis(case, automargin=False, **echo),
        yaxis=rows_axis(labels, **placed),
    )
    if notes:
        drawn["layout"]["yaxis2"] = rows_axis(notes, overlaying="y", side="right", **placed)
        drawn["data"].append(below | {"xaxis": "x", "yaxis": "y2"})
    return drawn


def first_rows(names: Sequence[str], results: Results) -> list[str]:
    """As many names as a chart has rows for. Places that break a rule are the last to go."""
    faulty = {fault["where"] for fault in results.rows("violations")}
    kept = set(sorted(names, key=lambda name: name not in faulty)[:MOST_ROWS])
    return [name for name in names if name in kept]


def heading(title: str, shown: int, total: int) -> str:
    return f"<b>{title}{f' ({shown} of {total})' if shown < total else ''}</b>"


def band(top: float, bottom: float, colour: str = GRID) -> dict[str, Any]:
    """A grey stripe across the chart, between two heights."""
    across = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": top, "y1": bottom}
    return across | {"layer": "below", "fillcolor": colour, "opacity": 0.6, "line": {"width": 0}}


def violation_marks(results: Results, case: Case, rows: Mapping[str, float]) -> list[Trace]:
    """A cross where each violation begins, and a line for as long as it lasts."""
    faults = [fault for fault in results.rows("violations") if fault["where"] in rows][:MOST_MARKS]
    xs, ys, texts = [], [], []
    for fault in faults:
        start, end = fault["time"], fault["time"] + fault.get("duration", 0.0)
        shown = (min(max(hour, case.start), case.scenario.horizon) for hour in (start, end))
        xs += [*(place(case.scenario, hour) for hour in shown), None]
        ys += [rows[fault["where"]]] * 2 + [None]
        text = f"<b>{inert(fault['rule'])}</b>, {span_text(case.scenario, start, end)}"
        texts += [f"{text}<br>{inert(fault.get('message', ''))}"] * 2 + [""]
    marker = {"symbol": "x", "size": [13, 0, 0] * len(faults), "color": FAULT, "opacity": 1}
    marker["line"] = {"color": "white", "width": 1}
    look = {"mode": "lines+markers", "marker": marker, "line": {"color": FAULT, "width": 3}}
    name = "rule broken" + f" (the first {MOST_MARKS:,})" * (len(faults) == MOST_MARKS)
    return [marks(name, xs, ys, texts, cliponaxis=False, **look)] if faults else []


def replan_marks(results: Results, case: Case, rows: float) -> list[Trace]:
    """A mark in the top row for each re-plan and, while they are few, a line down from it."""
    traces = []
    for committed, name, colour in ((True, "new plan", REPLAN), (False, "plan kept", MUTED)):
        calls = [one for one in results.rows("replans") if one.get("committed", True) == committed]
        xs = [place(case.scenario, call["time"]) for call in calls]
        texts = [_replan_text(case.scenario, call) for call in calls]
        symbol = "triangle-down" if committed else "triangle-down-open"
        marker = {"symbol": symbol, "size": 10, "color": colour}
        if calls:
            traces.append(marks(name, xs, [0] * len(xs), texts, marker=marker, legendgroup=name))
        if committed and 0 < len(calls) <= MOST_REPLAN_LINES:
            lines = segments([((x, 0), (x, rows)) for x in xs], colour, "dot")
            traces.append(lines | {"legendgroup": name})
    return traces


def _replan_text(scenario: Scenario, call: Row) -> str:
    before, after = (number(call.get(key)) for key in ("cost_before", "cost_after"))
    time = when(scenario.start, call["time"])
    causes = "<br>".join(map(inert, (call.get("happened") or [call["trigger"]])[:MOST_CAUSES]))
    return f"<b>Re-plan</b>, {time}<br>{causes}<br>cost {before} before, {after} after"


def marks(name: str, xs: list[Any], ys: list[Any], texts: list[str], **look: Any) -> Trace:
    points = {"x": xs, "y": ys, "hovertext": texts, "hovertemplate": ONLY_TEXT}
    return {"type": "scatter", "mode": "markers", "name": name, **points, **look}


def swatch(name: str, colour: str, **marker: Any) -> Trace:
    """An entry in the legend, with nothing in the chart."""
    square = {"symbol": "square", "size": 12, "color": colour}
    return marks(name, [None], [None], [], marker=square | marker)


def segments(paths: Iterable[Sequence[tuple[Any, Any]]], colour: str, dash: str) -> Trace:
    """Many separate lines as one trace."""
    points = [point for path in paths for point in (*path, (None, None))]
    return {
        "type": "scatter",
        "mode": "lines",
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "line": {"color": colour, "width": 1, "dash": dash},
        "hoverinfo": "skip",
        "showlegend": False,
    }
