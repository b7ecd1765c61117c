"""When a shipment that has terms may begin, and when it has to leave."""

from collections import defaultdict
from collections.abc import Iterator

from ....network.dates import time_text
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...replay.spans import Span, unbroken
from ..clock import Wait, hours
from ..state import AT_LIMIT, LiveState
from ..tasks import LiftTask


class Call:
    """What is left of one shipment's `lifts`. It was `due` at one hour, and lasts `until` another.

    That is if nothing more holds it up.
    """

    def __init__(self, state: LiveState, name: str, lifts: list[LiftTask]) -> None:
        self.state, self.name, self.lifts, self.now = state, name, lifts, state.time
        self.terms, self.begun = state.conditions.terms[name], name in state.last_lift
        self.due = min(lift.start for lift in lifts)
        self.until = max(max(lift.start, self.now) + lift.hours_left for lift in lifts)
        self.tanks = list(dict.fromkeys(lift.tank for lift in lifts))

    @property
    def is_ending(self) -> bool:
        return self.until <= self.now + TIME_TOLERANCE

    def hours(self) -> float:
        """For how long it must be sure of what it uses, before it begins.

        If there is no such stretch left, it does what it can.
        """
        if self.begun:
            return 0.0
        needed, start = self._hours_needed(), self.now
        while found := self.state.conditions.next_shut(self.terms.uses, start, needed):
            start = found[1].high
        return needed if start + needed <= self.state.horizon + TIME_TOLERANCE else 0.0

    def _hours_needed(self) -> float:
        pumping = unbroken(Span(lift.start, lift.start + lift.hours_left) for lift in self.lifts)
        return max(self.until - self.now, sum(span.end - span.start for span in pumping))

    def wait(self) -> Wait | None:
        """Why it may not flow, resources aside."""
        for name, other in self.state.conditions.terms.items():
            if other.after == self.name and name in self.state.last_lift and not self.is_ending:
                return Wait(self.name, "blocked", f"has lost its turn to {name}")
        return None if self.begun else self._after() or self._outage_ahead() or self._work_ahead()

    def _after(self) -> Wait | None:
        state, name = self.state, self.terms.after
        if name is None or name not in state.conditions.terms:
            return None
        left = [
            lift for lift in state.lifts.values() if lift.shipment == name and self._lives(lift)
        ]
        if left and not Call(state, name, left).is_ending:
            return Wait(name, "waiting", "has not ended")
        had = state.lifted.get(name, 0.0) + sum(lift.left for lift in left)
        short = had < state.conditions.wanted(name) - AMOUNT_TOLERANCE
        return Wait(name, "waiting", "has not had its least amount") if short else None

    def _outage_ahead(self) -> Wait | None:
        """One that is unbroken waits out its tanks' known outages, if there is time for that."""
        state = self.state
        for lift in self.lifts if self.terms.unbroken else ():
            lead = lift.start - self.due
            if found := state.conditions.next_shut([lift.tank], self.now + lead, lift.hours_left):
                shuts, opens = found[1]
                if opens - lead + self._hours_needed() <= state.horizon:
                    when = time_text(state.conditions.struck.start, shuts)
                    return Wait(lift.tank, "blocked", f"is out of use from {when}", opens - lead)
        return None

    def _work_ahead(self) -> Wait | None:
        """One that cannot pause freely waits for the earlier work that gives it stock or room.

        It does so for as long as it could still end by the horizon.
        """
        last_chance = self.state.horizon - self._hours_needed()
        if not (self.terms.uses or self.terms.unbroken) or self.now >= last_chance:
            return None
        side, lack = ("full", "room") if self.lifts[0].inward else ("empty", "stock")
        for tank in self.tanks:
            needed = sum(lift.left for lift in self.lifts if lift.tank == tank)
            if self.state.headroom(tank, side) < needed - AMOUNT_TOLERANCE:
                for other in self._overdue(tank):
                    return Wait(tank, "blocked", f"lacks the {lack} until {other}", last_chance)
        return None

    def _overdue(self, tank: str) -> Iterator[str]:
        """The work that should by now have moved the tank's level the other way."""
        state, inward, due = self.state, self.lifts[0].inward, self.due + TIME_TOLERANCE
        for lift in state.lifts.values():
            behind = lift.end <= due and lift.hours_left > TIME_TOLERANCE
            if behind and lift.tank == tank and lift.inward != inward and self._lives(lift):
                yield f"{lift.shipment} is done"
        queued = (task for queue in state.queues.values() for task in queue)
        for task in () if inward else (*state.batches.values(), *queued):
            made = sum(row.amount for row in task.outputs if row.target == tank)
            if task.end <= due and 0 < made <= state.headroom(tank, "full") + AMOUNT_TOLERANCE:
                yield f"{task.unit} has made its batch"

    def _lives(self, lift: LiftTask) -> bool:
        """Whether a lift is still wanted, and its vessel is to come."""
        state = self.state
        comes = state.conditions.arrival(lift.pipe, lift.shipment) < state.horizon
        return comes and state.room(lift.shipment) > AT_LIMIT

    @property
    def is_unwanted(self) -> bool:
        return not any(map(self._lives, self.lifts))

    def next_legs(self) -> Iterator[float]:
        """The hours at which the legs that are not yet due are planned to begin."""
        starts = (lift.legs[0].earliest for lift in self.lifts)
        return (hours(start) for start in starts if start > self.state.tick)


def calls(state: LiveState) -> list[Call]:
    """The shipments that have terms, and lifts left to do."""
    lifts: dict[str, list[LiftTask]] = defaultdict(list)
    if terms := state.conditions.terms:
        for lift in state.lifts.values():
            if lift.shipment in terms:
                lifts[lift.shipment].append(lift)
    return [Call(state, name, own) for name, own in lifts.items()]
