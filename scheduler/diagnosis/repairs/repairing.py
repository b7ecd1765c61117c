"""A feasible schedule close to one that is not."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import inf
from threading import Event
from typing import TYPE_CHECKING

from ....network import Margins, Scenario, Schedule, State
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ....network.restating import Units
from ....network.schedule import table
from ....sim import Audit, audit
from ....sim.auditing.tolerances import Tolerances, audit_within
from ...problem.problem import Problem
from ...problem.scaling import restated, units_for
from ...search.candidates import Candidate
from ...search.incumbent import NoSchedule
from ...solvers.budget import Budget
from ...solving import refuse_if_over
from ..conflicts import refuse_conflicting_pins
from ..relaxation import budget_for
from .attempts import attempts
from .changes import changes
from .closeness import Intent
from .edits import Edit, edit_of
from .tidying import usable

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)
# More lets the last resort, a search, lose less of the orders, and keeps a user waiting longer.
USUAL_SECONDS = 20.0
# A later attempt keeps less of the schedule, so it has to be this much better to be preferred.
CLEARLY_LESS, NO_HARM = 0.95, 1e-2


@dataclass(frozen=True, kw_only=True)
class Repair:
    """A schedule that has passed its `audit`, and the `changes` that made it, as sentences."""

    schedule: Schedule = field(repr=False)
    audit: Audit
    changes: list[str]

    def changes_table(self) -> "DataFrame":
        return table(([change] for change in self.changes), ("change",))


def repair(
    scenario: Scenario,
    schedule: Schedule,
    *,
    hindsight: bool = False,
    state: State | None = None,
    time_tolerance: float = TIME_TOLERANCE,
    amount_tolerance: float = AMOUNT_TOLERANCE,
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
    stop: Event | None = None,
    previous: Schedule | None = None,
) -> Repair:
    """Mend a schedule, keeping first what its shipments get, and then its times and amounts.

    One that is feasible within the tolerances comes back unchanged. Any other comes back feasible
    without them. Raises `NoSchedule` if none was found in `time_limit` seconds (20 if neither
    limit is given). Whatever differs from a `previous` schedule is an edit, and is kept.
    """
    budget = budget_for(time_limit, work_limit, USUAL_SECONDS, stop)
    scenario = scenario if hindsight else scenario.known_at(state.time if state else 0.0)
    given, tolerances = schedule, Tolerances(time_tolerance, amount_tolerance)
    before = verdict = audit_within(scenario, schedule, tolerances, state)
    if verdict.feasible:
        return Repair(schedule=schedule, audit=verdict, changes=[])
    if state:
        given = schedule = schedule.between(state.time)
    if previous:
        scenario, schedule = with_edit_pinned(
            scenario, previous, schedule, state, time_tolerance, amount_tolerance
        )
        verdict = audit_within(scenario, schedule, tolerances, state)
    refuse_conflicting_pins(scenario, True, state, stop)
    problem = Problem.known(scenario, state, True)
    refuse_if_over(problem)
    best = nearest(problem, schedule, verdict, tolerances, budget, seed)
    after = audit(scenario, best, state)
    told = changes(problem, given, best, before, after)
    return Repair(schedule=best, audit=after, changes=told or ["Times and amounts move by a hair."])


def nearest(
    problem: Problem,
    schedule: Schedule,
    verdict: Audit,
    tolerances: Tolerances,
    budget: Budget,
    seed: int | None = None,
) -> Schedule:
    """With no `seed`, only times and amounts change. Raises `NoSchedule` if none was found."""
    # Neither margins nor giveaway are a reason to move anything.
    plain = replace(problem.scenario, margins=Margins(), costs=replace(problem.costs, giveaway={}))
    problem = Problem(plain, problem.state)
    scaled = intent = Intent(problem, usable(problem, schedule), verdict)
    if (units := units_for(problem)) != Units():
        seen = restated(problem, units)
        within = Tolerances(
            max(tolerances.time * units.time, TIME_TOLERANCE),
            max(tolerances.amount * units.amount, AMOUNT_TOLERANCE),
        )
        judged = audit_within(seen.scenario, units.schedule(schedule), within, seen.state)
        scaled = Intent(seen, units.schedule(intent.schedule), judged)
    return _least_harmful(intent, attempts(intent, scaled, units, budget, seed), budget)


def with_edit_pinned(
    scenario: Scenario, old: Schedule, new: Schedule, state: State | None, *tolerances: float
) -> Edit:
    return edit_of(Problem.known(scenario, state, True), old, new, Tolerances(*tolerances))


def _least_harmful(intent: Intent, tries: Iterable[Candidate | None], budget: Budget) -> Schedule:
    best, least, stopped_by = None, inf, ""
    try:
        for found in tries:
            harm = intent.harm(found.audit) if found and found.audit.feasible else inf
            if found and harm < inf and (worth := harm + intent.change(found.schedule)) < least:
                best, least = found.schedule, worth * CLEARLY_LESS
            if harm <= NO_HARM or budget.stop.is_set():
                break
    except NoSchedule as why:
        log.info("The search for a repair found nothing: %s", why)
        stopped_by = why.stopped_by
    if best is None:
        failure = "No schedule near this one, or far from it, was found to keep the rules."
        raise NoSchedule(failure, stopped_by or budget.spent_by or "no more gain")
    return best
