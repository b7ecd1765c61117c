"""One queue for everything that is held: by a run, a batch, a movement or a shipment.

A user takes all that it needs at once, or nothing. So none holds one resource while it waits for
another.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import NamedTuple

from ...network import Hold, Pipe, Plant
from ...network.dates import time_text
from ...network.plant import TIME_TOLERANCE
from ...network.state import user_in_words
from ..replay.resource_log import SAME_COUNT
from .clock import Wait
from .conditions import Conditions

# A unit, a shipment or a line.
User = str | Pipe


class Claim(NamedTuple):
    """What a user `uses` for work that was `due` at one hour, and should last `until` another.

    Work that `goes_on` holds it already. Other work begins only if nothing shuts for `hours`.
    """

    user: User
    uses: Mapping[str, float]
    due: float
    until: float = inf
    goes_on: bool = False
    hours: float = 0.0


class ResourceQueue:
    """Answers for hour `now`. Nothing can stop the `firm` claims.

    Of the others, work that goes on comes first, and then the rest in the order that it was due.
    """

    def __init__(
        self,
        conditions: Conditions,
        now: float,
        holds: Sequence[Hold],
        firm: Sequence[Claim],
        claims: Iterable[Claim],
    ) -> None:
        self.conditions, self.now, self.firm = conditions, now, firm
        self.resources = conditions.struck.plant.resources
        self.claims = sorted(claims, key=lambda claim: (not claim.goes_on, claim.due))
        self.ended = _ended(holds, [*firm, *self.claims])

    def refusals(self) -> dict[User, Wait]:
        """Some who have to wait, if any do. The rest must ask again, as they may depend on them.

        Those who could not begin even at the head of the queue hear first, and else the last one.
        """
        going = [claim for claim in self.claims if claim.goes_on]
        certain = {
            claim.user: wait
            for place, claim in enumerate(self.claims)
            if (wait := self._shut(claim) or self._busy(claim, going[:place]))
        }
        if certain:
            return certain
        ahead, last = [], {}
        for claim in self.claims:
            if wait := self._busy(claim, ahead):
                last = {claim.user: wait}
            else:
                ahead.append(claim)
        return last

    def _shut(self, claim: Claim) -> Wait | None:
        """Nobody is stopped in the sliver at the end of its work."""
        if claim.goes_on and claim.until <= self.now + TIME_TOLERANCE:
            return None
        hours = 0.0 if claim.goes_on else claim.hours
        if not (found := self.conditions.next_shut(claim.uses, self.now, hours)):
            return None
        name, (shuts, opens) = found
        start = self.conditions.struck.start
        if shuts <= self.now:
            return Wait(name, "shut", f"is shut until {time_text(start, opens)}", opens)
        return Wait(name, "shut", f"shuts too soon, at {time_text(start, shuts)}", opens)

    def _busy(self, claim: Claim, ahead: Sequence[Claim]) -> Wait | None:
        for name, count in claim.uses.items():
            resource, soon = self.resources[name], self.now + TIME_TOLERANCE
            held = [(one.user, one.count, one.until) for one in self.ended if one.resource == name]
            free = [end for *_, until in held if (end := until + resource.turnaround) > soon]
            held += [
                (c.user, c.uses[name], c.until) for c in (*self.firm, *ahead) if name in c.uses
            ]
            holders = [(user, n) for user, n, until in held if until + resource.turnaround > soon]
            if count + sum(n for _, n in holders) > resource.capacity + SAME_COUNT:
                users = " and ".join(dict.fromkeys(user_in_words(user) for user, _ in holders))
                why = f"is taken by {users}" if users else f"has no more than {resource.capacity:g}"
                return Wait(name, "busy", why, min(free, default=inf))
        return None


def holds_after(
    plant: Plant, holds: Sequence[Hold], claims: Sequence[Claim], now: float
) -> tuple[Hold, ...]:
    """The holds once the work of these claims has gone on until `now`."""
    turning = (
        hold
        for hold in _ended(holds, claims)
        if hold.until + plant.resources[hold.resource].turnaround > now
    )
    at_work = (
        Hold(resource=name, user=claim.user, count=count, until=now)
        for claim in claims
        for name, count in claim.uses.items()
    )
    return *turning, *at_work


def _ended(holds: Sequence[Hold], claims: Iterable[Claim]) -> list[Hold]:
    """The holds whose work is over. Work that goes on carries on its user's latest."""
    going = {(claim.user, name) for claim in claims if claim.goes_on for name in claim.uses}
    ended = []
    for hold in sorted(holds, key=lambda hold: -hold.until):
        if (hold.user, hold.resource) in going:
            going.remove((hold.user, hold.resource))
        else:
            ended.append(hold)
    return ended
