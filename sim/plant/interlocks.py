"""Whether a tank will have one more flow, given its service and the flows that it has."""

from collections.abc import Set

from ...network import Pipe
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from .clock import Wait
from .plan import Flow
from .state import LiveState


class TankInterlocks:
    """Answers for one instant, at which the pipes in `lifts` are loading orders."""

    def __init__(self, state: LiveState, lifts: Set[Pipe] = frozenset()) -> None:
        self.plant, self.state, self.now, self._lifts = state.plant, state, state.time, lifts

    def admit(self, name: str, flows: list[Flow], closed: dict[Pipe, Wait]) -> None:
        """Adds to `closed` the flows that a tank refuses.

        What is flowing keeps the tank. Then come draws, unless the tank is empty, then fills.
        """
        empty = self.state.tanks[name].level <= self.plant.tanks[name].min_level + AMOUNT_TOLERANCE
        if not empty and self._is_plain(name, flows):
            return
        admitted: list[Flow] = []
        for flow in sorted(
            flows, key=lambda f: (not self.is_flowing(f), (f.pipe.source == name) == empty)
        ):
            if flow.pipe in closed:
                continue
            wait = self.wait(name, flow, admitted)
            if empty and flow.pipe.source == name and not self.is_flowing(flow):
                filled = any(other.pipe.target == name for other in admitted)
                wait = wait if filled else Wait(name, "empty", "is empty")
            if wait:
                closed[flow.pipe] = wait
            else:
                admitted.append(flow)

    def _is_plain(self, name: str, flows: list[Flow]) -> bool:
        """Whether a tank has no reason to refuse any of the flows, as is mostly so."""
        tank, service = self.plant.tanks[name], self.state.tanks[name].service
        pipes = [flow.pipe for flow in flows]
        in_service = all(pipe.material == service for pipe in pipes)
        return in_service and not tank.standing and self._lifts.isdisjoint(pipes)

    def wait(self, name: str, flow: Flow, admitted: list[Flow]) -> Wait | None:
        return self._material_wait(name, flow, admitted) or self._turn_wait(name, flow, admitted)

    def is_flowing(self, flow: Flow) -> bool:
        return flow.pipe in self.state.flowing and not self.state.flowing[flow.pipe].noise

    def _material_wait(self, name: str, flow: Flow, admitted: list[Flow]) -> Wait | None:
        tank, live, material = self.plant.tanks[name], self.state.tanks[name], flow.pipe.material
        if material not in tank.materials:
            return Wait(name, "blocked", f"may not hold {material}")
        others = [other for other in admitted if other.pipe.material != material]
        if any(self._lasts(other) for other in others):
            return Wait(name, "blocked", f"is busy with {others[0].pipe.material}")
        if live.service is None or live.service == material:
            return None
        leaving = sum(f.rate * (f.until - self.now) for f in others if f.pipe.source == name)
        holds = live.level - leaving > AMOUNT_TOLERANCE
        if holds and not self.plant.may_downgrade(live.service, material):
            return Wait(name, "blocked", f"still holds {live.service}")
        ready = live.last_transfer + tank.changeover(live.service, material).time
        if self.now < ready - TIME_TOLERANCE:
            return Wait(name, "blocked", f"is changing over to {material}", ready)
        return None

    def _turn_wait(self, name: str, flow: Flow, admitted: list[Flow]) -> Wait | None:
        tank, drawing = self.plant.tanks[name], flow.pipe.source == name
        for other in filter(self._lasts, admitted):
            if flow.pipe in self._lifts and other.pipe in self._lifts:
                return Wait(name, "blocked", f"is serving {other.pipe.target}")
            if tank.standing and drawing != (other.pipe.source == name):
                return Wait(name, "blocked", "is being filled" if drawing else "is being drawn")
        ready = self.state.tanks[name].last_fill + tank.settle
        if tank.standing and drawing and self.now < ready - TIME_TOLERANCE:
            return Wait(name, "blocked", "is settling", ready)
        return None

    def _lasts(self, flow: Flow) -> bool:
        """Whether a flow is more than the sliver at the end of a movement."""
        return flow.until > self.now + TIME_TOLERANCE or not self.is_flowing(flow)
