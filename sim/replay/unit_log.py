"""What one unit does under a schedule: its runs, and its flows step by step."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from typing import NamedTuple

from ...network import Derate, Run, Scenario, Transfer, Unit, UnitState, YieldLoss
from ...network.plant import TIME_TOLERANCE
from .spans import Span, breakpoints, clash, unbroken


class WholeRun(NamedTuple):
    """An unbroken stretch in one mode, with one target on a blender.

    A `carried` run began before the state that the schedule starts from, and is paid for.
    """

    start: float
    end: float
    mode: str
    target: str | None = None
    carried: bool = False


class RateStep(NamedTuple):
    """A stretch in which no rate changes. Rates are by material, before any loss of yield."""

    start: float
    end: float
    mode: str | None
    inputs: dict[str, float]
    outputs: dict[str, float]
    inflow: float
    outflow: float


class Start(NamedTuple):
    """A unit goes from idle to running. It had `stopped` at that hour, if it ever ran."""

    time: float
    stopped: float | None


class RateChange(NamedTuple):
    """A unit that keeps running steps its throughput `by` so much, and is then in `mode`."""

    time: float
    mode: str
    by: float


@dataclass(frozen=True)
class UnitRows:
    """A unit's part of a schedule that starts at `start`."""

    name: str
    unit: Unit
    scenario: Scenario
    before: UnitState
    start: float
    rows: Sequence[Run]
    inflows: Sequence[Transfer]
    outflows: Sequence[Transfer]


@dataclass(frozen=True)
class UnitLog(UnitRows):
    """That of a continuous unit. `feeds` are a blender's movements out."""

    feeds: Sequence[Transfer]

    @cached_property
    def runs(self) -> list[WholeRun]:
        """The runs in order, beginning with the one that was under way, if any."""
        by_mode: dict[str, list[Span]] = defaultdict(list)
        for row in self.rows:
            by_mode[row.mode].append(Span(row.start, row.end))
        stretches = sorted(
            WholeRun(span.start, span.end, mode)
            for mode, spans in by_mode.items()
            for span in unbroken(spans)
            if span.end - span.start > TIME_TOLERANCE
        )
        return self._with_carried([run for whole in stretches for run in self._by_target(whole)])

    def _by_target(self, run: WholeRun) -> Iterator[WholeRun]:
        fed_until = run.start
        for feed in self.feeds:
            if not clash(feed, run):
                continue
            # Feeds that overlap break `one_outlet`, and are not also made into short runs.
            if run.target is None:
                run = run._replace(target=feed.target)
            elif feed.target != run.target and feed.start >= fed_until - TIME_TOLERANCE:
                yield run._replace(end=feed.start)
                run = run._replace(start=feed.start, target=feed.target)
            fed_until = max(fed_until, feed.end)
        yield run

    def _with_carried(self, runs: list[WholeRun]) -> list[WholeRun]:
        before = self.before
        if before.running_since is None or before.mode is None:
            return runs
        carried = WholeRun(before.running_since, self.start, before.mode, before.target, True)
        if runs and _continues(carried, runs[0]):
            target = runs[0].target or carried.target
            return [carried._replace(end=runs[0].end, target=target), *runs[1:]]
        return [carried, *runs]

    @cached_property
    def steps(self) -> list[RateStep]:
        edges = (*self.inflows, *self.outflows, *self.runs)
        derates = self.scenario.events_of(Derate, self.name)
        losses = self.scenario.events_of(YieldLoss, self.name)
        times, position = breakpoints(
            [edge.start for edge in edges]
            + [edge.end for edge in edges]
            + [time for spell in (*derates, *losses) for time in (spell.at, spell.end)]
        )
        modes: list[str | None] = [None] * len(times)
        for run in self.runs:
            first, last = position[run.start], position[run.end]
            modes[first:last] = [run.mode] * (last - first)
        inputs, outputs = _rates(self.inflows, position), _rates(self.outflows, position)
        for loss in losses:
            for made in outputs[position[loss.at] : position[loss.end]]:
                if loss.material in made:
                    made[loss.material] /= loss.factor
        return [
            RateStep(start, end, mode, fed, made, sum(fed.values()), sum(made.values()))
            for start, end, mode, fed, made in zip(
                times, times[1:], modes, inputs, outputs, strict=False
            )
            if start >= self.start
        ]

    @cached_property
    def starts(self) -> list[Start]:
        starts, last = [], self.before.last_ran
        for run in self.runs:
            if not run.carried and (last is None or run.start > last + TIME_TOLERANCE):
                starts.append(Start(run.start, last))
            last = run.end if last is None else max(last, run.end)
        return starts

    @cached_property
    def _held_steps(self) -> list[RateStep]:
        """The steps in which it runs, without the slivers between nearly equal times."""
        return [step for step in self.steps if step.mode and step.end - step.start > TIME_TOLERANCE]

    @cached_property
    def rate_changes(self) -> list[RateChange]:
        changes, rate = [], self.before.rate
        starts = [start.time for start in reversed(self.starts)]
        for step in self._held_steps:
            while starts and starts[-1] <= step.start:
                rate = None
                starts.pop()
            if rate is not None and step.inflow != rate:
                changes.append(RateChange(step.start, step.mode or "", step.inflow - rate))
            rate = step.inflow
        return changes

    @cached_property
    def rated(self) -> float:
        """The fastest flow to be expected: the top rate, or the mean if there is no top."""
        top = max((mode.rate.high for mode in self.unit.modes.values()), default=0.0)
        if isfinite(top):
            return top
        hours = sum(run.end - run.start for run in self.runs)
        return sum(row.amount for row in self.inflows) / hours if hours else 0.0

    def state_at(self, end: float) -> UnitState:
        if not self.runs:
            return self.before
        last = self.runs[-1]
        if last.end < end - TIME_TOLERANCE:
            return UnitState(mode=last.mode, last_ran=last.end)
        rate = round(self._held_steps[-1].inflow, 9) if self._held_steps else self.before.rate
        return UnitState(
            mode=last.mode, running_since=last.start, target=last.target, last_ran=end, rate=rate
        )


def _continues(before: WholeRun, after: WholeRun) -> bool:
    same_target = None in (before.target, after.target) or before.target == after.target
    return same_target and before.mode == after.mode and after.start <= before.end + TIME_TOLERANCE


def _rates(rows: Sequence[Transfer], position: dict[float, int]) -> list[dict[str, float]]:
    rates: list[dict[str, float]] = [{} for _ in position]
    for _, _, material, start, end, amount in rows:
        rate = amount / (end - start)
        for step in rates[position[start] : position[end]]:
            step[material] = step.get(material, 0.0) + rate
    return rates
