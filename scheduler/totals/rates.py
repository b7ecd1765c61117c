"""Units share out their hours among their modes, and flows follow from rates and recipes."""

from dataclasses import replace
from functools import partial
from math import inf

from ...network import Pipe, Range
from ...network.plant import TIME_TOLERANCE
from ..models.aggregate import Aggregate, Bucket, NamedLimit
from ..models.flows import add_flows, through
from ..problem.problem import UNMET_DEMAND, Problem
from ..solvers.program import Term, total


def aggregate_rates(model: Aggregate) -> None:
    """sum(hours in each mode) <= hours in service, with the flows that those hours allow."""
    problem = _without_named_limits(model) if model.explains else model.problem
    for bucket in model.buckets:
        era = bucket.era
        for group in problem.tied_units:
            if model.explains or era.out.isdisjoint(group):
                _share_bucket(model, bucket, group)
        amount = partial(_bucket_amount, model, bucket)
        bucket.flows = add_flows(
            model.program, problem, era, bucket.hours, bucket.mode_hours, amount
        )
        for name, supply in model.plant.supplies.items() if model.explains else ():
            if supply.max_rate < inf:
                most = supply.max_rate * model.hours.in_service(name, era.start, era.end)
                drawn = through(bucket.flows, problem.pipes_from[name])
                model.keep(NamedLimit("supply", name), drawn, most, era)


def aggregate_must_run(model: Aggregate) -> None:
    """hours run >= hours in which no event could excuse a stop. An estimate may pay instead."""
    for name, unit in model.plant.continuous_units.items():
        for bucket in model.buckets if unit.must_run else ():
            excused = model.hours.unsettled(bucket.era.start, bucket.era.end) + TIME_TOLERANCE
            if excused >= bucket.length:
                continue
            idle = model.program.variable(0.0, inf if model.estimates else 0.0)
            # An idle hour costs far more than anything that an hour's throughput could gain.
            peak = max(mode.rate.high for mode in unit.modes.values())
            model.program.charge(UNMET_DEMAND * model.problem.dearest * max(peak, 1.0), idle)
            model.shortfalls.append(idle)
            spent = model.spent(name, [bucket]) + idle
            model.keep(NamedLimit("must_run", name), bucket.hours - excused, spent)


def _share_bucket(model: Aggregate, bucket: Bucket, group: tuple[str, ...]) -> None:
    """Units that rundown lines tie together run for the same hours."""
    program, era = model.program, bucket.era
    spent = []
    for name in group:
        own = {(name, mode): program.variable() for mode in model.plant.units[name].modes}
        bucket.mode_hours |= own
        spent.append(total(own.values()))
    for other in spent[1:]:
        program.equal(other, spent[0])
    hours = model.hours.in_service if model.estimates else model.hours.running
    usable = min(hours(name, era.start, era.end) for name in group)
    model.keep(NamedLimit("rate", group[0]), spent[0], usable, era)
    if bucket.hours != bucket.length:
        program.at_most(spent[0], bucket.hours)


def _bucket_amount(model: Aggregate, bucket: Bucket, pipe: Pipe) -> Term:
    """Nothing is shipped but what is due, as a period closes. Nothing rated moves in an instant."""
    plant = model.plant
    if pipe.target in plant.markets and not (bucket.periods and pipe[1:] in model.problem.dues):
        return 0.0
    return 0.0 if plant.is_instant(pipe) and plant.needs_time(pipe) else model.program.variable()


def _without_named_limits(model: Aggregate) -> Problem:
    """The problem for `add_flows`: without the limits that have rows of their own or are waived."""
    problem, plant = model.problem, model.plant
    supplies = {name: replace(one, max_rate=inf) for name, one in plant.supplies.items()}
    units, materials = dict(plant.units), dict(plant.materials)
    for kind, place, what in model.waived:
        if kind == "min_rate":
            modes = units[place].modes
            slow = {name: replace(m, rate=Range(0.0, m.rate.high)) for name, m in modes.items()}
            units[place] = replace(units[place], modes=slow)
        elif kind == "spec":
            specs = {name: spec for name, spec in materials[place].specs.items() if name != what}
            materials[place] = replace(materials[place], specs=specs)
    plant = replace(plant, supplies=supplies, units=units, materials=materials)
    scenario = replace(problem.scenario, plant=plant)
    return problem.about(scenario, problem.state, problem.ties).untightened()
