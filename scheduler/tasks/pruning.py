"""Leaves out of a model the frozen chains that nothing in it could touch, and puts them back."""

from collections.abc import Mapping
from dataclasses import replace

from ...network import Pipe, Range
from ..problem.problem import Problem
from .plan import Chain, Freedom, Plan, Task


def overlap(one: Range, other: Range) -> bool:
    return one.low < other.high and other.low < one.high


def hours_of(tasks: list[Task]) -> Range:
    """From the start of the first to the end of the last."""
    return Range(tasks[0].hours.low, tasks[-1].hours.high)


def places_of(chain: Chain, tasks: list[Task]) -> set[str]:
    return {chain.place, *(end for task in tasks for pipe in task.amounts for end in pipe[:2])}


def pruned(problem: Problem, plan: Plan, pipes: Mapping[Chain, list[Pipe]]) -> Plan:
    """A chain stays if it shares a tank or a total with a free task, or may be its rival."""
    free = {chain: tasks for chain, tasks in plan.items() if any(task.freedom for task in tasks)}
    places = {*problem.allowances, *problem.wanted}
    for chain, tasks in free.items():
        places |= places_of(chain, tasks)
        if any(task.freedom is Freedom.OPEN for task in tasks):
            places.update(end for pipe in pipes[chain] for end in pipe[:2])
    follows = {name: one.after for name, one in problem.shipments.items() if one.after}
    linked = {end for pair in follows.items() if not places.isdisjoint(pair) for end in pair}
    longest = max((one.turnaround for one in problem.plant.resources.values()), default=0.0)
    reaches = [task.reach for tasks in free.values() for task in tasks if task.freedom]
    low = min((reach.low for reach in reaches), default=problem.start) - longest
    hull = Range(low, max((reach.high for reach in reaches), default=problem.start) + longest)

    def stays(chain: Chain, tasks: list[Task]) -> bool:
        if chain.kind == "batch" or chain.place in linked or places & places_of(chain, tasks):
            return True
        lines = (problem.plant.lines.get(pipe) for task in tasks for pipe in task.amounts)
        holds = chain.place in problem.with_terms or any(line and line.uses for line in lines)
        return holds and overlap(hours_of(tasks), hull)

    return {chain: tasks if tasks and stays(chain, tasks) else [] for chain, tasks in plan.items()}


def restored(whole: Plan, found: Plan) -> Plan:
    """The frozen tasks of a plan, exactly as they were, with what has been found for the others."""
    plan: Plan = {}
    for chain, tasks in whole.items():
        new = [replace(task, freedom=Freedom.KEPT) for task in found.get(chain, ())]
        plan[chain] = sorted([*(t for t in tasks if not t.freedom), *new], key=lambda t: t.hours)
    return plan
