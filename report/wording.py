"""Figures and names as a reader sees them."""

import html
from collections.abc import Iterable, Mapping
from datetime import datetime
from math import floor, inf, isfinite, log10
from typing import Any

from ..network import Plant, Range
from ..network.dates import time_text

DASH = "\N{EN DASH}"
MOST_NAMES = 3


def number(value: float | None) -> str:
    """To two decimals at most, or to three digits where the figure is below 1."""
    if value is None:
        return DASH
    if 1e-9 < abs(value) < 1:
        return f"{value:.3g}"
    return f"{round(value, 2) + 0.0:,.2f}".removesuffix(".00")


def reading(value: float, limit: float | None = None) -> str:
    """A quality to four digits, or to enough to tell it from a `limit` that it misses."""
    places = 3 - floor(log10(abs(value))) if abs(value) > 1e-9 else 0
    while limit is not None and places < 9 and round(value, max(places, 0)) == limit:
        places += 1
    text = f"{round(value, max(places, 0)) + 0.0:,.{max(places, 0)}f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def spec_text(least: float | None, most: float | None) -> str:
    ends = {"least": least, "most": most}
    given = {
        word: f"{end:,.10g}" for word, end in ends.items() if end is not None and isfinite(end)
    }
    if len(given) == 1:
        return "at {} {}".format(*given.popitem())
    return " to ".join(dict.fromkeys(given.values()))


def with_measure(plant: Plant, quality: str) -> str:
    return ", ".join(filter(None, (quality, plant.properties[quality].measure)))


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def between(span: Range) -> str:
    if span.high == inf:
        return f"{number(span.low)} or more"
    return " to ".join(dict.fromkeys(map(number, span)))


def listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    if len(distinct) > MOST_NAMES + 1:
        distinct[MOST_NAMES:] = [f"{len(distinct) - MOST_NAMES} more"]
    return joined(distinct)


def joined(parts: Iterable[str]) -> str:
    *others, last = parts
    return f"{', '.join(others)} and {last}" if others else last


def upheaval(figures: Mapping[str, Any]) -> str:
    """The counts of a re-plan's changes, or of a run's. Older summaries have only nervousness."""
    nouns = {
        "changed_rates": ("rate", "rates"),
        "tank_switches": ("choice of tank", "choices of tank"),
        "moved_shipments": ("shipment", "shipments"),
    }
    parts = [f"{n:,} {noun[n > 1]}" for key, noun in nouns.items() if (n := figures.get(key))]
    if hours := round(figures.get("nervousness") or 0.0, 1):
        parts.append(f"{hours:,.{int(hours < 100)}f}".removesuffix(".0") + " h of line-up")
    return joined(parts) if parts else ""


def percent(share: float | None) -> str:
    return DASH if share is None else f"{share:.1%}".replace(".0%", "%")


def when(start: datetime | None, hour: float | None) -> str:
    return DASH if hour is None else time_text(start, hour if start else round(hour, 2))


def inert(text: object, longest: int = 200) -> str:
    """Text in which plotly finds no tag, template or formula."""
    text = str(text)
    shown = text if len(text) <= longest else text[: longest - 1] + "\N{HORIZONTAL ELLIPSIS}"
    return html.escape(shown, quote=False).replace("%", "&#37;").replace("$", "&#36;")
