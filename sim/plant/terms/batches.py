"""Grants an instant's transfers again and again, each time without a batch that may not start."""

from collections.abc import Iterator

from ....network import Scenario
from ....network.plant import AMOUNT_TOLERANCE, SAME_INSTANT, TIME_TOLERANCE
from ..clock import Wait
from ..resources import ResourceQueue
from ..state import LiveState
from ..tasks import BatchTask
from ..transfers import TransferAllocation, TransferRequest
from .claims import batch_claims, flow_claims
from .shipments import calls


def dispatch_transfers(
    scenario: Scenario, state: LiveState, asked: list[TransferRequest]
) -> TransferAllocation:
    """The transfers in which every batch that starts has what it uses."""
    barred: dict[str, Wait] = {}
    lacking: dict[str, float] = {}
    for task in (state.queues[one.unit][0] for one in asked if one.kind == "charge"):
        for wait, lack in _no_way_out(state, task):
            barred[task.unit] = wait
            lacking |= {wait.where: lack} if lack else {}
    while True:
        transfers = TransferAllocation(scenario, state, asked, barred)
        if not (state.plant.resources and (found := _refusals(state, transfers.requests))):
            transfers.lacking |= lacking
            return transfers
        barred |= found


def _refusals(state: LiveState, requests: list[TransferRequest]) -> dict[str, Wait]:
    """Batches go before the flows that would begin in this instant, as those are set later."""
    ending = {one.unit for one in requests if one.kind == "release" and one.share and one.last}
    starting = [state.queues[r.unit][0] for r in requests if r.kind == "charge" and not r.put_off]
    if not (claims := list(batch_claims(state, starting))):
        return {}
    step = state.plan.step_at(state.tick)
    firm = [one for one in flow_claims(state, step.runs, step.flows, calls(state)) if one.goes_on]
    firm += batch_claims(state, (one for one in state.batches.values() if one.unit not in ending))
    queue = ResourceQueue(state.conditions, state.time, state.holds, firm, claims)
    return {str(unit): wait for unit, wait in queue.refusals().items()}


def _no_way_out(state: LiveState, task: BatchTask) -> Iterator[tuple[Wait, float]]:
    """Why a batch would have nowhere to go, with the room that a tank lacks.

    It would then keep its crew from the very work that makes room, and past the end of the shift.
    """
    unit, now = state.plant.units[task.unit], state.time
    for row in task.outputs if unit.modes[task.mode].uses else ():
        if (name := row.target) not in state.plant.tanks or row.amount <= AMOUNT_TOLERANCE:
            continue
        lead, (low, high) = row.start - task.start, state.limits[name]
        for out in state.conditions.shut(name):
            if out.low + TIME_TOLERANCE < now + lead < out.high - TIME_TOLERANCE:
                yield Wait(name, "blocked", "will be out of use", out.high - lead), 0.0
        if now <= task.start + TIME_TOLERANCE and _is_on_plan(state, name, lead):
            log = state.plan.tanks[name]
            rise = log.level_at(row.start + SAME_INSTANT) - log.level_at(now)
        else:
            coming = (one for batch in (task, *state.batches.values()) for one in batch.outputs)
            rise = min(sum(one.amount for one in coming if one.target == name), high - low)
        if (lack := rise - max(state.headroom(name, "full"), 0.0)) > 2 * AMOUNT_TOLERANCE:
            yield Wait(name, "full", "has no room for it"), lack


def _is_on_plan(state: LiveState, tank: str, hours: float) -> bool:
    """Whether a tank's lifts within so many hours can be on time, and any ahead in their queue."""
    conditions = state.conditions
    for lift in state.lifts.values():
        terms = conditions.terms.get(lift.shipment)
        if (lift.tank == tank or (terms and terms.uses)) and lift.start < state.time + hours:
            start = max(state.time, lift.start, conditions.arrival(lift.pipe, lift.shipment))
            late = start + lift.hours_left > lift.end + TIME_TOLERANCE
            shut = conditions.next_shut(
                [lift.tank, *(terms.uses if terms else ())], start, lift.hours_left
            )
            if late or shut or state.room(lift.shipment) < lift.left:
                return False
    return True
