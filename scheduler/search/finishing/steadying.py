"""Makes a schedule steadier: fewer rate changes and movements by LP, and fewer starts by MIP.

Both minimise the true cost plus token prices, and the audit says whether the cost has held.
"""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ....sim.replay.spans import Span, all_movements, unbroken
from ...models.detailed import Model
from ...models.outline import Outline
from ...models.reading import read_schedule
from ...problem.problem import Problem
from ...rules.calm import keep_promise, prices_change
from ...rules.detailed_rules import build
from ...rules.steadiness import (
    charge_beginnings,
    charge_movements,
    charge_steps,
    charge_stray_hours,
)
from ...rules.units.rate_changes import hold_lengths
from ...solvers.budget import Budget
from ...solvers.linear import solve_linear
from ...solvers.program import Column
from ..candidates import Candidate, is_no_dearer, judge, score_of
from ..overtaking import closed_up, parted
from ..timing import lp_count, timed
from .tokens import token_rows

log = logging.getLogger(__name__)
# The price of a start, a step or a movement. More may outweigh a real cost, and less is lost in a
# solver's tolerances. An hour outside a window, and a slot's change of length, count for so many.
TOKEN, STRAY_HOUR, MOVED_SLOT = 5e-4, 20.0, 0.01
# An hour of unrest against a promised plan counts for so many. Less shuffles that to steady it.
UNREST_HOUR = 2.0
# With pools it is this share of the score, or the LPs that restore the mixing would not notice it.
POOLED_TOKEN = 1e-5
# More passes find a little more, and each takes three or four LPs.
MOST_PASSES = 5
# The ends of a slot may swap if it is shorter than this share of the usual.
BRIEF_SLOT = 0.2
# The MIP gets so much work. With more columns than this it would find nothing in that time.
# Unless something is plainly to be gained, it is tried only with few, where it is over at once.
MIP_WORK, MOST_COLUMNS, FEW_COLUMNS = 0.5, 2000, 500
# Its tolerances are wider than an LP's.
MIP_TOKEN = 20 * TOKEN
# The work of an LP with its audit: at least, and for each pipe in each slot. That is doubled for
# units' pipes once there are so many, as it grows with their square.
LP_WORK, WORK_PER_FLOW, MANY_FLOWS = 0.015, 6e-5, 500
# An LP with less work than this fits in the grace that follows a time limit.
BRIEF_WORK = 0.15


class Round(NamedTuple):
    """One LP. Slots' lengths may change by the share `give`, and it is exact only if that is 0."""

    give: float
    floor: float
    with_pipes: bool = True


# The units go first, by the size of their steps and then by their number.
EXACT = Round(0.0, 0.02)
FOR_UNITS = (Round(1.0, 10.0, False), Round(1.0, 0.1, False), Round(0.3, 0.02, False), EXACT)
FOR_PIPES = (Round(1.0, 0.05), Round(0.3, 0.02), EXACT)
IN_HASTE = (Round(0.0, 10.0, False), Round(0.0, 0.1))


def steadying_work(problem: Problem) -> float:
    """About what three passes and the MIP take, before the schedule is known."""
    return problem.has_flows * (3 * len(FOR_UNITS) * likely_timing_work(problem) + MIP_WORK / 2)


def likely_timing_work(problem: Problem) -> float:
    """`timing_work` for as many slots as a schedule is likely to have."""
    return timing_work(problem, len(problem.shipments) + len(problem.eras) + 5)


def timing_work(problem: Problem, slots: int) -> float:
    """That of timing an outline once, and auditing it."""
    pipes, units = problem.plant.connections, problem.plant.continuous_units.keys()
    tied = slots * sum(not units.isdisjoint(pipe[:2]) for pipe in pipes)
    flows = slots * len(pipes) + tied**2 / MANY_FLOWS
    return LP_WORK + WORK_PER_FLOW * flows * lp_count(problem)


def calm_ties(model: Model, token: float = TOKEN) -> None:
    """Of equal costs, the one within the windows, and then the one nearest to any promised plan."""
    charge_stray_hours(model, token * STRAY_HOUR)
    keep_promise(model, token * UNREST_HOUR)


def steadier(candidate: Candidate, budget: Budget) -> Iterator[Candidate]:
    """Ever steadier forms of a schedule, none of them dearer."""
    if candidate.problem.has_flows and candidate.schedule.transfers:
        yield from _Steadying(candidate, budget).run()


class _Steadying:
    def __init__(self, best: Candidate, budget: Budget) -> None:
        self.problem, self.best, self.budget, self.token = best.problem, best, budget, TOKEN
        if best.problem.pools.tanks:
            self.token = max(TOKEN, POOLED_TOKEN * abs(best.score))
        self.cheapest = best

    def run(self) -> Iterator[Candidate]:
        if self.best.unrest and not prices_change(self.problem) and self._takes(self._calmed()):
            yield self.best
        if not self._affords(len(FOR_UNITS) + 1, self.best.outline):
            yield from self._in_haste()
            return
        yield from self._passes(self.best)
        if not self.budget.spent_by and (found := _with_fewer_beginnings(self.best, self.budget)):
            yield from self._passes(found)

    def _calmed(self) -> Candidate | None:
        """Back to the promised plan's times and rates, as far as that is free."""
        outline = self.best.outline
        if self.budget.stop.is_set():
            return None
        self.budget.spend(timing_work(self.problem, len(outline.slots)))
        return timed(
            self.problem, outline, self.budget.grace(), ties=partial(calm_ties, token=self.token)
        )

    def _affords(self, count: int, outline: Outline) -> bool:
        return count * timing_work(self.problem, len(outline.slots)) < self.budget.left

    def _in_haste(self) -> Iterator[Candidate]:
        """With the times left as they are. The first LP is always tried, and any that is brief."""
        rounds = IN_HASTE[not self.best.audit.steadiness.rate_changes :]
        for number, one in enumerate(rounds):
            outline = self.best.outline
            brief = timing_work(self.problem, len(outline.slots)) < BRIEF_WORK
            if number and not (brief or self._affords(1, outline)):
                return
            if self._takes(self._smoothed(outline, [one])):
                yield self.best

    def _passes(self, current: Candidate) -> Iterator[Candidate]:
        """Units go first, with changes that fall together parted one way and then the other.

        A pass that goes wrong is made again, more cautiously.
        """
        orders, caution, tried = [1, -1], 1.0, None
        for _ in range(MOST_PASSES):
            before, outline, rounds = self.best.rank, current.outline, FOR_PIPES
            if orders and current.audit.steadiness.rate_changes:
                rank = partial(_place_in_order, self.problem, orders.pop(0))
                brief = BRIEF_SLOT * self.problem.hours / len(outline.slots)
                rounds, apart = (
                    FOR_UNITS,
                    parted(self.problem, closed_up(self.problem, outline, brief), rank),
                )
                outline = apart if caution == 1 and self._affords(len(rounds), apart) else outline
            if tried == (tried := (outline.slots, rounds, caution)):
                continue
            found = self._smoothed(outline, [r._replace(give=r.give / caution) for r in rounds])
            if self._takes(found):
                yield self.best
            if not (found and is_no_dearer(found, self.cheapest)) or self._adds_tokens(found):
                self.token, caution = self.token / 5, caution * 2
            elif rounds is FOR_PIPES and self.best.rank[:-1] >= before[:-1]:
                return
            else:
                current = self.best
            if self.budget.spent_by or not self._affords(1, current.outline):
                return

    def _smoothed(self, outline: Outline, rounds: Sequence[Round]) -> Candidate | None:
        """As the budget runs out, only the exact LP is still solved."""
        found = None
        for one in rounds:
            if self.budget.stop.is_set() or (one.give and not self._affords(2, outline)):
                continue
            self.budget.spend(timing_work(self.problem, len(outline.slots)))
            ties = partial(self._ties, one)
            if not (found := timed(self.problem, outline, self.budget.grace(), ties=ties)):
                return None
            log.debug("Steadying, %s: %s", one, found.rank)
            outline = found.outline
        return found

    def _ties(self, one: Round, model: Model) -> None:
        hold_lengths(model, one.give, self.token * MOVED_SLOT)
        calm_ties(model, self.token)
        charge_steps(model, self.token, one.floor)
        if one.with_pipes:
            charge_movements(model, self.token, one.floor)

    def _adds_tokens(self, found: Candidate) -> bool:
        new, old = (len(token_rows(self.problem, one.schedule)) for one in (found, self.best))
        return new > old

    def _takes(self, found: Candidate | None) -> bool:
        """One that is cheaper, or else steadier and with no more token rows."""
        if not (found and is_no_dearer(found, self.cheapest)):
            return False
        steadier = found.rank[2:] < self.best.rank[2:] and not self._adds_tokens(found)
        if is_no_dearer(self.best, found) and not steadier:
            return False
        self.best, self.cheapest = found, min(self.cheapest, found, key=score_of)
        return True


def _place_in_order(problem: Problem, sign: int, place: str) -> float:
    return sign * ["", *problem.flowsheet.graph].index(place)


def _with_fewer_beginnings(best: Candidate, budget: Budget) -> Candidate | None:
    """On the schedule's own times as a grid, with all choices open but those of batches."""
    problem, outline = best.problem, replace(best.traced(rests=False), grid=True)
    most = MOST_COLUMNS if _may_begin_less(best) else FEW_COLUMNS
    if len(outline.slots) * len(problem.plant.connections) > most:
        return None
    batch_units = problem.plant.batch_units
    model = build(
        problem, outline.opened(lambda c: c.kind != "deliver" and c.place not in batch_units)
    )
    program = model.program
    if len(program.columns) > most:
        return None
    charge_beginnings(model, MIP_TOKEN)
    charge_stray_hours(model, MIP_TOKEN * STRAY_HOUR)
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
    if not answer or answer.cost > present.cost - MIP_TOKEN / 2:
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
