"""Tanks mix perfectly. Specs, yields and margins follow from what the pools then hold.

The rows here are a relaxation. `search/pooling` restores the mixing once the line-ups are fixed.
"""

from collections.abc import Iterator, Mapping

from ...network import Pipe
from ...network.qualities.limits import Limit
from ..models.aggregate import Aggregate
from ..models.detailed import Model
from ..models.mixing.following import Follower, excess_of
from ..models.mixing.parcels import Parcel
from ..models.mixing.relaxation import Relaxation
from ..models.mixing.totals import Totals
from ..solvers.program import Switch, Term


def add_mixing(model: Model) -> None:
    """held of each origin = held before + filled - drawn, and cost = -margin * crude fed"""
    problem, program = model.problem, model.program
    if model.sketch or not problem.pools.matter:
        return
    columns, rows, form = len(program.columns), len(program.rows), Relaxation(program)
    model.parcels, cost = follow(model, form)
    if not form.is_exact:
        _add_lone_sources(model)
    program.charges.append(cost)
    model.relaxed_mixing = None if form.is_exact else program.since(columns, rows, cost)


def follow(
    model: Model, form: Relaxation, leeway: Mapping[Limit, float] | None = None
) -> tuple[list[dict[str, Parcel]], Term]:
    """What the pools hold at each point, and the cost of the margins."""
    problem, follower, held = model.problem, Follower(model.problem, form, leeway=leeway), []
    labs = [lab for name in follower.held for lab in problem.assays.labs(name)]
    lifted: list[dict[Pipe, Term]] = [{} for _ in model.slots]
    for lift in (lift for lift in model.lifts if lift.tank in follower.held):
        lifted[lift.slot][problem.serving[lift.order][lift.tank]] = lift.amount
    for point in model.each(model.points):
        earliest, latest = model.timeline.limits[point]
        era = model.outline.slots[min(point, model.slots[-1])].era
        for name in follower.held:
            corrected = earliest == latest and bool(problem.corrections(name, earliest))
            follower.gauge(name, model.tanks[name].arriving[point], corrected=corrected)
        for lab in [lab for lab in labs if lab.at <= earliest]:
            follower.test(lab)
            labs.remove(lab)
        if model.instants[point]:
            follower.step(model.instants[point], {}, era, apart=True)
            for name in follower.held:
                follower.gauge(name, model.tanks[name].levels[point])
        held.append(dict(follower.held))
        if point in model.slots:
            follower.step(model.flows[point] | lifted[point], model.recipes[point], era, apart=True)
    return held, follower.margin * -float(not problem.for_makespan)


def _add_lone_sources(model: Model) -> None:
    """A tank that is the only source of something with a spec is itself on that spec meanwhile.

    This cuts off no schedule, but stops the relaxation from drawing only the best of a tank.
    """
    for slot in model.slots:
        for tank, limit, giving in _lone_sources(model, slot):
            running = not model.problem.plant.tanks[tank].standing
            for point in (slot, slot + 1)[: 1 + running]:
                held = model.parcels[point][tank]
                excess, scale = excess_of(held, limit)
                if scale and not (point > slot and _is_read(model, tank, point)):
                    worst = max(limit.excess(o.contents) or 0.0 for o in held.parts) / scale
                    most = worst * model.program.span(held.amount)[1]
                    model.program.at_most(excess, (1 - giving) * most)


def _is_read(model: Model, tank: str, point: int) -> bool:
    """Whether anything but the flows of the slot before tells on what a tank holds at a point."""
    slots = model.outline.slots
    eras = slots[point - 1].era, slots[min(point, len(slots) - 1)].era
    return bool(model.instants[point]) or model.problem.interrupts(tank, *eras)


def _lone_sources(model: Model, slot: int) -> Iterator[tuple[str, Limit, Switch]]:
    problem, pools = model.problem, model.problem.pools
    for key in pools.modes:
        on = model.modes[slot].get(key, 0.0)
        for pipes, limit, followed in pools.feeds.get(key, ()) if on != 0 else ():
            flowing = [pipe for pipe in pipes if model.flows[slot].get(pipe, 0.0) != 0]
            if followed and len(flowing) == 1 and flowing[0].source in pools.tanks:
                yield flowing[0].source, limit, on
    for lift in (lift for lift in model.lifts if lift.slot == slot) if pools.lifts else ():
        for limit in pools.lifts.get((lift.tank, problem.orders[lift.order].material), ()):
            yield lift.tank, limit, lift.used


def aggregate_mixing(model: Aggregate) -> None:
    """The same over each bucket, in which any tank may give what it gets.

    An estimate goes on from the pools of a detailed model. A proof has rows of its own.
    """
    problem, program = model.problem, model.program
    if problem.assays.proving and problem.has_qualities:
        Totals(model).add_rows()
        return
    if not problem.pools.matter:
        return
    follower = Follower(problem, Relaxation(program), model.position.parcels)
    for bucket in model.buckets:
        start, end = bucket.era.start, bucket.era.end
        for lab in (lab for name in follower.held for lab in problem.assays.labs(name)):
            if start <= lab.at < end:
                follower.test(lab)
        follower.step(bucket.flows, bucket.recipes, bucket.era, apart=False)
        for name in follower.held:
            follower.gauge(
                name, bucket.levels[name], corrected=bool(model.readings(name, start, end))
            )
    program.charge(-float(not problem.for_makespan), follower.margin)
    model.parcels = follower.held
