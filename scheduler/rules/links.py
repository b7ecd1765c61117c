"""Where places keep clocks of their own, a pipe in use brings its two ends into step.

So a tank's fills and draws within one event are simultaneous and steady, and its level need only
be checked between events (Shah 2015, chapter 4).
"""

from dataclasses import replace
from math import inf

from ...network import Pipe, Schedule
from ..models.detailed import Model
from ..models.outline import Choice, Outline
from ..models.timeline import NEAR
from ..problem.problem import Problem
from ..solvers.program import Switch, total


def can_keep_own_clocks(problem: Problem) -> bool:
    """Not if places that no pipe joins have to take turns, or to keep a rate together."""
    return not (problem.has_movements or problem.racks)


def own_clocks(problem: Problem) -> dict[str, str]:
    """A clock for each tank and tied group. Supplies with a `max_rate` keep the shared one."""
    plant = problem.plant
    if not can_keep_own_clocks(problem):
        return {}
    limited = {name: "" for name, supply in plant.supplies.items() if supply.max_rate < inf}
    return {**problem.leaders, **{name: name for name in plant.tanks}, **limited}


def in_step(model: Model, slot: int, pipe: Pipe) -> Switch:
    """The times of a pipe's two ends are equal at both ends of a slot, if they are linked."""
    if len(ends := _keepers(model, pipe)) < 2:
        return 1.0
    choice = Choice("link", *ends)
    if choice not in model.choices[slot]:
        linked = model.choose(slot, choice)
        for point in (slot, slot + 1):
            _meet(model, pipe, point, linked)
    return model.choices[slot][choice]


def add_instant_links(model: Model) -> None:
    """The two ends of a transfer in an instant have the same time for it."""
    for point, flows in enumerate(model.instants):
        for pipe in (pipe for pipe in flows if len(_keepers(model, pipe)) > 1):
            _meet(model, pipe, point, 1.0)


def linked(problem: Problem, outline: Outline, schedule: Schedule) -> Outline:
    """A schedule's outline, with `own_clocks` linked only where something flows."""
    keepers, slots = own_clocks(problem), []
    rows = [row for row in schedule.transfers if all(end in keepers for end in row[:2])]
    for slot in outline.slots:
        flowing = (r for r in rows if r.start < slot.end - NEAR and r.end > slot.start + NEAR)
        links = {
            Choice("link", *sorted(keepers[end] for end in row[:2]))
            for row in flowing
            if row.start < row.end
        }
        slots.append(replace(slot, chosen=slot.chosen | links))
    return replace(outline, slots=tuple(slots))


def _keepers(model: Model, pipe: Pipe) -> list[str]:
    keepers = model.timeline.keepers
    return sorted({keepers[place] for place in pipe[:2] if place in keepers})


def _meet(model: Model, pipe: Pipe, point: int, when: Switch) -> None:
    first, second = (model.clock(place).times[point] for place in pipe[:2])
    model.program.equal(first, second, when)


def add_link_inequalities(model: Model) -> None:
    """A running unit is in step with some source of each feed, and some target of each product."""
    problem, program = model.problem, model.program
    for slot in model.slots if model.timeline.keepers and model.tightened else ():
        for choice, linked in list(model.choices[slot].items()):
            for end in (choice.place, choice.what) if choice.kind == "link" else ():
                program.at_most(linked, model.chosen(slot, Choice("on", end), 1.0))
        for name, unit in problem.plant.continuous_units.items():
            for label, mode in unit.modes.items():
                sides = (mode.inputs, problem.pipes_into), (mode.outputs, problem.pipes_from)
                for shares, pipes in sides if mode.rate.low > 0 else ():
                    for material in (m for m, share in shares.items() if share.low > 0):
                        ways = [pipe for pipe in pipes[name] if pipe.material == material]
                        _needs_one(model, slot, model.modes[slot][name, label], ways)


def _needs_one(model: Model, slot: int, running: Switch, pipes: list[Pipe]) -> None:
    if running == 0:
        return
    for switches in (
        (in_step(model, slot, pipe) for pipe in pipes),
        (model.chosen(slot, Choice("draw", pipe.source), 1.0) for pipe in pipes),
        (model.chosen(slot, Choice("fill", pipe.target), 1.0) for pipe in pipes),
    ):
        model.program.at_most(running, total(switches))
