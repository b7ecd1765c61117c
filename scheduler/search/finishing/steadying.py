"""Makes a schedule steadier: fewer rate changes and movements by LP, and fewer starts by MIP.

Both minimise the true cost plus token prices, and the audit says whether the cost has held.
"""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial

from ....sim.replay.spans import Span, all_movements, unbroken
from ...models.detailed import Model
from ...models.reading import read_schedule
from ...problem.problem import Problem
from ...rules.detailed_rules import build
from ...rules.steadiness import charge_beginnings, charge_steps, charge_stray_hours
from ...rules.units.rate_changes import hold_lengths
from ...solvers.budget import Budget
from ...solvers.linear import solve_linear
from ...solvers.program import Column
from ..candidates import Candidate, is_no_dearer, judge, score_of
from ..timing import timed
from .tokens import token_rows

log = logging.getLogger(__name__)
# The price of a start, a step or a movement. More may outweigh a real cost, and less is lost in a
# solver's tolerances. An hour outside a window, and a slot's change of length, count for so many.
TOKEN, STRAY_HOUR, MOVED_SLOT = 2e-3, 20.0, 0.01
# Each LP: by what share the slots' lengths may change, and the floor under the sizes of steps.
# Only an LP in which they stay is exact, so that comes last.
FIRST_PASS, PASS = ((0.0, 0.2),), ((1.0, 0.05), (0.3, 0.02), (0.0, 0.02))
# More passes find a little more, and each takes three LPs.
MOST_PASSES = 4
# The MIP gets so much work. With more columns than this it would find nothing in that time.
MIP_WORK, MOST_COLUMNS = 0.5, 2000
# The work of an LP with its audit: at least, and for each pipe in each slot.
LP_WORK, WORK_PER_FLOW = 0.015, 8e-5


def steadying_work(problem: Problem) -> float:
    """About what it takes, before the schedule is known."""
    slots = len(problem.shipments) + len(problem.eras) + 5
    return problem.has_flows * (MIP_WORK + _work(problem, slots) * len(PASS) * MOST_PASSES)


def _work(problem: Problem, slots: int) -> float:
    return LP_WORK + WORK_PER_FLOW * slots * len(problem.plant.connections)


def steadier(candidate: Candidate, budget: Budget) -> Iterator[Candidate]:
    """Ever steadier forms of a schedule, none of them dearer."""
    if candidate.problem.has_flows and candidate.schedule.transfers:
        yield from _Steadying(candidate, budget).run()


class _Steadying:
    def __init__(self, best: Candidate, budget: Budget) -> None:
        self.problem, self.best, self.budget, self.token = best.problem, best, budget, TOKEN
        self.cheapest = best

    def run(self) -> Iterator[Candidate]:
        if self._takes(self._smoothed(self.best, FIRST_PASS)):
            yield self.best
        yield from self._passes()
        worth_trying = not self.budget.spent_by and _may_begin_less(self.best)
        if worth_trying and (found := _with_fewer_beginnings(self.best, self.budget)):
            yield from self._passes(found)

    def _passes(self, first: Candidate | None = None) -> Iterator[Candidate]:
        """Until one gains nothing. After one that is dearer, the next is more cautious."""
        give = 1.0
        for _ in range(MOST_PASSES):
            if self.budget.spent_by and not first:
                return
            before, rounds = self.best.rank, [(share * give, floor) for share, floor in PASS]
            found, first = self._smoothed(first or self.best, rounds), None
            if self._takes(found):
                yield self.best
            if not (found and is_no_dearer(found, self.cheapest)):
                self.token, give = self.token / 4, give / 3
            elif self.best.rank[:-1] >= before[:-1]:
                return

    def _smoothed(
        self, current: Candidate, rounds: Sequence[tuple[float, float]]
    ) -> Candidate | None:
        for give, floor in rounds:
            if self.budget.stop.is_set() or (give and self.budget.spent_by):
                continue
            outline, ties = current.outline, partial(self._ties, give, floor)
            self.budget.spend(_work(self.problem, len(outline.slots)))
            if not (found := timed(self.problem, outline, self.budget.grace(), ties=ties)):
                return None
            log.debug("Steadying, with times %g free: %s", give, found.rank)
            current = found
        return current

    def _ties(self, give: float, floor: float, model: Model) -> None:
        hold_lengths(model, give, self.token * MOVED_SLOT)
        charge_stray_hours(model, self.token * STRAY_HOUR)
        charge_steps(model, self.token, floor)

    def _takes(self, found: Candidate | None) -> bool:
        """One that is cheaper, or else steadier and with no more token rows."""
        if not (found and is_no_dearer(found, self.cheapest)):
            return False
        tokens = [len(token_rows(self.problem, one.schedule)) for one in (found, self.best)]
        steadier = found.rank[2:] < self.best.rank[2:] and tokens[0] <= tokens[1]
        if is_no_dearer(self.best, found) and not steadier:
            return False
        self.best, self.cheapest = found, min(self.cheapest, found, key=score_of)
        return True


def _with_fewer_beginnings(best: Candidate, budget: Budget) -> Candidate | None:
    """On the schedule's own times as a grid, with all choices open but those of batches."""
    problem, outline = best.problem, replace(best.traced(rests=False), grid=True)
    if len(outline.slots) * len(problem.plant.connections) > MOST_COLUMNS:
        return None
    batch_units = problem.plant.batch_units
    model = build(
        problem, outline.opened(lambda c: c.kind != "deliver" and c.place not in batch_units)
    )
    program = model.program
    if len(program.columns) > MOST_COLUMNS:
        return None
    charge_beginnings(model, TOKEN)
    charge_stray_hours(model, TOKEN * STRAY_HOUR)
    # SCIP passes over a hint that leaves most columns out, so they are all worked out first.
    held = copy(program)
    held.columns = [
        column if (made := program.hints.get(number)) is None else Column(made, made, False, 1.0)
        for number, column in enumerate(program.columns)
    ]
    if not (present := solve_linear(held, budget.grant(MIP_WORK / 5), 0.0, brief=True)):
        return None
    program.hints = dict(enumerate(present.values or ()))
    answer = solve_linear(program, budget.grant(min(MIP_WORK, budget.left)), 0.0, brief=True)
    if not answer or answer.cost > present.cost - TOKEN / 2:
        return None
    return judge(problem, read_schedule(model, answer), doubtful=True)


def _may_begin_less(candidate: Candidate) -> bool:
    """Whether a window is missed, or something is begun again, that has no price."""
    problem, schedule, plant = candidate.problem, candidate.schedule, candidate.problem.plant
    for name, outcome in candidate.audit.shipments.items():
        late_price = problem.costs.late_price(problem.scenario.shipments[name])
        if (outcome.early and not problem.costs.early) or (outcome.late and not late_price):
            return True
    for name, unit in plant.continuous_units.items():
        spans = [Span(*run[2:]) for run in schedule.runs if run.unit == name]
        spans += [Span(problem.start, problem.start)] * (
            problem.state.units[name].running_since is not None
        )
        if len(unbroken(spans)) > 1 and not any(mode.run_cost for mode in unit.modes.values()):
            return True
    shipped = Counter(
        shipment
        for row in all_movements(schedule.transfers)
        for shipment in problem.shipments.keys() & row[:2]
        if row.source == shipment or not plant.tanks[row.source].lift_cost
    )
    return max(shipped.values(), default=0) > 1
