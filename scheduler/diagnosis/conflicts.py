"""The rules that cannot all be kept: a relaxation with no solution, cut down limit by limit."""

from collections.abc import Callable, Collection, Iterator
from math import inf
from threading import Event

from ...network import OrderChange, Outage, Range, Scenario, State, YieldLoss
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..models.flows import through
from ..problem.problem import Problem
from ..solvers.program import total
from .hours import edges_of
from .inquiry import Unanswered, budget_for, solved
from .relaxation import Bucket, Limit, Relaxation, spec_limits
from .rulebook import rules_in_words

USUAL_SECONDS = 5.0
MOST_BUCKETS = 40
# Where several sets conflict, those with rules of the earlier kinds are preferred.
PREFERRED = ("demand", "must_run", "min_run", "min_rate", "spec", "rate", "supply", "capacity")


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
    scenario = scenario if hindsight else scenario.known_at(state.time if state else 0.0)
    problem = Problem(scenario, state or State.opening(scenario)).for_bound()
    if problem.hours <= 0 or not _is_relaxed(problem):
        return []
    whole = _model(problem, ())
    limits = [*whole.rows, *spec_limits(problem), *_min_rates(problem, whole.rows)]
    limits.sort(key=lambda one: PREFERRED.index(one.kind) if one.kind in PREFERRED else len(limits))

    def clash(kept: Collection[Limit]) -> bool:
        model = _model(problem, [limit for limit in limits if limit not in kept])
        try:
            return not solved(model.program, budget)
        except Unanswered:
            return False

    return rules_in_words(problem, _irreducible(limits, clash)) if clash(limits) else []


def _irreducible(limits: list[Limit], clash: Callable[[Collection[Limit]], bool]) -> list[Limit]:
    """Drops ever smaller blocks of limits, from the back, while the rest still clash."""
    size = len(limits)
    while size > 1:
        size = (size + 1) // 2
        for first in reversed(range(0, len(limits), size)):
            if clash(rest := limits[:first] + limits[first + size :]):
                limits = rest
    return limits


def _is_relaxed(problem: Problem) -> bool:
    """Whether every schedule fits the relaxation. It cannot follow all that events do."""
    scenario = problem.scenario
    changed = scenario.events_of(OrderChange)
    materials = {(name, order.material) for name, order in scenario.orders.items()}
    materials |= {(event.target, event.order.material) for event in changed}
    if len(materials) > len(scenario.book):
        return False
    if not problem.plant.moves_in_lots:
        return len(problem.eras) < MOST_BUCKETS - len(problem.plant.units)
    losing = any(outage.loses_batch for outage in scenario.events_of(Outage))
    under_way = [name for name, unit in problem.state.units.items() if unit.batch]
    untanked = any(
        p[1] not in problem.plant.tanks for n in under_way for p in problem.pipes_from[n]
    )
    return not (losing or untanked or scenario.events_of(YieldLoss))


def _min_rates(problem: Problem, limits: Collection[Limit]) -> Iterator[Limit]:
    forced = (limit.place for limit in limits if limit.kind in ("must_run", "min_run"))
    return (Limit("min_rate", name) for name in dict.fromkeys(forced))


def _model(problem: Problem, waived: Collection[Limit]) -> Relaxation:
    """Windows and amounts only have prices, so any order may take anything at any time."""
    times = [era.start for era in problem.eras] + list(_runs_under_way(problem).values())
    settling = [problem.end - tank.settle for tank in problem.plant.tanks.values()]
    times = [] if problem.plant.moves_in_lots else times + settling
    edges = edges_of(problem.start, problem.end, times, MOST_BUCKETS)
    windows = dict.fromkeys(problem.scenario.book, Range(-inf, inf))
    model = Relaxation(problem, edges, windows, waived)
    _min_runs(model)
    for bucket in model.buckets:
        _must_run(model, bucket)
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


def _min_runs(model: Relaxation) -> None:
    problem, under_way = model.problem, _runs_under_way(model.problem)
    for name, end in under_way.items():
        limit, state = Limit("min_run", name), problem.state.units[name]
        model.keep(limit, end, problem.end + TIME_TOLERANCE)
        elsewhere = [p for p in problem.pipes_from[name] if state.target not in (None, p.target)]
        for bucket in (b for b in model.buckets if b.era.end <= end + TIME_TOLERANCE):
            hours = bucket.era.end - bucket.era.start - TIME_TOLERANCE
            model.keep(limit, hours, bucket.mode_hours[name, state.mode or ""])
            model.keep(limit, through(bucket.flows, elsewhere), AMOUNT_TOLERANCE)
    for name, unit in () if problem.scenario.events else problem.plant.continuous_units.items():
        idle = problem.state.units[name].running_since is None
        if idle and unit.min_run > problem.hours + TIME_TOLERANCE:
            spent = total(b.mode_hours[name, mode] for b in model.buckets for mode in unit.modes)
            model.keep(Limit("min_run", name), spent, 0.0)


def _must_run(model: Relaxation, bucket: Bucket) -> None:
    """Only where no event can excuse it: in a calm stretch, with time left for a run."""
    problem, era = model.problem, bucket.era
    units, eras = problem.plant.continuous_units, list(model.hours.eras(era.start, era.end))
    longest = max((unit.min_run for unit in units.values()), default=0.0)
    near_the_end = bool(problem.scenario.events) and problem.end - eras[0][0].start < longest
    if near_the_end or any(one.disturbed for one, _ in eras):
        return
    for name in (name for name, unit in units.items() if unit.must_run):
        spent = total(bucket.mode_hours[name, mode] for mode in units[name].modes)
        model.keep(Limit("must_run", name), era.end - era.start - TIME_TOLERANCE, spent)
        forcing = {Limit("must_run", name), Limit("min_rate", name)}.isdisjoint(model.waived)
        for tank in _always_filled(problem, name) if forcing else ():
            drawn = through(bucket.flows, [pipe for pipe in bucket.flows if pipe.source == tank])
            model.keep(Limit("standing", tank), drawn, AMOUNT_TOLERANCE)


def _always_filled(problem: Problem, name: str) -> list[str]:
    """The standing tanks that a unit fills whenever it runs."""
    by_mode = []
    for mode in problem.plant.units[name].modes.values():
        made = [one for one, share in mode.outputs.items() if share.low * mode.rate.low > 0]
        ways = (problem.flowsheet.pipes_from(name, material) for material in made)
        by_mode.append({pipes[0].target for pipes in ways if len(pipes) == 1})
    tanks = problem.plant.tanks
    return [one for one in tanks if tanks[one].standing and all(one in own for own in by_mode)]


def _demand(model: Relaxation) -> None:
    problem = model.problem
    for name, order in problem.orders.items():
        model.keep(Limit("demand", name), order.amount.low - AMOUNT_TOLERANCE, model.lifted(name))
    for name, wanted in problem.wanted.items():
        delivered = model.moved(problem.pipes_into[name])
        model.keep(Limit("demand", name), wanted - AMOUNT_TOLERANCE, delivered)
    for account, owed in model.buckets[-1].owed.items():
        model.keep(Limit("demand", *account), owed, AMOUNT_TOLERANCE)
