"""How one schedule differs from another, pipe by pipe and in words."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ....network import Pipe, Run, Scenario, Schedule, Transfer
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ....sim import Audit
from ..explaining import miss_of
from ..words import Words, listed, number

# Pipes whose flow changes by less than this share of it are summed up in one sentence.
SLIGHT_SHARE = 0.005


class Difference(NamedTuple):
    """From `start` to `end` a pipe moved `before` and moves `after`. `size` adds up all changes."""

    start: float
    end: float
    before: float
    after: float
    size: float


def by_pipe(rows: Iterable[Transfer]) -> dict[Pipe, list[Transfer]]:
    pipes: dict[Pipe, list[Transfer]] = defaultdict(list)
    for row in rows:
        pipes[row.pipe].append(row)
    return pipes


def difference(old: Sequence[Transfer], new: Sequence[Transfer], noise: float) -> Difference | None:
    """Compares one pipe's rows at every instant, and between every two."""
    times = sorted({round(time, 6) for row in (*old, *new) for time in (row.start, row.end)})
    spans = sorted([*pairwise(times), *((time, time) for time in times)])
    before, after = _spread(old, spans), _spread(new, spans)
    changed = [n for n in range(len(spans)) if abs(before[n] - after[n]) > noise]
    if not changed:
        return None
    first, last = changed[0], changed[-1] + 1
    size = sum(abs(before[n] - after[n]) for n in changed)
    amounts = sum(before[first:last]), sum(after[first:last])
    return Difference(spans[first][0], spans[last - 1][1], *amounts, size)


def _spread(rows: Sequence[Transfer], spans: Sequence[tuple[float, float]]) -> list[float]:
    amounts = [0.0 for _ in spans]
    for row in rows:
        start, end = sorted((round(row.start, 6), round(row.end, 6)))
        first, last = bisect_left(spans, (start, start)), bisect_left(spans, (end, end))
        amounts[first] += row.amount * (start == end)
        for index in range(first + 1, last, 2):
            amounts[index] += row.amount * (spans[index][1] - spans[index][0]) / (end - start)
    return amounts


def changes(
    scenario: Scenario, old: Schedule, new: Schedule, before: Audit, after: Audit
) -> list[str]:
    """What orders lose comes first, then lifts, runs, and the other pipes by size of change."""
    words, olds, news = Words(scenario), by_pipe(old.transfers), by_pipe(new.transfers)
    found = {
        pipe: change
        for pipe in dict.fromkeys([*olds, *news])
        if (change := difference(olds[pipe], news[pipe], AMOUNT_TOLERANCE / 10))
    }
    lifts = [_lift(words, p, olds[p], news[p]) for p in found if p.target in scenario.book]
    flows = {pipe: one for pipe, one in found.items() if pipe.target not in scenario.book}
    runs = _runs(words, old.joined().runs, new.joined().runs)
    return [*_losses(scenario, before, after), *lifts, *runs, *_flows(words, flows)]


def _losses(scenario: Scenario, before: Audit, after: Audit) -> Iterator[str]:
    for name, new in after.orders.items():
        old = before.orders[name]
        if new.short > old.short + AMOUNT_TOLERANCE or new.late > old.late + TIME_TOLERANCE:
            yield f"{name} is now {miss_of(scenario, new)}"
        if new.early > old.early + TIME_TOLERANCE:
            yield f"{name} is now {number(new.early)} h early."
    owed = [sum(row.owed for row in one.periods.backorders) for one in (before, after)]
    if owed[1] > owed[0] + AMOUNT_TOLERANCE:
        more = Words(scenario).amount(owed[1] - owed[0])
        yield f"Markets are now owed {more} more, summed over the periods."


def _lift(words: Words, pipe: Pipe, old: Sequence[Transfer], new: Sequence[Transfer]) -> str:
    def told(rows: Sequence[Transfer]) -> str:
        span = words.span(min(row.start for row in rows), max(row.end for row in rows))
        return f"{words.amount(sum(row.amount for row in rows))} {span}"

    if not new:
        return f"{pipe.source} no longer loads {pipe.target} with {told(old)}."
    if not old:
        return f"{pipe.source} now loads {pipe.target} with {told(new)}."
    if told(old) == told(new):
        return f"{pipe.source} loads {pipe.target} with {told(new)} as before, slightly adjusted."
    return f"{pipe.source} loads {pipe.target} with {told(new)}, instead of {told(old)}."


def _runs(words: Words, old: Sequence[Run], new: Sequence[Run]) -> Iterator[str]:
    """Units with the same change share a sentence."""
    units: dict[tuple[float, str], list[str]] = defaultdict(list)
    for was, now in _paired(old, new):
        if was and now:
            what = f"the run {words.span(*was[2:])} is now {words.span(*now[2:])}"
            if words.span(*was[2:]) == words.span(*now[2:]):
                what = f"the run {words.span(*was[2:])} moves by under a minute"
            units[was.start, what].append(was.unit)
        elif run := was or now:
            what = f"a run in {run.mode} {words.span(*run[2:])} is {'dropped' if was else 'added'}"
            units[run.start, what].append(run.unit)
    return (f"{listed(names, 4)}: {what}." for (_, what), names in sorted(units.items()))


def _paired(old: Sequence[Run], new: Sequence[Run]) -> Iterator[tuple[Run | None, Run | None]]:
    """The runs that differ, each with the nearest one like it that lies within its own length."""

    def apart(one: Run, other: Run) -> float:
        return abs(one.start - other.start) + abs(one.end - other.end)

    left: dict[tuple[str, str], list[Run]] = defaultdict(list)
    for run in new:
        left[run.unit, run.mode].append(run)
    moved = []
    for run in old:
        alike = left[run.unit, run.mode]
        if same := next((one for one in alike if apart(run, one) <= TIME_TOLERANCE), None):
            alike.remove(same)
        else:
            moved.append(run)
    for run in moved:
        alike, hours = left[run.unit, run.mode], run.end - run.start
        near = (r for r in alike if r.start <= run.end + hours and run.start <= r.end + hours)
        if match := min(near, key=lambda one: apart(run, one), default=None):
            alike.remove(match)
        yield run, match
    yield from ((None, run) for runs in left.values() for run in runs)


def _flows(words: Words, flows: dict[Pipe, Difference]) -> Iterator[str]:
    slight = []
    for pipe, (start, end, before, after, size) in sorted(flows.items(), key=lambda f: -f[1].size):
        way = f"{pipe.material} from {pipe.source} to {pipe.target}, {words.span(start, end)}"
        if size < max(SLIGHT_SHARE * before, 0.01):
            slight.append(size)
        elif number(before) == number(after):
            yield f"The {way}: the same {words.amount(after)}, at other times."
        else:
            yield f"The {way}: {words.amount(after)} instead of {number(before)}."
    if slight:
        pipes = f"{len(slight)} pipe{'s' * (len(slight) > 1)}"
        yield f"The flow in {pipes} is trimmed, by at most {words.amount(max(slight))} each."
