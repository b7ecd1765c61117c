"""The production problem: the units and modes that supply a blend schedule's runs."""

from dataclasses import replace
from functools import partial
from random import Random

from ....network import Schedule
from ...models.detailed import Model
from ...models.flows import through
from ...models.outline import Choice, Outline
from ...problem.problem import UNMET_DEMAND, Problem
from ...solvers.budget import Budget
from ...solvers.program import Term
from .cuts import Places
from .joining import imposed
from .parts import part_of
from .subproblem import Subproblem


def produce(
    problem: Problem,
    blend: Places,
    outline: Outline,
    schedule: Schedule,
    budget: Budget,
    random: Random,
) -> Outline | None:
    """The blenders are there only for their recipes, on fixed runs."""
    plant = problem.plant
    blenders = [name for name in blend if name in plant.units]
    recipes = {
        n: replace(plant.units[n], blender=False, min_run=0.0, changeovers={}) for n in blenders
    }
    feeding = {pipe.source for name in blenders for pipe in problem.pipes_into[name]}
    places = tuple(
        n for n in (*plant.units, *plant.tanks) if n not in blend or n in recipes or n in feeding
    )
    part = part_of(problem, places, with_orders=False, units=recipes).for_cost()
    fixed = {*blenders, *(part.leaders[name] for name in blenders)}

    def is_open(choice: Choice) -> bool:
        return choice.place not in (blenders if choice.kind == "duty" else fixed)

    asked = imposed(part, outline.slots, is_open, grid=True)
    production = Subproblem(part, budget, random, 2.0)
    return production.choose(asked, partial(_demands, blenders, schedule))


def _demands(blenders: list[str], schedule: Schedule, model: Model) -> None:
    """By the end of each slot, each blender has made what the blend problem had it make."""
    problem, program = model.problem, model.program
    for name in blenders:
        made: Term = 0.0
        for slot, flows in zip(model.outline.slots, model.flows, strict=True):
            made += through(flows, problem.pipes_from[name])
            rows = schedule.between(end=slot.end).transfers
            behind = program.variable()
            program.at_least(made + behind, sum(row.amount for row in rows if row.source == name))
            program.charge(
                max(problem.costs.order_short, problem.costs.outlet_short) or UNMET_DEMAND, behind
            )
