"""A schedule's rows, screened: those that can be followed, and the faults of the rest."""

from collections import defaultdict
from functools import partial
from math import inf, isfinite

from ...network import Pipe, Run, Scenario, Schedule, Transfer
from ...network.dates import time_text
from ...network.plant import AMOUNT_TOLERANCE, SAME_INSTANT, TIME_TOLERANCE
from .spans import Span, unbroken
from .violations import Violation, timing_fault

# An instantaneous transfer is followed as one that lasts this many hours.
INSTANT = 1e-9


class ScheduleRows:
    """Runs by unit and transfers by pipe, each of positive length and cut to `start` to `end`.

    What lies before a `start` that is past hour zero is over, and is passed over.
    """

    def __init__(self, scenario: Scenario, schedule: Schedule, start: float, end: float) -> None:
        self.plant, self.start, self.end = scenario.plant, start, end
        self._when = partial(time_text, scenario.start)
        self.runs: dict[str, list[Run]] = defaultdict(list)
        self.instants: dict[Pipe, list[Span]] = defaultdict(list)
        self.faults: list[Violation] = []
        self._negatives: dict[Pipe, list[Span]] = defaultdict(list)
        self._last_instant = end + TIME_TOLERANCE if end >= scenario.horizon else end - SAME_INSTANT
        self._instants = _instants(scenario, schedule) if self.plant.is_discrete else {}
        for run in schedule.runs:
            self._add_run(run)
        grouped: dict[tuple[str, str, str], list[Transfer]] = defaultdict(list)
        for row in schedule.transfers:
            if self._instants and abs(row.end - row.start) <= TIME_TOLERANCE:
                row = self._as_instant(row)
            plain = start <= row.start < row.end <= end and 0 < row.amount < 1e300
            if usable := row if plain else self._screened(row):
                grouped[row[:3]].append(usable)
        self.pipes = {Pipe(*key): sorted(grouped[key]) for key in sorted(grouped)}
        self._report_negatives()

    def _as_instant(self, row: Transfer) -> Transfer:
        if row.start != row.end and not self.plant.is_instant(row.pipe):
            return row
        time = self._instants[row.start] if row.start < self._last_instant else row.start
        return row._replace(start=time, end=time)

    def _add_run(self, run: Run) -> None:
        if not self._is_timed(run.unit, run):
            return
        unit = self.plant.units.get(run.unit)
        if unit is None or run.mode not in unit.modes:
            missing = f"{run.unit} has no mode {run.mode}" if unit else f"{run.unit} is not a unit"
            self.faults.append(timing_fault("unknown_name", run.unit, run.start, run.end, missing))
        start, end = max(run.start, self.start), min(run.end, self.end)
        if unit and end > start:
            self.runs[run.unit].append(Run(run.unit, run.mode, start, end))

    def _screened(self, row: Transfer) -> Transfer | None:
        if not self._is_timed(row.source, row) or row.amount == 0:
            return None
        if not isfinite(row.amount):
            message = f"the amount from {row.source} to {row.target} is not a number"
            self.faults.append(timing_fault("connection", row.source, row.start, row.end, message))
            return None
        if row.amount < 0:
            self._negatives[row.pipe].append(Span(row.start, row.end, -row.amount))
            return None
        if row.end > row.start:
            start, end = max(row.start, self.start), min(row.end, self.end)
            cut = row._replace(start=start, end=end, amount=row.rate * (end - start))
            return cut if end > start else None
        if not self.start - TIME_TOLERANCE <= row.start < self._last_instant:
            return None
        self.instants[row.pipe].append(Span(row.start, row.start, row.amount))
        start = max(min(row.start, self.end - INSTANT), self.start)
        return row._replace(start=start, end=start + INSTANT)

    def _is_timed(self, where: str, row: Run | Transfer) -> bool:
        """Reports what is wrong with a row's times, and says whether they can be followed."""
        if not (isfinite(row.start) and isfinite(row.end)):
            self._mistimed(where, self.start, self.start, "has a time that is not a number")
            return False
        if self.start > 0 and max(row.start, row.end) < self.start - SAME_INSTANT:
            return False
        if row.end < row.start - TIME_TOLERANCE:
            self._mistimed(where, row.end, row.start, "ends before it starts")
            return False
        if self.start <= 0 and row.start < self.start - TIME_TOLERANCE:
            last = min(row.end, self.start)
            self._mistimed(where, row.start, last, f"starts before {self._when(self.start)}")
        if row.end > self.end + TIME_TOLERANCE:
            first = max(row.start, self.end)
            self._mistimed(where, first, row.end, f"ends after {self._when(self.end)}")
        return True

    def _mistimed(self, where: str, start: float, end: float, what: str) -> None:
        self.faults.append(timing_fault("horizon", where, start, end, f"a row of {where} {what}"))

    def _report_negatives(self) -> None:
        for (source, target, material), spans in self._negatives.items():
            message = f"a negative amount of {material} goes from {source} to {target}"
            self.faults += [
                Violation("connection", source, start, end - start, amount, message)
                for start, end, amount in unbroken(spans)
                if amount > AMOUNT_TOLERANCE
            ]


def _instants(scenario: Scenario, schedule: Schedule) -> dict[float, float]:
    """One hour for all the instantaneous transfers that lie within the tolerance of one another."""
    brief = (row for row in schedule.transfers if abs(row.end - row.start) <= TIME_TOLERANCE)
    ends, instants, instant = scenario.period_ends, {}, -inf
    for time in sorted({row.start for row in brief}):
        end = ends[min(scenario.period_of(time), len(ends)) - 1]
        if abs(end - time) <= TIME_TOLERANCE:
            instant = end
        elif time > instant + TIME_TOLERANCE:
            instant = time
        instants[time] = instant
    return instants
