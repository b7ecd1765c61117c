"""What lifts from standing and from running tanks have in common."""

from ..models.detailed import Frame
from ..models.outline import Choice
from ..solvers.program import Switch, Term
from .tanks import TankPlan

# As shares of the hours to plan: how late a lift is tried, by whether its order is overdue, and
# how far a slot is thought to move in one solve, by whether the tank is standing.
LATE_REACH = {True: 0.4, False: 0.03}
DRIFT = {True: 0.4, False: 0.05}


def queue_of(frame: Frame, plan: TankPlan) -> list[str]:
    """The orders that a tank could serve."""
    materials = plan.tank.materials if plan.lift_rate else ()
    return [name for name, order in frame.problem.orders.items() if order.material in materials]


def under_way(frame: Frame, plan: TankPlan, name: str) -> bool:
    problem = frame.problem
    arrived = problem.orders[name].arrival <= problem.start
    return arrived and problem.state.tanks[plan.name].lifting == name


def choose_lift(frame: Frame, plan: TankPlan, slot: int, name: str, possible: bool) -> Switch:
    order = frame.problem.orders[name]
    service = plan.services[slot][order.material]
    era = frame.outline.slots[slot].era
    last_chance = order.cancelled if frame.treatment(name) == "priced" else order.window.high
    possible &= era.start < last_chance and service != 0 and plan.name not in era.out
    choice = Choice("lift", plan.name, name)
    if frame.hinted or frame.outline.pinned:
        possible &= choice in frame.outline.slots[slot].chosen or _in_reach(frame, plan, slot, name)
    used = frame.choose(slot, choice, possible)
    frame.program.at_most(used, service)
    return used


def _in_reach(frame: Frame, plan: TankPlan, index: int, name: str) -> bool:
    """Whether a slot lies, or might move, near enough to an order's window to be worth trying."""
    problem, slot = frame.problem, frame.outline.slots[index]
    opens, closes = problem.loading_hours(name)
    drift = 0.0 if frame.outline.pinned else problem.hours * DRIFT[plan.tank.standing]
    if frame.treatment(name) == "priced":
        closes = (
            max(closes, problem.start) + problem.hours * LATE_REACH[name in frame.outline.overdue]
        )
    return slot.start - drift < closes - 1e-6 and (
        plan.tank.standing or slot.end + drift > opens + 1e-6
    )


def lift_amount(frame: Frame, plan: TankPlan, name: str, used: Switch) -> Term:
    """What one lift, or one slot of it, takes."""
    problem = frame.problem
    most = plan.lift_rate * problem.hours
    if plan.tank.standing:
        most = min(most, problem.capacity(plan.name) - plan.tank.min_level)
    if frame.treatment(name) != "priced":
        most = min(most, frame.ordered(name).high)
    amount = frame.amount(most)
    frame.program.at_most(amount, 0.0, 1 - used)
    return amount
