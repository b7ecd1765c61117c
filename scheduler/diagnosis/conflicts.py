"""The rules that cannot all be kept: a relaxation with no solution, cut down limit by limit."""

import logging
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator
from functools import cache
from math import inf
from threading import Event
from typing import TypeVar

from ...network import Pin, Scenario, State, YieldLoss
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..models.aggregate import Aggregate, Bucket, NamedLimit
from ..models.flows import through
from ..models.hours import edges_of
from ..problem.problem import Problem
from ..rules.aggregate_rules import MIXING, is_relaxed
from ..rules.units.must_run import aggregate_must_run
from ..search.incumbent import NoSchedule
from ..solvers.budget import Budget
from ..solving import checked_limits, search
from .certainty import rounded_up
from .crudes.feeds import feed_spec_limits
from .limits import rules_in_words
from .pins import clashing_pair
from .relaxation import Unanswered, budget_for, solved, spec_limits, while_time_lasts
from .relaxed_rules import earliest, relaxed, settled
from .words import Words

log = logging.getLogger(__name__)
# More time leaves fewer rules in a conflict. More buckets prove more conflicts, and more slowly.
USUAL_SECONDS, MOST_BUCKETS = 5.0, 40
# More tells better which pins are at odds, and keeps a user waiting longer.
SEARCH_SECONDS = 3.0
Limit = TypeVar("Limit")
# Where several sets conflict, those with rules of the earlier kinds are preferred.
PREFERRED = (
    "pin", "demand", "must_run", "min_run", "min_rate", "feed_spec", "spec", "rate", "supply",
    "capacity",
)  # fmt: skip


def conflict(
    scenario: Scenario,
    *,
    hindsight: bool = False,
    state: State | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    stop: Event | None = None,
) -> list[str]:
    """Sentences for a few rules that are proven to leave no schedule; none if nothing is proven.

    Without any one of them the proof fails, unless `time_limit` (5 s if neither limit is given)
    cut their choice short.
    """
    budget = budget_for(time_limit, work_limit, USUAL_SECONDS, stop)
    problem = Problem.known(scenario, state, hindsight).for_bound()
    if pair := clashing_pair(problem):
        return pair
    if problem.hours <= 0 or not is_relaxed(problem) or not _follows_events(problem):
        return []
    whole = _model(problem, ())
    limits = [*whole.rows, *spec_limits(problem), *feed_spec_limits(problem)]
    limits += _min_rates(problem, whole.rows)
    awaited = (name for name in problem.shipments if earliest(problem, name) > problem.start)
    limits += [NamedLimit("arrival", name) for name in awaited]
    limits.sort(
        key=lambda one: PREFERRED.index(one.kind) if one.kind in PREFERRED else len(PREFERRED)
    )

    def others(kept: Collection[NamedLimit]) -> list[NamedLimit]:
        return [limit for limit in (*limits, MIXING) if limit not in kept]

    def clash(kept: Collection[NamedLimit]) -> bool:
        model = _model(problem, others(kept))
        try:
            return not solved(model.program, budget)
        except Unanswered as why:
            log.info("Whether %d limits conflict is left open: %s", len(kept), why)
            return False

    # Mixing comes in only if it has to, as its rows would stand in for those of the stocks.
    tries = [limits, *[[*limits, MIXING]] * problem.has_qualities]
    if not (clashing := next(filter(clash, tries), None)):
        return []
    kept = _irreducible(clashing, clash)
    *rules, horizon = rules_in_words(problem, kept)
    starved = _starved(problem, kept, others(kept), budget)
    return [*rules, *while_time_lasts(starved), horizon]


def _starved(
    problem: Problem, kept: list[NamedLimit], waived: list[NamedLimit], budget: Budget
) -> Iterator[str]:
    """The first hours in which a unit that must run cannot be kept fed, if feed specs are why."""
    forced = [limit for limit in kept if limit.kind == "must_run"]
    if not forced or all(limit.kind != "feed_spec" for limit in kept):
        return
    model, name = _model(problem, [*waived, forced[0]]), forced[0].place
    words, edges = Words(problem.scenario), [bucket.era.end for bucket in model.buckets]
    for bucket in model.buckets:
        model.program.at_most(model.spent(name, [bucket]), bucket.length)

    @cache
    def most(last: int) -> float:
        model.program.charges = [(spent := model.spent(name, model.buckets[: last + 1])) * -1.0]
        answer = solved(model.program, budget)
        return answer[spent] if answer else inf

    def is_short(last: int) -> bool:
        needed = edges[last] - problem.start - model.hours.unsettled(problem.start, edges[last])
        return most(last) < needed - TIME_TOLERANCE

    if (last := bisect_left(range(len(edges)), True, key=is_short)) < len(edges):
        yield (
            f"So {name} can be fed for at most {rounded_up(max(most(last), 0.0))} of the "
            f"{words.hours(edges[last] - problem.start)} {words.span(problem.start, edges[last])}."
        )


def refuse_conflicting_pins(
    scenario: Scenario, hindsight: bool, state: State | None, stop: Event | None
) -> None:
    """A proof takes far less time than a search that is bound to fail."""
    if scenario.pins and conflict(scenario, hindsight=hindsight, state=state, stop=stop):
        raise NoSchedule("None keeps both the pins and the rules.", "infeasibility")


def clashing_pins(
    scenario: Scenario,
    *,
    hindsight: bool = False,
    state: State | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    stop: Event | None = None,
) -> list[Pin]:
    """For pins that a solve could not keep: a few that no search keeps together, though one finds
    a schedule without any one of them. None if the pins are not the trouble.

    Unlike `conflict` this proves nothing. The limits are for each search (3 s if neither is given).
    """
    limits = checked_limits("auto", time_limit, work_limit, 0, SEARCH_SECONDS)
    problem = Problem.known(scenario, state, hindsight, bounded=False)

    def clash(kept: Collection[Pin]) -> bool:
        if stop and stop.is_set():
            return False
        found = Event()
        try:
            search(problem.revised(pins=tuple(kept)), limits, None, lambda _: found.set(), found)
        except NoSchedule as why:
            log.info("No schedule keeps %d pins: %s", len(kept), why)
            return True
        return False

    pins = list(problem.state.pins_ahead(problem.scenario))
    return [] if not pins or clash(()) else _irreducible(pins, clash)


def _irreducible(limits: list[Limit], clash: Callable[[Collection[Limit]], bool]) -> list[Limit]:
    """Drops ever smaller blocks of limits, from the back, while the rest still clash."""
    size = len(limits)
    while size > 1:
        size = (size + 1) // 2
        for first in reversed(range(0, len(limits), size)):
            if clash(rest := limits[:first] + limits[first + size :]):
                limits = rest
    return limits


def _follows_events(problem: Problem) -> bool:
    """Whether the buckets are fine enough for what events do to continuous units."""
    if problem.plant.is_discrete:
        return not problem.scenario.events_of(YieldLoss)
    few = len(problem.eras) < MOST_BUCKETS - len(problem.plant.units)
    return few or not (problem.scenario.events and problem.plant.units)


def _min_rates(problem: Problem, limits: Collection[NamedLimit]) -> Iterator[NamedLimit]:
    forced = (limit.place for limit in limits if limit.kind in ("must_run", "min_run"))
    pinned = (name for pin in problem.pins if not pin.forbids for name in pin.names)
    names = (*forced, *(name for name in pinned if name in problem.plant.continuous_units))
    return (NamedLimit("min_rate", name) for name in dict.fromkeys(names))


def _model(problem: Problem, waived: Collection[NamedLimit]) -> Aggregate:
    """Windows and amounts only have prices, so any order may take anything once it is there."""
    times = [era.start for era in problem.eras] + list(_runs_under_way(problem).values())
    times += [hour for name in problem.receipts if (hour := earliest(problem, name))]
    times += [settled(problem, name) for name in problem.receipts if problem.pools.tanks]
    settling = [problem.end - tank.settle for tank in problem.plant.tanks.values()]
    times = [] if problem.plant.is_discrete else times + settling
    times = [*(time for pin in problem.pins for time in (pin.start, pin.end)), *times]
    edges = edges_of(problem.start, problem.end, times, MOST_BUCKETS)
    model = relaxed(problem, edges, waived=waived)
    _min_runs(model)
    aggregate_must_run(model)
    for bucket in model.buckets:
        _never_drawn(model, bucket)
    if problem.for_makespan:
        _demand(model)
    model.program.charges = []
    return model


def _runs_under_way(problem: Problem) -> dict[str, float]:
    """When each will have served its `min_run`. Where there are events, one may excuse it."""
    states = {} if problem.scenario.events else problem.state.units
    ends = {
        name: since + unit.min_run
        for name, unit in problem.plant.continuous_units.items()
        if name in states and (since := states[name].running_since) is not None
    }
    return {name: end for name, end in ends.items() if end > problem.start + TIME_TOLERANCE}


def _min_runs(model: Aggregate) -> None:
    problem, under_way = model.problem, _runs_under_way(model.problem)
    for name, end in under_way.items():
        limit, state = NamedLimit("min_run", name), problem.state.units[name]
        model.keep(limit, end, problem.end + TIME_TOLERANCE)
        elsewhere = [p for p in problem.pipes_from[name] if state.target not in (None, p.target)]
        for bucket in (b for b in model.buckets if b.era.end <= end + TIME_TOLERANCE):
            hours = bucket.era.end - bucket.era.start - TIME_TOLERANCE
            model.keep(limit, hours, bucket.mode_hours[name, state.mode or ""])
            model.keep(limit, through(bucket.flows, elsewhere), AMOUNT_TOLERANCE)
    for name, unit in () if problem.scenario.events else problem.plant.continuous_units.items():
        idle = problem.state.units[name].running_since is None
        if idle and unit.min_run > problem.hours + TIME_TOLERANCE:
            spent = model.spent(name, model.buckets)
            model.keep(NamedLimit("min_run", name), spent, 0.0)


def _never_drawn(model: Aggregate, bucket: Bucket) -> None:
    """A standing tank cannot be drawn while a unit has to keep filling it."""
    problem, units = model.problem, model.plant.continuous_units
    if model.hours.unsettled(bucket.era.start, bucket.era.end):
        return
    for name in (name for name, unit in units.items() if unit.must_run):
        forcing = all(NamedLimit(k, name) not in model.waived for k in ("must_run", "min_rate"))
        for tank in _always_filled(problem, name) if forcing else ():
            drawn = through(bucket.flows, [pipe for pipe in bucket.flows if pipe.source == tank])
            model.keep(NamedLimit("standing", tank), drawn, AMOUNT_TOLERANCE)


def _always_filled(problem: Problem, name: str) -> list[str]:
    """The standing tanks that a unit fills whenever it runs."""
    by_mode = []
    for mode in problem.plant.units[name].modes.values():
        made = [one for one, share in mode.outputs.items() if share.low * mode.rate.low > 0]
        ways = (problem.flowsheet.pipes_from(name, material) for material in made)
        by_mode.append({pipes[0].target for pipes in ways if len(pipes) == 1})
    tanks = problem.plant.tanks
    return [one for one in tanks if tanks[one].standing and all(one in own for own in by_mode)]


def _demand(model: Aggregate) -> None:
    problem = model.problem
    got = [
        (name, order.amount.low, model.lifted(name)) for name, order in problem.shipments.items()
    ]
    got += [(n, wanted, model.moved(problem.pipes_into[n])) for n, wanted in problem.wanted.items()]
    for name, wanted, delivered in got:
        model.keep(NamedLimit("demand", name), wanted - AMOUNT_TOLERANCE, delivered)
    for account, owed in model.buckets[-1].owed.items():
        model.keep(NamedLimit("demand", *account), owed, AMOUNT_TOLERANCE)
