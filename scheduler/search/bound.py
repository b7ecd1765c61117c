"""A cost or makespan that no schedule beats, whatever its times and however many runs it has."""

from dataclasses import replace
from itertools import accumulate, pairwise
from math import inf, isfinite
from time import monotonic
from typing import NamedTuple

from ..models.aggregate import Aggregate
from ..problem.eras import Era, with_cuts
from ..problem.problem import Problem
from ..rules.aggregate_rules import for_bound, is_relaxed, period_edges
from ..rules.demand.loading import pressing_hours, stored_orders
from ..solvers.answer import Answer
from ..solvers.budget import Allowance
from ..solvers.linear import solve_linear
from ..solvers.program import Program

# Deadlines times (pipes + orders), beyond the telling ones. More is tighter, and slower.
MOST_FLOWS = 250
# Each arrival of crude that is heeded takes a copy of the plant too.
MOST_ARRIVALS = 6
# Each unit that a search tries doing without takes time from its other starts.
MOST_OPTIONAL_UNITS = 4
# The MIP stops this near its optimum: closing the rest takes longer than it is worth.
GAP = 5e-4
# A gap of this share is worth a second, slower MIP.
WIDE = 0.2
# Its LP may overrun the time for the bound by this much.
LP_SECONDS = 0.2
# The solvers' tolerances can put a bound a hair too high, so it is lowered by this share.
SAFETY = 5e-7


class Bound(NamedTuple):
    """A figure that no schedule beats, and the costly units that the relaxation did without.

    If `impossible`, no schedule keeps the rules at all.
    """

    value: float | None
    idle: tuple[str, ...] = ()
    impossible: bool = False


def lower_bound(problem: Problem, allowance: Allowance, best: float = inf) -> Bound:
    """There is no value where the aggregate model is no relaxation, or nothing was proven.

    One that is far below the cost of the `best` schedule gets a second look.
    """
    if not is_relaxed(problem):
        return Bound(None)
    model = for_bound(problem.for_bound(), edges := bucket_edges(problem))
    answer = solve_linear(model.program, allowance, GAP)
    if not (answer or answer.proven) and (root := _without_integers(model.program, allowance)):
        answer = replace(answer, bound=max(answer.bound, root.cost))
    if not isfinite(answer.bound):
        return Bound(None, impossible=answer.proven and not answer)
    optional = optional_units(problem) if answer.proven else ()
    idle = tuple(name for name in optional if answer[model.used.get(name, 1.0)] < 0.5)
    if best - (value := answer.bound) > WIDE * abs(best):
        value = max(value, _refined(problem, model, edges, answer, allowance))
    return Bound(value - SAFETY * abs(value), idle)


def _refined(
    problem: Problem, model: Aggregate, edges: list[float], answer: Answer, allowance: Allowance
) -> float:
    """With more buckets where the answer leaves no time to load, in the time that is left."""
    if not answer.proven or problem.for_makespan or allowance.is_over:
        return -inf
    if not stored_orders(model):
        return -inf
    finer = with_cuts(edges, sorted(pressing_hours(model, answer)))
    program = for_bound(problem.for_bound(), finer, loading=True).program
    seconds = allowance.granted + allowance.seconds - monotonic()
    bound = solve_linear(
        program, replace(allowance, work=allowance.work / 2, seconds=seconds), GAP
    ).bound
    return bound if isfinite(bound) else -inf


def _without_integers(program: Program, allowance: Allowance) -> Answer | None:
    """A MIP that is cut short before its first LP is solved proves less than that LP."""
    brief = replace(allowance, seconds=min(allowance.seconds, LP_SECONDS))
    answer = solve_linear(program.without_integers(), brief)
    return answer if answer.proven else None


def optional_units(problem: Problem) -> list[str]:
    """The dearest of the units that a schedule might do without, and so not pay for."""
    units, states = problem.plant.units, problem.state.units
    needed = {problem.leaders[name] for name, unit in units.items() if unit.must_run}
    needed |= {problem.leaders[n] for n, u in states.items() if u.running_since is not None}
    pinned = (name for pin in problem.pins if not pin.forbids for name in pin.names)
    needed |= {problem.leaders[name] for name in pinned if name in units}
    prices = {
        name: unit.use_cost * problem.owes_use(name) + unit.start_cost
        for name, unit in units.items()
        if problem.leaders[name] not in needed
    }
    return sorted(filter(prices.get, prices), key=lambda name: -prices[name])[:MOST_OPTIONAL_UNITS]


def standby_units(problem: Problem) -> tuple[str, ...]:
    """The optional process units that would have to be started, in a plant that is on stream."""
    units, tanks = problem.plant.units, problem.plant.tanks
    loading = {
        p.source for name in tanks if tanks[name].lift_rate for p in problem.pipes_into[name]
    }
    optional = optional_units(problem) if any(unit.initial for unit in units.values()) else ()
    return tuple(
        n for n in optional if units[n].start_cost and not (units[n].initial or n in loading)
    )


def bucket_edges(problem: Problem) -> list[float]:
    periods = period_edges(problem)[1:] if problem.plant.is_discrete else ()
    deadlines = () if problem.for_makespan else _deadlines(problem)
    shifts = {old.end for old, new in pairwise(problem.eras) if _only_shifts(problem, old, new)}
    ends = {era.end for era in problem.eras} - shifts
    return with_cuts([problem.start, *sorted({*deadlines, *periods, *ends})], _arrivals(problem))


def _arrivals(problem: Problem) -> list[float]:
    """Some hours at which crude comes in. Until then, units have to make do with what is there."""
    times = sorted({one.arrival for one in problem.receipts.values() if one.crude})
    return times[:: len(times) // MOST_ARRIVALS + 1]


def _only_shifts(problem: Problem, old: Era, new: Era) -> bool:
    """Whether nothing but a resource's opening or shutting lies between two eras."""
    eventful = any(event.at == new.start for event in problem.scenario.events)
    return old.shut != new.shut and old.conditions == new.conditions and not eventful


def _deadlines(problem: Problem) -> set[float]:
    """Some of the hours by which orders have to be made, as each takes a copy of the plant.

    Most telling are each material's first, which set the order of campaigns, and the one by
    which most is due per hour. Any others are spread out between them.
    """
    orders = problem.orders.values()
    due = [(o.window.high - problem.settling(o.material), o.material, o.amount.low) for o in orders]
    due = sorted(one for one in due if problem.start < one[0] < problem.end)
    if not due:
        return set()
    times, materials, amounts = zip(*due, strict=True)
    totals = dict(zip(times, accumulate(amounts), strict=True))
    chosen = {times[materials.index(material)] for material in materials}
    chosen.add(max(totals, key=lambda time: totals[time] / (time - problem.start)))
    most = MOST_FLOWS // (len(problem.plant.connections) + len(problem.shipments))
    while len(chosen) < min(most, len(totals)):
        edges = (problem.start, *chosen, problem.end)
        chosen.add(max(totals, key=lambda time: min(abs(time - edge) for edge in edges)))
    return chosen
