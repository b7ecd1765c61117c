"""Takes token rows out of a schedule: trivial lifts and transfers that serve nothing."""

from dataclasses import replace
from functools import partial

from ....network import Schedule, Transfer
from ...models.detailed import Model
from ...models.outline import Outline
from ...models.tracing import trace
from ...problem.problem import Problem
from ...rules.detailed_rules import build
from ...solvers.budget import Budget
from ..candidates import Candidate, is_no_dearer, judge
from ..timing import timed

# A row is trivial below this share of its order or, if it is no lift, of a typical amount.
TRIVIAL = 0.005
# Each pass may take out more of them, and takes up to two LPs.
MOST_PASSES = 3


def token_rows(problem: Problem, schedule: Schedule) -> list[Transfer]:
    """The trivial rows. A recipe's small share is none, as long as its unit does real work, and
    nor is a low rate within a longer movement, or to a rack that wants it.
    """
    largest: dict[str, float] = {}
    for row in schedule.transfers:
        for place in row[:2]:
            largest[place] = max(largest.get(place, 0.0), row.amount)
    busy = {
        (place, row.start)
        for row in schedule.transfers
        for place in row[:2]
        if place in problem.plant.units and row.amount > TRIVIAL * largest[place]
    }

    def is_trivial(row: Transfer) -> bool:
        if row.target in problem.orders:
            return row.amount < TRIVIAL * problem.orders[row.target].amount.low
        if row.target in problem.racks and problem.racks[row.target].low:
            return False
        usual = min(largest[row.source], largest[row.target])
        working = (row.source, row.start) in busy or (row.target, row.start) in busy
        typical = min(usual, problem.typical_amount) / 100 if working else problem.typical_amount
        return row.amount < TRIVIAL * typical

    trivial = [row for row in schedule.transfers if is_trivial(row)]
    real = set(schedule.transfers).difference(trivial) if trivial else ()
    ends = {(row.pipe, time) for row in real for time in (row.start, row.end)}
    return [
        row
        for row in trivial
        if row.target in problem.orders
        or ends.isdisjoint({(row.pipe, row.start), (row.pipe, row.end)})
    ]


def without_tokens(candidate: Candidate, budget: Budget) -> Candidate:
    """The same plan retimed without its token rows, as far as that costs nothing."""
    problem, first = candidate.problem, candidate
    for _ in range(MOST_PASSES):
        if not (tokens := token_rows(problem, candidate.schedule)) or budget.stop.is_set():
            break
        rows = tuple(row for row in candidate.schedule.transfers if row not in tokens)
        rest = replace(candidate.schedule, transfers=rows)
        builder, makespan = partial(_discouraging, tokens), candidate.audit.makespan
        attempts = (
            partial(judge, problem, rest, doubtful=True),
            lambda: timed(problem, trace(problem, rest, makespan), budget.grace(), builder),  # noqa: B023
            partial(timed, problem, candidate.outline, budget.grace(), builder),
        )
        for found in (attempt() for attempt in attempts):
            as_good = found and is_no_dearer(found, first)
            if found and as_good and len(token_rows(problem, found.schedule)) < len(tokens):
                candidate = found
                break
        else:
            break
    return candidate


def _discouraging(tokens: list[Transfer], problem: Problem, outline: Outline) -> Model:
    """The model with a slight price on the flows that were tokens."""
    model = build(problem, outline)
    price = 1 / problem.typical_amount
    for row in tokens:
        for index, slot in enumerate(outline.slots):
            if slot.start <= row.end and row.start <= slot.end:
                flows = model.flows if row.start < row.end else model.instants
                model.program.charge(price, flows[index].get(row.pipe, 0.0))
        for lift in (lift for lift in model.lifts if lift[:2] == row[:2]):
            slot = outline.slots[lift.slot]
            near = lift.tank in model.resting or row.start <= slot.start < row.end
            model.program.charge(price * near, lift.amount)
    return model
