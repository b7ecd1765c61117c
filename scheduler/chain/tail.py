"""The aggregate tail: what lies beyond the last point that an excerpt has in detail."""

from collections import defaultdict

from ..models.aggregate import Account, Position
from ..solvers.program import Term, total
from ..totals.formulation import for_estimate
from .excerpts import Excerpt

# The tail has a bucket for each of the next few stretches, and then ever longer ones.
NEAR_BUCKETS, GROWTH = 3, 3
# Real batches are seldom all full. Pricing them so would undervalue the stock a stretch leaves.
USUAL_FILL = 0.72


def add_tail(excerpt: Excerpt, cut: int) -> None:
    sheet, program = excerpt.index.sheet, excerpt.program
    later = [edge for edge in sheet.edges if edge > cut]
    kept, number = list(range(NEAR_BUCKETS)), NEAR_BUCKETS * GROWTH
    while number < len(later):
        kept.append(number - 1)
        number *= GROWTH
    points = sorted({cut, *(later[n] for n in kept if n < len(later)), sheet.last})
    hours = [sheet.points[point].latest for point in points]
    tail = for_estimate(program, sheet.problem, _position(excerpt, cut), hours, USUAL_FILL)
    if sheet.problem.for_makespan:
        used = total(bucket.hours for bucket in tail.buckets)
        program.at_most(used, excerpt.term(sheet.unfinished[cut]) * sheet.problem.hours)


def _position(excerpt: Excerpt, cut: int) -> Position:
    sheet, problem = excerpt.index.sheet, excerpt.index.sheet.problem
    closed = [period for period, point in sheet.closings.items() if point <= cut]
    first = closed[-1] + 1 if closed else min(sheet.closings)
    owed = {a: excerpt.term(owing[first - 1]) for a, owing in sheet.owed.items() if closed}
    arriving: dict[tuple[Account, int], Term] = defaultdict(float)
    for lane in problem.plant.transit:
        for period in closed:
            shipped = sheet.instants[sheet.closings[period]].get(lane, 0.0)
            if (arrives := problem.arrival(lane, period)) >= first:
                arriving[lane[1:], arrives] += excerpt.term(shipped)
    had: dict[str, list[Term]] = {name: [] for name in (*problem.orders, *problem.wanted)}
    for flows in (*sheet.instants[: cut + 1], *sheet.steps[:cut]) if had else ():
        for pipe in (pipe for pipe in flows if pipe.target in had):
            had[pipe.target].append(excerpt.term(flows[pipe]))
    totals = {name: total(amounts) for name, amounts in had.items()}
    return Position(first, _stocks(excerpt, cut), owed, arriving, totals)


def _stocks(excerpt: Excerpt, cut: int) -> dict[tuple[str, str], Term]:
    sheet, program, stocks = excerpt.index.sheet, excerpt.program, {}
    for name, tank in sheet.plant.tanks.items():
        level = excerpt.term(sheet.levels[name][cut])
        if name not in sheet.services:
            stocks[name, tank.materials[0]] = level
            continue
        for material, service in sheet.services[name][cut].items():
            stocks[name, material] = program.variable()
            program.at_most(
                stocks[name, material], excerpt.term(service) * sheet.problem.capacity(name)
            )
        program.equal(total(stocks[name, material] for material in tank.materials), level)
    return stocks
