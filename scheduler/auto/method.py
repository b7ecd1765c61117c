"""The default method. It cuts a problem up where that is too long to search whole."""

from functools import partial

from ...network import Schedule
from ...network.restating import Units
from ..grid.plans import GridPlan, Reporter, Workers
from ..grid.subprograms import STRETCH_POINTS
from ..problem.parts import independent_parts
from ..problem.problem import Problem
from ..problem.views import without_periods
from ..search.baseline import post_baseline
from ..search.bound import lower_bound
from ..search.candidates import judge
from ..search.grids import batch_step, fits_grid
from ..search.incumbent import Incumbent, Restated
from ..search.timing import retime
from ..solvers.budget import Budget
from ..tasks.solving import suits_tasks
from .lanes import search
from .sequencing import promise_of_sequencing
from .windows import is_long, search_in_windows

# From this many periods of batches on, a plant is planned a period at a time.
MANY_PERIODS = 4
# What a first stage may take, where the portfolio follows on the whole problem.
FIRST_STAGE_SHARE = 0.8


def auto(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> None:
    plant, scenario, bounded = problem.plant, problem.scenario, problem.preferences.bounded
    periods = len(scenario.period_ends) - scenario.period_of(problem.start) + 1
    if suits_tasks(problem):
        search(problem, budget, seed, incumbent, bounded=bounded)
        return
    if periods >= MANY_PERIODS and not problem.has_flows and _has_short_periods(problem):
        _by_periods(problem, budget, seed, incumbent)
        bounded = False
    elif problem.instant_pipes and len(parts := independent_parts(problem)) > 1:
        _by_parts(problem, parts, budget, seed, incumbent)
        return
    elif plant.is_discrete and promise_of_sequencing(steady := without_periods(problem)) == 1:
        _without_counts(problem, steady, budget, seed, incumbent)
    elif is_long(problem):
        search_in_windows(problem, budget, seed, incumbent)
        return
    if not budget.spent_by:
        search(problem, budget, seed, incumbent, bounded=bounded)


def _has_short_periods(problem: Problem) -> bool:
    """Whether the grid loses nothing, and a period on it is small enough for one MIP."""
    steps = (problem.scenario.period or problem.end) / batch_step(problem)
    return steps <= 1.5 * STRETCH_POINTS and fits_grid(problem)


def _by_periods(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> None:
    """No batch crosses the end of a period, so a MIP for each in turn does best."""
    plans = [GridPlan(part, seed) for part in independent_parts(problem)]
    reporter = Reporter(problem, incumbent, plans)
    with budget.keeping(reporter.seconds) as rest:
        Workers(plans, rest, seed, reporter).work(partial(_post_bound, problem, rest, incumbent))
    reporter.post("grid")


def _post_bound(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    if problem.preferences.bounded:
        incumbent.post_bound(lower_bound(problem, budget.grant(min(budget.left / 10, 10.0))).value)


def _by_parts(
    problem: Problem, parts: list[Problem], budget: Budget, seed: int, incumbent: Incumbent
) -> None:
    """Parts that share nothing are planned in turn, each with a share for its number of pipes."""
    whole = incumbent.best.schedule if incumbent.best else Schedule()
    schedules = [_within(part, whole) for part in parts]
    _post_bound(problem, budget, incumbent)
    for number, part in enumerate(parts):
        sizes = [len(other.plant.connections) + 1 for other in parts[number:]]
        share, own = budget.part(sizes[0] / sum(sizes)), Incumbent()
        post_baseline(part := part.preferring(bounded=False), share, schedules[number], own)
        auto(part, share, seed, own)
        budget.take_back(share)
        schedules[number] = own.best.schedule if own.best else schedules[number]
        runs = tuple(run for one in schedules for run in one.runs)
        joined = Schedule(runs, tuple(row for one in schedules for row in one.transfers))
        incumbent.post(judge(problem, joined, doubtful=part is not parts[-1]), "parts joined")


def _within(part: Problem, schedule: Schedule) -> Schedule:
    plant = part.plant
    rows = (r for r in schedule.transfers if r.source in plant.tanks or r.pipe in plant.connections)
    return Schedule(tuple(run for run in schedule.runs if run.unit in plant.units), tuple(rows))


def _without_counts(
    problem: Problem, steady: Problem, budget: Budget, seed: int, incumbent: Incumbent
) -> None:
    """CP-SAT cannot count stock as periods end. It sequences without that, and an LP retimes."""
    share, own = budget.part(FIRST_STAGE_SHARE), Restated(incumbent, problem, Units(), exact=False)
    post_baseline(steady, share, incumbent.best and incumbent.best.schedule, own)
    auto(steady, share, seed, own)
    budget.take_back(share)
    if incumbent.best:
        incumbent.post(retime(problem, incumbent.best.outline, budget.grace()), "stock counted")
