"""What goes into a standing tank is loaded only after its fill has ended, and has settled.

So an order cannot use all that is made up to its deadline, and each hour that it is late gains it
no more than an hour's production.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from math import inf
from typing import NamedTuple

from ....network import Pipe
from ....network.plant import TIME_TOLERANCE
from ...models.aggregate import Aggregate
from ...models.flows import through
from ...problem.problem import Problem
from ...solvers.answer import Answer
from ...solvers.program import Term, total

# A filler that works this share of its hours at its peak is worth a closer look, at a MIP's cost.
BUSY = 0.9


class Filler(NamedTuple):
    """It gives at most `peak` an hour, to a tank that loads `lift_rate`.

    If it has a `min_run`, it fills one tank at a time, each for that long at least.
    """

    name: str
    peak: float
    lift_rate: float
    min_run: float

    @property
    def lost_hours(self) -> float:
        """Wherever its last run lies, it loses as long as a run of `min_run` takes to load."""
        return self.min_run * min(self.peak / self.lift_rate, 1.0)

    def loaded(self, hours: float) -> float:
        """The most that it can both give and have loaded in so many hours, settling aside."""
        in_one_run = hours / (1 / self.peak + 1 / self.lift_rate)
        return max(self.peak * (hours - self.lost_hours), in_one_run, 0.0)


def aggregate_loading(model: Aggregate) -> None:
    """lifted from an hour on <= stock then + downgraded + sum(loaded + peak * late) over fillers

    That holds of an order together with those of its material that are due no later. It holds of
    their own material, and again of all grades that can serve them.
    """
    problem, lates = model.problem, {name: _lateness(model, name) for name in stored_orders(model)}
    for tank in dict.fromkeys(tank for name in lates for tank in problem.serving[name]):
        _add_turnover(model, tank)
    for name in lates:
        order, tanks = problem.orders[name], problem.serving[name].keys()
        alike = (
            other
            for other in lates
            if problem.orders[other].material == order.material
            and problem.orders[other].window.high <= order.window.high
            and problem.serving[other].keys() <= tanks
        )
        due, grades = {other: lates[other] for other in alike}, _grades(problem, name)
        _add_turns(model, name, lates[name], grades)
        _add_rows(model, name, due, grades, 0.0)
        if grades[1:]:
            _add_rows(model, name, due, [order.material], model.downgraded[order.material])


def _add_turnover(model: Aggregate, name: str) -> None:
    """hours filling + hours lifting + settle * (lifted - stock) / capacity <= hours, in a bucket"""
    problem, tank = model.problem, model.plant.tanks[name]
    fills, orders = problem.pipes_into[name], problem.scenario.book
    peak = problem.fill_limit(name)
    room = max(tank.capacity, problem.state.tanks[name].level)
    if not (peak and room and tank.lift_rate):
        return
    for bucket, stocks in model.openings():
        lifted = through(bucket.flows, [p for p in bucket.flows if p[0] == name and p[1] in orders])
        tankfuls = (lifted - total(stocks.get((name, m), 0.0) for m in tank.materials)) * (1 / room)
        hours = through(bucket.flows, fills) * (1 / peak) + lifted * (1 / tank.lift_rate)
        for settling in dict.fromkeys((0.0, tank.settle)):
            model.program.at_most(hours + tankfuls * settling, bucket.length)


def _add_turns(model: Aggregate, name: str, late: Term, grades: list[str]) -> None:
    """lifted from a tank <= its stock + (hours - settle + late) / (1 / peak + 1 / lift_rate)"""
    problem, closes = model.problem, model.windows[name].high
    for tank, lift in problem.serving[name].items():
        fills = (pipe for pipe in problem.pipes_into[tank] if pipe.material in grades)
        peak, own = sum(problem.pipe_limits[pipe] for pipe in fills), model.plant.tanks[tank]
        rate = 1 / (1 / peak + 1 / problem.lone_rate(tank, name)) if peak else 0.0
        for bucket, stocks in model.openings():
            if (since := bucket.era.start) < closes:
                held = total(stocks.get((tank, grade), 0.0) for grade in grades)
                hours = late + max(closes - own.settle - since, 0.0)
                model.program.at_most(model.moved([lift], since), held + hours * rate)


def _add_rows(
    model: Aggregate, name: str, lates: Mapping[str, Term], grades: list[str], downgraded: Term
) -> None:
    problem, closes = model.problem, model.windows[name].high
    fillers, made_by = _fillers(problem, name, grades), _made_by(problem, name)
    first = made_by - max((one.min_run + one.lost_hours for one in fillers), default=0.0)
    for bucket, stocks in model.openings():
        if bucket.era.end > first + TIME_TOLERANCE and (since := bucket.era.start) < closes:
            due = [other for other in lates if model.windows[other].high > since]
            lifted = model.moved([pipe for one in due for pipe in model.lift_pipes(one)], since)
            held = (stocks.get(key, 0.0) for key in product(problem.serving[name], grades))
            late = total(lates[one] for one in due)
            made = (one.loaded(made_by - since) + late * one.peak for one in fillers)
            model.program.at_most(lifted, total([*held, *made, downgraded]))


def pressing_hours(model: Aggregate, answer: Answer) -> Iterator[float]:
    """For each order that an answer makes up to the last minute, when the last run has to start.

    The rows above are at their strongest where a bucket begins then.
    """
    problem, ending = model.problem, {bucket.era.end: bucket for bucket in model.buckets}
    for name in stored_orders(model):
        if not (bucket := ending.get(made_by := _made_by(problem, name))):
            continue
        for one in _fillers(problem, name, [problem.orders[name].material]):
            rates = {p: problem.pipe_limits[p] for p in problem.pipes_from.get(one.name, ())}
            busy = sum(answer[bucket.flows.get(p, 0.0)] / rate for p, rate in rates.items() if rate)
            if busy > BUSY * (bucket.length - one.lost_hours):
                yield made_by - one.min_run - one.lost_hours


def _lateness(model: Aggregate, name: str) -> Term:
    """Hours that are paid for, in part by what is already charged for lifts outside the window."""
    program, price = model.program, model.problem.costs.late_price(model.problem.orders[name])
    late, rest = program.variable(), program.variable()
    program.charge(1.0, rest)
    program.at_least(model.paid[name] + rest, late * price)
    model.paid[name] += rest
    return late


def stored_orders(model: Aggregate) -> list[str]:
    """The orders with a deadline that only known stock and flows into standing tanks can serve."""
    problem = model.problem

    def stands(name: str) -> bool:
        state, pipes = problem.state.tanks[name], problem.pipes_into[name]
        sudden = any(problem.pipe_limits[p] == inf or problem.plant.is_instant(p) for p in pipes)
        unknown = model.readings(name) or (state.level and not state.material)
        return problem.plant.tanks[name].standing and not (sudden or unknown)

    dated = (name for name in problem.orders if model.windows[name].high < inf)
    return [n for n in dated if problem.serving[n] and all(map(stands, problem.serving[n]))]


def _grades(problem: Problem, order: str) -> list[str]:
    held = (one for tank in problem.serving[order] for one in problem.plant.tanks[tank].materials)
    return [m for m in dict.fromkeys(held) if problem.serves(m, problem.orders[order].material)]


def _made_by(problem: Problem, order: str) -> float:
    settling = min(problem.plant.tanks[tank].settle for tank in problem.serving[order])
    return problem.orders[order].window.high - settling


def _fillers(problem: Problem, order: str, materials: list[str]) -> list[Filler]:
    pipes: dict[str, list[Pipe]] = defaultdict(list)
    for pipe in (pipe for tank in problem.serving[order] for pipe in problem.pipes_into[tank]):
        if pipe.material in materials and problem.pipe_limits[pipe] > 0:
            pipes[pipe.source].append(pipe)
    found = []
    for source, own in pipes.items():
        peaks = [problem.pipe_limits[pipe] for pipe in own]
        if min_run := _unbroken_hours(problem, source):
            lift_rate = max(problem.tank_rate(pipe.target, order) for pipe in own)
            found.append(Filler(source, max(peaks), lift_rate, min_run))
        else:
            found.append(Filler(source, sum(peaks), inf, 0.0))
    return found


def _unbroken_hours(problem: Problem, source: str) -> float:
    """A blender's `min_run`, if it has to flow throughout and no event can cut a run short."""
    unit = problem.plant.continuous_units.get(source)
    if not (unit and unit.blender) or problem.scenario.events:
        return 0.0
    return unit.min_run * all(
        mode.rate.low and len(mode.outputs) == 1 for mode in unit.modes.values()
    )
