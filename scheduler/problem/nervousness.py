"""How much one plan differs from another, in hours of line-up."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from ...network import Schedule
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from .problem import Problem


class Assignment(NamedTuple):
    """A unit in a mode, with its target if it is a blender; a tank's shipment; a line at work."""

    start: float
    end: float
    what: str
    target: str = ""


Assignments = Mapping[str, list[Assignment]]


def lineup(problem: Problem, schedule: Schedule) -> Assignments:
    """Each place's tasks in order. Of units that run together, only those with a choice count."""
    plant, tasks = problem.plant, defaultdict(list)
    runs = [run for run in schedule.runs if run.unit in plant.units]
    feeds: dict[str, list[Assignment]] = defaultdict(list)
    for row in (row for row in schedule.transfers if row.amount > AMOUNT_TOLERANCE):
        if row.pipe in problem.switched_lines:
            tasks[line_name(*row[:2])].append(Assignment(row.start, row.end, row.material))
        if row.source in plant.tanks and row.target in problem.scenario.book:
            tasks[row.source].append(Assignment(row.start, row.end, row.target))
        elif row.target in plant.tanks and row.source in problem.scenario.shipments:
            tasks[row.target].append(Assignment(row.start, row.end, row.source))
        elif row.source in plant.units and plant.units[row.source].blender:
            feeds[row.source].append(Assignment(row.start, row.end, "", row.target))
    for run in (run for run in runs if counts(problem, run.unit)):
        parts = feeds[run.unit] if plant.units[run.unit].blender else [Assignment(*run[2:], "")]
        tasks[run.unit] += [
            Assignment(max(run.start, part.start), min(run.end, part.end), run.mode, part.target)
            for part in parts
            if part.start < run.end and part.end > run.start
        ]
    return {place: _joined(own) for place, own in tasks.items()}


def line_name(source: str, target: str) -> str:
    return f"{source} to {target}"


def counts(problem: Problem, name: str) -> bool:
    """Whether a unit has a line-up of its own, or speaks for a tied group in which none has."""
    units = problem.plant.units
    group = next(group for group in problem.tied_units if name in group)
    choosing = [unit for unit in group if units[unit].blender or len(units[unit].modes) > 1]
    return name in (choosing or group[:1])


def _joined(tasks: list[Assignment]) -> list[Assignment]:
    joined: list[Assignment] = []
    for task in sorted(tasks):
        if joined and joined[-1][2:] == task[2:] and task.start <= joined[-1].end + TIME_TOLERANCE:
            joined[-1] = joined[-1]._replace(end=max(joined[-1].end, task.end))
        else:
            joined.append(task)
    return joined


def changed_hours(old: Assignments, new: Assignments, start: float, end: float) -> dict[str, float]:
    """For each place that has any, the hours between two times in which its task differs."""
    found = {}
    for place in dict.fromkeys([*old, *new]):
        differing = reassignments(old.get(place, []), new.get(place, []), start, end)
        if (hours := sum(last - first for first, last, _, _ in differing)) > 10 * TIME_TOLERANCE:
            found[place] = hours
    return found


def reassignments(
    old: list[Assignment], new: list[Assignment], start: float, end: float
) -> list[tuple[float, float, tuple[str, str] | None, tuple[str, str] | None]]:
    """Each stretch in which one place's task differs, with the old task and the new, if any."""
    edges = (time for task in (*old, *new) for time in task[:2])
    spans = list(pairwise(sorted({start, end, *(time for time in edges if start < time < end)})))
    found = []
    for (first, last), *tasks in zip(spans, _doing(old, spans), _doing(new, spans), strict=True):
        if tasks[0] != tasks[1]:
            goes_on = found and found[-1][1:] == (first, *tasks)
            found.append((found.pop()[0] if goes_on else first, last, *tasks))
    return found


def _doing(
    tasks: list[Assignment], spans: list[tuple[float, float]]
) -> Iterator[tuple[str, str] | None]:
    left = tasks[::-1]
    for first, last in spans:
        while left and left[-1].end <= (first + last) / 2:
            left.pop()
        yield left[-1][2:] if left and left[-1].start <= (first + last) / 2 else None


def added_hours(promised: list[Assignment], task: Assignment, until: float) -> float:
    """What one task adds to the nervousness of doing nothing, which it may also lower."""
    end = min(task.end, until)
    overlaps = ((min(end, one.end) - max(task.start, one.start), one) for one in promised)
    saved = sum(hours * (1 + (one[2:] == task[2:])) for hours, one in overlaps if hours > 0)
    return max(end - task.start, 0.0) - saved
