"""A schedule as chains of tasks: from any schedule, and back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from math import inf
from typing import Literal, NamedTuple

from ...network import Pin, Pipe, Range, Run, Schedule, Transfer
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


def is_carried(problem: Problem, chain: Chain, turn: int) -> bool:
    """Whether a task of a chain of batches is the one under way as the plan begins."""
    before = problem.state.units[chain.place]
    return bool(before.batch and before.mode == chain.mode and not turn)


def due(problem: Problem, unit: str, hours: float | None = None) -> float:
    """When a unit's batch under way has had so many hours or, by default, can end."""
    before = problem.state.units[unit]
    assert before.batch and before.mode and before.running_since is not None
    if hours is None:
        hours = problem.plant.units[unit].batches[before.mode].hours(before.batch.size)
    return max(problem.scenario.done_at(unit, before.running_since, hours), problem.start)


def releases(problem: Problem, chain: Chain, carried: bool) -> Mapping[str, float]:
    """For each output that leaves a batch early, the hours from the start of its task."""
    release = problem.plant.units[chain.place].batches[chain.mode].release
    if not carried:
        return release
    return {m: due(problem, chain.place, hours) - problem.start for m, hours in release.items()}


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
            plan[chain] = _stretches(problem, rows, _cuts(problem, chain, rows, schedule))
    return plan


def _cuts(problem: Problem, chain: Chain, rows: list[Transfer], schedule: Schedule) -> set[float]:
    """On a running tank no draw ends within a fill, and one with no least rate is cut at each.

    Nor does a task reach across the end of a pin with an amount.
    """
    pins = amount_pins(problem, [row.pipe for row in rows]) if problem.pins else ()
    pinned = {time for pin in pins for time in (pin.start, pin.end)}
    running = {name for name, tank in problem.plant.tanks.items() if not tank.standing}
    filled, drawn = ({row[end] for row in rows} & running for end in (1, 0))
    shipment = problem.shipments.get(chain.place)
    if (rate := shipment.rate if shipment else problem.racks.get(chain.place)) and rate.low:
        drawn = set()
    if not (filled or drawn):
        return pinned
    others = (row for row in schedule.transfers if row.source in filled or row.target in drawn)
    return pinned | {time for row in others for time in (row.start, row.end)}


def amount_pins(problem: Problem, pipes: Iterable[Pipe]) -> list[Pin]:
    ways = {pipe[:2] for pipe in pipes}
    return [p for p in problem.pins if p.amount is not None and (p.source, p.target) in ways]


def _stretches(problem: Problem, rows: list[Transfer], cuts: set[float]) -> list[Task]:
    """A task ends where other pipes flow, and at the `cuts`."""
    tasks: list[Task] = []
    times = sorted({*cuts, *(time for row in rows for time in (row.start, row.end))})
    for start, end in spans(problem.start, problem.end, times) if rows else ():
        amounts: dict[Pipe, float] = defaultdict(float)
        for row in (row for row in rows if row.start < (start + end) / 2 < row.end):
            amounts[row.pipe] += row.rate * (end - start)
        alike = (
            tasks and tasks[-1].hours.high == start and tasks[-1].amounts.keys() == amounts.keys()
        )
        if alike and not any(abs(start - cut) < SAME_TIME for cut in cuts):
            start = (last := tasks.pop()).hours.low
            amounts = {pipe: amount + last.amounts[pipe] for pipe, amount in amounts.items()}
        tasks += [Task(Range(start, end), dict(amounts))] if amounts else []
    tasks += [Task(Range(r.start, r.end), {r.pipe: r.amount}) for r in rows if r.start == r.end]
    return sorted(tasks, key=lambda task: task.hours)


def _batches(
    problem: Problem, chain: Chain, schedule: Schedule, rows: list[Transfer]
) -> list[Task]:
    def charges(hour: float) -> list[Transfer]:
        return [r for r in rows if r.target == chain.place and abs(r.start - hour) < SAME_TIME]

    def outputs(after: float, until: float) -> list[Transfer]:
        made = (row for row in rows if row.source == chain.place)
        return [row for row in made if after + SAME_TIME < row.start < until + SAME_TIME]

    runs = sorted(Range(*run[2:]) for run in schedule.runs if run[:2] == chain[1:])
    tasks, now = [], problem.start
    if is_carried(problem, chain, 0):
        goes_on = runs and runs[0].low < now + SAME_TIME and not charges(now)
        end = runs.pop(0).high if goes_on else now
        tasks.append(_under_way(problem, chain, end, outputs(-inf, end)))
    for start, end in runs:
        fed = charges(start)
        amounts = {row.pipe: row.amount for row in fed + outputs(start, end)}
        tasks.append(Task(Range(start, end), amounts, sum(row.amount for row in fed)))
    return tasks


def _under_way(problem: Problem, chain: Chain, end: float, made: list[Transfer]) -> Task:
    """Any output for which the schedule has no place goes where there is most room."""
    plant, state, name = problem.plant, problem.state, chain.place
    batch, amounts = state.units[name].batch, {row.pipe: row.amount for row in made}
    assert batch

    def room(pipe: Pipe) -> tuple[bool, float]:
        if pipe.target not in plant.tanks:
            return False, inf
        tank = state.tanks[pipe.target]
        return tank.material == pipe.material, plant.tanks[pipe.target].capacity - tank.level

    lacks = batch.size - sum(batch.released.values()) - sum(amounts.values())
    outputs = plant.units[name].modes[chain.mode].outputs
    for material, share in outputs.items() if lacks > problem.preferences.tolerance else ():
        inside = batch.size * sum(share) / 2 - batch.released.get(material, 0.0)
        pipes = [pipe for pipe in problem.pipes_from[name] if pipe.material == material]
        if pipes and amounts.keys().isdisjoint(pipes) and inside > problem.preferences.tolerance:
            amounts[max(pipes, key=room)] = inside
    return Task(Range(problem.start, max(end, due(problem, name))), amounts, batch.size)


def _changes(problem: Problem, tank: str, rows: list[Transfer]) -> Iterator[Task]:
    service = problem.state.tanks[tank].material
    for row in sorted(rows, key=lambda row: (row.start, row.end)):
        if row.material != service:
            yield Task(Range(row.start, row.start), material=(service := row.material))


def scheduled(problem: Problem, plan: Plan) -> Schedule:
    runs, transfers = [], []
    for chain, tasks in plan.items():
        for turn, task in enumerate(tasks):
            start, end = task.hours
            if chain.kind != "batch":
                transfers += [Transfer(*pipe, start, end, a) for pipe, a in task.amounts.items()]
                continue
            runs += [Run(chain.place, chain.mode, start, end)] if end > start else []
            early = releases(problem, chain, is_carried(problem, chain, turn))
            for pipe, amount in task.amounts.items():
                leaves = start + early[pipe.material] if pipe.material in early else end
                time = start if pipe.target == chain.place else leaves
                transfers.append(Transfer(*pipe, time, time, amount))
    rows = Schedule((), tuple(transfers)).joined().transfers
    return Schedule(tuple(sorted(runs, key=lambda run: (run.unit, run.start))), rows)
