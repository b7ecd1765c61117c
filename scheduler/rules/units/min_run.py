"""A run lasts `min_run`, unless an event ends it."""

from ...models.detailed import Model, Timer
from ...models.timeline import NEAR
from ...problem.magnitudes import LAST_RESORT
from ...solvers.program import Sum, Switch, total
from .modes import duty_under_way
from .must_run import must_run

# A run must take some time, or a changeover could be dodged by way of a run that never happens.
SHORTEST_RUN = 0.01


def add_min_runs(model: Model) -> None:
    problem, timed = model.problem, set()
    for name, duties in model.duties.items():
        unit, since = problem.plant.units[name], problem.state.units[name].running_since
        shortest = max(unit.min_run, SHORTEST_RUN if unit.changeovers else 0.0)
        if since is not None:
            # A run under way has taken place, so only its own minimum holds it.
            since -= shortest - unit.min_run
        # Tied units with one duty each have the same runs, so one rule serves them all.
        pattern = name if len(duties[0]) > 1 else (problem.leaders[name], shortest, since)
        if shortest and pattern not in timed:
            (_on_a_grid if model.time_indexed else _on_free_slots)(model, name, shortest, since)
        timed.add(pattern)


def _on_free_slots(model: Model, name: str, shortest: float, since: float | None) -> None:
    """time[point] >= the latest start + min_run, where a run ends"""
    program, before = model.program, duty_under_way(model, name)
    timer, times = Timer(model, name, since, shortest), model.clock(name).times
    for point, now in enumerate([*model.duties[name], dict.fromkeys(before, 0.0)]):
        ends = program.one_of(program.all_of(before[duty], 1 - now[duty]) for duty in now)
        time = times[point]
        if not isinstance(time, Sum) and _may_be_cut_short(model, time, since, shortest):
            _charge_cut(model, ends)
        elif not _is_stopped(model, name, point):
            timer.wait(point, shortest, ends)
        if point in model.slots:
            timer.mark(point, program.one_of(model.run_starts[name][point].values()))
        before = now


def _on_a_grid(model: Model, name: str, shortest: float, since: float | None) -> None:
    """sum(starts of a duty in the last min_run hours) <= duty[slot]"""
    program, starts, carried = model.program, model.run_starts[name], duty_under_way(model, name)
    times, first = model.timeline.earliest, 0
    for point, now in enumerate([*model.duties[name], dict.fromkeys(carried, 0.0)]):
        first = point if _is_stopped(model, name, point) else first
        while first < point and times[first] + shortest < times[point] + NEAR:
            first += 1
        for duty, switch in now.items():
            if first < point:
                program.at_most(total(begun[duty] for begun in starts[first : point + 1]), switch)
            if carried[duty] and _may_be_cut_short(model, times[point], since, shortest):
                _charge_cut(model, 1 - switch)
            elif carried[duty] and since is not None and since + shortest > times[point] + NEAR:
                program.equal(switch, 1.0)


def _is_stopped(model: Model, name: str, point: int) -> bool:
    """Whether an event stops a must-run unit at a point."""
    slots = model.outline.slots
    if point not in model.slots or not slots[point].era.disturbed:
        return False
    strikes = point == 0 or slots[point - 1].era != slots[point].era
    return strikes and model.running(point, name) == 0 and must_run(model.problem, name)


def _may_be_cut_short(model: Model, time: float, since: float | None, shortest: float) -> bool:
    """A run begun before an event was known may have to stop short, now or as the event strikes."""
    short = since is not None and time < since + shortest - NEAR
    return short and bool(model.problem.scenario.events)


def _charge_cut(model: Model, ends: Switch) -> None:
    if isinstance(ends, Sum):
        model.penalties.append(ends * LAST_RESORT)
