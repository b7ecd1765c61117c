"""The colours and layout that charts share."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

from ...network import Scenario

Chart = dict[str, Any]
Trace = dict[str, Any]

INK, MUTED, GRID, NEUTRAL = "#1d2733", "#5c6978", "#e6eaef", "#a9b6c4"
# Red is kept for what is wrong, so the palette has none.
FAULT, EVENT, REPLAN = "#d11a2a", "#3a3f47", "#7b3fb8"
GOOD = "#1f8452"
PALETTE = ("#3d7fc4", "#3fa577", "#e5973a", "#9a7bd0", "#4fb8c9", "#c9b23c")
PALETTE += ("#d981b5", "#9a7357", "#8fb84e", "#51609c", "#e8b48c", "#2b7f7f")
FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, sans-serif'
# Figures that span more than this ratio get a logarithmic axis.
WIDE_RATIO = 20
ONLY_TEXT = "%{hovertext}<extra></extra>"


def chart(traces: list[Trace], height: int = 320, **layout: Any) -> Chart:
    base = {
        "height": height,
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": PALETTE,
        "margin": {"l": 60, "r": 20, "t": 30, "b": 45},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}, "align": "left"},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
    }
    return {"data": traces, "layout": base | layout}


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    plain = {"gridcolor": GRID, "zerolinecolor": NEUTRAL, "automargin": True}
    return plain | {"title": {"text": title, "standoff": 8}} | more


def fitted_axis(title: str, figures: Iterable[float | None]) -> dict[str, Any]:
    known = [figure for figure in figures if figure is not None] or [0.0]
    if min(known) > 0 and max(known) > WIDE_RATIO * min(known):
        return axis(f"{title} (log scale)", type="log", dtick=1)
    return axis(title)


def rows_axis(labels: list[str], **more: Any) -> dict[str, Any]:
    """Rows 0, 1, 2 and so on from the top. As categories, names such as 010 would be changed."""
    ticks: dict[str, Any] = {
        "tickvals": list(range(len(labels))),
        "ticktext": labels,
        "ticklabelstandoff": 6,
    }
    still: dict[str, Any] = {"showgrid": False, "zeroline": False, "fixedrange": True}
    return axis(range=[len(labels) - 0.4, -0.6], **ticks, **still) | more


def pale(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def mode_series(scenario: Scenario, unit: str, mode: str) -> str | None:
    """What colours a run: the one thing that it makes if that is sold, or a mode among several."""
    modes = scenario.plant.units[unit].modes
    made = list(modes[mode].outputs) if mode in modes else []
    if len(made) == 1 and made[0] in products(scenario):
        return made[0]
    return mode if len(modes) > 1 else None


def products(scenario: Scenario) -> list[str]:
    wanted = [shipment.material for shipment in scenario.shipments.values()]
    wanted += [outlet.material for outlet in scenario.plant.outlets.values() if outlet.rate]
    return sorted({*wanted, *(material for _, material in scenario.needs)})


def colours(scenario: Scenario) -> dict[str, str]:
    """A colour for each product, and for each mode that has to be told from others."""
    units = scenario.plant.units
    modes = (mode_series(scenario, name, mode) for name in units for mode in units[name].modes)
    names = dict.fromkeys([*products(scenario), *filter(None, modes)])
    return dict(zip(names, cycle(PALETTE)))
