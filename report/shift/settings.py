"""Flows as an operator sets them: a line-up and its rates, held for a while, without noise."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...network import Pipe, Transfer
from ...network.plant import AMOUNT_TOLERANCE
from ...sim.replay.rows import INSTANT
from ...sim.replay.spans import breakpoints
from ...sim.replay.unit_log import WholeRun

# A step of no more than this share of the whole flow is not worth turning a valve for.
HAIR = 0.005
# A pipe that carries less than this share of the whole flow is shut.
SEEPAGE = 1e-5
# Times are shown to the minute, so nothing is held for less.
MINUTE = 1 / 60


class Setting(NamedTuple):
    """A stretch in one `mode`, if it is a unit's, with the mean rate of each pipe that is open."""

    start: float
    end: float
    mode: str | None
    rates: Mapping[Pipe, float]

    @property
    def hours(self) -> float:
        return self.end - self.start

    @property
    def moved(self) -> float:
        return sum(self.rates.values()) * self.hours

    def into(self, place: str) -> dict[Pipe, float]:
        return {pipe: rate for pipe, rate in self.rates.items() if pipe.target == place}

    def out_of(self, place: str) -> dict[Pipe, float]:
        return {pipe: rate for pipe, rate in self.rates.items() if pipe.source == place}

    def leads_to(self, after: "Setting") -> bool:
        """Whether the other follows with no pause to speak of."""
        return after.start < self.end + MINUTE


Likeness = Callable[[Setting, Setting], bool]


def is_same_rate(first: float, second: float) -> bool:
    return abs(first - second) <= HAIR * max(first, second)


def are_same_rates(first: Mapping[Pipe, float], second: Mapping[Pipe, float]) -> bool:
    """Whether the same pipes are open, and neither they nor their sum moves by more than a hair."""
    totals = sum(first.values()), sum(second.values())
    if first.keys() != second.keys() or not is_same_rate(*totals):
        return False
    return all(abs(rate - second[pipe]) <= HAIR * max(totals) for pipe, rate in first.items())


def settings(rows: Iterable[Transfer], runs: Sequence[WholeRun], alike: Likeness) -> list[Setting]:
    """What some rows and runs come to, in order. `alike` says which steps are one setting."""
    lasting = [row for row in rows if row.end - row.start > 2 * INSTANT]
    found = _joined(_without_slivers(_joined(_steps(lasting, runs), alike)), alike)
    return [one for one in found if one.mode or one.moved > AMOUNT_TOLERANCE]


def with_neighbours(
    found: Sequence[Setting],
) -> Iterator[tuple[Setting | None, Setting, Setting | None]]:
    """Each setting between the one that leads to it and the one that it leads to, if any do."""
    for before, now, after in zip([None, *found], found, [*found[1:], None], strict=False):
        before = before if before and before.leads_to(now) else None
        yield before, now, after if after and now.leads_to(after) else None


def _steps(rows: Sequence[Transfer], runs: Sequence[WholeRun]) -> Iterator[Setting]:
    times, position = breakpoints(time for one in (*rows, *runs) for time in (one.start, one.end))
    modes: list[str | None] = [None] * len(times)
    flows: list[dict[Pipe, float]] = [{} for _ in times]
    for run in runs:
        first, last = position[run.start], position[run.end]
        modes[first:last] = [run.mode] * (last - first)
    for row in rows:
        pipe, rate = row.pipe, row.rate
        for rates in flows[position[row.start] : position[row.end]]:
            rates[pipe] = rates.get(pipe, 0.0) + rate
    for start, end, mode, rates in zip(times, times[1:], modes, flows, strict=False):
        least = max(SEEPAGE * sum(rates.values()), AMOUNT_TOLERANCE / (times[-1] - times[0]))
        if (rates := {pipe: rate for pipe, rate in rates.items() if rate > least}) or mode:
            yield Setting(start, end, mode, rates)


def _joined(steps: Iterable[Setting], alike: Likeness) -> list[Setting]:
    """Each step is compared with the first of its setting, so that a slow drift is not missed."""
    groups: list[list[Setting]] = []
    for step in steps:
        group = groups[-1] if groups else []
        if group and group[-1].leads_to(step) and alike(group[0], step):
            group.append(step)
        else:
            groups.append([step])
    return [_mean(group) for group in groups]


def _mean(steps: Sequence[Setting]) -> Setting:
    whole = steps[0]._replace(end=steps[-1].end)
    rates = {
        pipe: sum(step.rates.get(pipe, 0.0) * step.hours for step in steps) / whole.hours
        for pipe in whole.rates
    }
    return whole._replace(rates=rates)


def _without_slivers(steps: Sequence[Setting]) -> Iterator[Setting]:
    """Leaves out what is brief, unless it stands alone or moves more than its neighbours would."""
    for before, step, after in with_neighbours(steps):
        if step.hours >= MINUTE or not any(
            one.hours > step.hours and step.moved <= 2 * MINUTE * one.moved / one.hours
            for one in filter(None, (before, after))
        ):
            yield step
