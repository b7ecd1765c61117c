"""One schedule, by any method, within a limit."""

import logging
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from math import inf
from numbers import Integral
from threading import Event
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple

from ..network import Scenario, Schedule, State
from ..network.dates import time_text
from ..network.restating import Units
from ..network.schedule import table
from ..sim import Audit, draw_history
from .methods import method_named
from .problem.problem import Problem
from .problem.scaling import restated, units_for
from .search.baseline import carried_on, post_baseline
from .search.candidates import Candidate, is_worth_changing, judge
from .search.finishing.pruning import pruned, pruning_work
from .search.finishing.restoring import restored
from .search.finishing.steadying import steadier, steadying_work
from .search.finishing.tokens import without_tokens
from .search.incumbent import (
    Incumbent,
    Iteration,
    NearMiss,
    NoSchedule,
    Progress,
    Restated,
    gap,
    is_closed,
)
from .search.pooling.batch_feeds import refuse_unplannable_batches
from .search.pooling.waivers import with_waivers
from .search.profit import refuse_unlimited_profit
from .solvers.budget import Budget, halt
from .solvers.cores import MOST_WORKERS, collecting_seldom, using
from .solvers.processes import warm_up
from .solvers.statistics import SOLVER_ERRORS, Statistics, counting

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)
# For a call that gives no limit. More finds better schedules, and keeps a user waiting longer.
DEFAULT_SECONDS = 30.0
# How long a method may take to finish the step that it is on when its time is up. More saves a
# late find, and overruns the limit further.
GRACE_SECONDS = 0.7
# Kept back from the search, for taking token rows out of its result and making it steady: so many
# seconds at least, and at most this share of the limit. More leaves less to find a cheaper one.
TIDYING_SECONDS, FINISHING_SHARE = 0.1, 0.08
# With pools each step is slower, and there are needless movements to take out too.
POOLED_FINISHING_SHARE = 0.15
# Under a work limit, finishing has its own: this share, or at least so much.
FINISHING_WORK_SHARE, LEAST_FINISHING_WORK = 0.15, 0.5
# What putting back parts of a promised plan may take of that.
RESTORING_SHARE = 0.6
# A re-plan starts from a plan that was finished, and by the clock gets no more than this.
REPLAN_FINISHING_SECONDS = 0.25


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A schedule that has passed its `audit`.

    No schedule that keeps the rules beats `bound`, a cost or, under the makespan objective, an
    hour. `gap` is the share of the result that may yet be saved. Both are None if unknown.
    `statistics` has counts by heading, such as the candidates `rejected` by each rule.
    """

    schedule: Schedule = field(repr=False)
    audit: Audit
    bound: float | None
    gap: float | None
    seconds: float
    stopped_by: str
    history: tuple[Progress, ...] = field(repr=False)
    iterations: tuple[Iteration, ...] = field(repr=False)
    statistics: Mapping[str, Mapping[str, int]] = field(default_factory=dict, repr=False)

    @property
    def slot_bound(self) -> float | None:
        """What `lagrangian` proves of the schedules that fit in `slots` slots, and of no others."""
        return max(
            (r.slot_bound for r in self.iterations if r.slot_bound is not None), default=None
        )

    @property
    def slots(self) -> int | None:
        return next((row.slots for row in self.iterations if row.slots), None)

    def iterations_table(self) -> "DataFrame":
        return table(self.iterations, Iteration._fields)

    def history_table(self) -> "DataFrame":
        return table(self.history, Progress._fields)


def solve(
    scenario: Scenario,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
    hindsight: bool = False,
    state: State | None = None,
    previous: Schedule | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    workers: int | None = None,
) -> Solution:
    """Schedule a scenario from `state` (default: hour zero), starting from a `previous` plan.

    The search sees the events known at the start, or in `hindsight` all of them, with those
    that `seed` draws from its uncertainty. Changes to a `previous` plan have the scenario's price.
    It ends when it stops gaining, after `time_limit` seconds (30 if neither limit is given), after
    `work_limit` units of work, when `stop` is set, or on Ctrl-C. It keeps `workers` cores busy, by
    default all. The same seed and work limit give the same schedule on any number of them.
    Raises `NoSchedule` if none was found.
    """
    limits = checked_limits(method, time_limit, work_limit, seed, DEFAULT_SECONDS, workers)
    scenario = draw_history(scenario, seed) if hindsight else scenario
    price = scenario.rolling.change_price
    problem = Problem.known(scenario, state, hindsight, promised=previous, change_price=price)
    return search(problem, limits, previous, on_progress, stop)[0]


class SearchLimits(NamedTuple):
    """How one plan is to be searched for."""

    method: str
    seconds: float
    work: float
    seed: int
    workers: int | None = None


def search(
    problem: Problem,
    limits: SearchLimits,
    previous: Schedule | None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    carried: Candidate | None = None,
) -> tuple[Solution, Candidate]:
    """`carried` is what comes of the `previous` plan in a live plant, where that is known."""
    refuse_if_over(problem)
    refuse_unlimited_profit(problem)
    refuse_unplannable_batches(problem)
    started, budget, incumbent = monotonic(), Budget(limits.seconds, limits.work), Incumbent()
    warm_up()
    with counting((statistics := Statistics()).add), collecting_seldom(), using(limits.workers):
        stopped_by = _supervise(
            partial(_work, problem, limits, previous, carried, budget, incumbent),
            budget,
            partial(incumbent.pass_on, on_progress),
            stop or Event(),
        )
    best, bound, counts = incumbent.best, incumbent.bound, statistics.counts()
    log.info("%s stopped by %s: %s", limits.method, stopped_by, counts)
    if not best or not best.audit.feasible:
        stopped_by = "infeasibility" if incumbent.impossible else stopped_by
        why = _why_none(problem, best, stopped_by, counts)
        if best and best.breaches:
            error = NearMiss(why, stopped_by)
            error.nearest = best
            raise error
        raise NoSchedule(why, stopped_by)
    solution = Solution(
        schedule=best.schedule,
        audit=best.audit,
        bound=bound,
        gap=gap(best.cost, bound),
        seconds=monotonic() - started,
        stopped_by="optimum" if is_closed(best, bound) else stopped_by,
        history=tuple(incumbent.history),
        iterations=tuple(incumbent.iterations),
        statistics=counts,
    )
    return solution, best


def _work(
    problem: Problem,
    limits: SearchLimits,
    previous: Schedule | None,
    carried: Candidate | None,
    budget: Budget,
    incumbent: Incumbent,
) -> str | None:
    """The method sees the problem in units that suit solvers, and the user's audit has the say."""
    method, units = method_named(limits.method), units_for(problem)
    scaled, own = problem, incumbent
    incumbent.post(carried, "previous plan")
    if units != Units():
        log.info("The solvers see the figures multiplied by %s.", units)
        scaled, own = restated(problem, units), Restated(incumbent, problem, units.inverse)
        if carried:
            own.post(
                judge(scaled, units.schedule(carried.schedule), doubtful=True), "previous plan"
            )
        elif previous:
            rest = previous.between(problem.start, problem.end)
            incumbent.post(carried_on(problem, rest), "previous plan")
    share = POOLED_FINISHING_SHARE if scaled.pools.tanks else FINISHING_SHARE
    kept = min(steadying_work(scaled) + pruning_work(scaled), share * limits.seconds)
    with budget.keeping(max(kept, TIDYING_SECONDS)) as rest:
        post_baseline(scaled, rest, previous and units.schedule(previous), own)
        stopped_by = with_waivers(lambda p, b: method(p, b, limits.seed, own), scaled, rest, own)
    incumbent.impossible = own.impossible
    wanted = not carried or (incumbent.best and is_worth_changing(carried, incumbent.best))
    if own.best and own.best.audit.feasible and wanted:
        seconds, work = (
            budget.seconds,
            max(FINISHING_WORK_SHARE * limits.work, LEAST_FINISHING_WORK),
        )
        if (mending := problem.preferences.mending) and not budget.repeatable:
            seconds = min(seconds, REPLAN_FINISHING_SECONDS * mending.effort)
        _finish(own.best, Budget(seconds, work, budget.stop), own)
    return stopped_by


def _finish(best: Candidate, budget: Budget, incumbent: Incumbent) -> None:
    for found in restored(best, share := budget.part(RESTORING_SHARE)):
        incumbent.replace(best := found, "promised plan put back")
    budget.take_back(share)
    if (tidy := without_tokens(best, budget)) is not best:
        incumbent.replace(tidy, "token rows taken out")
    for found in pruned(tidy, share := budget.part(0.6 * bool(best.problem.pools.tanks))):
        incumbent.replace(tidy := found, "movements taken out")
    budget.take_back(share)
    for found in steadier(tidy, budget):
        incumbent.replace(found, "made steady")


def refuse_if_over(problem: Problem) -> None:
    if problem.hours <= 0:
        now = time_text(problem.scenario.start, problem.start)
        raise NoSchedule(f"The state is at {now}, so no time is left to plan.")


def checked_limits(
    method: str,
    time_limit: float | None,
    work_limit: float | None,
    seed: int,
    usual: float = inf,
    workers: int | None = None,
) -> SearchLimits:
    """The limits that a caller gave, or else the `usual` seconds. Raises ValueError if unsound."""
    method_named(method)
    for name, limit in (("time_limit", time_limit), ("work_limit", work_limit)):
        if limit is not None and not 0 < limit < inf:
            raise ValueError(f"{name} must be a number above 0, not {limit!r}.")
    if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= MOST_WORKERS):
        raise ValueError(
            f"workers must be a whole number from 1 to {MOST_WORKERS}, not {workers!r}."
        )
    seconds = time_limit or (inf if work_limit else usual)
    return SearchLimits(method, seconds, work_limit or inf, seed, workers and int(workers))


def _supervise(
    work: Callable[[], str | None], budget: Budget, report: Callable[[], None], stop: Event
) -> str:
    """Run `work` on another thread, so that no solver can hold up a deadline or Ctrl-C."""
    pool = ThreadPoolExecutor(1)
    running = pool.submit(copy_context().run, work)
    try:
        while not wait([running], timeout=0.05).done:
            report()
            if stop.is_set():
                return "interrupt"
            if monotonic() > budget.deadline + GRACE_SECONDS:
                return "time limit"
        stopped_by = running.result()
        return budget.spent_by or stopped_by or "no more gain"
    except KeyboardInterrupt:
        stop.set()
        return "interrupt"
    finally:
        halt(budget.stop)
        pool.shutdown(wait=False)
        report()


def _why_none(
    problem: Problem,
    best: Candidate | None,
    stopped_by: str,
    counts: Mapping[str, Mapping[str, int]],
) -> str:
    errors = sum(counts.get(SOLVER_ERRORS, {}).values())
    remedy = f" Solvers broke down {errors} times: --verbose says how." if errors else ""
    if best and not best.breaches:
        unmet = ", ".join(violation.where for violation in best.audit.violations)
        end = time_text(problem.scenario.start, problem.end)
        return f"No schedule found meets {unmet} in full by {end}.{remedy}"
    if pin := next((one for one in (best.breaches if best else ()) if one.rule == "pin"), None):
        return f"No schedule found keeps the pins (stopped by {stopped_by}). {pin.message}.{remedy}"
    forced = [name for name, unit in problem.plant.units.items() if unit.must_run]
    forced += [name for name, unit in problem.state.units.items() if unit.running_since is not None]
    cause = f" These units cannot simply stand idle: {', '.join(dict.fromkeys(forced))}."
    cause = cause if forced else ""
    if best:
        first = best.breaches[0]
        when = time_text(problem.scenario.start, first.time)
        cause += f" The nearest leaves {first.where} idle for {first.duration:.3g} h from {when}."
        modes = problem.plant.units[first.where].modes.values()
        if limited := dict.fromkeys(name for mode in modes for name in mode.feed_specs):
            cause += f" It may lack a feed within its limits on {', '.join(limited)} (feed_specs)."
    return f"No schedule found keeps the rules (stopped by {stopped_by}).{cause}{remedy}"
