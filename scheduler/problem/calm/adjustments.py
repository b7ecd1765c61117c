"""What operators have to do differently under a new plan: set-points, tanks and shipments."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ....network import Run, Schedule, Transfer
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ....network.schedule import ends_of_transfers
from ..nervousness import line_name
from ..problem import Problem

# A rate within this share of the planned one is the same set-point. Less counts mere noise.
RATE_BAND = 0.02
# A start within so many hours of the planned one is on time, and what is over sooner is not felt.
TIME_BAND = 0.25
RATES, SWITCHES, MOVES = ("rate", "size"), ("feed", "rundown"), ("start", "tanks")

Value = float | tuple[str, ...]


class Adjustment(NamedTuple):
    """One thing that is to be done differently between two hours, `before` and `after` a re-plan.

    Its `kind` is a unit's or a line's `rate`, a batch's `size`, the tanks that `feed` a unit or
    take its `rundown`, or a shipment's `start` or `tanks`. Tanks are a tuple of names.
    """

    kind: str
    subject: str
    start: float
    end: float
    before: Value
    after: Value


class Tally(NamedTuple):
    changed_rates: int
    tank_switches: int
    moved_shipments: int


class Dial(NamedTuple):
    """Something that operators set. Each cut of a `rundown` has its own, by `material`."""

    kind: str
    subject: str
    material: str = ""


class Setting(NamedTuple):
    start: float
    end: float
    mode: str
    value: Value


class Instructions(NamedTuple):
    """A plan as operators read it: each dial's settings in order, and each shipment's rows."""

    settings: Mapping[Dial, list[Setting]]
    shipments: Mapping[str, list[Transfer]]


def instructions(problem: Problem, schedule: Schedule) -> Instructions:
    """Those from the problem's start on."""
    plant, known = problem.plant, problem.scenario.shipments
    rows: dict[Dial, list[Transfer]] = defaultdict(list)
    shipments: dict[str, list[Transfer]] = defaultdict(list)
    for row in schedule.between(problem.start).transfers:
        if row.amount <= AMOUNT_TOLERANCE:
            continue
        for name in known.keys() & row[:2]:
            shipments[name].append(row)
        if row.target in plant.units:
            rows[Dial("feed", row.target)].append(row)
        if row.source in plant.units:
            rows[Dial("rundown", row.source, row.material)].append(row)
        if row.pipe in problem.switched_lines and row.end > row.start and is_pumped(problem, row):
            rows[Dial("rate", line_name(*row[:2]), row.material)].append(row)
    runs: dict[str, list[Run]] = defaultdict(list)
    for run in sorted(schedule.runs, key=lambda run: run.start):
        runs[run.unit] += [run] * (run.end > problem.start)
    settings: dict[Dial, list[Setting]] = defaultdict(list)
    for dial, own in rows.items():
        batches = dial.subject in plant.batch_units
        for span, flows in (_by_batch if batches else _by_span)(dial, own, runs[dial.subject]):
            flow = sum(row.amount if batches else row.rate for row in flows)
            if dial.kind == "rate":
                settings[dial].append(Setting(*span, flow))
                continue
            ends = {row.source if dial.kind == "feed" else row.target for row in flows}
            settings[dial].append(Setting(*span, tuple(sorted(ends & plant.tanks.keys()))))
            if dial.kind == "feed" and has_set_point(problem, dial.subject):
                kind = "size" if batches else "rate"
                settings[Dial(kind, dial.subject)].append(Setting(*span, flow))
    return Instructions(dict(settings), dict(shipments))


def is_pumped(problem: Problem, pipe: Sequence[object]) -> bool:
    """Whether a line's rate is its own, and not that of a unit at either end."""
    return pipe[0] not in problem.plant.units and pipe[1] not in problem.plant.units


def has_set_point(problem: Problem, unit: str) -> bool:
    """A unit that is fed only by rundown takes what comes."""
    return any(pipe.source not in problem.plant.units for pipe in problem.pipes_into[unit])


Flows = Iterator[tuple[tuple[float, float, str], list[Transfer]]]


def _by_span(_: Dial, rows: list[Transfer], runs: list[Run]) -> Flows:
    """The rows that flow together between one edge and the next, and the unit's mode then."""
    waiting, flowing = sorted(rows, key=lambda row: -row.start), []
    left = runs[::-1]
    for start, end in pairwise(sorted({time for row in rows for time in row[3:5]})):
        while waiting and waiting[-1].start <= start:
            flowing.append(waiting.pop())
        flowing = [row for row in flowing if row.end > start]
        while left and left[-1].end <= (start + end) / 2:
            left.pop()
        if flowing and end - start > TIME_TOLERANCE:
            yield (start, end, left[-1].mode if left else ""), list(flowing)


def _by_batch(dial: Dial, rows: list[Transfer], runs: list[Run]) -> Flows:
    """A batch is charged as it starts, and gives its outputs after that."""
    for run in runs:
        first, last = run.start + TIME_TOLERANCE, run.end + TIME_TOLERANCE
        if dial.kind == "feed":
            first, last = run.start - TIME_TOLERANCE, first
        if own := [row for row in rows if first < row.start <= last]:
            yield (run.start, run.end, run.mode), own


def adjustments(
    problem: Problem, old: Instructions, new: Instructions, until: float
) -> list[Adjustment]:
    """In order of time, from the problem's start to an hour.

    Settings are compared while both plans have the place at work in one mode: all else is line-up.
    Of units tied by rundown, only one has a new set-point at a time.
    """
    band = TIME_BAND * problem.preferences.hour
    found = [
        adjustment
        for dial, settings in new.settings.items()
        for adjustment in _reset(dial, old.settings.get(dial, []), settings, until, band)
    ]
    for name in new.shipments.keys() & old.shipments.keys():
        found += _moved(name, old.shipments[name], new.shipments[name], until, band)
    latest: dict[str, float] = {}
    kept = []
    for one in sorted(found, key=lambda one: (one.start, one.subject, one.kind)):
        if one.kind == "rate" and (leader := problem.leaders.get(one.subject)):
            if one.start < latest.get(leader, -band) + band:
                continue
            latest[leader] = one.start
        kept.append(one)
    return kept


def _reset(
    dial: Dial, old: list[Setting], new: list[Setting], until: float, band: float
) -> list[Adjustment]:
    """One for each stretch over which a new setting holds, however many rows that takes."""
    found: list[Adjustment] = []
    for start, end, before, after in _overlaps(old, new, until):
        if not differs(before, after):
            continue
        last = found[-1] if found else None
        if last and start <= last.end + band and not differs(last.after, after):
            found[-1] = last._replace(end=end)
        else:
            found.append(Adjustment(dial.kind, dial.subject, start, end, before, after))
    return [one for one in found if one.end - one.start > band]


def _overlaps(
    old: list[Setting], new: list[Setting], until: float
) -> Iterator[tuple[float, float, Value, Value]]:
    first = 0
    for setting in new:
        while first < len(old) and old[first].end <= setting.start:
            first += 1
        for planned in old[first:]:
            start, end = max(planned.start, setting.start), min(planned.end, setting.end, until)
            if start >= end:
                break
            if planned.mode == setting.mode:
                yield start, end, planned.value, setting.value


def differs(before: Value, after: Value) -> bool:
    """Whether a figure is outside the dead band, or any tank is a new one."""
    if isinstance(before, tuple) or isinstance(after, tuple):
        return not set(names(after)) <= set(names(before))
    return abs(after - before) > RATE_BAND * before


def figure(value: Value) -> float:
    return 0.0 if isinstance(value, tuple) else value


def names(value: Value) -> tuple[str, ...]:
    return value if isinstance(value, tuple) else ()


def _moved(
    name: str, old: list[Transfer], new: list[Transfer], until: float, band: float
) -> list[Adjustment]:
    """A shipment's adjustments last from the earlier of its two starts to its new end."""
    before, after = (min(row.start for row in rows) for rows in (old, new))
    if min(before, after) >= until:
        return []
    span = min(before, after), max(row.end for row in new)
    found = [Adjustment("start", name, *span, before, after)] * (abs(after - before) > band)
    tanks = [tuple(sorted(ends_of_transfers(rows) - {name})) for rows in (old, new)]
    return found + [Adjustment("tanks", name, *span, *tanks)] * differs(*tanks)


def tally(found: Collection[Adjustment]) -> Tally:
    return Tally(*(len(counted(found, kinds)) for kinds in (RATES, SWITCHES, MOVES)))


def counted(found: Iterable[Adjustment], kinds: Collection[str]) -> list[Adjustment]:
    """Those of some kinds. A shipment counts once, even if both its start and its tanks change."""
    own = [one for one in found if one.kind in kinds]
    return list({one.subject: one for one in own}.values()) if kinds == MOVES else own
