"""How one plan differs from another, as operators would be told it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...network import Outage, Run, Schedule
from ...network.plant import TIME_TOLERANCE
from ...sim.replay.spans import all_movements, unbroken
from ..problem.calm.adjustments import TIME_BAND, Adjustment, instructions, is_pumped
from ..problem.calm.promise import HALF_WEIGHT_HOURS
from ..problem.nervousness import lineup, reassignments
from ..problem.problem import Problem
from .words import Words, listed, rough

# A change has its full weight once it lasts or moves so many hours, or alters a rate by this share.
FULL_HOURS, FULL_SHARE = 4.0, 0.25
# A shipment concerns people outside the plant, and weighs more: most if it is added or dropped.
MOVED_SHIPMENT, NEW_SHIPMENT = 2.0, 5.0
# What the plant does anyway weighs little: a unit stands while it is out, an overdue lift goes on.
NO_NEWS = 0.01


class Change(NamedTuple):
    """What a place or a shipment is to do differently from an hour on. A large `weight` matters."""

    time: float
    subject: str
    weight: float
    text: str


def plan_changes(
    problem: Problem, old: Schedule, new: Schedule, adjustments: Iterable[Adjustment], until: float
) -> list[Change]:
    """The `adjustments` and the changes of line-up, from the problem's start to an hour, in order.

    How rows are split or ordered is no change, nor is anything within the dead bands.
    """
    words, plans = Words(problem.scenario, roughly=True), (old, new)
    old, new = (plan.between(problem.start).joined() for plan in plans)
    found = [
        *_adjusted(problem, words, list(adjustments)),
        *_shipments(problem, words, *plans),
        *_units(problem, words, old, new, until),
        *_jobs(words, _batches(problem, old), _batches(problem, new)),
        *_jobs(words, _movements(problem, old), _movements(problem, new)),
    ]
    return sorted(change for change in found if change.time < until)


def main_changes(changes: Sequence[Change], now: float, most: int) -> list[Change]:
    """The large and near ones, in order of time. No subject has two while another has none."""
    ranked = sorted(changes, key=lambda one: -one.weight / (HALF_WEIGHT_HOURS + one.time - now))
    firsts = {one.subject: one for one in reversed(ranked)}
    return sorted(sorted(ranked, key=lambda one: firsts[one.subject] is not one)[:most])


def _share(hours: float) -> float:
    return min(abs(hours) / FULL_HOURS, 1.0)


def _verb(problem: Problem, shipment: str) -> str:
    return "loads from" if shipment in problem.scenario.book else "discharges into"


def _adjusted(problem: Problem, words: Words, adjustments: list[Adjustment]) -> Iterator[Change]:
    """A shipment with both a new start and new tanks has one sentence."""
    starts = {one.subject: one for one in adjustments if one.kind == "start"}
    retanked = {one.subject for one in adjustments if one.kind == "tanks"}
    for kind, subject, start, end, before, after in adjustments:
        weight, span = _share(end - start), words.spell(start, end)
        if isinstance(before, tuple) and isinstance(after, tuple):
            just = "just " * (set(before) < set(after))
            tanks = listed(after, 3) + f", not {just}{listed(before, 3)}," * bool(before)
            if kind == "tanks":
                weight, when = MOVED_SHIPMENT, f"at {words.time(start)}"
                if moved := starts.get(subject):
                    when = _moved(words, *(t for t in moved[4:] if not isinstance(t, tuple)))
                text = f"now {_verb(problem, subject)} {tanks} {when}"
            else:
                text = f"now {'draws on' if kind == 'feed' else 'runs down to'} {tanks} {span}"
        elif isinstance(before, tuple) or isinstance(after, tuple):
            raise TypeError(f"An adjustment of {kind} has both tanks and a figure.")
        elif kind == "start":
            if subject in retanked:
                continue
            weight = MOVED_SHIPMENT * _share(after - before)
            text = f"now {_verb(problem, subject).split()[0]} {_moved(words, before, after)}"
        else:
            weight *= min(abs(after / before - 1) / FULL_SHARE, 1.0) if before else 1.0
            size = f"{rough(after)} {words.measure}{'/h' * (kind == 'rate')}, not {rough(before)},"
            text = f"now runs at {size} {span}"
            if kind == "size":
                text = f"now takes a batch of {size} at {words.time(start)}"
        yield Change(start, subject, weight, f"{subject} {text}")


def _moved(words: Words, before: float, after: float) -> str:
    way = "later" if after > before else "sooner"
    return f"at {words.time(after)}, {words.hours(abs(after - before))} {way}"


def _shipments(problem: Problem, words: Words, old: Schedule, new: Schedule) -> Iterator[Change]:
    """Those that only one plan serves, unless they are cancelled."""
    was, now = (instructions(problem, plan).shipments for plan in (old, new))
    planned = {end for row in old.transfers for end in row[:2]}
    for name in was.keys() ^ now.keys():
        rows = now.get(name) or was[name]
        start = min(row.start for row in rows)
        tanks = listed((end for row in rows for end in row[:2] if end != name), 3)
        if name in now or problem.scenario.shipments[name].cancelled > problem.end:
            does = f"{'now' if name in now else 'no longer'} {_verb(problem, name)} {tanks}"
            overdue = start < problem.start + TIME_BAND and name in planned - was.keys()
            weight = NO_NEWS if overdue else NEW_SHIPMENT
            yield Change(start, name, weight, f"{name} {does} at {words.time(start)}")


def _units(
    problem: Problem, words: Words, old: Schedule, new: Schedule, until: float
) -> Iterator[Change]:
    """Continuous units that stand, run or change their mode. Tanks are among the adjustments.

    Those that stand or run over the same hours share a sentence.
    """
    lineups, together = (lineup(problem, old), lineup(problem, new)), defaultdict(list)
    for unit in problem.plant.continuous_units:
        was, now = ([task._replace(target="") for task in one.get(unit, [])] for one in lineups)
        found = reassignments(was, now, problem.start, until)
        stands = unbroken((start, end, 0.0) for start, end, _, after in found if not after)
        found = [*(one for one in found if one[3]), *((*span[:2], None, None) for span in stands)]
        for start, end, before, after in found:
            if end - start <= TIME_BAND:
                continue
            span, weight = words.spell(start, end), _share(end - start)
            outages = problem.scenario.events_of(Outage, unit)
            if any(one.covers(start + TIME_BAND) and end < one.end + TIME_BAND for one in outages):
                weight *= NO_NEWS
            if before and after:
                text = f"{unit} now runs {after[0]}, not {before[0]}, {span}"
                yield Change(start, unit, weight, text)
            else:
                mode = f" {after[0]}" if after and len(problem.plant.units[unit].modes) > 1 else ""
                together["run" if after else "stand", span].append(
                    Change(start, unit, weight, mode)
                )
    for (verb, span), (first, *others) in together.items():
        names = listed((one.subject for one in (first, *others)), 3)
        text = f"{names} now {verb}{'' if others else 's' + first.text} {span}"
        yield first._replace(weight=min(one.weight for one in (first, *others)), text=text)


def _batches(problem: Problem, plan: Schedule) -> list[Run]:
    batches = (run for run in plan.runs if run.unit in problem.plant.batch_units)
    return [run._replace(mode=f"a batch of {run.mode}") for run in batches]


def _movements(problem: Problem, plan: Schedule) -> list[Run]:
    rows = (r for r in plan.transfers if r.pipe in problem.switched_lines and is_pumped(problem, r))
    moves = all_movements(rows)
    return [Run(row.source, f"a movement to {row.target}", row.start, row.end) for row in moves]


def _jobs(words: Words, old: Sequence[Run], new: Sequence[Run]) -> Iterator[Change]:
    for was, now in paired(old, new):
        if was and now:
            for verb, before, after in zip(("starts", "ends"), was[2:], now[2:], strict=True):
                if abs(after - before) > TIME_BAND:
                    text = f"{now.unit} now {verb} {now.mode} {_moved(words, before, after)}"
                    yield Change(min(before, after), now.unit, _share(after - before), text)
                    break
        elif run := was or now:
            text = f"{run.unit} {'drops' if was else 'adds'} {run.mode} at {words.time(run.start)}"
            yield Change(run.start, run.unit, 1.0, text)


def paired(old: Sequence[Run], new: Sequence[Run]) -> Iterator[tuple[Run | None, Run | None]]:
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
