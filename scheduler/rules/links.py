"""Where places keep clocks of their own, a pipe in use brings its two ends into step.

So a tank's fills and draws within one event are simultaneous and steady, and its level need only
be checked between events (Shah 2015, chapter 4).
"""

from math import inf

from ...network import Pipe
from ..models.detailed import Model
from ..models.outline import Choice
from ..problem.problem import Problem
from ..solvers.program import Switch, total


def event_clocks(problem: Problem) -> dict[str, str]:
    """A clock for each tank and tied group or, with instants, for each site.

    Supplies with a `max_rate` keep the shared one.
    """
    plant = problem.plant
    own = {**problem.leaders, **{name: name for name in plant.tanks}}
    limited = {name: "" for name, supply in plant.supplies.items() if supply.max_rate < inf}
    return {**(problem.sites if problem.instant_pipes else own), **limited}


def in_step(model: Model, slot: int, pipe: Pipe) -> Switch:
    """The times of a pipe's two ends are equal at both ends of a slot, if they are linked."""
    timeline = model.timeline
    ends = sorted({timeline.keepers[place] for place in pipe[:2] if place in timeline.keepers})
    if len(ends) < 2:
        return 1.0
    choice = Choice("link", *ends)
    if choice not in model.choices[slot]:
        linked = model.choose(slot, choice)
        for point in (slot, slot + 1):
            first, second = (timeline.clock(place).times[point] for place in pipe[:2])
            model.program.equal(first, second, linked)
    return model.choices[slot][choice]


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
