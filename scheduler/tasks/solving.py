"""From a plan with open tasks to a schedule: CP-SAT makes the choices, and an LP times them."""

import logging
from collections import defaultdict
from dataclasses import replace
from functools import partial
from math import floor, inf, log2
from random import Random
from statistics import median
from typing import NamedTuple

import networkx as nx

from ...network import LevelCorrection, Outage, Schedule, YieldLoss
from ..grid.prudence import petty_cost
from ..problem.problem import Problem
from ..problem.scaling import fixed_costs
from ..problem.views import with_only
from ..search.sketching import round_step
from ..search.timing import TIE_BREAK
from ..solvers.answer import Answer
from ..solvers.budget import Allowance, Budget
from ..solvers.discrete import Style, solve_discrete
from ..solvers.linear import solve_linear
from .model import Scope, Steps, TaskModel
from .plan import Plan, due, scheduled
from .pruning import pruned, restored
from .reopening import Opening, Reopener
from .rules.batches import add_batches
from .rules.calm import charge_changes
from .rules.flows import add_feeds, add_shipments, add_totals
from .rules.pins import add_pins
from .rules.resources import add_resources
from .rules.tanks import add_tanks

log = logging.getLogger(__name__)
# CP-SAT counts costs in so many steps to a usual fixed cost. More find smaller gains, slowly.
COST_STEPS = 8
# Until a plan is finished, a typical amount that no rack can have is priced as so many fixed costs.
DEAD_END = 2.0
# The work of building, timing and auditing: for each task, and for each of CP-SAT's columns.
WORK_PER_TASK, WORK_PER_COLUMN = 3e-4, 6e-5
# A shipment that others follow is priced at so many times the dearest.
FOLLOWED = 5.0
# Where any way to serve its shipments is sought, a larger model than this gets more work.
USUAL_COLUMNS = 350
# With more tasks than this, the LP after a step leaves those that are far from it.
MANY_TASKS = 60
# A pin gets two steps, unless that makes more than so many to a usual task.
FINEST_FOR_PINS = 16


def suits_tasks(problem: Problem) -> bool:
    """Whether the task model can state the plant, and has more to offer than a grid."""
    plant, scenario = problem.plant, problem.scenario
    if not (problem.has_movements or problem.racks) or not plant.tanks or problem.hours <= 0:
        return False
    counted = any(tank.holding_cost for tank in plant.tanks.values())
    return not (
        plant.continuous_units
        or plant.markets
        or problem.for_makespan
        or (scenario.period and (counted or plant.units))
        or any(unit.must_run for unit in plant.units.values())
        or any(all(end in plant.units for end in pipe[:2]) for pipe in plant.connections)
        or _has_other_events(problem)
    )


def _has_other_events(problem: Problem) -> bool:
    """Whether any event that the task model leaves out is yet to tell on the plant."""
    scenario, units = problem.scenario, problem.state.units
    begun = {name: unit.running_since or 0.0 for name, unit in units.items() if unit.batch}
    losses = (one for one in scenario.events_of(Outage) if one.loses_batch and one.target in begun)
    return (
        any(event.at > problem.start for event in scenario.events_of(LevelCorrection))
        or any(e.end > problem.start and e.at < due(problem, e.target) for e in losses)
        or any(e.end > begun.get(e.target, problem.start) for e in scenario.events_of(YieldLoss))
        or any(due(problem, name) > problem.end or _is_trapped(problem, name) for name in begun)
    )


def _is_trapped(problem: Problem, unit: str) -> bool:
    """Whether a batch under way has an output for which no order or pipe can make room."""
    plant, state, before = problem.plant, problem.state, problem.state.units[unit]
    assert before.batch and before.mode
    for material, share in plant.units[unit].modes[before.mode].outputs.items():
        places = {pipe.target for pipe in problem.pipes_from[unit] if pipe.material == material}
        if all(name in plant.tanks and not problem.pipes_from[name] for name in places):
            room = sum(max(plant.tanks[n].capacity - state.tanks[n].level, 0.0) for n in places)
            orders = problem.orders.items()
            room += sum(one.amount.high for n, one in orders if places & problem.serving[n].keys())
            inside = before.batch.size * share.low - before.batch.released.get(material, 0.0)
            if inside > room + problem.preferences.tolerance:
                return True
    return False


class Way(NamedTuple):
    """How CP-SAT searches, and the least number of steps to a usual task and to a typical amount.

    More steps lose less to rounding, and are slower to search.
    """

    style: Style
    time_steps: float
    amount_steps: float


class Solved(NamedTuple):
    """If `proven`, CP-SAT saw all that was open."""

    schedule: Schedule | None
    proven: bool


class TaskSolver:
    def __init__(self, problem: Problem, budget: Budget, random: Random) -> None:
        problem = _with_followers_priced(problem)
        self.problem, self.budget, self.random = problem, budget, random
        self.reopener = Reopener(problem, random)
        usual = median(fixed_costs(problem.plant) or [petty_cost(problem)])
        self._feeders: dict[str, set[str]] = defaultdict(set)
        for name in problem.racks:
            material = problem.plant.outlets[name].material
            pipes = (pipe[:2] for pipe in problem.plant.connections if pipe.material == material)
            self._feeders[material] |= nx.ancestors(nx.DiGraph([(name, name), *pipes]), name)
        self._cost_step = usual / COST_STEPS

    def solved(self, plan: Plan, opening: Opening, scope: Scope, work: float, way: Way) -> Solved:
        problem, budget = self.problem, self.budget
        spans = (pin.end - pin.start for pin in problem.pins if pin.overlap(*opening.window))
        step = max(min(spans, default=inf) / 2, self.reopener.usual / FINEST_FOR_PINS)
        steps = Steps(
            2.0 ** floor(log2(min(step, self.reopener.usual / way.time_steps)) + 1e-9),
            round_step(problem.typical_amount / way.amount_steps),
        )
        reopened = self.reopener.reopened(plan, opening, scope.until)
        model = self._built(reopened, scope, steps)
        if opening.roomy or scope.until < inf:
            work *= max(len(model.program.columns) / USUAL_COLUMNS, 1.0) ** 1.5
        # CP-SAT's own count of its work steers the search, so that a busy machine only slows it.
        allowance = Allowance(work, budget.seconds, self.random.randrange(2**30), budget.stop)
        answer = solve_discrete(model.program, allowance, self._cost_step, style=way.style)
        tasks = sum(map(len, plan.values()))
        budget.spend(
            work
            - answer.spare_work
            + WORK_PER_TASK * tasks
            + WORK_PER_COLUMN * len(model.program.columns)
        )
        timed = None
        if answer:
            timing = partial(
                self.timed, _read(reopened, model, answer), steps.time, scope.until == inf
            )
            timed = (timing(opening) if tasks > MANY_TASKS else None) or timing()
        outcome = len(model.program.columns), bool(answer), bool(timed), answer.proven
        log.debug("%s, %s, %s: %s", opening, scope[:2], way, outcome)
        return Solved(timed, answer.proven)

    def timed(
        self,
        plan: Plan,
        blur: float = 0.0,
        finished: bool = True,
        near: Opening | None = None,
    ) -> Schedule | None:
        """The best times and amounts for a plan's choices, or for those `near` an opening.

        Of equals, the earliest.
        """
        kept = self.reopener.kept(plan, finished, near)
        model = self._built(kept, Scope(), None, blur)
        for placed in (one for chain in model.placed.values() for one in chain):
            model.program.charge(TIE_BREAK, placed.stretch.end)
        if not finished:
            self._charge_dead_ends(model)
        answer = solve_linear(model.program, self.budget.grace())
        return scheduled(self.problem, _read(kept, model, answer)) if answer else None

    def _built(self, plan: Plan, scope: Scope, steps: Steps | None, blur: float = 0.0) -> TaskModel:
        near = pruned(self.problem, plan, self.reopener.chains)
        left_out = {chain.place for chain, tasks in plan.items() if tasks and not near[chain]}
        scope = scope._replace(later={*scope.later, *left_out})
        model = TaskModel(self.problem, near, scope, steps, blur)
        add_shipments(model)
        add_feeds(model, self.reopener.chains)
        add_batches(model, self.reopener.chains)
        add_totals(model)
        add_tanks(model)
        add_resources(model)
        add_pins(model)
        charge_changes(model)
        if scope.until < self.problem.end:
            self._charge_dead_ends(model)
        return model

    def _charge_dead_ends(self, model: TaskModel) -> None:
        """A rack goes on after the hours in hand, so stock is better where it can get to one."""
        problem = self.problem
        price = DEAD_END * self._cost_step * COST_STEPS / problem.typical_amount
        for name, visits in model.visits.items():
            for visit in visits:
                if name not in self._feeders.get(visit.material, (name,)):
                    model.program.charge(price if visit.fills else -price, visit.amount)


def _read(plan: Plan, model: TaskModel, answer: Answer) -> Plan:
    for placed in model.placed.values():
        placed[:] = [one for one in placed if one.stretch.freedom]
    return restored(plan, model.read(answer))


def _with_followers_priced(problem: Problem) -> Problem:
    """A shipment that is short by any amount stops all that come after it."""
    scenario, followed = problem.scenario, {one.after for one in problem.shipments.values()}
    if followed <= {None}:
        return problem
    scenario, price = with_only(scenario, scenario.shipments), FOLLOWED * problem.dearest
    orders, receipts = (
        {n: replace(one, short_cost=price) if n in followed else one for n, one in own.items()}
        for own in (scenario.orders, scenario.receipts)
    )
    return problem.revised(orders=orders, receipts=receipts, events=scenario.events)
