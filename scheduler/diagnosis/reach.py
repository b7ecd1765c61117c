"""The most of one order that can be loaded in its window."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from ...network import Pipe, Range
from ...network.plant import AMOUNT_TOLERANCE
from ...sim import Audit
from ..models.aggregate import Aggregate, Bucket, NamedLimit
from ..models.hours import edges_of
from ..problem.problem import Problem
from ..problem.views import with_only
from ..rules.aggregate_rules import for_explanation
from ..solvers.budget import Budget
from ..solvers.program import Term, total
from .certainty import OTHER_ORDERS
from .relaxation import Finding, Unanswered, solved

# More buckets give a tighter ceiling, and slower LPs.
MOST_BUCKETS = 12
# What another order has is given up only where the relaxation cannot give it at all.
HELD = 1e3
# A later window is found to these hours, in so many LPs. Fewer may overstate it.
MOST_PROBES, NEAR_ENOUGH = 8, 0.01


@dataclass(frozen=True)
class Reach:
    """If `sharing`, the other orders and the outlets keep what the `verdict` says they got."""

    order: str
    verdict: Audit
    budget: Budget
    sharing: bool = False

    def __call__(self, problem: Problem, waived: Collection[NamedLimit] = ()) -> Finding:
        model = self.model(problem, waived)
        lifted = model.lifted(self.order)
        model.program.charges = [*model.program.charges[-1:], lifted * -1.0]
        if not (answer := solved(model.program, self.budget)):
            raise Unanswered("the aggregate model has no solution")
        return Finding(model, answer, answer[lifted])

    def model(
        self, problem: Problem, waived: Collection[NamedLimit] = (), most: int = MOST_BUCKETS
    ) -> Aggregate:
        """The last of its program's charges is for what the others lose."""
        windows = {name: self._window(problem, name) for name in problem.orders}
        end = problem.end if self.sharing else max(windows[self.order].high, problem.start)
        edges = edges_of(problem.start, end, self._times(problem, windows), most)
        others = [name for name in problem.scenario.book if name != self.order]
        if OTHER_ORDERS in waived:
            windows |= dict.fromkeys(others, Range(-inf, inf))
        model = for_explanation(problem, edges, windows, waived)
        _add_loading(model, self.order)
        for name in others:
            left = problem.orders[name].amount.high if name in problem.orders else 0.0
            if self.sharing:
                model.program.at_most(model.lifted(name), left)
            else:
                model.keep(OTHER_ORDERS, model.lifted(name), left)
        lost = model.program.variable()
        for name, amount in self.held(problem).items():
            got = model.lifted(name) if name in windows else model.moved(problem.pipes_into[name])
            lost = lost + (missing := model.program.variable())
            model.keep(NamedLimit("rival", name), amount - AMOUNT_TOLERANCE / 10, got + missing)
        model.program.charge(HELD, lost)
        return model

    def held(self, problem: Problem) -> dict[str, float]:
        """What each rival gets from the problem's start on, up to the least that it wants."""
        state, final = problem.state, self.verdict.state
        amounts = {
            name: min(final.progress(name).lifted - state.progress(name).lifted, order.amount.low)
            for name, order in problem.orders.items()
        }
        for name, wanted in problem.wanted.items():
            got = final.delivered.get(name, 0.0) - state.delivered.get(name, 0.0)
            amounts[name] = min(got, wanted)
        rivals = (name for name in amounts if self.sharing and name != self.order)
        return {name: amounts[name] for name in rivals if amounts[name] > AMOUNT_TOLERANCE}

    def _window(self, problem: Problem, name: str) -> Range:
        """Another order may be as early or as late as it is in the schedule."""
        window, outcome = problem.loading_hours(name), self.verdict.orders[name]
        if name == self.order or outcome.first_start is None or outcome.last_end is None:
            return window
        return Range(min(window.low, outcome.first_start), max(window.high, outcome.last_end))

    def _times(self, problem: Problem, windows: Mapping[str, Range]) -> Iterator[float]:
        """The times at which to cut buckets, those that matter most first."""
        opens, closes = windows[self.order]
        tanks = problem.plant.lift_tanks(problem.orders[self.order].material)
        yield from (closes, opens)
        yield from (closes - problem.plant.tanks[name].settle for name in tanks)
        yield from (run.since for run in _last_runs(problem, self.order))
        yield from [era.start for era in reversed(problem.eras) if era.start < closes][:4]
        rivals = [name for name in self.held(problem) if name in windows]
        for name in sorted(rivals, key=lambda name: abs(windows[name].high - closes)):
            yield windows[name].high - problem.settling(problem.orders[name].material)
            yield windows[name].high

    def delay(self, problem: Problem, now: float) -> float | None:
        """How much later the window must close to reach the whole order; None if no hour will do.

        The reach rises in straight pieces, so a few secants find it.
        """
        need, closes = problem.orders[self.order].amount.low, problem.loading_hours(self.order).high
        room = problem.end - closes
        tried, enough = [(0.0, now)], inf
        hours = min(max((need - now) / need * (closes - problem.start), 0.5), room)
        for _ in range(MOST_PROBES if room > 0 else 0):
            tried.append((hours, value := self(self._later(problem, hours)).value))
            if abs(value - need) <= AMOUNT_TOLERANCE and hours < room:
                return hours
            if value >= need - AMOUNT_TOLERANCE:
                enough = hours
            elif hours >= room:
                return None
            short = max(hour for hour, reached in tried if reached < need - AMOUNT_TOLERANCE)
            if enough - short <= NEAR_ENOUGH:
                break
            (before, less), (last, more) = tried[-2:]
            slope = (more - less) / (last - before)
            hours = min(last + (need - more) / slope, room) if slope > 1e-9 else inf
            if not short < hours < enough:
                hours = room if enough == inf else (short + enough) / 2
        return enough if enough < inf else None

    def _later(self, problem: Problem, hours: float) -> Problem:
        scenario = with_only(problem.scenario, problem.scenario.book)
        order, closes = scenario.orders[self.order], problem.loading_hours(self.order).high
        later = replace(order, window=Range(order.window.low, closes + hours))
        return problem.revised(
            orders={**scenario.orders, self.order: later}, events=scenario.events
        )


class LastRun(NamedTuple):
    """Of what a blender sends down `pipes` after hour `since`, only `most` is loaded in time."""

    blender: str
    pipes: list[Pipe]
    since: float
    most: float


def _last_runs(problem: Problem, order: str) -> Iterator[LastRun]:
    """A blender's last run fills one tank for `min_run` hours, and that is loaded only afterwards.

    However it is placed, the blender loses as many hours as such a run takes to load.
    """
    plant, material = problem.plant, problem.orders[order].material
    names = plant.lift_tanks(material)
    if not problem.lifts_in_rests(order) or any(problem.pipes_from[name] for name in names):
        return
    made_by = problem.loading_hours(order).high - problem.settling(material)
    lift_rate = max(problem.lift_rates(material), default=0.0)
    for name, unit in plant.continuous_units.items():
        fills = (pipe for pipe in problem.pipes_from[name] if pipe.target in names)
        pipes = [pipe for pipe in fills if problem.serves(pipe.material, material)]
        if pipes and unit.blender and unit.min_run:
            peak = max(problem.pipe_limits[pipe] for pipe in pipes)
            hours = unit.min_run * (1 + min(peak / lift_rate, 1.0))
            yield LastRun(name, pipes, made_by - hours, peak * unit.min_run)


def _add_loading(model: Aggregate, order: str) -> None:
    """What standing tanks and off-spec stock take from an order, beyond the model's totals."""
    problem, closes = model.problem, model.windows[order].high
    last = next(bucket for bucket in model.buckets if bucket.era.end >= closes)
    for blender, pipes, since, most in _last_runs(problem, order):
        left = _stock_from(model, last, pipes)
        model.keep(NamedLimit("last_run", blender), model.moved(pipes, since, closes) - left, most)
    for lift in model.lift_pipes(order):
        if problem.plant.tanks[lift.source].standing:
            limit = NamedLimit("turnaround", lift.source)
            model.keep(limit, model.moved([lift]), _turns(model, lift))
        _off_spec_stock(model, lift, closes)


def _stock_from(model: Aggregate, bucket: Bucket, pipes: list[Pipe]) -> Term:
    """What tanks hold of the materials that some pipes bring, or of their lower grades."""
    held = (
        (tank, kind)
        for _, tank, material in pipes
        for kind in model.plant.tanks[tank].materials
        if model.problem.serves(material, kind)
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
    full = max(tank.capacity, level)
    return min(from_level(level, closes - problem.start), from_level(full, closes - opens))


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
        plant = problem.plant
        drained = any(p.target in (*plant.units, *plant.tanks) for p in problem.pipes_from[name])
        fits = needed < inf and level + needed <= plant.tanks[name].capacity
        worth = 1 + level / needed if drained or fits else 0.0
        fills = model.moved(pipes, until=closes)
        model.keep(NamedLimit("off_spec", name, limit.quality), model.moved([lift]), fills * worth)
