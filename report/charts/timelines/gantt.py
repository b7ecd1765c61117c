"""The Gantt chart, and the one that sets a run's first plan against what happened."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ....network import Order, Receipt
from ...results import Case, Results
from ...wording import inert
from ..style import FAULT, Chart
from ..timeline import (
    LONGEST_LABEL,
    band,
    first_rows,
    heading,
    replan_marks,
    timeline,
    violation_marks,
)
from .bars import Bar, event_bars, movement_bars, run_bars, waiting_bars, window_bars
from .drawing import bar_traces

# Beyond this many, the orders for one material share rows, and so do its receipts.
MOST_ORDER_ROWS = 30
ROW_HEIGHT = 24


class GanttRows:
    """The row of each place, under headings."""

    def __init__(self, results: Results, case: Case, bars: Sequence[Bar]) -> None:
        self.labels: list[str] = []
        self.of: dict[str, int] = {}
        self.headings: list[int] = []
        self._results = results
        outcomes = case.verdict.shipments
        self._missed = {name for name, outcome in outcomes.items() if outcome.missed}
        plant, book = case.scenario.plant, case.scenario.shipments
        busy = dict.fromkeys(bar.where for bar in bars)
        busy |= dict.fromkeys(fault["where"] for fault in results.rows("violations"))
        self._add("Units", [n for n in plant.units if n in busy and not plant.units[n].blender])
        self._add("Blenders", [n for n in plant.units if n in busy and plant.units[n].blender])
        self._add("Tanks", [name for name in plant.tanks if name in busy])
        shipments = sorted((name for name in book if name in busy), key=lambda n: book[n].window)
        for title, kind in (("Receipts", Receipt), ("Orders", Order)):
            names = [name for name in shipments if isinstance(book[name], kind)]
            if names and len(shipments) > MOST_ORDER_ROWS:
                self._head(f"<b>{title}</b>")
                self._pack(case, names, bars)
            else:
                self._add(title, names)
        listed = {*plant.units, *plant.tanks, *book}
        self._add("Other", [n for n in busy if n not in listed])

    def _add(self, title: str, names: list[str]) -> None:
        if kept := first_rows(names, self._results):
            self._head(heading(title, len(kept), len(names)))
        for name in kept:
            self.of[name] = len(self.labels)
            label = inert(name, LONGEST_LABEL)
            red = f'<span style="color:{FAULT}"><b>{label}</b></span>'
            self.labels.append(red if name in self._missed else label)

    def _head(self, label: str) -> None:
        self.headings.append(len(self.labels))
        self.labels.append(label)

    def _pack(self, case: Case, orders: list[str], bars: Sequence[Bar]) -> None:
        """Each shipment goes in the first of its material's rows that is free."""
        book = case.scenario.shipments
        spans = {name: book[name].window[:] for name in orders}
        for bar in bars:
            if bar.where in spans and bar.kind != "event":
                start, end = spans[bar.where]
                spans[bar.where] = min(start, bar.start), max(end, bar.end)
        lanes: dict[str, dict[int, float]] = defaultdict(dict)
        for name in sorted(orders, key=lambda name: (book[name].material, spans[name])):
            ends = lanes[book[name].material]
            free = (row for row, end in ends.items() if end <= spans[name][0])
            self.of[name] = row = next(free, len(self.labels))
            if row == len(self.labels):
                self.labels.append("" if ends else inert(book[name].material, LONGEST_LABEL))
            ends[row] = spans[name][1]


def gantt(results: Results) -> Chart | None:
    """Units, blenders, tanks and shipments, with windows, waits, events and violations."""
    if not (case := results.case):
        return None
    return drawn_gantt(results, case, gantt_bars(case))


def gantt_bars(case: Case) -> list[Bar]:
    bars = [*run_bars(case), *movement_bars(case), *window_bars(case), *event_bars(case)]
    return [*bars, *waiting_bars(case)]


def plan_against_actual(results: Results) -> Chart | None:
    """A run's first plan above what happened, for the units and shipments where the two differ."""
    if not ((case := results.case) and (plan := results.first_plan)):
        return None
    planned, actual, events = _doings(plan), _doings(case), list(event_bars(case))
    changed = {key[0] for key in _keys(planned) ^ _keys(actual)} | {bar.where for bar in events}
    bars = [
        *(bar._replace(kind="planned", detail=f"first plan: {bar.detail}") for bar in planned),
        *(bar._replace(kind="actual") for bar in actual),
        *window_bars(case),
        *events,
    ]
    shown = [bar._replace(label="") for bar in bars if bar.where in changed]
    return drawn_gantt(results, case, shown)


def _doings(case: Case) -> list[Bar]:
    return [*run_bars(case), *(bar for bar in movement_bars(case) if bar.kind == "lift")]


def _keys(bars: Iterable[Bar]) -> set[tuple[str, str, float, float]]:
    return {(bar.where, bar.detail, round(bar.start, 2), round(bar.end, 2)) for bar in bars}


def drawn_gantt(
    results: Results, case: Case, bars: Sequence[Bar], others: Sequence[Bar] = ()
) -> Chart | None:
    """It keeps rows for the `others`, which are the bars of a chart that it is read against."""
    rows = GanttRows(results, case, [*bars, *others])
    if not rows.labels:
        return None
    traces = bar_traces(case, bars, rows.of)
    traces += replan_marks(results, case, len(rows.labels))
    traces += violation_marks(results, case, rows.of)
    drawn = timeline(case, traces, rows.labels, ROW_HEIGHT)
    drawn["layout"]["yaxis"] |= {"showgrid": True, "gridcolor": "#f0f2f5"}
    drawn["layout"]["shapes"] = [band(row - 0.4, row + 0.4) for row in rows.headings]
    return drawn
