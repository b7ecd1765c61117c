"""What a user has changed in a schedule: pinned, and with the transfers that go with it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ....network import Pin, Run, Scenario, Schedule, Transfer
from ....network.plant import TIME_TOLERANCE
from ....sim.auditing.tolerances import Tolerances
from ....sim.replay.spans import Span, Timed, clash, gaps, total_rates, unbroken, unbroken_spans
from ...problem.problem import Problem
from ...rules.pins import top_rate
from ..differences import paired
from .changes import by_pipe
from .tidying import usable

# A spreadsheet may round times to the minute, and amounts. So much is no edit: hours, and a share.
ROUNDED_HOURS, ROUNDED_SHARE = 0.01, 1e-3


class Edit(NamedTuple):
    """The `scenario` has pins for the edit, and in the `schedule` a run has its transfers along."""

    scenario: Scenario
    schedule: Schedule


def edit_of(problem: Problem, old: Schedule, new: Schedule, tolerances: Tolerances) -> Edit:
    old = usable(problem, old).joined()
    new = _on_times_of(old, usable(problem, new), max(tolerances.time, ROUNDED_HOURS)).joined()
    pins, was, now = [], by_pipe(old.transfers), by_pipe(new.transfers)
    for pipe in dict.fromkeys([*was, *now]):
        instant = any(row.start == row.end for row in (*was[pipe], *now[pipe]))
        if instant and problem.plant.is_instant(pipe):
            pins += _instant_pins(was[pipe], now[pipe], tolerances.amount)
        elif not instant:
            now[pipe] = [_at_a_possible_rate(problem, row, was[pipe]) for row in now[pipe]]
            pins += _flow_pins(was[pipe], now[pipe], tolerances.amount)
    edited = {(pin.source, pin.target) for pin in pins}
    schedule = Schedule(new.runs, tuple(row for rows in now.values() for row in rows))
    for before, after in _changed_runs(old.runs, new.runs):
        pins += _run_pins(problem, before, after, new.runs)
        if before:
            schedule = _taken_along(problem, schedule, before, after, edited)
    scenario = replace(problem.scenario, pins=(*problem.scenario.pins, *dict.fromkeys(pins)))
    return Edit(scenario, schedule)


def _on_times_of(old: Schedule, new: Schedule, tolerance: float) -> Schedule:
    """Each time that has only been rounded is put back."""
    times: dict[tuple[str, ...], set[float]] = defaultdict(set)
    for row in (*old.runs, *old.transfers):
        times[row[:2]].update((row.start, row.end))

    def ends(row: Run | Transfer) -> dict[str, float]:
        found = {}
        for key, time in (("start", row.start), ("end", row.end)):
            nearest = min(times[row[:2]], key=lambda hour: abs(hour - time), default=time)
            found[key] = nearest if abs(nearest - time) <= tolerance else time
        return found

    runs = tuple(run._replace(**ends(run)) for run in new.runs)
    return Schedule(runs, tuple(row._replace(**ends(row)) for row in new.transfers))


def _differs(before: float, after: float, tolerance: float) -> bool:
    return abs(after - before) > max(tolerance, ROUNDED_HOURS, ROUNDED_SHARE * before)


def _carried(rows: Iterable[Transfer], span: Timed) -> float:
    part = Schedule((), tuple(rows)).between(span.start, span.end)
    return sum(row.amount for row in part.transfers)


def _flow_pin(row: Transfer, span: Timed, amount: float) -> Pin:
    return Pin(source=row.source, target=row.target, start=span.start, end=span.end, amount=amount)


def _instant_pins(old: list[Transfer], new: list[Transfer], tolerance: float) -> Iterator[Pin]:
    for row in {row.start: row for row in (*old, *new)}.values():
        before, after = (sum(r.amount for r in own if r.start == row.start) for own in (old, new))
        if _differs(before, after, tolerance):
            yield _flow_pin(row, row, after)


def _at_a_possible_rate(problem: Problem, row: Transfer, old: list[Transfer]) -> Transfer:
    """A shipment that is given more in the same hours takes as long as that needs."""
    if problem.scenario.shipments.keys().isdisjoint(row[:2]) or row in old:
        return row
    top = top_rate(problem, _flow_pin(row, row, row.amount))
    top = min([top, *(problem.top_rate(n) for n in row[:2] if n in problem.scenario.shipments)])
    if row.rate <= top * (1 + ROUNDED_SHARE) or all(one[3:5] != row[3:5] for one in old):
        return row
    return row._replace(end=min(row.start + row.amount / top, problem.end))


def _flow_pins(old: list[Transfer], new: list[Transfer], tolerance: float) -> Iterator[Pin]:
    """A movement with both ends new is pinned whole, and any other where it differs."""
    ends = {time for span in unbroken_spans(old) for time in span[:2]}
    steps = [Span(start, end) for start, end, _ in total_rates([*old, *new])]
    flowing = unbroken_spans(new)
    for movement in flowing:
        inside = (step for step in steps if clash(step, movement))
        changed = [s for s in inside if _differs(_carried(old, s), _carried(new, s), tolerance)]
        moved = changed and ends.isdisjoint(movement[:2])
        for span in [movement] if moved else unbroken(changed):
            yield _flow_pin(new[0], span, _carried(new, span))
    for movement in unbroken_spans(old):
        for gap in gaps(flowing, movement.start, movement.end):
            if _differs(_carried(old, gap), 0.0, tolerance):
                yield _flow_pin(old[0], gap, 0.0)


def _changed_runs(
    old: Sequence[Run], new: Sequence[Run]
) -> Iterator[tuple[Run | None, Run | None]]:
    """A run that is dropped and a like one that is added, however far off, are one that moved."""
    pairs = list(paired(old, new))
    added = [after for before, after in pairs if after and not before]
    for before, after in ((before, after) for before, after in pairs if before):
        alike = [(abs(run.start - before.start), run) for run in added if run[:2] == before[:2]]
        if alike and not after:
            added.remove(after := min(alike)[1])
        yield before, after
    yield from ((None, run) for run in added)


def _has_moved(before: Run, after: Run) -> bool:
    return (after.start - before.start) * (after.end - before.end) > 0


def _run_pins(
    problem: Problem, before: Run | None, after: Run | None, runs: Sequence[Run]
) -> Iterator[Pin]:
    """The hours that a run has gained are in its mode, and those that it has left stay idle.

    If it has been put on top of another run, that one may take them.
    """
    run = after or before
    assert run
    own = [one for one in runs if one.unit == run.unit]
    if after:
        whole = not before or _has_moved(before, after) or run.unit in problem.plant.batch_units
        for span in gaps([] if whole or not before else [before], after.start, after.end):
            yield Pin(unit=run.unit, mode=run.mode, start=span.start, end=span.end)
    if before and not (after and any(clash(one, after) for one in own if one != after)):
        for gap in gaps(own, before.start, before.end):
            yield Pin(unit=run.unit, start=gap.start, end=gap.end)


def _taken_along(
    problem: Problem,
    schedule: Schedule,
    before: Run,
    after: Run | None,
    edited: set[tuple[str | None, str | None]],
) -> Schedule:
    """A run's transfers follow it, but for `edited` ones. So do the units on its rundown line."""
    if before.unit in problem.plant.batch_units:
        rows = (_with_batch(row, before, after, edited) for row in schedule.transfers)
        return Schedule(schedule.runs, tuple(filter(None, rows)))
    line = next(line for line in problem.flowsheet.rundown_groups() if before.unit in line)
    tied = [run for run in schedule.runs if run.unit in line and run[2:] == before[2:]]
    tied = [run for run in tied if run.unit != before.unit]
    units = {before.unit, *(run.unit for run in tied)}
    runs = [run for run in schedule.runs if run not in tied]
    runs += [run._replace(start=after.start, end=after.end) for run in tied] if after else []
    rows = [r for r in schedule.transfers if units.intersection(r[:2]) and r[:2] not in edited]
    own = Schedule((), tuple(rows))
    moved = list(_with_run(own, before, after, [r for r in runs if r.unit == before.unit]))
    return Schedule(tuple(runs), (*(row for row in schedule.transfers if row not in rows), *moved))


def _with_run(
    own: Schedule, before: Run, after: Run | None, runs: Sequence[Run]
) -> Iterator[Transfer]:
    """Rows at either end of a run go on at their rates for as long as it now does."""
    yield from (*own.between(end=before.start).transfers, *own.between(before.end).transfers)
    # A run that has been cut in two keeps the flows of its other part.
    for rest in (run for run in runs if run != after and run.mode == before.mode):
        if after and not _has_moved(before, after) and clash(rest, before):
            yield from own.between(
                max(rest.start, before.start), min(rest.end, before.end)
            ).transfers
    hours = after.start - before.start if after and _has_moved(before, after) else 0.0
    for row in own.between(before.start, before.end).transfers if after else ():
        assert after
        start = after.start if row.start == before.start else max(row.start + hours, after.start)
        end = after.end if row.end == before.end else min(row.end + hours, after.end)
        if end > start and row.end > row.start:
            yield row._replace(start=start, end=end, amount=row.rate * (end - start))


def _with_batch(
    row: Transfer, before: Run, after: Run | None, edited: set[tuple[str | None, str | None]]
) -> Transfer | None:
    charges = row.target == before.unit and abs(row.start - before.start) <= TIME_TOLERANCE
    leaves = row.source == before.unit and row.start - before.start > 0
    leaves &= row.start <= before.end + TIME_TOLERANCE
    if row[:2] in edited or not (charges or leaves):
        return row
    if not after:
        return None
    last = row.start >= before.end - TIME_TOLERANCE
    time = after.end if last else row.start + after.start - before.start
    return row._replace(start=time, end=time)
