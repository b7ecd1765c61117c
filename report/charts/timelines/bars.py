"""A schedule and its events as the bars of a Gantt chart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ....network import Outage
from ....sim.alerts import describe
from ....sim.replay.spans import all_movements
from ...results import Case
from ...wording import inert, number
from ..style import mode_series, products


class Bar(NamedTuple):
    """`kind` gives its shape and `series` its colour. `label` and `detail` are safe for plotly."""

    where: str
    kind: str
    series: str | None
    start: float
    end: float
    label: str
    detail: str


def run_bars(case: Case) -> Iterator[Bar]:
    """A bar for each run, or batch."""
    scenario, units = case.scenario, case.scenario.plant.units
    series = {
        (name, mode): mode_series(scenario, name, mode)
        for name, unit in units.items()
        for mode in unit.modes
    }
    sizes: dict[tuple[str, float], float] = defaultdict(float)
    for row in case.schedule.transfers:
        if row.start == row.end:
            sizes[row.target, row.start] += row.amount
    for unit, mode, start, end in case.schedule.runs:
        size = sizes.get((unit, start))
        batch = f"a batch of {_amount(case, size)}, " if size else ""
        label = inert(mode) if len(units[unit].modes) > 1 else ""
        detail = f"{batch}mode {inert(mode)}"
        yield Bar(unit, "run", series.get((unit, mode)), start, end, label, detail)


def movement_bars(case: Case) -> Iterator[Bar]:
    """Fills, draws and lifts. Amounts that enter or leave a tank in an instant have no bar."""
    tanks, book = case.scenario.plant.tanks, case.scenario.book
    sold = set(products(case.scenario))
    shown = (row for row in case.schedule.transfers if row.target in book or row.end > row.start)
    for source, target, material, start, end, amount in all_movements(shown):
        series = material if material in sold else None
        what = f"{_amount(case, amount)} of {inert(material)}"
        if target in book:
            detail = f"loads {what} from {inert(source)}"
            yield Bar(target, "lift", series, start, end, inert(source), detail)
        if target in tanks:
            yield Bar(target, "fill", series, start, end, "", f"takes {what} from {inert(source)}")
        if source in tanks:
            yield Bar(source, "draw", series, start, end, "", f"gives {what} to {inert(target)}")


def window_bars(case: Case) -> Iterator[Bar]:
    for name, order in case.scenario.book.items():
        amounts = " to ".join(dict.fromkeys(map(number, order.amount)))
        detail = f"window for {amounts} {inert(case.scenario.measure)} of {inert(order.material)}"
        kind = "missed" if case.verdict.orders[name].missed else "window"
        yield Bar(name, kind, None, *order.window, "", detail)


def event_bars(case: Case) -> Iterator[Bar]:
    """An event that takes no time has a bar of no length."""
    for event in case.scenario.events:
        end = min(getattr(event, "end", event.at), case.scenario.horizon)
        kind = "outage" if isinstance(event, Outage) else "spell" if end > event.at else "event"
        if event.at <= case.scenario.horizon and end >= case.start:
            detail = inert(describe(event, case.scenario.start))
            yield Bar(event.target, kind, None, event.at, end, "", detail)


def coarsened(bars: Iterable[Bar], gap: float) -> list[Bar]:
    """Bars of one row and look as one, where no more than `gap` hours lie between them."""
    merged: list[Bar] = []
    for bar in sorted(bars, key=lambda bar: (bar.where, bar.kind, bar.series or "", bar.start)):
        if merged and merged[-1][:3] == bar[:3] and bar.start - merged[-1].end <= gap:
            before = merged.pop()
            bar = before._replace(end=max(before.end, bar.end), detail="several, drawn as one")
        merged.append(bar)
    return merged


def _amount(case: Case, amount: float) -> str:
    return f"{number(amount)} {inert(case.scenario.measure)}"
