"""A unit pays `start_cost` to go from idle to running, and first stands idle for `min_down`."""

from itertools import groupby
from math import inf

from ....network import Schedule
from ....network.plant import TIME_TOLERANCE
from ....sim import Audit
from ...models.aggregate import Aggregate, Bucket, NamedLimit
from ...models.detailed import Model, Timer
from ...models.flows import through
from ...problem.problem import Problem
from ...solvers.program import Switch, Term, total


def add_starts(model: Model) -> None:
    """start[slot] >= on[slot] - on[slot - 1], and then time[slot] >= last ran + min_down"""
    problem, program = model.problem, model.program
    for group in (
        group for group in problem.tied_units if not model.duties.keys().isdisjoint(group)
    ):
        units = {name: problem.plant.units[name] for name in group}
        if not any(unit.start_cost or unit.min_down for unit in units.values()):
            continue
        on = [model.running(slot, group[0]) for slot in model.slots]
        later = [model.begins(on[s], on[s - 1]) for s in model.each(model.slots[1:], group[0])]
        waits = {}
        for name, unit in units.items():
            state = problem.state.units[name]
            starts = [on[0] if state.running_since is None else 0.0, *later]
            program.charge(unit.start_cost, total(starts))
            program.charge(_restart_price(problem, name), 1 - on[-1])
            waits[unit.min_down, state.last_ran] = starts
        for (hours, last_ran), starts in waits.items():
            if hours:
                _stay_down(model, Timer(model, group[0], last_ran, hours), hours, on, starts)


def _stay_down(
    model: Model, timer: Timer, hours: float, on: list[Switch], starts: list[Switch]
) -> None:
    for slot in model.slots:
        timer.wait(slot, hours, starts[slot])
        timer.mark(slot + 1, on[slot])


def _restart_price(problem: Problem, name: str) -> float:
    """A unit that is kept on stream will have to start again after the horizon."""
    unit = problem.plant.units[name]
    wanted = unit.initial is not None and not problem.for_makespan
    return wanted * problem.preferences.restart_share * unit.start_cost


def restart_cost(problem: Problem, verdict: Audit) -> float:
    """What a candidate's score adds for the units that it leaves stopped."""
    stopped = (name for name, unit in verdict.state.units.items() if unit.running_since is None)
    return sum(_restart_price(problem, name) for name in stopped)


def paid_for_starts(problem: Problem, name: str, schedule: Schedule) -> float:
    """What one unit's starts add to a schedule's score."""
    runs = sorted(run[2:] for run in schedule.runs if run.unit == name)
    running = problem.state.units[name].running_since is not None
    ends = [problem.start if running else -inf, *(end for _, end in runs)]
    starts = sum(start > end + TIME_TOLERANCE for (start, _), end in zip(runs, ends, strict=False))
    stopped = ends[-1] < problem.end - TIME_TOLERANCE
    return problem.plant.units[name].start_cost * starts + _restart_price(problem, name) * stopped


def aggregate_min_down(model: Aggregate) -> None:
    """hours run <= the hours left once a unit that has stopped may start again."""
    for name, unit in model.plant.continuous_units.items():
        state = model.problem.state.units[name]
        if state.running_since is None and state.last_ran is not None:
            ready = state.last_ran + unit.min_down
            for bucket in (bucket for bucket in model.buckets if bucket.era.start < ready):
                left = max(bucket.era.end - ready, 0.0)
                model.keep(NamedLimit("min_down", name), model.spent(name, [bucket]), left)


def aggregate_starts(model: Aggregate) -> None:
    """hours <= started * length, in each stretch between outages that the unit begins idle.

    One that begins it running starts again, or else steps as far as its mean rate is from that one.
    """
    problem, program = model.problem, model.program
    for name, unit in model.plant.continuous_units.items():
        state = problem.state.units[name]
        if not (unit.start_cost or (unit.rate_change_cost and state.rate is not None)):
            continue
        starts = []
        for buckets in _between_outages(model, name):
            hours, length = model.spent(name, buckets), sum(bucket.length for bucket in buckets)
            program.charge(unit.start_cost, started := program.switch())
            starts.append(started)
            if state.running_since is None or buckets[0] is not model.buckets[0]:
                program.at_most(hours, started * length)
            elif state.rate is not None and unit.rate_change_cost:
                fed = total(through(b.flows, problem.pipes_into[name]) for b in buckets)
                _charge_drift(model, name, (fed - hours * state.rate) * (1 / length), started)
        if state.running_since is None and model.used.get(name, 1.0) == 1:
            model.used[name] = total(starts)


def _between_outages(model: Aggregate, name: str) -> list[list[Bucket]]:
    group = next(group for group in model.problem.tied_units if name in group)
    stretches = groupby(model.buckets, lambda bucket: bucket.era.out.isdisjoint(group))
    return [list(buckets) for in_service, buckets in stretches if in_service]


def _charge_drift(model: Aggregate, name: str, drift: Term, started: Switch) -> None:
    problem, program, unit = model.problem, model.program, model.plant.units[name]
    most = max(problem.state.units[name].rate or 0.0, *(m.rate.high for m in unit.modes.values()))
    if most < inf:
        program.charge(unit.rate_change_cost, step := program.variable())
        for side in (drift, drift * -1.0):
            program.at_least(step, side - started * most)
