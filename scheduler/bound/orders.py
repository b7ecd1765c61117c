"""The least that orders cost, and what they need made in each bucket.

A lift is booked a settling time before it happens, when its material must already be in the tank.
"""

from math import inf

from ...network import Order
from ..models.envelope import Envelope
from ..solvers.program import Term, total
from .buckets import Bucket
from .totals import Totals


def add_material(totals: Totals, envelope: Envelope, buckets: list[Bucket], material: str) -> None:
    """One stock of a material in all its lift tanks together, and the orders that draw on it."""
    problem, program = totals.problem, totals.program
    names = problem.plant.lift_tanks(material)
    tanks, states = problem.plant.tanks, problem.state.tanks
    orders = {name: o for name, o in problem.scenario.book.items() if o.material == material}
    taken = {name: _order(totals, buckets, name, order) for name, order in orders.items()}
    lifted = total(amount for amounts, _ in taken.values() for amount in amounts)
    program.equal(lifted, total(totals.lifted[name, material] for name in names))
    if not names or any(totals.readings(name) for name in names):
        return
    opening = sum(states[name].level for name in names if states[name].material == material)
    gained, lost = (_downgrades(totals, names, material, side, len(buckets)) for side in (2, 1))
    made = [_flow(envelope, bucket, material, inward=True) for bucket in buckets]
    room = total(
        (1.0 if states[name].level else totals.used.get(name, 1.0)) * tanks[name].capacity
        for name in names
    )
    stock: Term = opening
    for index, bucket in enumerate(buckets):
        stock += (
            made[index]
            + gained[index]
            - lost[index]
            - _flow(envelope, bucket, material, inward=False)
        )
        stock -= total(amounts[index] for amounts, _ in taken.values())
        level = program.variable()
        program.equal(level, stock)
        if all(tanks[name].capacity < inf for name in names):
            program.at_most(level, room)
        stock = level
    needs = [(order, taken[name][1]) for name, order in problem.orders.items() if name in taken]
    _needs_visits(totals, envelope, buckets, needs, made, opening + total(gained))


def _downgrades(
    totals: Totals, tanks: list[str], material: str, side: int, count: int
) -> list[Term]:
    """What is downgraded from (`side` 1) or to (2) a material, shared among `count` buckets."""
    amounts = [
        a for key, a in totals.downgraded.items() if key[0] in tanks and key[side] == material
    ]
    shares = [totals.program.variable(0.0, inf if amounts else 0.0) for _ in range(count)]
    totals.program.equal(total(shares), total(amounts))
    return shares


def _flow(envelope: Envelope, bucket: Bucket, material: str, *, inward: bool) -> Term:
    streams = envelope.streams_of(material, inward=inward)
    return total(bucket.streams[envelope.streams.index(stream)] for stream in streams)


def _order(
    totals: Totals, buckets: list[Bucket], name: str, order: Order
) -> tuple[list[Term], Term]:
    """What an order takes in each bucket, and how much of it is short or late."""
    problem, program, costs = totals.problem, totals.program, totals.problem.costs
    tanks = [problem.plant.tanks[tank] for tank in problem.plant.lift_tanks(order.material)]
    progress, settle = problem.state.progress(name), problem.settling(order.material)
    amounts = [program.variable(0.0, inf if tanks else 0.0) for _ in buckets]
    least = problem.orders[name].amount.low if name in problem.orders else 0.0
    most = max(order.amount.high - progress.lifted, least)
    short, over = program.variable(), program.variable()
    program.within(least, total(amounts) + short - over, most)
    program.charge(costs.order_short, short)
    program.charge(costs.order_over, over)
    pairs = list(zip(buckets, amounts, strict=True))
    # Lifts before the first bucket's settling time are booked in it, so it is never late.
    early = total(amount for bucket, amount in pairs if bucket.end + settle <= order.window.low)
    late = total(
        amount for bucket, amount in pairs[1:] if bucket.start + settle >= order.window.high
    )
    if tanks and progress.first_start is None:
        rate = sum(tank.lift_rate or 0.0 for tank in tanks)
        # The audit does not hold a lift to a window that was not yet known.
        if not any(e.target == name and e.known > problem.start for e in problem.scenario.events):
            program.charge(costs.late / rate, late)
            program.charge(costs.early / rate, early)
        lifts = program.switch()
        program.at_most(total(amounts), lifts * most + over)
        program.at_least(short, (1 - lifts) * least - over)
        program.charge(min(tank.lift_cost for tank in tanks), lifts)
    return amounts, short + late


def _needs_visits(
    totals: Totals,
    envelope: Envelope,
    buckets: list[Bucket],
    needs: list[tuple[Order, Term]],
    made: list[Term],
    unmade: Term,
) -> None:
    """Each order's share of what a bucket makes is nothing unless a mode that makes it is visited.

    This repeats what the stocks say, but keeps the LP from making an order in a sliver of a visit.
    """
    problem, program, units = totals.problem, totals.program, totals.problem.plant.units
    if not needs:
        return
    material = needs[0][0].material
    sources = [stream[0].source for stream in envelope.streams_of(material, inward=True)]
    if not all(name in units and units[name].changeovers for name in sources):
        return
    makers = [
        (n, mode)
        for n in sources
        for mode in units[n].modes
        if material in units[n].modes[mode].outputs
    ]
    shares: list[list[Term]] = [[] for _ in buckets]
    from_stock = []
    for order, missed in needs:
        from_stock.append(program.variable())
        parts = [from_stock[-1], missed]
        for index, bucket in enumerate(buckets):
            if index == 0 or bucket.start + problem.settling(material) < order.window.high:
                parts.append(program.variable())
                visits = total(bucket.visits[maker] for maker in makers)
                program.at_most(parts[-1], visits * order.amount.low)
                shares[index].append(parts[-1])
        program.at_least(total(parts), order.amount.low)
    program.at_most(total(from_stock), unmade)
    for amount, parts in zip(made, shares, strict=True):
        program.at_most(total(parts), amount)
