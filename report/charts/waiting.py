"""Each vessel's stay, in hours from its arrival: waiting, pumping, and any demurrage."""

from collections.abc import Sequence

from ...sim.auditing.shipment_times import ShipmentTimes
from ..results import Results
from ..risks import vessel_times
from ..wording import inert, number
from .style import FAULT, INK, MUTED, ONLY_TEXT, Chart, Trace, axis, chart, rows_axis
from .timeline import LONGEST_LABEL, MARGIN, marks

MOST_SHOWN = 30
ROW_HEIGHT = 22
# None of these is the colour of a product.
PARTS = {"waiting": MUTED, "pumping": "#8fc1e8", "paused": "#e8cfa0"}


def waiting(results: Results) -> Chart | None:
    """A row for each in order of arrival. Of many, those that cost most or else wait longest."""
    if not (case := results.case) or not (stays := vessel_times(case.scenario, case.verdict)):
        return None
    worst = set(
        sorted(stays, key=lambda one: (-one.demurrage, -one.late, -one.waiting))[:MOST_SHOWN]
    )
    stays = [one for one in stays if one in worst]
    traces = [_part(stays, part) for part in PARTS if any(getattr(one, part) for one in stays)]
    since = {
        one.shipment: one.arrival if one.waiting or one.start is None else one.start
        for one in stays
    }
    allowed = [case.scenario.shipments[name].window.high - hour for name, hour in since.items()]
    texts = [f"the window closes {number(hours)} h after it arrives" for hours in allowed]
    tick = {"symbol": "line-ns", "size": 13, "line": {"color": INK, "width": 2}}
    traces.append(marks("window closes", allowed, list(range(len(stays))), texts, marker=tick))
    longest = max(one.waiting + one.pumping + one.paused for one in stays) or 1.0
    reach = max(longest, min(max(allowed), 2 * longest))
    hours = axis("Hours from arrival", range=[0, 1.02 * reach])
    notes = rows_axis(list(map(_note, stays)), overlaying="y", side="right")
    return chart(
        [*traces, {"type": "scatter", "x": [], "y": [], "yaxis": "y2", "showlegend": False}],
        90 + ROW_HEIGHT * len(stays),
        barmode="stack",
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        margin=MARGIN | {"t": 35},
        xaxis=hours,
        yaxis=rows_axis([inert(one.shipment, LONGEST_LABEL) for one in stays]),
        yaxis2=notes,
    )


def _part(stays: Sequence[ShipmentTimes], part: str) -> Trace:
    hours = [getattr(one, part) for one in stays]
    texts = [
        f"<b>{inert(one.shipment)}</b><br>{part} for {number(spent)} h"
        for one, spent in zip(stays, hours, strict=True)
    ]
    bars = {"type": "bar", "orientation": "h", "x": hours, "y": list(range(len(stays)))}
    look = {"name": part, "width": 0.62, "marker": {"color": PARTS[part]}}
    return bars | look | {"hovertext": texts, "hovertemplate": ONLY_TEXT}


def _note(stay: ShipmentTimes) -> str:
    if stay.start is None:
        words = "moves nothing"
    elif stay.late:
        words = f"{number(stay.late)} h late" + f", costs {number(stay.demurrage)}" * bool(
            stay.demurrage
        )
    else:
        return ""
    return f'<span style="color:{FAULT}">{words}</span>'
