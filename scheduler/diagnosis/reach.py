"""The most of one order that can be loaded in its window."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf

from ...network import Range
from ...network.plant import AMOUNT_TOLERANCE
from ...sim import Audit
from ..models.aggregate import Aggregate, NamedLimit
from ..models.hours import edges_of
from ..problem.problem import Problem
from ..problem.views import with_only
from ..rules.aggregate_rules import for_explanation
from ..solvers.budget import Budget
from .inquiry import Finding, Unanswered, solved
from .loading import add_loading, last_runs
from .sensitivity import rewritten

MOST_BUCKETS = 12
# What another order has is given up only where the relaxation cannot give it at all.
HELD = 1e3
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
        model = for_explanation(problem, edges, windows, waived)
        add_loading(model, self.order)
        for name, order in problem.orders.items():
            if name != self.order:
                model.program.at_most(model.lifted(name), order.amount.high)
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
        yield from (run.since for run in last_runs(problem, self.order))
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
        return rewritten(
            problem, orders={**scenario.orders, self.order: later}, events=scenario.events
        )
