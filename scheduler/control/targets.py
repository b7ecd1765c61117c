"""What the rest of the horizon asks of a window, from one aggregate LP over both.

The rest takes over what it likes of the window's stocks, and then is given all that it can bear.
That makes a range for each tank. The LP runs all units evenly, so `pace` holds it to lead times.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf

from ...network import Order, Pipe, Range, Receipt, Shipment
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..models.aggregate import Aggregate, PlantPosition
from ..models.flows import through
from ..models.mixing.parcels import Parcel
from ..problem.assays import Origin
from ..problem.problem import Problem
from ..problem.views import with_only
from ..rules.aggregate_rules import for_estimate
from ..rules.demand.outlets import aggregate_outlets
from ..rules.tanks.closing import aggregate_closing
from ..solvers.answer import Answer
from ..solvers.linear import solve_linear
from ..solvers.program import Program, Term, total
from .pace import deadlines, keep_deadlines, keep_whole_batches

# More buckets see far-off peaks of demand better, in a slower LP.
MOST_BUCKETS = 10
# A target is priced at this share of the cheapest miss: above making it, and below going short.
WORTH = 0.9
# Stock is asked for only if it gains this share of that price, or of the price on closing stock.
# Less looks further for profit, and lets that compete with demand.
HURDLE = 0.1
# This share of a target's price tells apart answers that cost the same.
NUDGE = 3e-5


@dataclass(frozen=True)
class Targets:
    """As a window ends: the `levels` that matter, and the least `stocks` by tank and material.

    By then outlets should have had what is `wanted`, and no more than the `allowances` be used.
    `price` is for each amount by which a stock is missed.
    """

    levels: Mapping[str, Range]
    stocks: Mapping[str, Mapping[str, float]]
    wanted: Mapping[str, float]
    allowances: Mapping[str, float]
    price: float


def targets_for(whole: Problem, part: Problem) -> Targets:
    """For a `part` that is the whole, shortened. If the LP fails, nothing more is asked of it."""
    joint = _Joint(whole, part)
    if not (least := joint.least()):
        return Targets({}, {}, {}, {}, joint.price)
    most, position = joint.most(least), joint.tail.position
    stocks: dict[str, dict[str, float]] = defaultdict(dict)
    for (name, material), stock in position.stocks.items():
        stocks[name][material] = _clean(least[stock])
    levels = {}
    for name, level in joint.levels.items():
        low = sum(stocks[name].values())
        high = max(most[level], low) if most and _clean(part.capacity(name) - most[level]) else inf
        if _clean(low - part.plant.tanks[name].min_level) or high < inf:
            levels[name] = Range(low, high)
    wanted, allowances = {}, {}
    for name, gap in whole.wanted.items():
        share = max(part.wanted.get(name, 0.0), gap - least[_through(joint.tail, name)])
        wanted[name] = _clean(min(share, least[position.had[name]]))
    for name, room in whole.allowances.items():
        left = _clean(room - least[_through(joint.tail, name)])
        allowances[name] = min(left, part.allowances[name])
    return Targets(levels, stocks, wanted, allowances, joint.price)


class _Joint:
    """The `head` is the part in one bucket, and the `tail` the rest. That opens with `levels`."""

    def __init__(self, whole: Problem, part: Problem) -> None:
        self.whole, self.program, self.price = whole, Program(), WORTH * _cheapest_miss(whole)
        later = {n: one for n, one in whole.shipments.items() if n not in part.scenario.shipments}
        due = deadlines(whole, later, part.end)
        edges = _edges(whole, part.end, later.values(), [one.time for one in due])
        merged = _merged(whole, later, edges)
        rest, opening = _rest(whole, part, merged), PlantPosition.opening(part)
        self.head = for_estimate(self.program, part, opening, [part.start, part.end])
        position, self._gaps = _taken_over(self.head, rest)
        windows = {name: one.window for name, one in merged.items()}
        self.tail = for_estimate(self.program, rest, position, edges, windows=windows)
        keep_whole_batches(self.tail)
        self._behind = keep_deadlines(self.tail, due)
        self.levels = {
            name: total(position.stocks[name, material] for material in tank.materials)
            for name, tank in whole.plant.tanks.items()
        }

    def least(self) -> Answer:
        """The cheapest course, in which the tail takes over no stock that it can do without."""
        whole, program, last = self.whole, self.program, self.head.buckets[0]
        closes = any(tank.closing for tank in whole.plant.tanks.values())
        hurdle = HURDLE * min(self.price, whole.costs.closing * closes or inf)
        nudge = NUDGE * self.price
        program.charge(1.0, self._behind)
        for name, tank in whole.plant.tanks.items():
            # Stock has its value at the horizon, and not here as well.
            program.charge(tank.value, last.levels[name])
            # Plain tanks that are paid for go first, and what is in a tank before what could be.
            unpaid = bool(tank.use_cost) and not whole.state.tanks[name].in_use
            program.charge(hurdle + nudge * (unpaid + bool(tank.materials[1:])), self.levels[name])
            program.charge(3 * nudge, through(last.flows, whole.pipes_into[name]))
        program.charge(2 * nudge, total(_through(self.head, name) for name in whole.wanted))
        program.charge(nudge, total(_through(self.tail, name) for name in whole.allowances))
        return self._solved(1.0)

    def most(self, least: Answer) -> Answer:
        """The fullest tanks with which no more is missed. What stock costs to hold is no reason."""
        program, models = self.program, (self.head, self.tail)
        program.charges = [self._behind, *(one for model in models for one in model.paid.values())]
        program.charge(self.price, total(one for model in models for one in model.shortfalls))
        aggregate_closing(self.tail)
        aggregate_outlets(self.tail)
        for level in self.levels.values():
            program.at_least(level, least[level] - AMOUNT_TOLERANCE)
            program.charge(-NUDGE * self.price, level)
        return self._solved(-1.0)

    def _solved(self, sign: float) -> Answer:
        """With no more stock than the head leaves or, if the sign is negative, no less."""
        program, count = self.program, len(self.program.rows)
        for gap in self._gaps:
            program.at_most(gap * sign, 0.0)
        answer = solve_linear(program)
        del program.rows[count:]
        return answer


def _through(model: Aggregate, end: str) -> Term:
    """What a supply gives, or an outlet takes."""
    return model.moved([*model.problem.pipes_from[end], *model.problem.pipes_into[end]])


def _clean(amount: float) -> float:
    """Without the solver's noise."""
    return float(f"{amount:.9g}") if amount > 10 * AMOUNT_TOLERANCE else 0.0


def _cheapest_miss(whole: Problem) -> float:
    """The price of an amount of demand or, if none has one, of a closing stock."""
    costs, markets = whole.costs, whole.plant.markets.values()
    prices = [costs.short_price(one) for one in whole.shipments.values()]
    prices += [price for market in markets for price in market.backorder_cost.values()]
    prices += [costs.outlet_short] * bool(whole.wanted or whole.racks)
    return min(filter(None, prices), default=costs.closing or whole.dearest)


def _edges(
    whole: Problem, start: float, later: Iterable[Shipment], deadlines: Iterable[float]
) -> list[float]:
    """The times at which anything changes or falls due, thinned out more the further off."""
    scenario = whole.scenario
    times = {*deadlines, *(era.start for era in whole.eras)}
    times.update(one.window[isinstance(one, Order)] for one in later)
    if whole.plant.is_discrete and scenario.period:
        times = {scenario.end_of_period_after(time - 2 * TIME_TOLERANCE) for time in times}
    ahead, growth = sorted(t for t in times if start < t < whole.end - TIME_TOLERANCE), 0.0
    while True:
        edges = [start]
        for time in ahead:
            if time - edges[-1] > TIME_TOLERANCE + growth * (edges[-1] - whole.start):
                edges.append(time)
        if len(edges) <= MOST_BUCKETS:
            return [*edges, whole.end]
        growth = max(1.4 * growth, 0.005)


def _merged(
    whole: Problem, later: Mapping[str, Shipment], edges: Sequence[float]
) -> dict[str, Shipment]:
    """One shipment for all that are alike and due in a bucket, so a long book makes no large LP."""
    groups: dict[object, list[str]] = defaultdict(list)
    for name, one in later.items():
        contents = (one.crude, *one.properties.items()) if isinstance(one, Receipt) else None
        bucket = bisect_left(edges, one.window.high - TIME_TOLERANCE)
        groups[bucket, one.material, one.tanks, contents, *one.uses.items()].append(name)
    merged = {}
    for names in groups.values():
        parts, costs = [later[name] for name in names], whole.costs
        opens = max(min(one.window.low for one in parts), edges[0])
        merged[names[0]] = replace(
            parts[0],
            amount=Range(*(sum(one.amount[end] for one in parts) for end in (0, 1))),
            window=Range(opens, max(opens, *(one.window.high for one in parts))),
            arrival=opens,
            after=None,
            rate=None if parts[1:] else parts[0].rate,
            late_cost=sum(map(costs.late_price, parts)),
            short_cost=max(map(costs.short_price, parts)),
        )
    return merged


def _rest(whole: Problem, part: Problem, shipments: Mapping[str, Shipment]) -> Problem:
    """It has the part's receipts only to know what its tanks can hold."""
    scenario = with_only(whole.scenario, part.receipts)
    orders = {name: one for name, one in shipments.items() if isinstance(one, Order)}
    receipts = {name: one for name, one in shipments.items() if isinstance(one, Receipt)}
    scenario = replace(scenario, orders=orders, receipts={**scenario.receipts, **receipts})
    return whole.about(scenario, replace(whole.state, orders={}), whole.ties)


def _taken_over(head: Aggregate, rest: Problem) -> tuple[PlantPosition, list[Term]]:
    """Where the rest begins, with stocks of its own, and by how much each is above the head's."""
    program, part, last = head.program, head.problem, head.buckets[0]
    stocks = {key: program.variable() for key in last.stocks}
    gaps, parcels = [stocks[key] - stock for key, stock in last.stocks.items()], {}
    for name, tank in part.plant.tanks.items():
        level = total(stocks[name, material] for material in tank.materials)
        heel = min(tank.min_level, part.state.tanks[name].level)
        program.within(heel, level, part.capacity(name))
        if name not in rest.pools.tanks:
            continue
        parts: dict[Origin, Term] = defaultdict(float)
        for origin, amount in head.parcels[name].parts.items() if name in head.parcels else ():
            if origin.volume:
                parts[rest.assays.origin(origin.contents)] += (own := program.variable())
                gaps.append(own - amount)
        if not parts:
            corners = (part.assays.corners(Pipe(name, "", m), ()) for m in tank.materials)
            origins = (rest.assays.origin(one.origin.contents) for own in corners for one in own)
            parts = {origin: program.variable() for origin in origins}
        parcels[name] = Parcel(level, dict(parts))
        if parts:
            program.equal(total(parts.values()), level)
    had = {name: _through(head, name) for name in (*rest.wanted, *rest.allowances)}
    return PlantPosition(last.periods.stop, stocks, last.owed, had=had, parcels=parcels), gaps
