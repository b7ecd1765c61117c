"""Traces the outline of any schedule, so that a search can start from it."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from ...network import Run, Schedule, Transfer
from ...network.plant import TIME_TOLERANCE
from ...sim.replay.spans import all_movements
from ..problem.calm.promise import promise_of
from ..problem.problem import Problem
from .outline import AT_END, AT_START, Choice, Outline, Stint, TimeSlot, has_valves, move

# Times closer than this are one time.
SAME_TIME = 1e-6
# What a running pool gives turns on the order in which it is filled. So an outline of up to so many
# slots keeps each step in rate. More keeps more of a schedule, in a slower model.
FEW_STEPS = 10


def trace(
    problem: Problem, schedule: Schedule, makespan: float | None = None, rests: bool = True
) -> Outline:
    """The schedule's line-ups from the problem's start on, each held for as long as it lasts."""
    schedule = schedule.between(problem.start, problem.end)
    plant, resting = problem.plant, problem.resting_tanks if rests else ()
    rows = sorted(schedule.transfers, key=lambda row: (row.start, row.end))
    rows = [
        row
        for row in rows
        if row.pipe in plant.connections
        or row.target in problem.orders
        or row.source in problem.receipts
    ]
    in_rests = [r for r in rows if r.target in problem.orders and r.source in resting]
    in_slots = [r for r in rows if r.target not in problem.orders or r.source not in resting]
    services = {n: _services(problem, n, rows) for n, t in plant.tanks.items() if t.materials[1:]}
    times = [time for row in (*schedule.runs, *in_slots) for time in (row.start, row.end)]
    times += [time for changes in services.values() for time, _ in changes]
    resets = promise_of(problem).resets if problem.preferences.promised else {}
    times += resets.get("rate", []) if problem.preferences.change_price else []
    finish = problem.end if makespan is None else makespan
    times = sorted({*times, finish} if problem.for_makespan else {*times})
    slots = [
        TimeSlot(era, *span) for era in problem.eras for span in spans(era.start, era.end, times)
    ]
    starts = [slot.start for slot in slots]
    chosen: list[set[Choice]] = [set() for _ in slots]

    def mark(start: float, end: float, *choices: Choice) -> None:
        first = bisect_right(starts, start + SAME_TIME) - 1
        last = bisect_right(starts, end - SAME_TIME) if end > start else first + 1
        for index in range(first, last):
            chosen[index].update(choices)

    for run in schedule.runs:
        mark(run.start, run.end, Choice("on", problem.leaders[run.unit]))
        if not plant.units[run.unit].blender or run.unit in plant.batch_units:
            mark(run.start, run.end, Choice("duty", run.unit, run.mode))
    runs = {name: [run for run in schedule.runs if run.unit == name] for name in plant.units}
    for row in in_slots:
        mark(row.start, row.end, *_choices_of(problem, runs, row))
        for run in _blending(problem, runs, row):
            start, end = max(run.start, row.start), min(run.end, row.end)
            mark(start, end, Choice("duty", run.unit, run.mode, row.target))
    for name, changes in services.items():
        # A change of service at the horizon itself is made in the last slot.
        edges = [(min(time, starts[-1]), material) for time, material in changes]
        for (start, material), (end, _) in pairwise([*edges, (problem.end, "")]):
            if end > start:
                mark(start, end, Choice("service", name, material))
    if problem.for_makespan and finish > problem.start:
        mark(problem.start, finish, Choice("deliver"))
    slots = [replace(s, chosen=frozenset(c)) for s, c in zip(slots, chosen, strict=True)]
    if len(slots) > FEW_STEPS or not problem.pools.running:
        slots = _merged(slots, [time for own in resets.values() for time in own])
    stints: dict[tuple[str, str, float], Stint] = {}
    for lift in in_rests:
        index = _first_slot_of_rest(problem, slots, lift)
        begun = stints.get(key := (lift.target, lift.source, index), lift)
        stints[key] = Stint(begun.start, lift.end, lift.source)
        choice = Choice("lift", lift.source, lift.target)
        slots[index] = replace(slots[index], chosen=slots[index].chosen | {choice})
    lift_times = {(row.source, row.target): row.start for row in reversed(in_rests)}
    for row in (row for row in in_slots if row.source in problem.receipts):
        stints[row.source, row.target, row.start] = Stint(row.start, row.end, row.target)
    by_shipment: dict[str, list[Stint]] = {}
    for (name, *_), stint in stints.items() if rests and problem.has_calls else ():
        by_shipment.setdefault(name, []).append(stint)
    return Outline(tuple(slots), lift_times, rests=rests, stints=by_shipment, traced_from=schedule)


def fits_rests(problem: Problem, schedule: Schedule) -> bool:
    """Whether it loses nothing with lifts in rests, which run at full rate."""
    lifts: dict[str, list[Transfer]] = {n: [] for n in problem.with_terms if problem.has_calls}
    for row in (row for row in schedule.transfers if row.target in lifts):
        lifts[row.target].append(row)
    for name, rows in lifts.items():
        order, own = problem.shipments[name], sorted(all_movements(rows), key=lambda r: r.start)
        rates = {row.source: problem.lone_rate(row.source, name) for row in own}
        apart = order.rate and sum(rates.values()) > order.rate.high
        if len(own) > 1 and any(row.rate < rates[row.source] * (1 - 1e-6) for row in own):
            return False
        for gap in (after.start - before.end for before, after in pairwise(own)):
            if (apart and gap < -SAME_TIME) or (order.unbroken and gap > SAME_TIME):
                return False
    return True


def spans(start: float, end: float, times: list[float]) -> Iterator[tuple[float, float]]:
    """A stretch, cut at those of some sorted times that are not one time with the last cut."""
    cuts = [start]
    for time in times[bisect_right(times, start) : bisect_right(times, end)]:
        if cuts[-1] + SAME_TIME < time < end - SAME_TIME:
            cuts.append(time)
    return pairwise([*cuts, end])


def _services(problem: Problem, tank: str, rows: list[Transfer]) -> list[tuple[float, str]]:
    """When the tank takes up each material."""
    moves = [(row.start, row.material) for row in rows if tank in (row.source, row.target)]
    unused = problem.plant.tanks[tank].materials[0]
    first = problem.state.tanks[tank].material or (moves[0][1] if moves else unused)
    changes = [(problem.start, first)]
    for time, material in moves:
        if material != changes[-1][1]:
            changes.append((time, material))
    return changes


def _blending(problem: Problem, runs: dict[str, list[Run]], row: Transfer) -> list[Run]:
    """The runs of a blender that give a row. It may go on across a change of mode."""
    unit, middle = problem.plant.continuous_units.get(row.source), (row.start + row.end) / 2
    own = runs[row.source] if unit and unit.blender else ()
    return [
        run
        for run in own
        if run.start <= middle < run.end
        or min(run.end, row.end) - max(run.start, row.start) > TIME_TOLERANCE
    ]


def _choices_of(problem: Problem, runs: dict[str, list[Run]], row: Transfer) -> list[Choice]:
    tanks = problem.plant.tanks
    if row.target in problem.orders:
        return [Choice("lift", row.source, row.target)]
    closing = row.start > problem.end - SAME_TIME
    when = "" if row.start < row.end else AT_END if closing else AT_START
    valves = (Choice("draw", row.source, when), Choice("fill", row.target, when))
    choices = [valve for valve in valves if valve.place in tanks and has_valves(tanks[valve.place])]
    if row.source in problem.receipts:
        choices.append(Choice("receive", row.target, row.source))
    if row.pipe in problem.switched_lines:
        choices.append(move(row.pipe, when))
    for run in runs[row.target] if row.target in problem.plant.batch_units else ():
        if abs(run.start - row.start) < SAME_TIME:
            choices.append(Choice("batch", run.unit, run.mode))
    middle = (row.start + row.end) / 2
    for run in runs[row.source] if row.source in problem.plant.batch_units else ():
        if run.start + SAME_TIME < middle < run.end - SAME_TIME:
            choices.append(Choice("release", run.unit, row.material))
    return choices


def _merged(slots: list[TimeSlot], promised: list[float]) -> list[TimeSlot]:
    """Rates that step within one line-up can be averaged, and no level between is any worse.

    The steps that were `promised` stay.
    """
    merged: list[TimeSlot] = []
    for slot in slots:
        same = merged and (merged[-1].era, merged[-1].chosen) == (slot.era, slot.chosen)
        same = same and all(abs(slot.start - time) > TIME_TOLERANCE for time in promised)
        if same and not any(choice.is_instant for choice in slot.chosen):
            slot = replace(merged.pop(), end=slot.end)
        merged.append(slot)
    return merged


def _first_slot_of_rest(problem: Problem, slots: list[TimeSlot], lift: Transfer) -> int:
    index = bisect_right([slot.start for slot in slots], lift.start + SAME_TIME) - 1
    service = Choice("service", lift.source, lift.material)
    while index > 0:
        before, now = slots[index - 1], slots[index]
        if (
            Choice("fill", lift.source) in before.chosen
            or (service in before.chosen) != (service in now.chosen)
            or problem.interrupts(lift.source, before.era, now.era)
        ):
            break
        index -= 1
    return index
