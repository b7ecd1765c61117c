"""Steps by diving through a grid. They suit any plant, and need no plan to start from."""

from dataclasses import replace
from math import inf

from ....network import Schedule
from ....sim import state_at
from ...grid.dives import roll
from ...grid.prudence import Prudence
from ...models.detailed import Model
from ...models.outline import Opening, Outline
from ...models.reading import read_schedule
from ...models.timeline import NEAR
from ...models.tracing import trace
from ...problem.problem import Problem
from ...problem.views import dear_to_stop, kept_running, with_shorter_batches, without_fixed_costs
from ...rules.detailed_rules import build
from ...search import neighbourhoods as reopen
from ...search.candidates import Candidate, better, judge
from ...search.grids import (
    batch_step,
    batch_times,
    batches_of,
    grid_times,
    open_grid,
    working_spells,
)
from ...search.neighbourhoods import troubles
from ...search.overtaking import overtaken
from ...search.pooling.correction import mixes_in_haste
from ...search.timing import retime
from ...solvers.diving import dive
from ..operators import Means, Step
from .campaigns import plan_campaigns

# A grid has about this many slots, and so many times as many batch steps. A finer one loses less to
# rounding, but takes longer, and a dive sees fewer hours ahead on it.
SLOTS, STEPS_PER_SLOT = 30, 2.5
# A plant with more pipes and recipe shares than this gets fewer slots, as each takes longer.
MANY_FLOWS = 90
# More finds an end for more of the dives that are cut off, and overruns the time limit further.
ENDS_TRIED = 6


class DivingSteps:
    """The first dive has the usual settings if `usual`. All others draw theirs."""

    def __init__(self, problem: Problem, means: Means, usual: bool = True) -> None:
        self.problem, self.means, self.budget, self.random = problem, means, *means[:2]
        self._usual, self._varying = (
            usual,
            any(b.duration_per_amount for b in batches_of(problem.plant)),
        )
        # Pools, tapers and batches that were rounded down are right only once they are retimed.
        self._approximate = self._varying or problem.has_qualities or problem.has_movements

    def priced(self, leader: Candidate | None) -> Step:
        return self._dive(leader, Schedule(), self.problem, priced=True)

    def unpriced(self, leader: Candidate | None) -> Step:
        """Leaving out the fixed costs is the surest way to meet demand."""
        return self._dive(leader, Schedule(), self.problem, priced=False)

    def from_trouble(self, leader: Candidate) -> Step:
        """Keep the leader until a while before its first trouble, and dive on, often finely."""
        if not (found := troubles(leader)):
            # The other core has mended the leader since this start was picked.
            return Step(None)
        problem, first = self.problem, found[0]
        hour = first - problem.hours * self.random.uniform(0.08, 0.3)
        times = [slot.start for slot in leader.outline.slots if slot.start <= hour]
        kept, rest = Schedule(), problem
        if len(times) > 1:
            kept = leader.schedule.before(times[-1])
            state = state_at(problem.scenario, leader.schedule, times[-1], problem.state)
            rest = problem.about(problem.scenario, state, problem.ties)
        return self._dive(
            leader, kept, rest, priced=False, fine_until=first * (self.random.random() < 0.6)
        )

    def in_campaigns(self, _: Candidate | None) -> Step:
        """One dive through the whole horizon, which no tail can lead away from the campaigns."""
        problem = self.problem
        if not (campaigns := plan_campaigns(problem, self.means.grant(0.8))):
            return Step(None)
        led = campaigns.restricted()
        model = build(led, open_grid(led, self._times(led, 1.0)).opened(campaigns.allows))
        campaigns.add_counts(model)
        return Step(self._through(model, self.random.uniform(1.5, 4.0)))

    def _dive(
        self,
        leader: Candidate | None,
        kept: Schedule,
        rest: Problem,
        *,
        priced: bool,
        fine_until: float = 0.0,
    ) -> Step:
        problem, random, usual, self._usual = self.problem, self.random, self._usual, False
        rest = rest if priced else without_fixed_costs(rest)
        if dear_to_stop(rest) and (usual or random.random() < 0.5):
            rest = kept_running(rest)
        times = self._times(rest, 1.0 if usual else random.uniform(0.8, 1.6))
        if fine_until:
            fine = grid_times(rest, problem.hours / (3 * SLOTS), batch_step(problem))
            cut = min(time for time in times if time >= min(fine_until, problem.end))
            times = [*(t for t in fine if t < cut - NEAR), *(t for t in times if t >= cut)]
        if not usual and self._varying:
            # The LP that retimes can make such batches smaller, so they may be rounded down too.
            rest = with_shorter_batches(rest, random.uniform(0, 0.6) * (times[1] - times[0]))
        haste = 1.0 if usual else 10 ** random.uniform(-0.7, 0.3)
        outline = open_grid(rest, times)
        if leader and leader.schedule.transfers and not usual and random.random() < 0.35:
            # What the leader misses may be better late than short.
            outline = replace(outline, overdue=outline.overdue.union(leader.missed))
        model = build(rest, outline)
        answer, settled = roll(model, self.budget, haste, inf if priced else _worth_missed(leader))
        if not settled:
            return Step(None)
        schedule = kept.then(read_schedule(model, answer))
        if settled == len(model.slots):
            return Step(self._retimed(schedule))
        # Time is up. The plan so far beats none, if it can end at one of its last few points.
        ends = times[settled:0:-1][:ENDS_TRIED]
        parts = (judge(problem, schedule.before(end), doubtful=True) for end in ends)
        return Step(next(filter(None, parts), None))

    def _times(self, rest: Problem, fineness: float) -> list[float]:
        problem, units = self.problem, self.problem.plant.continuous_units.values()
        shares = sum(
            len(mode.inputs) + len(mode.outputs) for u in units for mode in u.modes.values()
        )
        room = MANY_FLOWS / (len(problem.plant.connections) + shares + 1)
        slots = SLOTS * fineness * min(max(room, 0.75), 1.0)
        working = sum(end - start for start, end in working_spells(problem))
        step = batch_step(problem, working / (slots * STEPS_PER_SLOT))
        if fineness != 1 and self._varying:
            step *= self.random.uniform(1.0, 1.6)
        return grid_times(rest, problem.hours / slots, step)

    def window(self, current: Candidate) -> Step:
        """One dive through a window, with all outside it kept. Demand goes before fixed costs."""
        problem = without_fixed_costs(self.problem) if troubles(current) else self.problem
        steps = batch_times(problem)
        share = min(0.25, 2 * SLOTS / max(len(steps), 1)) * self.random.uniform(0.4, 1.0)
        within = reopen.window(current, problem.hours * share, self.random)
        outline = reopen.on_grid(
            problem, current.traced(rests=False), within, self.random, steps=steps
        )
        return Step(self._through(build(problem, outline), self.random.choice((0.0, 0.5, 2.0))))

    def within(self, current: Candidate, hours: tuple[float, float], opening: Opening) -> Step:
        """One dive through some choices between two hours."""
        problem, outline = self.problem, current.traced(rests=False)
        outline = reopen.on_grid(
            problem, outline, hours, self.random, opening, batch_times(problem)
        )
        return Step(self._through(build(problem, outline), 0.5))

    def _through(self, model: Model, haste: float) -> Candidate | None:
        (prudence := Prudence(self.problem, haste)).charge_delays(model)
        answer = dive(model.program, self.budget, model.turns(), prudence.doubted, model.missed)
        return self._retimed(read_schedule(model, answer)) if answer else None

    def _judged(self, schedule: Schedule) -> tuple[Candidate | None, Outline]:
        """A dive's schedule, which is kept if the plant can run it, and the outline to retime."""
        problem = self.problem
        self.means.keep(found := judge(problem, schedule, doubtful=self._approximate))
        if found:
            return found, found.outline
        return None, replace(trace(problem, schedule, rests=not problem.has_calls), elastic=True)

    def _retimed(self, schedule: Schedule) -> Candidate | None:
        problem, (found, outline) = self.problem, self._judged(schedule)
        if mixes_in_haste(problem):
            return better(found, retime(problem, outline, self.budget.rest()))
        found = better(found, retime(problem, outline, self.budget.grace()))
        missed = found and (found.let_down if problem.pools.tanks else found.missed)
        if found and problem.has_movements and (missed or found.starving):
            self.means.keep(found)
            return overtaken(found, self.budget, self.random)
        return found


def _worth_missed(leader: Candidate | None) -> float:
    """What a dive has to beat to be worth finishing. Retiming saves little of what batches miss."""
    if not (
        leader and leader.problem.plant.batch_units and leader.audit.feasible and troubles(leader)
    ):
        return inf
    verdict = leader.audit
    short = sum(order.short for order in verdict.shipments.values())
    short += sum(row.owed for row in verdict.periods.backorders)
    return 0.9 * short * leader.problem.dearest + verdict.costs.get("late", 0.0)
