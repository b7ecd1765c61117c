"""Whether a tank will have one more flow, given its service and the flows that it has."""

from collections.abc import Collection
from math import inf
from typing import NamedTuple

from ...network import Pipe, Plant
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from .floor import Floor
from .plan import Flow


class Hold(NamedTuple):
    """Why `where` refuses something, and `until` when, if that can be told."""

    where: str
    what: str
    why: str
    until: float = inf


class TankGate:
    """Answers for one instant, at which the pipes in `lifts` are loading orders."""

    def __init__(self, plant: Plant, floor: Floor, lifts: Collection[Pipe]) -> None:
        self.plant, self.floor, self.now, self._lifts = plant, floor, floor.time, lifts

    def hold(self, name: str, flow: Flow, admitted: list[Flow]) -> Hold | None:
        return self._material_hold(name, flow, admitted) or self._turn_hold(name, flow, admitted)

    def is_flowing(self, flow: Flow) -> bool:
        return flow.pipe in self.floor.flowing and not self.floor.flowing[flow.pipe].noise

    def _material_hold(self, name: str, flow: Flow, admitted: list[Flow]) -> Hold | None:
        tank, live, material = self.plant.tanks[name], self.floor.tanks[name], flow.pipe.material
        if material not in tank.materials:
            return Hold(name, "blocked", f"may not hold {material}")
        others = [other for other in admitted if other.pipe.material != material]
        if any(self._lasts(other) for other in others):
            return Hold(name, "blocked", f"is busy with {others[0].pipe.material}")
        if live.service is None or live.service == material:
            return None
        leaving = sum(f.rate * (f.until - self.now) for f in others if f.pipe.source == name)
        holds = live.level - leaving > AMOUNT_TOLERANCE
        if holds and not self.plant.may_downgrade(live.service, material):
            return Hold(name, "blocked", f"still holds {live.service}")
        ready = live.last_transfer + tank.changeover(live.service, material).time
        if self.now < ready - TIME_TOLERANCE:
            return Hold(name, "blocked", f"is changing over to {material}", ready)
        return None

    def _turn_hold(self, name: str, flow: Flow, admitted: list[Flow]) -> Hold | None:
        tank, drawing = self.plant.tanks[name], flow.pipe.source == name
        for other in filter(self._lasts, admitted):
            if flow.pipe in self._lifts and other.pipe in self._lifts:
                return Hold(name, "blocked", f"is serving {other.pipe.target}")
            if tank.standing and drawing != (other.pipe.source == name):
                return Hold(name, "blocked", "is being filled" if drawing else "is being drawn")
        ready = self.floor.tanks[name].last_fill + tank.settle
        if tank.standing and drawing and self.now < ready - TIME_TOLERANCE:
            return Hold(name, "blocked", "is settling", ready)
        return None

    def _lasts(self, flow: Flow) -> bool:
        """Whether a flow is more than the sliver at the end of a movement."""
        return flow.until > self.now + TIME_TOLERANCE or not self.is_flowing(flow)
