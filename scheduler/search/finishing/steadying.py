"""Makes a schedule steadier at no cost: fewer starts by MIP, and fewer steps and movements by LP."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple

from ...models.detailed import Model
from ...rules.steadiness import charge_movements, charge_steps, charge_stray_hours
from ...solvers.budget import Budget
from ..candidates import Candidate
from ..timing import timed

log = logging.getLogger(__name__)
TOKEN = 1e-2


class Round(NamedTuple):
    give: float
    floor: float
    pipes: bool = True


ROUNDS = (Round(0, inf, False), Round(0, 0.05), Round(0.5, 0.05), Round(0.2, 0.02), Round(0, 0.02), Round(0.5, 0.05), Round(0.2, 0.02), Round(0, 0.02))


def steadier(best: Candidate, budget: Budget) -> Iterator[Candidate]:
    problem, current, token = best.problem, best, TOKEN
    log.debug("start %s", best.rank)
    for one in ROUNDS:
        for _ in range(3):
            if budget.cut_off:
                return
            found = timed(problem, current.outline, budget.grace(), ties=partial(_ties, one, token))
            log.debug("%s %s: %s %s", one, token, found and found.rank, found and found.audit.steadiness)
            if not found or found.rank[:2] <= best.rank[:2] or problem.plant.units and one.give and any(u.rate_change_cost for u in problem.plant.units.values()):
                break
            token /= 10
        current = found or current
        if current.rank < best.rank:
            yield (best := current)


def _ties(one: Round, token: float, model: Model) -> None:
    for slot, hours in zip(model.outline.slots, model.hours, strict=True):
        length = slot.end - slot.start
        model.program.within(length * (1 - one.give), hours, length * (1 + one.give))
    charge_stray_hours(model, 10 * token)
    charge_steps(model, token, one.floor)
    if one.pipes:
        charge_movements(model, token, one.floor)
