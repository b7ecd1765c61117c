"""Which tanks the cargoes go to, and what the pools then hold: a rough plan with exact mixing.

A dive with the mixing relaxed heaps unlike cargoes together and then draws only the best of each
tank. So the fills are chosen first, on a few slots in which nothing else has a line-up. That is
quick enough to try several ways and restore the mixing of each.
"""

from bisect import bisect_right
from collections.abc import Collection
from dataclasses import replace
from itertools import permutations
from random import Random

from ....network import Range, Schedule, Transfer
from ...models.detailed import Model
from ...models.outline import Choice, Outline, TimeSlot
from ...models.reading import read_schedule
from ...problem.problem import Problem
from ...problem.views import with_only, without_fixed_costs
from ...rules.detailed_rules import build
from ...solvers.answer import Answer
from ...solvers.budget import Budget
from ...solvers.diving import dive
from ...solvers.program import Column, Sum, literal
from ..booking import Booking, booked_times, in_turn
from ..candidates import gains
from ..grids import open_grid
from .correction import nearly_restored

# So many ways are tried. More finds a better slate, and holds the dive up.
TRIES = 3
# Each prices a cargo's tanks at random, by up to this share of the dearest price.
WHIM = 0.02
# Where some tanks are favoured, the others cost this share instead: less than leaving cargo short.
DISFAVOUR = 0.5
# No slot is longer than this share of the horizon.
LONGEST_SLOT = 0.2
# A tank that would get less than this share of a cargo gets none of it.
LEAST_PARCEL = 0.03
# The work of restoring the mixing.
WORK_PER_COLUMN = 2e-4


def receiving_pools(problem: Problem) -> list[str]:
    received = {tank for name in problem.receipts for tank in problem.serving[name]}
    return [name for name in problem.pools.tanks if name in received]


def suits_slates(problem: Problem) -> bool:
    """Whether cargoes are all that is mixed by choice. Transfers between tanks need line-ups."""
    fed = (pipe.source for name in problem.pools.tanks for pipe in problem.pipes_into[name])
    return bool(receiving_pools(problem)) and problem.plant.tanks.keys().isdisjoint(fed)


def slate(
    problem: Problem, booked: Booking, budget: Budget, random: Random, kept: Schedule | None = None
) -> Schedule | None:
    """Only its flows into and out of the pools mean anything.

    The first try favours the tanks of a plan that is to be `kept`.
    """
    pools, tanks = receiving_pools(problem), problem.plant.tanks
    settle = max(tanks[name].settle * tanks[name].standing for name in pools)
    busy = {n: Range(a, b + settle) for n, (a, b) in booked.items() if n in problem.receipts}
    times = booked_times(problem, busy.values(), LONGEST_SLOT)
    rough = _rough(problem, booked, times)
    model = build(rough, in_turn(open_grid(rough, times), busy))
    _fill_throughout(model, pools)
    best, favoured = Answer(), {(row.source, row.target) for row in kept.transfers} if kept else ()
    for _ in range(TRIES):
        if budget.cut_off:
            break
        relaxed, answer = _tried(model, pools, budget, random, favoured)
        favoured = ()
        best = min(best, answer, key=lambda one: one.cost)
        if best and not gains(best.cost, relaxed.bound):
            break
    if not best:
        return None
    rows = read_schedule(model, best).transfers
    return Schedule((), tuple(one for row in rows for one in _as_booked(problem, booked, row)))


def promised_slate(problem: Problem, booked: Booking, kept: Schedule) -> Schedule | None:
    """A plan with each cargo at its booked hours, and shared out among its tanks as before.

    None if it has no tank for some cargo.
    """
    rows = [row for row in kept.transfers if row.source not in booked]
    for name in (name for name in booked if name in problem.receipts):
        pipes, (least, most) = problem.serving[name].values(), problem.receipts[name].amount
        parcels = {p: sum(row.amount for row in kept.transfers if row[:2] == p[:2]) for p in pipes}
        if least and not any(parcels.values()):
            return None
        for pipe, part in parcels.items():
            if part:
                share = part / sum(parcels.values())
                rows.append(
                    Transfer(*pipe, *booked[name], min(max(part, least * share), most * share))
                )
    return Schedule((), tuple(rows))


def as_slated(problem: Problem, outline: Outline, plan: Schedule) -> Outline:
    """A booked grid on which the pools get the plan's cargoes, and must-run units do run."""
    pools, into = receiving_pools(problem), problem.pipes_into
    only = [name for name in pools if all(pipe.source in problem.receipts for pipe in into[name])]
    rows = [row for row in plan.transfers if row.source in problem.receipts and row.target in pools]

    def filled(slot: TimeSlot) -> TimeSlot:
        own = [row for row in rows if row.start < (slot.start + slot.end) / 2 < row.end]
        chosen = [Choice("receive", row.target, row.source) for row in own]
        return replace(slot, chosen=frozenset([*chosen, *(Choice("fill", r.target) for r in own)]))

    def is_settled(choice: Choice) -> bool:
        return choice.place in {"receive": pools, "fill": only}.get(choice.kind, ())

    slots = tuple(map(filled, outline.slots))
    return replace(outline, slots=slots, traced_from=plan, elastic=False).closed(is_settled)


def _rough(problem: Problem, booked: Booking, times: list[float]) -> Problem:
    """Nothing queues or settles, and only the receiving pools cannot fill and give at once."""
    plant, pools = problem.plant, receiving_pools(problem)
    scenario = with_only(problem.scenario, problem.shipments)
    free = {"rate": None, "unbroken": False, "uses": {}, "after": None}
    orders = {}
    for name, order in scenario.orders.items():
        middle = sum(booked.get(name, order.window)) / 2
        slot = min(max(bisect_right(times, middle), 1), len(times) - 1)
        window = Range(times[slot - 1], times[slot])
        orders[name] = replace(order, **free, arrives=None, arrival=0.0, window=window)
    receipts = {
        name: replace(one, **free, late_cost=0.0) for name, one in scenario.receipts.items()
    }
    tanks = {
        name: replace(tank, settle=0.0, standing=tank.standing and name in pools)
        for name, tank in plant.tanks.items()
    }
    units = {name: replace(u, min_run=0.0, min_down=0.0) for name, u in plant.units.items()}
    lines = {
        pipe: replace(line, uses={}, rate=line.rate and Range(0.0, line.rate.high))
        for pipe, line in plant.lines.items()
    }
    plant = replace(plant, tanks=tanks, units=units, lines=lines)
    known = {name: one for name, one in problem.state.orders.items() if name in problem.shipments}
    state = replace(problem.state, holds=(), orders=known)
    scenario = replace(scenario, plant=plant, orders=orders, receipts=receipts)
    return without_fixed_costs(problem.about(scenario, state))


def _fill_throughout(model: Model, pools: list[str]) -> None:
    """A tank that takes any of a cargo gives nothing in all of its slots, which events may part."""
    for one, other in permutations(model.discharges, 2):
        if one.tank in pools and (one.tank, one.order) == (other.tank, other.order):
            model.program.at_most(one.used, model.tanks[one.tank].fills[other.slot])


def _tried(
    model: Model,
    pools: list[str],
    budget: Budget,
    random: Random,
    favoured: Collection[tuple[str, str]],
) -> tuple[Answer, Answer]:
    """A dive on the pools' fills alone, and the same with the mixing restored."""
    program, price = model.program, WHIM * model.problem.dearest * random.random()
    columns, charges = program.columns, program.charges
    whims = {(one.order, one.tank): random.uniform(0, price) for one in model.discharges}
    if favoured:
        whims = {key: DISFAVOUR * model.problem.dearest * (key not in favoured) for key in whims}
    program.charges = charges + [
        one.amount * whims[one.order, one.tank] for one in model.discharges
    ]
    fills = [(slot, model.tanks[name].fills[slot]) for name in pools for slot in model.slots]
    turns = {literal(fill): slot for slot, fill in fills if isinstance(fill, Sum)}
    relaxed = dive(program, budget, turns, price * model.problem.typical_amount, None)
    program.charges = charges
    if not relaxed.values:
        return relaxed, relaxed
    program.columns = [column._replace(integer=False) for column in columns]
    for column in turns:
        setting = round(relaxed.values[column])
        program.columns[column] = Column(setting, setting, False, 1.0)
    relaxed = replace(relaxed, cost=relaxed[program.cost()])
    answer = nearly_restored(model, relaxed, budget.rest())
    budget.spend(WORK_PER_COLUMN * len(columns))
    program.columns = columns
    return relaxed, answer


def _as_booked(problem: Problem, booked: Booking, row: Transfer) -> list[Transfer]:
    if row.source not in problem.receipts:
        return [row]
    start, end = booked.get(row.source, (row.start, row.end))
    large = row.amount >= LEAST_PARCEL * problem.receipts[row.source].amount.low
    return [row._replace(start=start, end=end)] * large
