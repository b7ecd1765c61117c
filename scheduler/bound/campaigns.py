"""The least that a unit pays for its changeovers and its runs."""

from itertools import combinations
from math import inf

from ..solvers.program import Switch, Term, total
from .buckets import Bucket
from .totals import Totals

Changes = dict[tuple[str, str], Term]


def add_unit(totals: Totals, name: str, buckets: list[Bucket]) -> None:
    problem, program = totals.problem, totals.program
    unit, state = problem.plant.units[name], problem.state.units[name]
    if unit.changeovers and (name, next(iter(unit.modes))) not in buckets[0].mode_hours:
        hours = {(name, mode): totals.hours(name, mode) for mode in unit.modes}
        buckets = [Bucket(buckets[0].era, problem.start, problem.end, hours, [])]
    entries = _campaigns(totals, name, buckets) if unit.changeovers else {}
    for label, mode in unit.modes.items():
        if not mode.run_cost:
            continue
        runs = program.count(inf)
        under_way = state.mode == label and state.running_since is not None
        program.charge(mode.run_cost, runs)
        program.at_least(runs, entries.get(label, 0.0))
        program.at_most(totals.hours(name, label), (runs + under_way) * problem.hours)
        if unit.blender:
            program.at_least(runs + under_way, _tank_fills(totals, name, label))


def _tank_fills(totals: Totals, name: str, mode: str) -> Term:
    """A blender's run has one target, and cannot put more in a standing tank than it holds."""
    problem, program = totals.problem, totals.program
    modes = problem.plant.units[name].modes
    shared = [material for label in modes if label != mode for material in modes[label].outputs]
    counts = []
    for pipe in problem.pipes_from[name]:
        if list(modes[mode].outputs) != [pipe.material] or pipe.material in shared:
            continue
        tank = problem.plant.tanks.get(pipe.target)
        most = problem.pipe_limits[pipe] * problem.hours
        if tank and tank.standing and not totals.readings(pipe.target):
            most = min(most, tank.capacity - tank.min_level)
        counts.append(program.count(inf))
        program.at_most(totals.moved([pipe]), counts[-1] * most)
    return total(counts)


def _campaigns(totals: Totals, name: str, buckets: list[Bucket]) -> dict[str, Term]:
    """The unit's set-up walks from mode to mode. Returns how often it enters each.

    A walk that takes one changeover more often than there are modes has a loop to spare.
    """
    problem, program = totals.problem, totals.program
    unit, last = problem.plant.units[name], problem.state.units[name].mode
    modes = list(unit.modes)
    set_up: dict[str, Switch] = {m: float(m == last) if last else program.switch() for m in modes}
    program.equal(total(set_up.values()), 1.0)
    entries: dict[str, Term] = dict.fromkeys(modes, 0.0)
    for bucket in buckets:
        changes: Changes = {
            (a, b): program.count(len(modes)) for a in modes for b in modes if a != b
        }
        after: dict[str, Switch] = {mode: program.variable(0.0, 1.0) for mode in modes}
        for mode in modes:
            into = total(count for (_, new), count in changes.items() if new == mode)
            out = total(count for (old, _), count in changes.items() if old == mode)
            program.equal(set_up[mode] + into, after[mode] + out)
            bucket.visits[name, mode] = visit = program.variable(0.0, 1.0)
            program.at_most(bucket.mode_hours[name, mode], visit * bucket.hours)
            entries[mode] += into
        _one_walk(totals, name, bucket, set_up, changes)
        for (old, new), count in changes.items():
            program.charge(unit.changeover(old, new).cost, count)
        set_up = after
    return entries


def _one_walk(
    totals: Totals, name: str, bucket: Bucket, set_up: dict[str, Switch], changes: Changes
) -> None:
    """To visit one of a few modes, the walk starts among them or enters from another."""
    for size in range(1, min(len(set_up), 4 if len(set_up) <= 5 else 3)):
        for few in combinations(set_up, size):
            ways_in = [set_up[mode] for mode in few]
            ways_in += [
                count for (old, new), count in changes.items() if new in few and old not in few
            ]
            for mode in few:
                totals.program.at_most(bucket.visits[name, mode], total(ways_in))
