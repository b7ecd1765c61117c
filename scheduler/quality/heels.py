"""Off-spec stock in a lift tank.

Until it is first drawn, a tank holds exactly its stock plus its fills. So being back on spec is
linear: the fills have made up for the stock's excess. After that, fills on spec keep it so.
"""

from collections.abc import Iterator

from ...network import Pipe
from ...network.plant import AMOUNT_TOLERANCE
from ...network.qualities import Limit
from ..models.detailed import Frame
from ..models.flows import through
from ..models.outline import Choice
from ..slots.tanks import TankPlan
from ..solvers.program import Switch, Term, total

# CP-SAT sees no recipes. It counts on this share of the most that a blend could make up for.
SKETCHED_SHARE = 0.5


def add_heel(frame: Frame, plan: TankPlan) -> None:
    """stock * excess <= what the fills before a lift make up for, unless it has been emptied."""
    problem, program = frame.problem, frame.program
    for material in plan.tank.materials if problem.preferences.tanks_on_spec else ():
        lifts = [
            lift
            for lift in frame.lifts
            if lift.tank == plan.name and problem.orders[lift.order].material == material
        ]
        for limit in problem.assays.limits.get(material, ()) if lifts else ():
            for first, debt in _debts(frame, plan, limit):
                emptied: Switch = 0.0
                for slot in frame.slots[first:]:
                    emptied = program.any_of([emptied, *_emptyings(frame, plan, slot)])
                    for lift in (lift for lift in lifts if lift.slot == slot):
                        program.at_most(debt, 0.0, lift.used, 1 - emptied)
                    feeds = problem.pipes_into[plan.name]
                    debt = debt - total(_credit(frame, slot, pipe, limit) for pipe in feeds)


def _debts(frame: Frame, plan: TankPlan, limit: Limit) -> Iterator[tuple[int, Term]]:
    """The slots at whose start the tank is known to be off spec, and its whole excess then."""
    problem, name = frame.problem, plan.name
    level = problem.state.tanks[name].level
    excess = limit.excess(problem.assays.stock(name)) or 0.0
    if excess > 0.9 * limit.tolerance and level > AMOUNT_TOLERANCE:
        yield 0, excess * level
    for lab in problem.assays.labs(name, limit):
        first = next(n for n, slot in enumerate(frame.outline.slots) if slot.era.end > lab.at)
        if (excess := limit.excess(problem.assays.stock(name, lab)) or 0.0) > limit.tolerance:
            # The density that it will have by then is a guess, so a little is added.
            yield first, level_before(frame, name, first) * (excess * 1.05)


def level_before(frame: Frame, tank: str, slot: int) -> Term:
    problem = frame.problem
    gains = (
        through(flows, problem.pipes_into[tank]) - through(flows, problem.pipes_from[tank])
        for flows in frame.flows[:slot]
    )
    lifted = (lift.amount for lift in frame.lifts if lift.tank == tank and lift.slot < slot)
    return total(gains) - total(lifted) + problem.state.tanks[tank].level


def _emptyings(frame: Frame, plan: TankPlan, slot: int) -> list[Switch]:
    may_downgrade = frame.problem.plant.may_downgrade
    return [change for old, new, change in plan.changes[slot] if not may_downgrade(old, new)]


def _credit(frame: Frame, slot: int, pipe: Pipe, limit: Limit) -> Term:
    """How much excess a fill makes up for. A blender's recipe decides, if the model has it."""
    problem, program, flows = frame.problem, frame.program, frame.flows[slot]
    drifts = frame.outline.slots[slot].era.drifts
    flow, span = flows.get(pipe, 0.0), problem.assays.excess(pipe, limit, drifts)
    if flow == 0 or span is None:
        return 0.0
    unit = problem.plant.units.get(pipe.source)
    alone = unit and (unit.blender or len(problem.pipes_from[pipe.source]) == 1)
    if not (unit and alone and problem.assays.is_blend(pipe, limit)):
        return flow * -span.high
    if frame.sketch:
        return flow * (_best_margin(frame, slot, pipe, limit) * SKETCHED_SHARE)
    most = program.span(flow)[1]
    credit = program.variable(-most * max(span.high, 0.0), -most * min(span.low, 0.0))
    program.at_most(credit, flow * -span.low)
    spans = {
        feed: problem.assays.excess(feed, limit, drifts) for feed in problem.pipes_into[pipe.source]
    }
    margin = total(flows[feed] * -span.high for feed, span in spans.items() if span)
    duties = [Choice("duty", pipe.source, mode, pipe.target) for mode in unit.modes]
    feeding = program.one_of(frame.chosen(slot, duty) for duty in duties)
    known = unit.blender and pipe.source in frame.places
    program.at_most(credit, margin, feeding if known else 1.0)
    return credit


def _best_margin(frame: Frame, slot: int, pipe: Pipe, limit: Limit) -> float:
    """The most that a recipe could lie inside one limit, per amount."""
    problem, drifts = frame.problem, frame.outline.slots[slot].era.drifts
    spans = {
        p.material: problem.assays.excess(p, limit, drifts) for p in problem.pipes_into[pipe.source]
    }
    excesses = {material: span.high for material, span in spans.items() if span}
    margins = []
    for mode in problem.plant.units[pipe.source].modes.values():
        left, excess = 1 - sum(share.low for share in mode.inputs.values()), 0.0
        for material in sorted(mode.inputs, key=lambda name: excesses.get(name, 0.0)):
            low, high = mode.inputs[material]
            extra = min(high - low, left)
            left, excess = left - extra, excess + (low + extra) * excesses.get(material, 0.0)
        margins += [-excess] if pipe.material in mode.outputs else []
    return max(margins, default=0.0)
