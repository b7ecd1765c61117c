"""What one batch unit does under a schedule: its batches, each with its transfers."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ...network import BatchState, Outage, Run, Transfer, UnitState
from ...network.plant import SAME_INSTANT, TIME_TOLERANCE
from .unit_log import UnitRows


@dataclass
class BatchRun:
    """One batch. One that began before the schedule has the state that it was `carried` in."""

    start: float
    end: float
    mode: str
    carried: BatchState | None = None
    charges: list[Transfer] = field(default_factory=list)
    outputs: list[Transfer] = field(default_factory=list)

    @property
    def size(self) -> float:
        return self.carried.size if self.carried else sum(row.amount for row in self.charges)

    @property
    def released(self) -> dict[str, float]:
        return by_material(self.outputs, self.carried.released if self.carried else {})


def by_material(rows: Iterable[Transfer], before: Mapping[str, float]) -> dict[str, float]:
    totals = dict(before)
    for row in rows:
        totals[row.material] = totals.get(row.material, 0.0) + row.amount
    return totals


class BatchLog(UnitRows):
    """A batch unit's part of a schedule."""

    @cached_property
    def runs(self) -> list[BatchRun]:
        """The batches in order. A mistimed transfer goes to the batch that it is nearest."""
        runs = list(self._batches())
        starts = [run.start for run in runs]
        for row in self.inflows if runs else ():
            after = bisect_right(starts, row.start + TIME_TOLERANCE)
            near = runs[max(after - 1, 0) : after + 1]
            min(near, key=lambda run: abs(run.start - row.start)).charges.append(row)
        for row in self.outflows if runs else ():
            runs[max(bisect_right(starts, row.start - TIME_TOLERANCE) - 1, 0)].outputs.append(row)
        return runs

    def _batches(self) -> Iterator[BatchRun]:
        charged = sorted(row.start for row in self.inflows)
        before, last = self.before, None
        if before.batch and before.mode and before.running_since is not None:
            last = BatchRun(before.running_since, self.start, before.mode, before.batch)
        for row in sorted(self.rows, key=lambda row: (row.start, row.end)):
            if last and self._continues(last, row, charged):
                last.end = max(last.end, row.end)
            elif row.end - row.start > TIME_TOLERANCE or _has(charged, row.start):
                yield from [last] if last else ()
                last = BatchRun(row.start, row.end, row.mode)
        yield from [last] if last else ()

    def _continues(self, last: BatchRun, row: Run, charged: list[float]) -> bool:
        """Whether a row is the rest of a batch: nothing goes in as it starts, or has come out."""
        if row.mode != last.mode or abs(row.start - last.end) > TIME_TOLERANCE:
            return False
        if _has(charged, row.start) or not (last.carried or _has(charged, last.start)):
            return False
        early = self.unit.batches[row.mode].release if row.mode in self.unit.batches else ()
        return not any(
            abs(out.start - row.start) <= TIME_TOLERANCE and out.material not in early
            for out in self.outflows
        )

    def is_lost(self, run: BatchRun) -> bool:
        """Whether an outage that nobody foresaw as the batch began has put an end to it."""
        return any(
            outage.loses_batch
            and abs(outage.at - run.end) <= TIME_TOLERANCE
            and (run.carried or outage.known > run.start)
            and not self._is_done_by(run, outage.at)
            for outage in self.scenario.events_of(Outage, self.name)
        )

    def _is_done_by(self, run: BatchRun, time: float) -> bool:
        return run.mode in self.unit.batches and self.due(run) <= time + TIME_TOLERANCE

    def due(self, run: BatchRun, material: str | None = None) -> float:
        """When a batch can end, or release an output that leaves early."""
        batch = self.unit.batches[run.mode]
        hours = batch.release[material] if material else batch.hours(run.size)
        return self.scenario.done_at(self.name, run.start, hours)

    def state_at(self, end: float) -> UnitState:
        if not self.runs:
            return self.before
        last = self.runs[-1]
        if last.end < end - SAME_INSTANT or end >= self.scenario.horizon or self.is_lost(last):
            return UnitState(mode=last.mode, last_ran=last.end)
        batch = BatchState(size=last.size, released=last.released)
        return UnitState(mode=last.mode, running_since=last.start, last_ran=end, batch=batch)


def _has(times: list[float], time: float) -> bool:
    after = bisect_right(times, time + TIME_TOLERANCE)
    return after > 0 and times[after - 1] >= time - TIME_TOLERANCE
