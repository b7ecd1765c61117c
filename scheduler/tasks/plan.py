"""A schedule as chains of tasks: from any schedule, and back."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal, NamedTuple

from ...network import Pipe, Range, Run, Schedule, Transfer
from ..models.tracing import SAME_TIME, spans
from ..problem.problem import Problem

NOWHERE = Range(0.0, 0.0)


class Chain(NamedTuple):
    """Tasks that follow one another.

    | kind | each task is |
    |---|---|
    | shipment | a stretch in which the same tanks serve it |
    | feed | a stretch in which the same pipes flow into a tank or an outlet |
    | batch | one of a unit, in a `mode` |
    | service | a tank's change to another material |
    """

    kind: Literal["shipment", "feed", "batch", "service"]
    place: str
    mode: str = ""


class Freedom(IntEnum):
    """What a model may change of a task: nothing, its time, its amounts too, or everything."""

    FROZEN = 0
    SLIDES = 1
    KEPT = 2
    OPEN = 3


@dataclass(frozen=True)
class Task:
    """It lay in `was`, or is a spare. It may move within its `reach`.

    Open flows that are each `tied` to a pipe may come in any order. Others keep theirs and choose
    their pipe, or several at once if `abreast`. `size` is a batch's, and `material` a new service.
    """

    was: Range | None = None
    amounts: Mapping[Pipe, float] = field(default_factory=dict)
    size: float = 0.0
    material: str = ""
    freedom: Freedom = Freedom.FROZEN
    reach: Range = NOWHERE
    tied: Pipe | None = None
    abreast: bool = False

    @property
    def hours(self) -> Range:
        return self.was or self.reach

    @property
    def amount(self) -> float:
        return sum(self.amounts.values())


Plan = dict[Chain, list[Task]]


def lacking(problem: Problem, shipment: str, tasks: list[Task]) -> float:
    """What a shipment is short by."""
    lacks = problem.left_of(shipment).low - sum(task.amount for task in tasks)
    return lacks if lacks > problem.preferences.tolerance / 2 else 0.0


def chains_of(problem: Problem) -> dict[Chain, list[Pipe]]:
    """Every chain that the plant has room for, with its pipes."""
    plant, chains = problem.plant, {}
    for name in problem.shipments:
        chains[Chain("shipment", name)] = list(problem.serving[name].values())
    for pipe in (pipe for pipe in plant.connections if not plant.is_instant(pipe)):
        chains.setdefault(Chain("feed", pipe.target), []).append(pipe)
    for name, unit in plant.units.items():
        for label, mode in unit.modes.items():
            feeds = (p for p in problem.pipes_into[name] if plant.may_feed(p.source, mode))
            pipes = [pipe for pipe in feeds if pipe.material in mode.inputs]
            pipes += [pipe for pipe in problem.pipes_from[name] if pipe.material in mode.outputs]
            chains[Chain("batch", name, label)] = [p for p in pipes if not plant.needs_time(p)]
    return chains | {Chain("service", n): [] for n, t in plant.tanks.items() if t.materials[1:]}


def traced(problem: Problem, schedule: Schedule) -> Plan:
    """A batch under way is always among the tasks."""
    by_pipe: dict[Pipe, list[Transfer]] = defaultdict(list)
    for row in schedule.transfers:
        by_pipe[row.pipe].append(row)
    plan: Plan = {}
    for chain, pipes in chains_of(problem).items():
        rows = [row for pipe in pipes for row in by_pipe.get(pipe, ())]
        if chain.kind == "service":
            rows = [row for row in schedule.transfers if chain.place in row[:2]]
            plan[chain] = list(_changes(problem, chain.place, rows))
        elif chain.kind == "batch":
            plan[chain] = _batches(problem, chain, schedule, rows)
        else:
            plan[chain] = _stretches(problem, rows)
    return plan


def _stretches(problem: Problem, rows: list[Transfer]) -> list[Task]:
    tasks: list[Task] = []
    times = sorted({time for row in rows for time in (row.start, row.end)})
    for start, end in spans(problem.start, problem.end, times) if rows else ():
        amounts: dict[Pipe, float] = defaultdict(float)
        for row in (row for row in rows if row.start < (start + end) / 2 < row.end):
            amounts[row.pipe] += row.rate * (end - start)
        if tasks and tasks[-1].hours.high == start and tasks[-1].amounts.keys() == amounts.keys():
            start = (last := tasks.pop()).hours.low
            amounts = {pipe: amount + last.amounts[pipe] for pipe, amount in amounts.items()}
        tasks += [Task(Range(start, end), dict(amounts))] if amounts else []
    tasks += [Task(Range(r.start, r.end), {r.pipe: r.amount}) for r in rows if r.start == r.end]
    return sorted(tasks, key=lambda task: task.hours)


def _batches(
    problem: Problem, chain: Chain, schedule: Schedule, rows: list[Transfer]
) -> list[Task]:
    before, tasks = problem.state.units[chain.place], []
    runs = sorted(Range(*run[2:]) for run in schedule.runs if run[:2] == chain[1:])
    carried = before.batch if before.mode == chain.mode else None
    if carried and not (runs and runs[0].low < problem.start + SAME_TIME):
        runs.insert(0, Range(problem.start, problem.start))
    for start, end in runs:
        under_way = carried if not tasks else None
        fed = [r for r in rows if r.target == chain.place and abs(r.start - start) < SAME_TIME]
        first = start + (-SAME_TIME if under_way else SAME_TIME)
        made = [r for r in rows if r.source == chain.place and first < r.start < end + SAME_TIME]
        size = under_way.size if under_way else sum(row.amount for row in fed)
        amounts = {row.pipe: row.amount for row in (made if under_way else fed + made)}
        tasks.append(Task(Range(start, end), amounts, size))
    return tasks


def _changes(problem: Problem, tank: str, rows: list[Transfer]) -> Iterator[Task]:
    service = problem.state.tanks[tank].material
    for row in sorted(rows, key=lambda row: (row.start, row.end)):
        if row.material != service:
            yield Task(Range(row.start, row.start), material=(service := row.material))


def scheduled(problem: Problem, plan: Plan) -> Schedule:
    runs, transfers = [], []
    for chain, tasks in plan.items():
        for task in tasks:
            start, end = task.hours
            if chain.kind != "batch":
                transfers += [Transfer(*pipe, start, end, a) for pipe, a in task.amounts.items()]
                continue
            runs += [Run(chain.place, chain.mode, start, end)] if end > start else []
            for pipe, amount in task.amounts.items():
                hours = (
                    problem.plant.units[chain.place].batches[chain.mode].release.get(pipe.material)
                )
                time = (
                    start if pipe.target == chain.place else end if hours is None else start + hours
                )
                transfers.append(Transfer(*pipe, time, time, amount))
    rows = Schedule((), tuple(transfers)).joined().transfers
    return Schedule(tuple(sorted(runs, key=lambda run: (run.unit, run.start))), rows)
