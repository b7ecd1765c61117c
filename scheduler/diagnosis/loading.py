"""What standing tanks and off-spec stock take from one order, beyond the relaxation's totals."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from ...network import Pipe
from ...network.plant import AMOUNT_TOLERANCE
from ..models.aggregate import Aggregate, Bucket, NamedLimit
from ..problem.problem import Problem
from ..solvers.program import Term, total


class LastRun(NamedTuple):
    """Of what a blender sends down `pipes` after hour `since`, only `most` is loaded in time."""

    blender: str
    pipes: list[Pipe]
    since: float
    most: float


def last_runs(problem: Problem, order: str) -> Iterator[LastRun]:
    """A blender's last run fills one tank for `min_run` hours, and that is loaded only afterwards.

    However it is placed, the blender loses as many hours as such a run takes to load.
    """
    plant, material = problem.plant, problem.orders[order].material
    names = plant.lift_tanks(material)
    if not problem.lifts_in_rests(order) or any(problem.pipes_from[name] for name in names):
        return
    made_by = problem.loading_hours(order).high - problem.settling(material)
    lift_rate = max((plant.tanks[name].lift_rate or 0.0 for name in names), default=0.0)

    def serves(made: str) -> bool:
        return made == material or plant.may_downgrade(made, material)

    for name, unit in plant.continuous_units.items():
        pipes = [p for p in problem.pipes_from[name] if p.target in names and serves(p.material)]
        if pipes and unit.blender and unit.min_run:
            peak = max(problem.pipe_limits[pipe] for pipe in pipes)
            hours = unit.min_run * (1 + min(peak / lift_rate, 1.0))
            yield LastRun(name, pipes, made_by - hours, peak * unit.min_run)


def add_loading(model: Aggregate, order: str) -> None:
    problem, closes = model.problem, model.windows[order].high
    last = next(bucket for bucket in model.buckets if bucket.era.end >= closes)
    for blender, pipes, since, most in last_runs(problem, order):
        left = _stock_from(model, last, pipes)
        model.keep(NamedLimit("last_run", blender), model.moved(pipes, since, closes) - left, most)
    for lift in model.lift_pipes(order):
        if problem.plant.tanks[lift.source].standing:
            model.keep(
                NamedLimit("turnaround", lift.source), model.moved([lift]), _turns(model, lift)
            )
        _off_spec_stock(model, lift, closes)


def _stock_from(model: Aggregate, bucket: Bucket, pipes: list[Pipe]) -> Term:
    """What tanks hold of the materials that some pipes bring, or of their lower grades."""
    held = (
        (tank, kind)
        for _, tank, material in pipes
        for kind in model.plant.tanks[tank].materials
        if kind == material or model.plant.may_downgrade(material, kind)
    )
    return total(bucket.stocks[key] for key in dict.fromkeys(held))


def _turns(model: Aggregate, lift: Pipe) -> float:
    """The most that a standing tank loads, as it must stop to be filled and to settle."""
    problem, name = model.problem, lift.source
    tank, (opens, closes) = problem.plant.tanks[name], model.windows[lift.target]
    rates = {
        p: inf if problem.plant.is_instant(p) else problem.pipe_limits[p]
        for p in problem.pipes_into[name]
    }
    filling = max(sum(r for p, r in rates.items() if p.material == one) for one in tank.materials)
    lifting = tank.lift_rate or inf
    found = sum(max(by, 0.0) for by in model.readings(name))

    def from_level(level: float, hours: float) -> float:
        stock = max(level - tank.min_level, 0.0) + found
        spare = max(hours - stock / lifting - tank.settle, 0.0)
        return stock + (spare / (1 / filling + 1 / lifting) if filling else 0.0)

    level = problem.state.tanks[name].level
    return min(from_level(level, closes - problem.start), from_level(tank.capacity, closes - opens))


def _off_spec_stock(model: Aggregate, lift: Pipe, closes: float) -> None:
    """Stock that is off spec is loaded only once enough good product has been put on top."""
    problem, name = model.problem, lift.source
    assays, level = problem.assays, problem.state.tanks[name].level
    pipes = [pipe for pipe in problem.pipes_into[name] if pipe.material == lift.material]
    held = problem.state.tanks[name].material == lift.material and level > AMOUNT_TOLERANCE
    for limit in assays.limits.get(lift.material, ()) if held else ():
        if (excess := limit.excess(assays.stock(name)) or 0.0) <= limit.tolerance:
            continue
        spans = (assays.excess(pipe, limit, ()) for pipe in pipes)
        margin = max((-span.low for span in spans if span), default=0.0)
        needed = level * excess / margin if margin > 0 else inf
        if any(
            p.target in (*problem.plant.units, *problem.plant.tanks)
            for p in problem.pipes_from[name]
        ):
            worth = 1 + level / needed
        else:
            fits = needed < inf and level + needed <= problem.plant.tanks[name].capacity
            worth = 1 + level / needed if fits else 0.0
        fills = model.moved(pipes, until=closes)
        model.keep(NamedLimit("off_spec", name, limit.quality), model.moved([lift]), fills * worth)
