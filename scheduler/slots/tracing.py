"""Traces the outline of any schedule, so that a search can start from it."""

from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise

from ...network import Schedule, Transfer
from ..models.outline import Choice, Outline, Slot
from ..problem.problem import Problem
from .tanks import is_switched

# Times closer than this are one time.
SAME_TIME = 1e-6


def trace(problem: Problem, schedule: Schedule, makespan: float | None = None) -> Outline:
    """The schedule's line-ups from the problem's start on, each held for as long as it lasts."""
    schedule = schedule.between(problem.start, problem.end)
    tanks = problem.plant.tanks
    rows = sorted(schedule.transfers, key=lambda row: row.start)
    rows = [
        row for row in rows if row.pipe in problem.plant.connections or row.target in problem.orders
    ]
    in_rests = [r for r in rows if r.target in problem.orders and tanks[r.source].standing]
    in_slots = [r for r in rows if r.target not in problem.orders or not tanks[r.source].standing]
    services = {
        name: _services(problem, name, rows) for name in tanks if len(tanks[name].materials) > 1
    }
    times = [time for row in (*schedule.runs, *in_slots) for time in (row.start, row.end)]
    times += [time for changes in services.values() for time, _ in changes]
    finish = problem.end if makespan is None else makespan
    slots = _blank_slots(problem, [*times, finish] if problem.for_makespan else times)
    starts = [slot.start for slot in slots]
    chosen: list[set[Choice]] = [set() for _ in slots]

    def mark(start: float, end: float, *choices: Choice) -> None:
        first, last = (
            bisect_right(starts, start + SAME_TIME) - 1,
            bisect_right(starts, end - SAME_TIME),
        )
        for index in range(first, last):
            chosen[index].update(choices)

    for run in schedule.runs:
        mark(run.start, run.end, Choice("on", problem.leaders[run.unit]))
        if not problem.plant.units[run.unit].blender:
            mark(run.start, run.end, Choice("duty", run.unit, run.mode))
    for row in in_slots:
        mark(row.start, row.end, *_choices_of(problem, schedule, row))
    for name, changes in services.items():
        for (start, material), (end, _) in pairwise([*changes, (problem.end, "")]):
            mark(start, end, Choice("service", name, material))
    if problem.for_makespan:
        mark(problem.start, finish, Choice("deliver"))
    slots = _merged([replace(s, chosen=frozenset(c)) for s, c in zip(slots, chosen, strict=True)])
    for lift in in_rests:
        index = _first_slot_of_rest(problem, slots, lift)
        choice = Choice("lift", lift.source, lift.target)
        slots[index] = replace(slots[index], chosen=slots[index].chosen | {choice})
    return Outline(tuple(slots), {(r.source, r.target): r.start for r in reversed(in_rests)})


def _blank_slots(problem: Problem, times: list[float]) -> list[Slot]:
    slots = []
    for era in problem.eras:
        cuts = [era.start]
        for time in sorted(set(times)):
            if cuts[-1] + SAME_TIME < time < era.end - SAME_TIME:
                cuts.append(time)
        slots += [Slot(era, start, end) for start, end in pairwise([*cuts, era.end])]
    return slots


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


def _choices_of(problem: Problem, schedule: Schedule, row: Transfer) -> list[Choice]:
    units, tanks = problem.plant.units, problem.plant.tanks
    if row.target in problem.orders:
        return [Choice("lift", row.source, row.target)]
    choices = [
        choice
        for choice in (Choice("draw", row.source), Choice("fill", row.target))
        if choice.place in tanks and is_switched(tanks[choice.place])
    ]
    if row.source in units and units[row.source].blender:
        middle = (row.start + row.end) / 2
        choices += [
            Choice("duty", run.unit, run.mode, row.target)
            for run in schedule.runs
            if run.unit == row.source and run.start <= middle < run.end
        ]
    return choices


def _merged(slots: list[Slot]) -> list[Slot]:
    """Rates that step within one line-up can be averaged, and no level between is any worse."""
    merged: list[Slot] = []
    for slot in slots:
        if merged and (merged[-1].era, merged[-1].chosen) == (slot.era, slot.chosen):
            slot = replace(merged.pop(), end=slot.end)
        merged.append(slot)
    return merged


def _first_slot_of_rest(problem: Problem, slots: list[Slot], lift: Transfer) -> int:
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
