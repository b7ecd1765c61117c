"""A schedule with the simulator's verdict on it, and how two of them compare."""

import logging
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

from ...network import Schedule
from ...network.plant import TIME_TOLERANCE
from ...sim import Audit, Violation, audit
from ...sim.replay.spans import Span, gaps, total_rates
from ..models.outline import Outline
from ..models.tracing import fits_rests, trace
from ..problem.calm.promise import promise_of
from ..problem.magnitudes import UNMET_DEMAND
from ..problem.problem import Problem
from ..rules.calm import change_cost
from ..rules.margins import margin_cost
from ..rules.units.starts import restart_cost
from ..solvers.statistics import REJECTED, count

log = logging.getLogger(__name__)
# The rules that an idle plant can break. A search prices them, and works its way out of them.
BREACHES = ("must_run", "pin")
ELASTIC_RULES = ("demand", *BREACHES)
# The terms of the cost that are paid for demand that is missed.
LOSS_TERMS = (
    "order_short", "receipt_short", "order_over", "early", "late", "outlet_short", "backorders",
    "off_spec", "closing",
)  # fmt: skip
# Demurrage up to this share of a shipment's worth is a cost like any other, and no unmet demand.
NORMAL_DEMURRAGE = 0.01
# Lateness that comes to less than this share of the cost is more likely a trade than a failure.
CHEAP_LATENESS = 0.1
CLOSING = "closing stocks"
# As a window rolls on, missing what was in it already counts so many times more than its price.
PROMISE_WEIGHT = 20.0
# To a re-plan, a change of less than this share of a cost or a loss is none.
SLIGHT = 0.01
# Scores that agree to so many decimals, or digits, differ only by the solvers' noise.
SAME_DECIMALS, SAME_DIGITS = 5, 9
# A tidier form of a schedule may score more by this share. With pools it may by the second: their
# mixing is restored only about that well, and the last of the gain takes the most line-ups.
NO_DEARER, NO_DEARER_POOLED = 1e-6, 5e-4


class Rank(NamedTuple):
    """Less is better. One that keeps every rule goes before any that does not, whatever the prices.

    Of equal scores, the first has fewer hours outside the windows, and then, in turn, less unrest
    against any promised plan, and fewer starts, rate changes, movements and rows.
    """

    infeasible: bool
    score: float
    stray_hours: float
    unrest: float
    steadiness: tuple[int, ...]
    rows: int


@dataclass(frozen=True)
class Candidate:
    """A schedule that breaks no rule but, perhaps, the elastic ones.

    `cost` is the objective's own figure. `score` adds the price of what is broken, of changes, of
    thin margins and of units left stopped.
    """

    problem: Problem
    schedule: Schedule
    audit: Audit
    cost: float
    score: float

    @cached_property
    def breaches(self) -> list[Violation]:
        """Where a must-run unit stands idle with no excuse, or a pin is not kept."""
        return [violation for violation in self.audit.violations if violation.rule in BREACHES]

    @property
    def hours_in_breach(self) -> float:
        """An amount by which a pin is missed counts for the time that it typically takes."""
        rate = self.problem.typical_rate if self.breaches else 1.0
        return sum(v.amount / (1.0 if v.amount == v.duration else rate) for v in self.breaches)

    @cached_property
    def missed(self) -> list[str]:
        """The shipments for which it pays more than the starting state had already lost."""
        problem, missed = self.problem, []
        for name in problem.shipments:
            outcome, (opens, closes) = self.audit.shipments[name], problem.loading_hours(name)
            if (
                problem.is_past_saving(name)
                and outcome.last_end == problem.state.progress(name).last_end
            ):
                continue
            early = outcome.early and problem.start <= (outcome.first_start or 0.0) < opens
            late = outcome.late and (outcome.last_end or 0.0) > closes + TIME_TOLERANCE
            if outcome.short or outcome.over or early or late:
                missed.append(name)
        return missed

    @cached_property
    def let_down(self) -> list[str]:
        """Those `missed` but for a little demurrage, which is normal where shipments queue."""
        problem, costs = self.problem, self.problem.costs

        def is_normal(name: str) -> bool:
            shipment, (_, short, over, early, late, *_) = problem.shipments[name], outcomes[name]
            worth = costs.short_price(shipment) * problem.scenario.shipments[name].amount.low
            dear = late * costs.late_price(shipment) > NORMAL_DEMURRAGE * worth
            return not (short or over or early * costs.early or dear)

        outcomes = self.audit.shipments
        return [name for name in self.missed if not (problem.has_movements and is_normal(name))]

    @cached_property
    def losses(self) -> dict[str, float]:
        """What it pays for each shipment, outlet and market that it fails, and for `CLOSING`."""
        problem, costs, verdict = self.problem, self.problem.costs, self.audit
        losses = {name: costs.outlet_short * gap for name, gap in verdict.outlets_short.items()}
        for name in self.missed:
            one, (_, short, over, early, late, *_) = (
                problem.shipments[name],
                verdict.shipments[name],
            )
            losses[name] = short * costs.short_price(one) + late * costs.late_price(one)
            losses[name] += (over * costs.order_over + early * costs.early) * (
                name in problem.orders
            )
        for row in (row for row in verdict.periods.backorders if row.owed):
            price = problem.plant.markets[row.market].backorder_cost.get(row.material, 0.0)
            losses[row.market] = losses.get(row.market, 0.0) + price * row.owed
        for lift in verdict.certificates if "off_spec" in verdict.costs else ():
            if lift.off_spec:
                paid = (costs.off_spec or 0.0) * lift.off_spec
                losses[lift.target] = losses.get(lift.target, 0.0) + paid
        return losses | ({CLOSING: verdict.costs["closing"]} if "closing" in verdict.costs else {})

    @cached_property
    def unmet(self) -> dict[str, float]:
        """The `losses` without closing stocks, and without lateness that is normal or cheap."""
        outcomes = self.audit.shipments
        late = {name for name in self.missed if not (outcomes[name].short or outcomes[name].over)}
        late -= {lift.target for lift in self.audit.certificates if lift.off_spec}
        if sum(self.losses[name] for name in late) > CHEAP_LATENESS * abs(self.cost):
            late.difference_update(self.let_down)
        return {n: loss for n, loss in self.losses.items() if n not in late and n != CLOSING}

    @property
    def new_losses(self) -> float:
        """The price of what is `unmet` beyond what the plan that it mends had conceded."""
        conceded = mending.conceded if (mending := self.problem.preferences.mending) else {}
        rises = (loss - (1 + SLIGHT) * conceded.get(name, 0) for name, loss in self.unmet.items())
        return sum(max(rise, 0.0) for rise in rises)

    @property
    def open_until(self) -> float:
        """When the last window closes of all that is `unmet`, or 0."""
        problem = self.problem
        closes = {name: one.window.high for name, one in problem.shipments.items()}
        return max((closes.get(name, problem.end) for name in self.unmet), default=0.0)

    @cached_property
    def starving(self) -> list[tuple[Span, str]]:
        """Each stretch in which an outlet is below its rate, and the outlet."""
        problem, hours = self.problem, []
        for name, rate in problem.racks.items() if self.audit.costs.get("outlet_short") else ():
            rows = [row for row in self.schedule.transfers if row.target == name]
            fed = (Span(a, b) for a, b, flow in total_rates(rows) if flow > rate.low * (1 - 1e-6))
            hours += [(gap, name) for gap in gaps(fed, problem.start, problem.end) if rate.low]
        return hours

    @cached_property
    def unrest(self) -> float:
        promised = self.problem.preferences.promised
        return round(promise_of(self.problem).unrest(self.schedule), 2) if promised else 0.0

    @cached_property
    def rank(self) -> Rank:
        verdict = self.audit
        stray = sum(one.early + one.late for one in verdict.shipments.values())
        score = float(f"{round(self.score, SAME_DECIMALS):.{SAME_DIGITS}g}")
        counts = verdict.steadiness, len(self.schedule.transfers)
        return Rank(not verdict.feasible, score, round(stray, 3), self.unrest, *counts)

    @property
    def meets_all(self) -> bool:
        return self.audit.feasible and not (self.let_down or self.starving)

    @cached_property
    def outline(self) -> Outline:
        return self.traced(rests=fits_rests(self.problem, self.schedule))

    def traced(self, *, rests: bool) -> Outline:
        outline = trace(self.problem, self.schedule, self.audit.makespan, rests)
        overdue = (
            name for name, order in self.audit.shipments.items() if order.missed or self.breaches
        )
        return replace(outline, overdue=frozenset(overdue), elastic=bool(self.breaches))


def judge(problem: Problem, schedule: Schedule, *, doubtful: bool = False) -> Candidate | None:
    """The schedule with the simulator's verdict, or None if the plant cannot run it.

    A rejection is counted and logged, unless the schedule is `doubtful`: not a model's own work.
    """
    verdict = audit(problem.scenario, schedule, problem.state)
    if faults := {v.rule: v for v in verdict.violations[::-1] if v.rule not in ELASTIC_RULES}:
        for rule, fault in () if doubtful else faults.items():
            count(REJECTED, rule)
            log.debug("Rejected for %s, by %.3g: %s", rule, fault.amount, fault.message)
        return None
    unmet = sum(v.amount for v in verdict.violations if v.rule == "demand")
    cost = verdict.cost
    if problem.for_makespan:
        cost = problem.end + UNMET_DEMAND * unmet if verdict.makespan is None else verdict.makespan
    score = cost + change_cost(problem, schedule) + margin_cost(problem, schedule, verdict)
    found = Candidate(problem, schedule, verdict, cost, score + restart_cost(problem, verdict))
    extra = problem.violation_price * (found.hours_in_breach + bool(found.breaches))
    extra += _broken_promises(found)
    return replace(found, score=found.score + extra) if extra else found


def _broken_promises(candidate: Candidate) -> float:
    """What has just come into view has many re-plans to go, so it displaces nothing nearer."""
    problem = candidate.problem
    if (until := problem.preferences.promised_until) >= problem.end:
        return 0.0
    near = {name for name, one in problem.shipments.items() if one.window.high <= until}
    return PROMISE_WEIGHT * sum(loss for name, loss in candidate.unmet.items() if name in near)


def score_of(candidate: Candidate | None) -> float:
    return candidate.score if candidate else inf


def gains(before: float, after: float) -> bool:
    """Whether a score has fallen by enough for a search to go on."""
    return after < before - 1e-3 * abs(after)


def is_no_dearer(one: Candidate, other: Candidate) -> bool:
    """Whether it keeps the rules as well, and scores the same to within the solvers' noise."""
    share = NO_DEARER_POOLED if one.problem.pools.tanks else NO_DEARER
    most = other.score + share * max(abs(other.score), 1.0)
    return (one.rank.infeasible, one.score) <= (other.rank.infeasible, most)


def is_worth_changing(old: Candidate, new: Candidate) -> bool:
    """A plan that still works gives way only to a clear gain, and one that does not to any."""
    least = old.problem.scenario.rolling.least_gain * abs(old.cost) * old.meets_all
    return new.score < old.score - max(least, 1e-4)


def better(one: Candidate | None, other: Candidate | None) -> Candidate | None:
    return min(one, other, key=score_of)
