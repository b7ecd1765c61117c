"""Starts by diving through a grid. They need no plan to build on, and suit any plant."""

from dataclasses import replace

from ...network import Schedule
from ...sim import state_at
from ..grid.dives import Prudence, roll
from ..models.reading import read_schedule
from ..models.tracing import trace
from ..problem.problem import Problem
from ..problem.views import without_fixed_costs
from ..rules.detailed_rules import build
from ..search.candidates import Candidate, better, judge
from ..search.grids import batch_step, grid_times, open_grid, working_spells
from ..search.neighbourhoods import troubles
from ..search.timing import retime
from .operators import Means, Step

# The first grid has about this many slots, and so many times as many batch steps. Later ones are up
# to twice as fine: they lose less to rounding, and take longer.
SLOTS, STEPS_PER_SLOT = 30, 2.5


class DivingStarts:
    def __init__(self, problem: Problem, means: Means) -> None:
        self.problem, self.means, self.budget, self.random = problem, means, *means[:2]
        self._count = 0

    def priced(self, _: Candidate | None) -> Step:
        return self._dive(Schedule(), self.problem, priced=True)

    def unpriced(self, _: Candidate | None) -> Step:
        """Leaving out the fixed costs is the surest way to meet demand."""
        return self._dive(Schedule(), self.problem, priced=False)

    def from_trouble(self, leader: Candidate) -> Step:
        """Keep the leader until some time before its first trouble, and dive on from there."""
        problem, first = self.problem, troubles(leader)[0]
        hour = first - problem.hours * self.random.uniform(0.08, 0.3)
        times = [slot.start for slot in leader.outline.slots if slot.start <= hour]
        if len(times) < 2:
            return self.unpriced(None)
        kept = leader.schedule.before(times[-1])
        state = state_at(problem.scenario, leader.schedule, times[-1], problem.state)
        rest = problem.about(problem.scenario, state, problem.ties)
        return self._dive(kept, rest, priced=self.random.random() < 0.3)

    def _dive(self, kept: Schedule, rest: Problem, *, priced: bool) -> Step:
        problem, random = self.problem, self.random
        slots = SLOTS * (random.uniform(0.9, 2.0) if self._count else 1.0)
        prudence = Prudence(10 ** random.uniform(-3.7, -2.3)) if self._count else Prudence()
        self._count += 1
        working = sum(end - start for start, end in working_spells(problem))
        step = batch_step(problem, working / (slots * STEPS_PER_SLOT))
        rest = rest if priced else without_fixed_costs(rest)
        model = build(rest, open_grid(rest, grid_times(rest, problem.hours / slots, step)))
        if not (answer := roll(model, self.budget, prudence)):
            return Step(None)
        schedule = kept.then(read_schedule(model, answer))
        self.means.keep(found := judge(problem, schedule, doubtful=bool(problem.assays.limits)))
        outline = found.outline if found else replace(trace(problem, schedule), elastic=True)
        return Step(better(found, retime(problem, outline, self.budget.grace())))
