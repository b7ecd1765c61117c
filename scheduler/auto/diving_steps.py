"""Steps by diving through a grid. They suit any plant, and the starts need no plan to build on."""

from dataclasses import replace

from ...network import Schedule
from ...sim import state_at
from ..grid.dives import roll
from ..grid.prudence import DOUBTED, petty_cost
from ..models.reading import read_schedule
from ..models.timeline import NEAR
from ..models.tracing import trace
from ..problem.problem import Problem
from ..problem.views import without_fixed_costs
from ..rules.detailed_rules import build
from ..search import neighbourhoods as reopen
from ..search.candidates import Candidate, better, judge
from ..search.grids import batch_step, batch_times, grid_times, open_grid, working_spells
from ..search.neighbourhoods import troubles
from ..search.timing import retime
from ..solvers.diving import dive
from .operators import Means, Step

# A grid has about this many slots, and so many times as many batch steps. A finer one loses less to
# rounding, but takes longer, and a dive sees fewer hours ahead on it.
SLOTS, STEPS_PER_SLOT = 30, 2.5


class DivingSteps:
    """The first dive has the usual settings if `usual`. All others draw theirs."""

    def __init__(self, problem: Problem, means: Means, usual: bool = True) -> None:
        self.problem, self.means, self.budget, self.random = problem, means, *means[:2]
        self._usual = usual

    def priced(self, _: Candidate | None) -> Step:
        return self._dive(Schedule(), self.problem, priced=True)

    def unpriced(self, _: Candidate | None) -> Step:
        """Leaving out the fixed costs is the surest way to meet demand."""
        return self._dive(Schedule(), self.problem, priced=False)

    def from_trouble(self, leader: Candidate) -> Step:
        """Keep the leader until a while before its first trouble, and dive on, often more finely."""
        problem, first = self.problem, troubles(leader)[0]
        hour = first - problem.hours * self.random.uniform(0.08, 0.3)
        times = [slot.start for slot in leader.outline.slots if slot.start <= hour]
        kept, rest = Schedule(), problem
        if len(times) > 1:
            kept = leader.schedule.before(times[-1])
            state = state_at(problem.scenario, leader.schedule, times[-1], problem.state)
            rest = problem.about(problem.scenario, state, problem.ties)
        return self._dive(kept, rest, priced=False, fine_until=first * (self.random.random() < 0.6))

    def _dive(
        self, kept: Schedule, rest: Problem, *, priced: bool, fine_until: float = 0.0
    ) -> Step:
        problem, random = self.problem, self.random
        slots = SLOTS * (1.0 if self._usual else random.uniform(0.8, 1.6))
        haste, self._usual = 1.0 if self._usual else 10 ** random.uniform(-0.7, 0.3), False
        working = sum(end - start for start, end in working_spells(problem))
        step = batch_step(problem, working / (slots * STEPS_PER_SLOT))
        rest = rest if priced else without_fixed_costs(rest)
        times = grid_times(rest, problem.hours / slots, step)
        if fine_until:
            fine = grid_times(rest, problem.hours / (3 * SLOTS), batch_step(problem))
            cut = min(time for time in times if time >= min(fine_until, problem.end))
            times = [*(t for t in fine if t < cut - NEAR), *(t for t in times if t >= cut)]
        model = build(rest, open_grid(rest, times))
        if not (answer := roll(model, self.budget, haste)):
            return Step(None)
        return Step(self._retimed(kept.then(read_schedule(model, answer))))

    def window(self, current: Candidate) -> Step:
        """One dive through a window, with all outside it kept. Demand goes before fixed costs."""
        problem = without_fixed_costs(self.problem) if troubles(current) else self.problem
        steps = batch_times(problem)
        share = min(0.25, 2 * SLOTS / max(len(steps), 1)) * self.random.uniform(0.4, 1.0)
        within = reopen.window(current, problem.hours * share, self.random)
        outline = reopen.on_grid(
            problem, current.traced(rests=False), within, self.random, steps=steps
        )
        model = build(problem, outline)
        columns = enumerate(zip(model.program.columns, model.owners, strict=True))
        turns = {n: owner.point or 0 for n, (column, owner) in columns if column.integer}
        answer = dive(model.program, self.budget, turns, DOUBTED * petty_cost(problem))
        return Step(self._retimed(read_schedule(model, answer)) if answer else None)

    def _retimed(self, schedule: Schedule) -> Candidate | None:
        problem = self.problem
        self.means.keep(found := judge(problem, schedule, doubtful=bool(problem.assays.limits)))
        outline = found.outline if found else replace(trace(problem, schedule), elastic=True)
        return better(found, retime(problem, outline, self.budget.grace()))
