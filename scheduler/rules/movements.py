"""A movement is an unbroken stretch of flow. It keeps to a rate, and is paid for as it starts."""

from collections.abc import Mapping
from math import inf

from ...network import Line, Pipe
from ...network.plant import TRICKLE
from ..models.aggregate import Aggregate, NamedLimit
from ..models.detailed import Model, Use
from ..models.outline import move
from ..solvers.program import Switch, Term
from .valves import instant

# What has to keep going, and has no least rate, keeps up this share of its highest.
# More rules out slow movements that are allowed. Less lets a dribble dodge the price of a start.
LEAST_SHARE = 0.02


def add_movements(model: Model) -> None:
    """Whether each switched line flows. It is one of the line's valves."""
    problem = model.problem
    for pipe, line in problem.switched_lines.items():
        flows = pipe not in problem.instant_pipes and model.has_pipe(pipe)
        for slot in model.each(model.slots if flows else ()):
            era = model.outline.slots[slot].era
            possible = era.out.isdisjoint(pipe[:2]) and era.shut.isdisjoint(line.uses)
            model.choose(slot, move(pipe), possible)


def add_line_terms(model: Model) -> None:
    for pipe, line in model.problem.plant.lines.items():
        if model.has_pipe(pipe):
            (_in_instants if pipe in model.problem.instant_pipes else _in_slots)(model, pipe, line)


def _in_slots(model: Model, pipe: Pipe, line: Line) -> None:
    """cost = start_cost * starts, with start >= moving[slot] - moving[slot - 1]"""
    problem, plant = model.problem, model.problem.plant
    moving = {slot: model.chosen(slot, move(pipe), 1.0) for slot in model.slots}
    amounts = {slot: flows.get(pipe, 0.0) for slot, flows in enumerate(model.flows)}
    low, high = line.rate or (0.0, inf)
    if not low and (line.start_cost or any(plant.resources[r].turnaround for r in line.uses)):
        limit = problem.pipe_limits[pipe]
        low = least_rate(model, limit if limit < inf else problem.typical_rate)
    tapers = all(end in plant.tanks for end in pipe[:2])
    keep_rate(model, [pipe], amounts, moving, low, high, tapers=tapers)
    if line.start_cost or line.uses:
        use = add_use(model, pipe, line.uses, float(pipe in problem.state.moving), moving)
        for _, start in use.starts:
            model.program.charge(line.start_cost, start)


def _in_instants(model: Model, pipe: Pipe, line: Line) -> None:
    """Each transfer in an instant is a movement."""
    for point in model.each(model.points if line.start_cost else ()):
        if pipe in model.instants[point]:
            slot, when = instant(model, point)
            moves = model.choose(slot, move(pipe, when))
            model.program.only_if(model.instants[point][pipe], moves)
            model.program.charge(line.start_cost, moves)


def least_rate(model: Model, highest: float) -> float:
    """Well above a trickle, which is the amount tolerance per hour."""
    return max(LEAST_SHARE * highest, 2 * max(TRICKLE, model.problem.preferences.tolerance))


def keep_rate(
    model: Model,
    pipes: list[Pipe],
    amounts: Mapping[int, Term],
    flowing: Mapping[int, Switch],
    low: float,
    high: float,
    *,
    tapers: bool,
) -> None:
    """low * hours * flowing <= amount <= high * hours

    On a grid, a flow that `tapers` may stop within its last slot, or few amounts would fit.
    """
    program = model.program
    for slot in model.each(slot for slot, flows in flowing.items() if flows != 0):
        amount, hours = amounts.get(slot, 0.0), model.hours[slot]
        if high < inf:
            program.at_most(amount, hours * high)
        if low and tapers and model.time_indexed:
            model.tapers.append((slot, pipes, low))
            if (goes_on := flowing.get(slot + 1, 0.0)) != 0:
                program.at_least(
                    amount, (flowing[slot] + goes_on - 1) * (low * program.span(hours)[1])
                )
        elif low:
            program.at_least(amount, hours * low, flowing[slot])


def add_use(
    model: Model,
    user: str | Pipe,
    uses: Mapping[str, float],
    before: Switch,
    held: Mapping[int, Switch],
) -> Use:
    """The starts and ends of what is on in some slots, left for the rule of resources to read."""
    use = Use(user, uses, before, held, [], [])
    lingers = any(model.problem.plant.resources[name].turnaround for name in uses)
    points = {0, *(slot + side for slot, on in held.items() if on != 0 for side in (0, 1))}
    for point in model.each(sorted(points - {model.points[-1]})):
        now, earlier = held.get(point, 0.0), held.get(point - 1, 0.0) if point else before
        if (start := model.begins(now, earlier)) != 0:
            use.starts.append((point, start))
        if lingers and point:
            end = start - now + earlier if model.time_indexed else model.begins(earlier, now)
            use.ends.extend([(point, end)] if end != 0 else [])
    if uses:
        model.uses.append(use)
    return use


def aggregate_lines(model: Aggregate) -> None:
    """moved <= rate.high * hours"""
    for pipe, line in model.plant.lines.items():
        limit, high = NamedLimit("line_rate", *pipe[:2]), line.rate.high if line.rate else inf
        for bucket in model.buckets if high < inf else ():
            model.keep(limit, bucket.flows.get(pipe, 0.0), bucket.length * high, bucket.era)


def aggregate_movements(model: Aggregate) -> None:
    """moved <= movements * the most in one, which a standing tank at either end has to hold."""
    problem, program = model.problem, model.program
    for pipe, line in model.plant.lines.items():
        sizes = [problem.pipe_limits[pipe] * problem.hours if model.plant.needs_time(pipe) else inf]
        for name in (end for end in pipe[:2] if end in model.plant.tanks):
            if (tank := model.plant.tanks[name]).standing and not model.readings(name):
                low, high = tank.limits(problem.state.tanks[name].level)
                sizes.append(high - low)
        if line.start_cost and min(sizes) < inf:
            program.charge(line.start_cost, new := program.count(inf))
            trickle = max(TRICKLE, problem.preferences.tolerance) * problem.hours
            movements = new + float(pipe in problem.state.moving)
            program.at_most(model.moved([pipe]), movements * min(sizes) + trickle)
