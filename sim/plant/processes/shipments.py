"""The stories of a lift, and of a shipment to a market."""

from math import ceil, inf

from simpy import Interrupt, Resource

from ....network.plant import AMOUNT_TOLERANCE, SAME_INSTANT, TIME_TOLERANCE
from ...alerts import ShipmentAlert
from ..arbiter import Arbiter
from ..clock import Story, Wait, hours
from ..state import AT_LIMIT
from ..transfers import TransferRequest
from .actor import Actor


class LiftProcess(Actor):
    """Does one of the state's `lifts`. Those of one tank and shipment take turns at a `line`."""

    def __init__(self, arbiter: Arbiter, number: int, line: Resource) -> None:
        super().__init__(arbiter)
        self.number, self.line, self.task = number, line, self.state.lifts[number]
        self.tank, self.shipment = self.task.tank, self.task.shipment
        self.wait: Wait | None = None
        self._share = 0.0

    def story(self) -> Story[None]:
        yield from self._wait_for_time()
        with self.line.request() as turn:
            yield turn
            with self.arbiter.news_of(self.process, self.tank, self.shipment):
                while self.number in self.state.lifts:
                    try:
                        yield from self._wait_for_time()
                        yield from self._wait_for_shipment()
                        self.arbiter.lifts[self.number] = self
                        yield from self._wait_for_tank()
                        yield from self._wait_for_vessel()
                        yield from self._load()
                    except Interrupt as interrupt:
                        if interrupt.cause == "spent":
                            self._end_early()
                    finally:
                        self.arbiter.lifts.pop(self.number, None)

    def _wait_for_time(self) -> Story[None]:
        if (earliest := self.state.lifts[self.number].legs[0].earliest) > self.state.tick:
            yield from self.env.sleep(earliest)

    def _wait_for_shipment(self) -> Story[None]:
        """Only news can make a shipment that is cancelled or done move more."""
        if self.state.room(self.shipment) <= AT_LIMIT:
            yield from self.env.sleep()

    def _wait_for_tank(self) -> Story[None]:
        if self.tank in self.state.conditions.out:
            self.wait = Wait(self.tank, "outage", "is out of use")
            yield from self.env.sleep()

    def _wait_for_vessel(self) -> Story[None]:
        arrival = self.state.conditions.arrival(self.task.pipe, self.shipment)
        why = "has not arrived" if self.task.inward else "has no vessel to load"
        self.wait = Wait(self.shipment, "waiting", why, arrival)
        yield from self.env.wait_until(arrival, TIME_TOLERANCE)

    def _load(self) -> Story[None]:
        """Loads at the share of its rate that it is given: none while its tank is not free."""
        self.wait, leg = None, self.state.lifts[self.number].legs[0]
        end = soonest = inf
        if self._share:
            end = self.state.tick + ceil(leg.length / self._share)
            soonest = hours(end - 2 / self._share)
        # Other lifts may finish a shipment that has been changed.
        yield from self.env.sleep(end, -inf if self.state.room(self.shipment) < inf else soonest)

    def grant(self, share: float) -> None:
        """A lift that has emptied its tank ends there, and nobody waits for a last drop."""
        lift, before, self._share = self.state.lifts[self.number], self._share, share
        drawn = lift.begun and not lift.inward
        emptied = drawn and self.state.headroom(self.tank, "empty") <= AMOUNT_TOLERANCE
        if share == 0 and (emptied or lift.left <= AMOUNT_TOLERANCE):
            self.process.interrupt("spent")
        elif share != before:
            self.process.interrupt()

    def _end_early(self) -> None:
        if (left := self.state.lifts.pop(self.number).left) > AMOUNT_TOLERANCE:
            why = f"gets {left:.6g} less than planned from {self.tank}"
            self.arbiter.monitor.report(self.tank, "empty", "is empty")
            self.arbiter.monitor.report(self.shipment, "short", why, amount=left)


class ShipmentProcess(Actor):
    """One of the plan's `shipments`. It leaves on time with what it can get, and calls the next."""

    def __init__(self, arbiter: Arbiter, number: int) -> None:
        super().__init__(arbiter)
        self.number = number

    def story(self) -> Story[None]:
        if self.number == len(self.state.plan.shipments):
            return
        row = self.state.plan.shipments[self.number]
        yield from self.env.wait_until(row.start, SAME_INSTANT)
        ShipmentProcess(self.arbiter, self.number + 1)
        request = TransferRequest("shipment", [row])
        yield from self.arbiter.ask(request)
        self.state.transfer([row._replace(amount=row.amount * request.share)])
        self.state.shipments_made += 1
        if (cut := row.amount * (1 - request.share)) > AMOUNT_TOLERANCE:
            message = f"{row.target} gets {cut:.6g} less {row.material} than planned"
            alert = ShipmentAlert(
                time=self.state.time, where=row.target, what="short", message=message, amount=cut
            )
            self.arbiter.monitor.note(row, alert)
