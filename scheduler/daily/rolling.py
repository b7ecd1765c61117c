"""Yesterday's plan, rolled forward to this morning."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import isfinite
from threading import Event
from time import monotonic
from typing import NamedTuple

from ...network import Cancellation, Gauge, Scenario, Schedule, State
from ...network.dates import time_text
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...sim import Audit, audit, draw_history, state_at
from ...sim.causes import first_causes
from ..diagnosis.conflicts import refuse_conflicting_pins
from ..diagnosis.diffs.diffing import Diff, diff
from ..diagnosis.explaining import miss_of
from ..problem.problem import Problem
from ..problem.views import with_former_shipments
from ..search.candidates import Candidate
from ..search.incumbent import NoSchedule
from ..solvers.processes import warm_up
from ..solving import checked_limits
from .bygones import released
from .mending import Mender, OldPlan, for_problem, known_losses, within
from .reconciling import Reconciliation, reconcile

# A level that is within this share of the plan's agrees with it.
ROUNDING = 1e-3


class OutsideThePlan(ValueError):
    """A plan cannot be rolled to that hour."""


class Failure(NamedTuple):
    """Where a plan would first break a rule, or let down a shipment that it was to serve."""

    time: float
    where: str
    message: str


@dataclass(frozen=True, kw_only=True)
class Roll:
    """Today's `schedule`, from `state`, under a `scenario` that has its horizon and known events.

    Yesterday's would now first fail at the `failure`, and `diff` has how today's differs.
    """

    schedule: Schedule = field(repr=False)
    audit: Audit
    scenario: Scenario = field(repr=False)
    state: State = field(repr=False)
    reconciliation: Reconciliation = field(repr=False)
    failure: Failure | None
    diff: Diff = field(repr=False)
    seconds: float


def roll(
    scenario: Scenario,
    schedule: Schedule,
    at: float,
    *,
    state: State | None = None,
    made_for: Scenario | None = None,
    gauges: Mapping[str, Gauge | float] | None = None,
    actuals: Schedule | None = None,
    extend: float = 0.0,
    method: str = "auto",
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
    hindsight: bool = False,
    on_reconciled: Callable[[Reconciliation, Failure | None], None] | None = None,
    stop: Event | None = None,
    workers: int | None = None,
) -> Roll:
    """Follow the `actuals`, or else a schedule, from its `state` to hour `at`, and plan on calmly.

    The `gauges` are the truth, and the horizon is longer by `extend` hours. What the schedule
    missed under the scenario that it was `made_for` is no reason to change it. The limits are for
    all of the search. Raises `NoSchedule` if none was found, and ValueError for unsound arguments.
    """
    started, stop = monotonic(), stop or Event()
    limits = checked_limits(method, time_limit, work_limit, seed, workers=workers)
    before = state or State.opening(scenario.known_at(at))
    if not (isfinite(extend) and extend >= 0):
        raise ValueError(f"extend must be a number of hours of at least 0, not {extend!r}.")
    until = check_time(scenario, state, made_for, at, extend)
    warm_up()
    readings = _checked(scenario, {} if gauges is None else gauges)
    today = draw_history(scenario, seed) if hindsight else scenario.known_at(at)
    today = replace(today, horizon=today.horizon + extend)
    rows = (*schedule.transfers, *(actuals.transfers if actuals else ()))
    former = with_former_shipments(today, Schedule((), rows), made_for)
    dropped = former.shipments.keys() - today.shipments.keys()
    planned = state_at(former, schedule, at, before)
    found = reconcile(former, schedule, before, planned, readings, actuals)
    found, planned = replace(found, state=found.state.without(dropped)), planned.without(dropped)
    problem = Problem(today, found.state)
    plan = for_problem(problem, schedule)
    conceded, short = known_losses(made_for, schedule, before)
    failure = min(_failures(within(problem, plan, until), plan, conceded), default=None)
    if on_reconciled:
        on_reconciled(found, failure)
    stale = len(plan.transfers) < len(schedule.between(at).transfers)
    stale |= any(event.known > before.time for event in today.events_of(Cancellation))
    if _is_news(today, before.time, planned, found.state):
        conceded = {name: loss for name, loss in conceded.items() if name not in short}
    mender = Mender(OldPlan(plan, before.time, until, planned, conceded, stale), limits, stop)
    best, found = _mended(mender, today, found)
    if (end := mender.dead_end) and end is not best:
        found = replace(found, notes=(*found.notes, *_why_opened(end, conceded)))
    old = replace(former, horizon=until) if until > at else former
    return Roll(
        schedule=best.schedule,
        audit=best.audit,
        scenario=today,
        state=found.state,
        reconciliation=found,
        failure=failure,
        diff=diff(
            old,
            schedule.between(at),
            best.schedule,
            scenario_b=today,
            state_a=found.state,
            state_b=found.state,
            hindsight=True,
        ),
        seconds=monotonic() - started,
    )


def _checked(scenario: Scenario, gauges: Mapping[str, Gauge | float]) -> dict[str, Gauge]:
    found = {n: one if isinstance(one, Gauge) else Gauge(level=one) for n, one in gauges.items()}
    for name, gauge in found.items():
        if not (tank := scenario.plant.tanks.get(name)):
            raise ValueError(f"{name!r} is gauged, and is not a tank.")
        if not (isfinite(gauge.level) and gauge.level >= 0):
            raise ValueError(f"The level of {name} must be at least 0, not {gauge.level!r}.")
        unknown = {gauge.material or tank.materials[0]} - {*tank.materials}
        unknown |= gauge.properties.keys() - scenario.plant.properties.keys()
        if unknown := unknown | (gauge.crudes.keys() - scenario.plant.crudes.keys()):
            raise ValueError(f"The gauge of {name} has {min(unknown)!r}, which it cannot have.")
    return {name: replace(gauge, level=float(gauge.level)) for name, gauge in found.items()}


def check_time(
    scenario: Scenario, state: State | None, made_for: Scenario | None, at: float, extend: float
) -> float:
    """The hour at which the plan ends. Raises `OutsideThePlan` if it cannot be rolled to `at`."""
    start, until = (
        state.time if state else 0.0,
        min(scenario.horizon, (made_for or scenario).horizon),
    )
    first, last = (time_text(scenario.start, hour) for hour in (start, until))
    if not start <= at <= until:
        raise OutsideThePlan(f"The plan runs from {first} to {last}. Give a time within that.")
    if at >= scenario.horizon + extend - TIME_TOLERANCE:
        raise OutsideThePlan(f"The plan ends at {last}, so no time is left. Extend it.")
    return until


def _failures(problem: Problem, plan: Schedule, conceded: Mapping[str, float]) -> Iterator[Failure]:
    if problem.hours <= 0:
        return
    scenario, verdict = problem.scenario, audit(problem.scenario, plan, problem.state)
    for first, _ in first_causes(scenario, verdict.violations):
        yield Failure(max(first.time, problem.start), first.where, first.message)
    as_it_is = Candidate(problem, plan, verdict, verdict.cost, verdict.cost)
    for name, loss in as_it_is.losses.items():
        if loss <= conceded.get(name, 0.0) * (1 + 1e-6) + AMOUNT_TOLERANCE:
            continue
        if name in problem.shipments:
            got, window = verdict.shipments[name], scenario.shipments[name].window
            hour, miss = window.high, miss_of(scenario, got).rstrip(".")
            if got.early > TIME_TOLERANCE:
                hour, miss = got.first_start or hour, "loaded before its window opens"
            miss = miss or ("overfilled" if got.over else "off spec")
            yield Failure(max(hour, problem.start), name, f"{name} would be {miss}")
        elif name in verdict.outlets_short:
            hour = next((gap.start for gap, one in as_it_is.starving if one == name), problem.end)
            yield Failure(hour, name, f"{name} would go short")
        elif owed := [row for row in verdict.periods.backorders if row.market == name and row.owed]:
            yield Failure(scenario.period_ends[owed[0].period - 1], name, f"{name} would be owed")


def _is_news(scenario: Scenario, since: float, planned: State, found: State) -> bool:
    """Whether a shipment that was short is worth another try."""
    return any(event.known > since for event in scenario.events) or any(
        abs(tank.level - planned.tanks[name].level) > ROUNDING * tank.level + AMOUNT_TOLERANCE
        for name, tank in found.tanks.items()
    )


def _why_opened(dead_end: Candidate, conceded: Mapping[str, float]) -> Iterator[str]:
    if failure := min(_failures(dead_end.problem, dead_end.schedule, conceded), default=None):
        when = time_text(dead_end.problem.scenario.start, failure.time)
        yield (
            "Earlier hours are changed for the sake of the new ones. Without that, the best plan "
            f"found fails at {when}: {failure.message}."
        )


def _mended(
    mender: Mender, scenario: Scenario, found: Reconciliation
) -> tuple[Candidate, Reconciliation]:
    """Only if nothing else will do is the plant released from what it has under way."""
    freed, notes = released(scenario, found.state)
    refuse_conflicting_pins(scenario, True, freed, mender.stop)
    try:
        return mender.mended(scenario, found.state), found
    except NoSchedule:
        if not notes or mender.stop.is_set():
            raise
    return mender.mended(scenario, freed), replace(found, state=freed, notes=(*found.notes, *notes))
