"""Builds and solves the relaxation."""

from math import isfinite
from typing import NamedTuple

from ..models.envelope import Envelope
from ..problem.problem import Problem
from ..solvers.budget import Allowance
from ..solvers.linear import solve_linear
from ..solvers.program import Program, Term, total
from .buckets import add_buckets
from .campaigns import add_unit
from .orders import add_material
from .totals import Totals

MOST_OPTIONAL_UNITS = 4
# The solvers' tolerances can put a bound a hair too high, so it is lowered by this share.
SAFETY = 1e-6


class Bound(NamedTuple):
    """A figure that no schedule beats, and the costly units that the relaxation did without."""

    value: float | None
    idle: tuple[str, ...] = ()


def optional_units(problem: Problem) -> list[str]:
    """The dearest of the units that a schedule might do without, and so not pay for."""
    units = problem.plant.units
    needed = {problem.leaders[name] for name, unit in units.items() if unit.must_run}
    unpaid = [
        name
        for name, unit in units.items()
        if unit.use_cost
        and problem.state.units[name].mode is None
        and problem.leaders[name] not in needed
    ]
    return sorted(unpaid, key=lambda name: -units[name].use_cost)[:MOST_OPTIONAL_UNITS]


def lower_bound(problem: Problem, allowance: Allowance) -> Bound:
    program, problem = Program(), problem.for_bound()
    totals = (_for_makespan if problem.for_makespan else _for_cost)(program, problem)
    answer = solve_linear(program, allowance, gap=2e-3)
    if not isfinite(answer.bound):
        return Bound(None)
    idle = [
        name
        for name in optional_units(problem)
        if answer.proven and answer[totals.used[name]] < 0.5
    ]
    return Bound(answer.bound - SAFETY * abs(answer.bound), tuple(idle))


def _for_cost(program: Program, problem: Problem) -> Totals:
    totals = Totals(program, problem, [era.end - era.start for era in problem.eras])
    envelopes = [Envelope(problem), *(Envelope(problem, [n]) for n in optional_units(problem))]
    buckets = add_buckets(totals, envelopes)
    for name in problem.plant.units:
        add_unit(totals, name, buckets)
    materials = [order.material for order in problem.scenario.book.values()]
    materials += [material for _, material in totals.lifted]
    for material in dict.fromkeys(materials):
        add_material(totals, envelopes[0], buckets, material)
    for name, wanted in problem.wanted.items():
        short = program.variable()
        program.at_least(totals.moved(problem.pipes_into[name]) + short, wanted)
        program.charge(problem.costs.outlet_short, short)
    return totals


def _for_makespan(program: Program, problem: Problem) -> Totals:
    """The least hours in which the totals meet all demand."""
    hours: list[Term] = [program.variable(0.0, era.end - era.start) for era in problem.eras]
    totals = Totals(program, problem, hours)
    for name, wanted in problem.wanted.items():
        program.at_least(totals.moved(problem.pipes_into[name]), wanted)
    for (name, _), lifted in totals.lifted.items():
        program.at_most(lifted, total(hours) * (problem.plant.tanks[name].lift_rate or 0.0))
    for material in dict.fromkeys(order.material for order in problem.orders.values()):
        need = sum(o.amount.low for o in problem.orders.values() if o.material == material)
        tanks = problem.plant.lift_tanks(material)
        program.at_least(total(totals.lifted[name, material] for name in tanks), need)
    # Demand that is already met was met at some earlier hour.
    owing = problem.wanted or any(order.amount.low for order in problem.orders.values())
    program.charges = [total(hours) + problem.start] if owing else []
    return totals
