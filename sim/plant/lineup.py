"""Which of the runs and flows that a plan asks for may go ahead at one instant."""

from collections import defaultdict
from collections.abc import Sequence

from ...network import Pipe, Plant
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..replay.unit_log import WholeRun
from .conditions import Conditions
from .floor import Floor
from .plan import Flow, Slot
from .tank_gate import Hold, TankGate


class Lineup:
    """`idle` has the units that may not run, and `closed` the pipes that may not flow."""

    def __init__(
        self, plant: Plant, floor: Floor, conditions: Conditions, slot: Slot, lifts: Sequence[Flow]
    ) -> None:
        self.plant, self.floor, self.conditions, self.now = plant, floor, conditions, floor.time
        self.idle = {
            name: hold
            for name in plant.continuous_units
            if (hold := self._unit_hold(name, slot)) is not None
        }
        self.closed: dict[Pipe, Hold] = {}
        self._lifts = {flow.pipe for flow in lifts}
        self._gate = TankGate(plant, floor, self._lifts)
        asked: dict[str, list[Flow]] = defaultdict(list)
        for flow in (*lifts, *slot.flows):
            if hold := self._pipe_hold(flow.pipe):
                self.closed[flow.pipe] = hold
            elif not flow.noise:
                asked[flow.pipe.source].append(flow)
                asked[flow.pipe.target].append(flow)
        for name in plant.tanks:
            if name in asked:
                self._admit(name, asked[name])

    def _unit_hold(self, name: str, slot: Slot) -> Hold | None:
        if name in self.conditions.out:
            return Hold(name, "outage", "is out of use")
        run, faults = slot.runs.get(name), slot.faults.get(name, ())
        for rule in faults:
            if rule not in ("rate", "min_run"):
                return Hold(name, "stopped", f"cannot follow a plan that breaks {rule}")
        return self._start_hold(name, run, "min_run" in faults) if run else None

    def _start_hold(self, name: str, run: WholeRun, too_short: bool) -> Hold | None:
        unit, live = self.plant.units[name], self.floor.units[name]
        if run.mode not in unit.modes:
            return Hold(name, "stopped", f"has no mode {run.mode}")
        same = live.mode == run.mode and (live.target == run.target or not live.target)
        if same and live.last_ran >= self.now - TIME_TOLERANCE:
            return None
        as_planned = self.now <= run.start + TIME_TOLERANCE and not too_short
        if not as_planned and run.end - self.now < unit.min_run - TIME_TOLERANCE:
            return Hold(name, "stopped", "has too little of its run left to start it")
        ready = live.last_ran + unit.changeover(live.mode, run.mode).time
        if self.now < ready - TIME_TOLERANCE:
            return Hold(name, "stopped", f"is changing over to {run.mode}", ready)
        return None

    def _pipe_hold(self, pipe: Pipe) -> Hold | None:
        for place in pipe[:2]:
            if place in self.idle:
                return self.idle[place]
            if place in self.conditions.out:
                return Hold(place, "outage", "is out of use")
        if pipe in self._lifts:
            arrival = self.conditions.arrival(pipe)
            waits = self.now < arrival - TIME_TOLERANCE
            return Hold(pipe.target, "waiting", "has no vessel to load", arrival) if waits else None
        if pipe not in self.plant.connections:
            why = f"has no way to send {pipe.material} to {pipe.target}"
            return Hold(pipe.source, "blocked", why)
        return None

    def _admit(self, name: str, flows: list[Flow]) -> None:
        """What is flowing keeps the tank. Then come draws, unless the tank is empty, then fills."""
        empty = self.floor.tanks[name].level <= self.plant.tanks[name].min_level + AMOUNT_TOLERANCE
        if not empty and self._is_plain(name, flows):
            return
        admitted: list[Flow] = []
        for flow in sorted(
            flows, key=lambda f: (not self._gate.is_flowing(f), (f.pipe.source == name) == empty)
        ):
            if flow.pipe in self.closed:
                continue
            hold = self._gate.hold(name, flow, admitted)
            if empty and flow.pipe.source == name and not self._gate.is_flowing(flow):
                filled = any(other.pipe.target == name for other in admitted)
                hold = hold if filled else Hold(name, "empty", "is empty")
            if hold:
                self.closed[flow.pipe] = hold
            else:
                admitted.append(flow)

    def _is_plain(self, name: str, flows: list[Flow]) -> bool:
        """Whether a tank has no reason to refuse any of the flows, as is mostly so."""
        tank, service = self.plant.tanks[name], self.floor.tanks[name].service
        pipes = [flow.pipe for flow in flows]
        in_service = all(pipe.material == service for pipe in pipes)
        return in_service and not tank.standing and self._lifts.isdisjoint(pipes)
