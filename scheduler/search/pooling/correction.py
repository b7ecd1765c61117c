"""Successive LPs, from a solution in which mixing is relaxed to one in which it is exact."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

from ....network.qualities.limits import Limit
from ...models.detailed import Model
from ...models.outline import Outline
from ...models.reading import read_schedule
from ...problem.problem import Problem
from ...rules.detailed_rules import with_rules
from ...rules.mixing import add_mixing, follow
from ...solvers.answer import Answer
from ...solvers.budget import Allowance
from ...solvers.linear import SuccessiveLinearPrograms, solve_linear
from ...solvers.program import total
from ..candidates import Candidate, gains, judge
from .linearisation import NOTHING, Linearisation
from .overshoots import overshoots
from .starts import as_traced, with_feeds_shut

log = logging.getLogger(__name__)
# Each round: by how much of a pool the fraction that is drawn from it may move, and what an amount
# of that costs, as a share of the dearest price. The first rounds look for gains, and the others
# for the nearest exact solution. More of the first end nearer to an optimum, and take longer.
Rounds = Sequence[tuple[float, float]]
ROUGHLY = ((1e3, 1e-5), (0.5, 1e-4), (0.3, 1e-4), (0.2, 1e-3), (0.1, 1e-2), (0, 0))
SEARCHING = ((1e3, 1e-5), (0.5, 1e-4), (0.3, 1e-3))
CLOSING_IN = ((0.3, 1e-2), (0.1, 0.1), (0.1, 0.3), (0.03, 1.0), (0.01, 1.0), (1e-3, 1.0), (0, 0))
STAYING_NEAR = ((0.02, 1e-3), (0.01, 0.1), (0.01, 1.0), (1e-3, 1.0), (1e-3, 1.0), (0, 0))
# Missing a limit by an amount costs so many times the dearest price. A narrow spec may be worth
# missing even so, and is then given the last.
PENALTY, LAST_PENALTY = 20.0, 2000.0
# LPs that promise to miss nothing and come no nearer go to and fro on something that has no drag.
# That is then given this one.
LAST_DRAG = 10.0
# A solution that is exact is good enough once no more than this share of its cost is left to save.
NEAR_ENOUGH = 2e-5
# Models of up to so many columns start from the relaxation too, and then with feeds shut.
SOME_COLUMNS, FEW_COLUMNS = 1000, 300
# An answer that the audit finds beyond a spec is moved in by so many times that, so often at most.
RETREAT, RETREATS = 3.0, 3


def mixes_in_haste(problem: Problem) -> bool:
    """Whether the first exact schedule has to do. Polishing it takes longer than finding it."""
    return problem.preferences.hasty and bool(problem.pools.tanks)


def solve_mixed(model: Model, allowance: Allowance, rival: float = inf) -> Answer:
    """The best answer found, with its mixing exact, to a model in which no choice is open.

    It may give up on one that will not cost less than a `rival`.
    """
    if not model.relaxed_mixing:
        return solve_linear(model.program, allowance)
    search, columns = _Rounds(model, allowance, rival), len(model.program.columns)
    traced = bool(model.outline.traced_from.transfers)
    if traced and columns > (FEW_COLUMNS if mixes_in_haste(model.problem) else SOME_COLUMNS):
        return search.run_from(as_traced(model))
    if not (relaxed := solve_linear(model.program, allowance)):
        return relaxed
    search.floor = relaxed.cost
    search.run(relaxed)
    if traced and search.may_gain:
        search.run_from(as_traced(model))
    if columns <= FEW_COLUMNS and search.may_gain:
        for start in with_feeds_shut(model, relaxed, allowance):
            if search.may_gain and gains(search.best.cost, start.cost):
                search.run(start)
    return replace(search.best, bound=relaxed.cost)


def audited(model: Model, answer: Answer, allowance: Allowance) -> Candidate | None:
    """An answer's schedule or, if the audit finds it beyond a spec, the nearest that is within."""
    problem, leeway = model.problem, dict[Limit, float]()
    for _ in range(RETREATS if model.relaxed_mixing else 0):
        if found := judge(problem, schedule := read_schedule(model, answer), doubtful=True):
            return found
        if not (beyond := overshoots(problem, schedule)):
            break
        leeway |= {one: leeway.get(one, 0.0) + RETREAT * by for one, by in beyond.items()}
        if not (answer := _Rounds(model, allowance, inf, leeway).run(answer, CLOSING_IN)):
            return None
    return judge(problem, read_schedule(model, answer))


def nearly_restored(model: Model, start: Answer, allowance: Allowance) -> Answer:
    """The best answer on the way to one with exact mixing. Its cost includes what it misses."""
    if not model.relaxed_mixing:
        return start
    search = _Rounds(model, allowance, inf)
    search.run(start, ROUGHLY)
    return search.nearest


def linearised(problem: Problem, outline: Outline) -> Model:
    """A model whose choices may be open, with its mixing about the schedule that it came from.

    Unlike the relaxation it cannot draw only the best of a pool. But it knows little of what other
    fills would do.
    """
    model = with_rules(Model(problem, outline), but=add_mixing)
    values, penalty = as_traced(model).values or (), PENALTY * _dearest(model)
    model.parcels, cost = follow(model, Linearisation(model.program, values, penalty, inf, 0.0))
    model.program.charges.append(cost)
    return model


class _Rounds:
    """No answer costs less than the `floor`."""

    def __init__(
        self,
        model: Model,
        allowance: Allowance,
        rival: float,
        leeway: Mapping[Limit, float] | None = None,
    ) -> None:
        self.model, self.allowance, self.rival, self.leeway = model, allowance, rival, leeway
        self.best, self.floor = Answer(), -inf
        self.nearest, self.traced_cost = Answer(), inf

    @property
    def may_gain(self) -> bool:
        return gains(min(self.best.cost, self.rival), self.floor) and not self.allowance.is_over

    def run_from(self, traced: Answer) -> Answer:
        """If long steps from an exact schedule do worse than it, short ones are tried."""
        self.run(traced)
        if self.rival == inf and self.may_gain and gains(self.best.cost, self.traced_cost):
            self.run(traced, STAYING_NEAR)
        return self.best

    def run(self, point: Answer, rounds: Rounds = (*SEARCHING, *CLOSING_IN)) -> Answer:
        """A start that is no solution of the model has no cost."""
        relaxation = self.model.relaxed_mixing
        assert relaxation
        price, solver = _dearest(self.model), SuccessiveLinearPrograms(self.allowance)
        penalty, unmixed = PENALTY, self.model.program.without(relaxation)
        last_missed, searching = inf, 0 if mixes_in_haste(self.model.problem) else len(SEARCHING)
        for number, (radius, drag) in enumerate(rounds):
            program = unmixed.copy()
            form = Linearisation(program, point.values or (), penalty * price, radius, drag * price)
            program.charges.append(follow(self.model, form, self.leeway)[1])
            cost, exact = form.at(program.cost()), not form.missed and point.cost < inf
            log.debug("Mixing: cost %.6g, missed by %.3g", cost, form.missed)
            if point.cost == inf and not form.missed:
                self.traced_cost = cost
            if point.cost < inf and (merit := cost + form.missed * price) < self.nearest.cost:
                self.nearest = replace(point, cost=merit)
            if exact and cost < self.best.cost:
                self.best = replace(point, cost=cost, proven=False)
            enough = min(self.best.cost, self.rival) - NEAR_ENOUGH * abs(cost)
            if enough <= self.floor or (exact and number >= searching):
                break
            if not radius or self.allowance.is_over:
                break
            if form.missed > 0.9 * last_missed and number >= len(SEARCHING):
                form.tighten(LAST_DRAG * price)
            stuck = 0.9 * form.missed + NOTHING if number > 1 else inf
            point = solver.solve(program)
            if not point:
                break
            slack = point[total(form.slacks)]
            last_missed = form.missed if slack < NOTHING else inf
            if slack > stuck:
                if self.best or self.rival < inf or penalty == LAST_PENALTY:
                    break
                penalty = LAST_PENALTY
            if form.true_cost(point) >= enough and (exact or self.rival < inf):
                break
        return self.best


def _dearest(model: Model) -> float:
    plant = model.problem.plant
    prices = [abs(one.price) for one in (*plant.supplies.values(), *plant.outlets.values())]
    return model.problem.dearest + max(prices, default=0.0)
