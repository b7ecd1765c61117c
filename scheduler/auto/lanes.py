"""The default method on one window: each core starts, improves and starts again."""

import logging
from functools import partial
from math import inf
from queue import SimpleQueue
from random import Random
from threading import Event
from typing import NamedTuple

from ...network import Schedule
from ...sim import Audit
from ..problem.problem import Problem
from ..search.baseline import is_retimed_later
from ..search.bound import SAFETY, Bound, lower_bound, optional_units, standby_units
from ..search.candidates import Candidate, gains, score_of
from ..search.incumbent import Incumbent, is_closed
from ..search.neighbourhoods import troubles
from ..search.timing import lp_count, retime
from ..solvers.budget import Budget, halt, interruptible
from ..solvers.cores import CORES, in_parallel, workers
from ..solvers.processes import Line, RemoteCall, WorkerLost
from ..solvers.statistics import SOLVER_ERRORS, count
from ..tasks.solving import suits_tasks
from .mending.patience import Patience
from .operators import Means, Operator, Step, pick
from .portfolio import Portfolio
from .sequencing import FEW_MISSED
from .task_search import TaskSearch, serves_all

log = logging.getLogger(__name__)
# More patience finds better schedules, and keeps a user waiting longer for none.
# A start that takes less than the usual work, with its moves, counts for less.
FRUITLESS_STARTS, USUAL_START_WORK = 6, 2.0
# So many dives may go before a search by tasks, which then has this work before another move.
FIRST_DIVES, TASKS_TURN = 2, 1.0
# A candidate this far behind the best is soon given up.
FAR_BEHIND = 0.2
# What the bound gets of one core's budget, and at most.
BOUND_SHARE, MOST_BOUND_WORK = 0.25, 14.0
# The work of building, retiming and auditing in a step: at least, and for each pipe in each slot.
STEP_WORK, WORK_PER_FLOW = 0.1, 5e-5


def search(
    problem: Problem,
    budget: Budget,
    seed: int,
    incumbent: Incumbent,
    *,
    bounded: bool = True,
    hurried: bool = False,
) -> None:
    """Improve on the incumbent until the budget is spent or the search stops gaining.

    If `hurried`, stop as soon as all orders are met.
    """
    best, bound = incumbent.best, Bound(incumbent.bound)
    if best and (patience := Patience(problem)).remaining(best, budget.left) <= 0:
        if is_retimed_later(problem) and patience.is_dearer(best):
            incumbent.post(retime(problem, best.outline, budget.grace()), "previous plan, retimed")
        return
    # Each worker beyond the second would hold up a re-plan for longer than that takes.
    busy = min(CORES, workers()) if problem.preferences.hasty else workers()
    lanes = range(CORES if budget.repeatable else busy)
    bounding = min(1, len(lanes) - 1) if bounded else None
    tasks = [
        Task(problem, budget.twin(), best, bound, lane, seed, lane == bounding, hurried)
        for lane in lanes
    ]
    here = tasks[0]
    here.budget.stop = Event()
    inboxes: list[SimpleQueue[News]] = [SimpleQueue() for _ in lanes]
    jobs = [None, *(_started(task) if busy > 1 else None for task in tasks[1:])]

    def post(lane: int, item: News) -> None:
        if isinstance(item, Bound):
            incumbent.impossible |= item.impossible
            incumbent.post_bound(item.value)
        else:
            incumbent.post(item.of(problem), item.source, lane)
        if not budget.repeatable:
            for other, job in (one for one in enumerate(jobs) if one[0] != lane):
                (job.tell if job else inboxes[other].put)(item)
            if is_closed(incumbent.best, incumbent.bound):
                end()

    def end() -> None:
        for task in tasks[1:]:
            task.budget.deadline = 0.0
        halt(here.budget.stop)
        for job in filter(None, jobs):
            job.hurry()

    def searched(lane: int) -> float:
        try:
            if job := jobs[lane]:
                return job.result(partial(post, lane)) or 0.0
        except WorkerLost as error:
            _report(error)
        return _run(tasks[lane], Line(partial(post, lane), inboxes[lane]))

    def run(lane: int) -> float:
        """By the clock, a re-plan is over as soon as any lane has had enough."""
        work = searched(lane)
        if problem.preferences.mending and not budget.repeatable:
            end()
        return work

    with interruptible(budget.stop, partial(halt, here.budget.stop)):
        budget.work = min(in_parallel(run, lanes))


def _started(task: "Task") -> RemoteCall | None:
    try:
        return RemoteCall(partial(_run, task), task.budget.stop)
    except WorkerLost as error:
        return _report(error)


def _report(error: WorkerLost) -> None:
    log.warning("%s Its search runs in this process, more slowly.", error)
    count(SOLVER_ERRORS, "worker")


class Task(NamedTuple):
    """What one core starts from. It finds a better bound if it is `bounding`."""

    problem: Problem
    budget: Budget
    best: Candidate | None
    bound: Bound
    lane: int
    seed: int
    bounding: bool
    hurried: bool


class Find(NamedTuple):
    """A candidate on its way to another core, which has the problem already."""

    source: str
    schedule: Schedule
    audit: Audit
    cost: float
    score: float

    def of(self, problem: Problem) -> Candidate:
        return Candidate(problem, *self[1:])


News = Find | Bound


def _run(task: Task, line: Line) -> float:
    """Returns the work that is left."""
    Lane(task, line).run()
    return task.budget.work


class Lane:
    """One core's search. Under a work limit it hears nothing of the others, and so repeats."""

    def __init__(self, task: Task, line: Line) -> None:
        problem, budget, self.best, self.bound, lane, seed, self.bounding, self.hurried = task
        self.problem, self.budget, self.line = problem, budget, line
        # Each further pair of lanes is like the first, under a seed that no user can give.
        pair, self.core = divmod(lane, CORES)
        self.random = Random((seed + pair * 2**32) * CORES + self.core)
        self.portfolio = Portfolio(problem, Means(budget, self.random, self._keep), self.core)
        self.optional, self._appetite = optional_units(problem), 0.85
        self._source, self._late = "", budget.left * BOUND_SHARE
        self._patience, self._mending = Patience(problem), problem.preferences.mending

    @property
    def leader(self) -> Candidate | None:
        """The best candidate of any core, once the news has been read."""
        while not self.line.news.empty():
            self._learn(self.line.news.get())
        return self.best

    def _learn(self, news: News) -> None:
        if isinstance(news, Bound):
            self.bound = news
            return
        found = news.of(self.problem)
        if not self.best or found.rank < self.best.rank:
            self.best = found

    def run(self) -> None:
        portfolio, fruitless = self.portfolio, 0.0
        afresh = bool(self._mending and self._mending.afresh)
        if suits_tasks(self.problem):
            fruitless = self._search_tasks()
        elif self._mending and self.core == 0 and not afresh:
            self._repair()
        portfolio.follow(self.best)
        if (
            not (self._done() or self.core or afresh)
            and self.best
            and self._nearly_works(self.best)
        ):
            self._improve(self.best)
        while not self._done() and not self._gives_up(fruitless):
            starts = [(start, 1.0) for start in portfolio.starts]
            start = portfolio.opening(self.leader) or pick(starts, self.leader, self.random)
            before = score_of(self.leader)
            weight = self._turn(start)
            fruitless = 0 if gains(before, score_of(self.leader)) else fruitless + weight
        if not self.budget.cut_off:
            self._find_bound()

    def _repair(self) -> None:
        """Each step opens more around what the leader misses."""
        portfolio = self.portfolio
        for repair in portfolio.repairs.steps(portfolio.sequenced):
            if not self.leader or self._done() or not self._is_missing():
                return
            step, spent = self._take(repair, leader := self.leader)
            repair.record(spent, gains(leader.score, score_of(step.found)))

    def _is_missing(self) -> bool:
        return not (best := self.leader) or not best.audit.feasible or bool(best.new_losses)

    def _search_tasks(self) -> float:
        """Returns how many fruitless starts it stands for.

        Dives are the quicker way to a first plan for many batches, so the second core tries those,
        and gives the other moves a share of its time for as long as they gain.
        """
        dive, mixed = self.portfolio.dive_for_demand, bool(self.core and self.problem.plant.units)
        for _ in range(FIRST_DIVES * mixed):
            if not (self._done() or serves_all(self.leader)):
                self._take(dive, self.leader)
        search = TaskSearch(self.problem, Means(self.budget, self.random, self._keep), self.core)
        since, odds = self.budget.left, 1.0
        for found, source in search.finds(lambda: self.leader):
            self._source = source
            self._keep(found)
            if self._done():
                break
            if self._meets_all() or self.budget.left < 2 * self._late:
                self._find_bound()
            if mixed and (since - self.budget.left) * odds > TASKS_TURN and (best := self.leader):
                step, spent = self._take(
                    move := pick(self.portfolio.moves(), best, self.random), best
                )
                move.record(spent, gained := gains(best.score, score_of(step.found)))
                since, odds = self.budget.left, 8.0 if gained else odds / 2
        return FRUITLESS_STARTS / 2

    def _turn(self, start: Operator) -> float:
        """One start, improved. Returns how many fruitless starts it is, if it gains nothing."""
        portfolio, before = self.portfolio, score_of(self.leader)
        idle = portfolio.sequencing.idle = self._to_do_without() * (start is portfolio.afresh)
        left = self.budget.left
        step, spent = self._take(start, self.leader)
        if idle and score_of(step.found) > before + FAR_BEHIND * abs(before):
            # Doing without a unit is a gamble that often needs several throws.
            self._appetite *= 0.88
            return 0.5
        if (
            self._meets_all()
            or self.budget.left < self._late
            or (not step.found and start is not portfolio.afresh)
            or start.tries > 1
        ):
            self._find_bound()
        found, leader = step.found, self.leader
        if start is portfolio.afresh and not idle:
            portfolio.learn(found, leader)
        start.proven = step.proven
        portfolio.follow(leader)
        if portfolio.opening(leader) is None or (found is leader and portfolio.sequenced):
            found = found if step.proven else self._improve(found or leader)
        start.record(spent, gains(before, score_of(found)))
        return (
            FRUITLESS_STARTS / 2
            if step.proven
            else min(max((left - self.budget.left) / USUAL_START_WORK, 0.3), 1.0)
        )

    def _take(self, operator: Operator, candidate: Candidate | None) -> tuple[Step, float]:
        before, self._source = self.budget.left, operator.name
        operator.tries += 1
        self._keep((step := operator.apply(candidate)).found)
        slots = len(step.found.outline.slots) if step.found else 0
        flows = slots * len(self.problem.plant.connections) * lp_count(self.problem) ** 2
        self.budget.spend(STEP_WORK + WORK_PER_FLOW * flows)
        return step, before - self.budget.left

    def _improve(self, current: Candidate | None) -> Candidate | None:
        """Move on from a candidate, sideways too, until the moves stop gaining."""
        portfolio, stale = self.portfolio, 0
        while current and not self._done() and stale < self._stale_limit(current):
            if self.budget.left < self._late:
                self._find_bound()
            unproven = self.bound.value is None
            portfolio.sequencing.dispensable = self.optional if unproven else self.bound.idle
            move = pick(portfolio.moves(), current, self.random)
            portfolio.sequencing.idle = self._unused(current)
            step, spent = self._take(move, current)
            move.record(spent, gained := gains(current.score, score_of(step.found)))
            stale = 0 if gained else stale + 1 + 2 * (step.proven and move.thorough)
            if step.found and step.found.score < current.score + 1e-6:
                current = step.found
            if step.optimal and step.found and step.found.audit.feasible:
                self._post_bound(Bound(step.found.cost - SAFETY * abs(step.found.cost)))
        return current

    def _stale_limit(self, current: Candidate) -> int:
        leading, sequenced = score_of(self.leader), self.portfolio.sequenced
        if not self._meets_all() and sequenced:
            return 8 if current.score < 1.5 * leading else 4
        if not self._meets_all() and self.problem.pools.tanks and not current.breaches:
            return 4 if current.score <= leading + 1e-6 else 1
        if not self._meets_all():
            return int(current.score <= leading + 1e-6) + (self.portfolio.dive_for_demand.tries > 1)
        if current.score - leading > FAR_BEHIND * abs(leading):
            return 2 * (current.meets_all or (sequenced and len(current.missed) <= FEW_MISSED))
        return 4 if current.score > leading + 1e-6 else 6

    def _gives_up(self, fruitless: float) -> bool:
        """Never while there is no schedule, unless it is proven that none exists."""
        if not (self.leader and self.leader.audit.feasible):
            return self.bound.impossible
        return fruitless >= FRUITLESS_STARTS * (1 if self._meets_all() else 3)

    def _to_do_without(self) -> tuple[str, ...]:
        """Costly units to leave idle: at first any on standby, and others once orders are met."""
        first = not (self.core or self.portfolio.afresh.tries)
        if first and (standby := standby_units(self.problem)):
            return standby
        if not self.optional or not self._meets_all():
            return ()
        suggested = self.bound.idle
        if suggested and self.random.random() < self._appetite:
            return suggested
        return (self.random.choice(self.optional),) if self.random.random() < 0.3 else ()

    def _unused(self, current: Candidate) -> tuple[str, ...]:
        """The costly units that a candidate does without. Moves mostly leave them idle."""
        if current.missed or self.random.random() < 0.1:
            return ()
        used = {run.unit for run in current.schedule.runs}
        return tuple(name for name in self.optional if name not in used)

    def _meets_all(self) -> bool:
        return bool((leader := self.leader) and leader.audit.feasible and not troubles(leader))

    def _done(self) -> bool:
        if self.hurried and self._meets_all():
            return True
        remaining = self._patience.remaining(self.leader, self.budget.left)
        if self._mending:
            # A step that may yet save an order is seen through.
            self.budget.hold_to(inf if self._is_missing() else remaining)
        return bool(self.budget.spent_by or remaining <= 0) or is_closed(
            self.leader, self.bound.value
        )

    def _keep(self, found: Candidate | None) -> None:
        if found and (not self.best or found.rank < self.best.rank):
            self.best = found
            self.line.tell(Find(self._source, found.schedule, found.audit, found.cost, found.score))

    def _nearly_works(self, candidate: Candidate) -> bool:
        """Whether it is a plan worth improving before any fresh start."""
        lifts = any(row.target in self.problem.orders for row in candidate.schedule.transfers)
        return lifts and len(candidate.let_down) <= FEW_MISSED and not candidate.breaches

    def _find_bound(self) -> None:
        if self.bounding:
            self.bounding, share = False, BOUND_SHARE / (1 if self.portfolio.sequenced else 2)
            allowance = self.budget.grant(
                min(max(self.budget.left * share, STEP_WORK), MOST_BOUND_WORK)
            )
            self._post_bound(lower_bound(self.problem, allowance, score_of(self.leader)))

    def _post_bound(self, bound: Bound) -> None:
        self.bound = bound
        self.line.tell(bound)
