"""Ways to mend a schedule, from the one that keeps most of it to the one that keeps least."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import inf

from ....network import Pipe, Schedule, Transfer
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ....network.restating import Units
from ....sim import Violation, operate
from ....sim.causes import first_causes
from ...models.outline import Choice, Outline, TimeSlot
from ...models.reading import read_outline
from ...problem.problem import Problem
from ...search.candidates import Candidate, judge
from ...search.timing import timed
from ...solvers.budget import Budget
from ...solvers.linear import solve_linear
from ...solving import SearchLimits, search
from .changes import by_pipe, difference
from .closeness import CHANGE_SHARE, Intent
from .sliding import slid
from .tidying import with_missing_runs, with_times_of, with_true_cuts

# The share of what is left that one MIP may take, and the most work. More leaves the search less.
MIP_SHARE, MOST_MIP_WORK = 0.3, 4.0
# Opening the choices at more faults mends more at once, in a slower MIP.
MOST_FAULTS = 6
# Owing a market this share of a typical batch counts as that hour.
HOURS_WORTH = 0.1


def attempts(
    intent: Intent, scaled: Intent, units: Units, budget: Budget, seed: int | None
) -> Iterator[Candidate | None]:
    """Each is made only if those before it were not good enough.

    The solvers see the intent `scaled` by `units`. What they find is judged in the user's own.
    The last is a search, which raises `NoSchedule` if it finds nothing. If sliding jobs has cost
    nothing but time, no choice is made anew. Nor is any if there is no `seed` for a search.
    """
    problem, schedule, rounded = intent.problem, intent.schedule, _rounded(scaled)

    def unscaled(found: Candidate | None) -> Candidate | None:
        if not found or scaled is intent:
            return found
        return judge(problem, units.inverse.schedule(found.schedule))

    def retimed(outline: Outline, slots: Sequence[TimeSlot] = ()) -> Candidate | None:
        for near in (scaled, rounded):
            builder = partial(near.model, slots or outline.slots)
            if not (found := timed(scaled.problem, outline, budget.grace(), builder)):
                break
            if found := unscaled(found):
                return _with_own_rows(intent, found)
        return None

    yield judge(problem, schedule, doubtful=True)
    if any(mode.assay for u in problem.plant.batch_units.values() for mode in u.modes.values()):
        yield judge(problem, with_true_cuts(problem, schedule), doubtful=True)
    timed_shipments = any(one.has_arrival for one in problem.shipments.values())
    running, continuous = (
        with_missing_runs(scaled.problem, scaled.schedule),
        not problem.plant.is_discrete,
    )
    readings = [*dict.fromkeys((running, scaled.schedule))] if continuous else []
    # Sliding is the slower by far, and a caller with no seed has a search of its own to follow.
    while seed is None and readings:
        yield (found := retimed(scaled.outline(readings.pop(0))))
        if found and found.audit.feasible:
            return
    only_later = False
    if (problem.has_movements or timed_shipments) and (moved := slid(intent, budget)):
        yield (found := judge(problem, moved))
        only_later = found is not None and intent.shortfall(found.audit) <= TIME_TOLERANCE
    for reading in readings:
        yield retimed(scaled.outline(reading))
    if only_later or seed is None:
        return
    if continuous:
        causes = first_causes(problem.scenario, scaled.verdict.violations)[:MOST_FAULTS]
        outline, faults = scaled.outline(running), [cause.first for cause in causes]
        for wide in (False, True):
            opened = _opened(scaled.problem, outline, faults, wide)
            if chosen := _rechosen(scaled, opened, budget):
                yield retimed(chosen, opened.slots)
    followed = operate(problem.scenario, schedule, problem.state, warnings=False).schedule
    yield (operated := judge(problem, followed, doubtful=True))
    found = _searched(scaled, units.schedule(followed if operated else schedule), budget, seed)
    if found and continuous:
        yield retimed(scaled.outline(found.schedule))
    yield unscaled(found)


def _rounded(intent: Intent) -> Intent:
    """An LP leaves slips within its tolerance as they are, and in large figures those are faults.

    Rounding makes them large enough to be mended.
    """
    rows = tuple(row._replace(amount=round(row.amount, 4)) for row in intent.schedule.transfers)
    return Intent(intent.problem, replace(intent.schedule, transfers=rows), intent.verdict)


def _rechosen(intent: Intent, outline: Outline, budget: Budget) -> Outline | None:
    if budget.spent_by:
        return None
    model = intent.model(outline.slots, intent.problem, outline)
    allowance = budget.grant(min(budget.left * MIP_SHARE, MOST_MIP_WORK))
    answer = solve_linear(model.program, allowance, gap=0.02)
    return read_outline(model, answer) if answer else None


def _opened(problem: Problem, outline: Outline, faults: Sequence[Violation], wide: bool) -> Outline:
    """Opens the choices about the faults' places in their slots or, if `wide`, all those nearby.

    Lifts are open throughout. A slot of no length, before and after a fault, can take a pause.
    """
    slots, places = list(outline.slots), {fault.where for fault in faults}
    places |= {user for name in places for user in _users(problem, name)}
    places |= {problem.leaders[name] for name in places if name in problem.leaders}
    near, spares = set(), set()
    for fault in faults:
        start, end = fault.time - TIME_TOLERANCE, fault.end + TIME_TOLERANCE
        hit = [n for n, slot in enumerate(slots) if slot.end > start and slot.start < end]
        hit = hit or [len(slots) - 1]
        near.update(range(hit[0] - wide, hit[-1] + wide + 1))
        spares.update((hit[0], hit[-1]))

    def inside(choice: Choice) -> bool:
        concerned = not places.isdisjoint((choice.place, choice.target))
        return choice.kind != "deliver" and (wide or concerned or elsewhere(choice))

    def elsewhere(choice: Choice) -> bool:
        return choice.kind in ("lift", "receive") or (wide and choice.kind == "service")

    opened = []
    for index, slot in enumerate(slots):
        opened.append(replace(slot, is_open=inside if index in near else elsewhere))
        if index in spares:
            opened.append(replace(outline.later_part(problem, opened[-1]), start=slot.end))
    return replace(outline, slots=tuple(opened))


def _users(problem: Problem, name: str) -> Iterator[str]:
    """The tanks that serve a shipment, and the units and lines that may hold a resource."""
    yield from problem.serving.get(name, ())
    for unit, own in problem.plant.units.items():
        yield from (unit for mode in own.modes.values() if name in mode.uses)
    yield from (
        end for p, line in problem.plant.lines.items() if name in line.uses for end in p[:2]
    )


def _searched(intent: Intent, start: Schedule, budget: Budget, seed: int) -> Candidate | None:
    """The scheduler's own search, in which change has a price and so has letting an order down."""
    problem, costs = intent.problem, intent.problem.costs
    if budget.spent_by:
        return None
    prices = [p for one in problem.plant.markets.values() for p in one.backorder_cost.values()]
    hour = max(prices, default=0.0) * problem.typical_amount * HOURS_WORTH or intent.hour_price
    dear = max(hour, abs(intent.verdict.cost))
    free = [
        key for key in ("order_short", "receipt_short", "late", "early") if not getattr(costs, key)
    ]
    priced = problem.revised(costs=replace(costs, **dict.fromkeys(free, dear))).preferring(
        promised=intent.schedule, promised_from=inf, change_price=hour * CHANGE_SHARE, bounded=False
    )
    with budget.keeping(0.5) as rest:
        limits = SearchLimits("auto", rest.seconds, rest.work if rest.repeatable else inf, seed)
    return judge(problem, search(priced, limits, start, stop=budget.stop)[0].schedule)


def _with_own_rows(intent: Intent, found: Candidate) -> Candidate:
    """Puts back the schedule's own rows where a pipe is unchanged, and its own times for shipments.

    One whose amount has changed keeps its times only where that costs nothing.
    """
    problem, noise = intent.problem, AMOUNT_TOLERANCE / 100
    found = judge(problem, with_times_of(intent.schedule, found.schedule), doubtful=True) or found
    old, new = by_pipe(intent.schedule.transfers), by_pipe(found.schedule.transfers)
    same = {p: old[p] for p in new if old[p] and not difference(old[p], new[p], noise)}
    shipment = {p: end for p in new for end in p[:2] if end in problem.shipments}
    lifts = [p for p in shipment if old[p] and p not in same]
    gained = {pipe: _amount(new[pipe]) - _amount(old[pipe]) for pipe in lifts}
    meant = [p for p in lifts if intent.meant(shipment[p]) == intent.verdict.shipments[shipment[p]]]
    slower = {pipe: old[pipe] for pipe in meant if abs(gained[pipe]) <= noise}

    def adopted(rows: dict[Pipe, list[Transfer]], dearest: float = inf) -> bool:
        nonlocal found, new
        transfers = sorted((r for own in (new | rows).values() for r in own), key=lambda r: r.start)
        other = judge(problem, Schedule(found.schedule.runs, tuple(transfers)), doubtful=True)
        if other and other.audit.feasible and other.cost <= dearest + noise:
            found, new = other, new | rows
        return found is other

    if not adopted(same | slower):
        adopted(same)
        for pipe, rows in slower.items():
            adopted({pipe: rows})
    for pipe in (pipe for pipe in lifts if pipe not in slower):
        share = _amount(new[pipe]) / _amount(old[pipe])
        adopted({pipe: [row._replace(amount=row.amount * share) for row in old[pipe]]}, found.cost)
    # The edges of slots drag along flows that need not move: to racks, and between tanks.
    free = {*problem.plant.tanks, *problem.racks}
    dragged = [p for p in {**old, **new} if problem.has_movements and free.issuperset(p[:2])]
    for target in dict.fromkeys(pipe.target for pipe in dragged):
        if rows := {p: old[p] for p in dragged if p.target == target and new[p] != old[p]}:
            adopted(rows, found.cost)
    return found


def _amount(rows: Sequence[Transfer]) -> float:
    return sum(row.amount for row in rows)
