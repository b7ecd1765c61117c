"""All that the past means for the future. Every solve, audit and simulation starts from one."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from math import inf

from .dimensions import Amount, Hours, Number, Rate
from .events import LabResult, LevelCorrection
from .plant import SAME_INSTANT, TIME_TOLERANCE, Pipe, Unit
from .scenario import Scenario
from .schedule import Pin, Transfer


@dataclass(frozen=True, kw_only=True)
class BatchState:
    """A batch under way: its size, and the outputs that have left early.

    `properties` and `crudes` are those of its charge, as in a `TankState`.
    """

    size: Amount
    released: Mapping[str, Amount] = field(default_factory=dict)
    properties: Mapping[str, Number] = field(default_factory=dict)
    crudes: Mapping[str, Number] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class UnitState:
    """A unit's present or latest run.

    `mode` is None if it has never run, so that its `use_cost` is still to pay. While it runs,
    `running_since` is the start of the run and `target` the place that a blender feeds.
    `last_ran` is when it last ran: the state's own time while it runs. `rate` is the throughput of
    a continuous unit that runs, if known. A blender that runs with no `target` may go on into any.
    """

    mode: str | None = None
    running_since: Hours | None = None
    target: str | None = None
    last_ran: Hours | None = None
    batch: BatchState | None = None
    rate: Rate | None = None


@dataclass(frozen=True, kw_only=True)
class TankState:
    """A tank's contents and recent past.

    `material` is its service, or None for none yet. `in_use` says that its `use_cost` is paid or
    not due. `last_fill` and `last_transfer` are end times: the state's own time while under way.
    `lifting` names the order of a lift under way, which is paid for and may go on for free.
    `properties` are those of its contents. Any left out are those of its `crudes`, which are
    shares by volume, or else the material's usual ones.
    """

    level: Amount = 0.0
    material: str | None = None
    in_use: bool = False
    last_fill: Hours | None = None
    last_transfer: Hours | None = None
    lifting: str | None = None
    properties: Mapping[str, Number] = field(default_factory=dict, hash=False)
    crudes: Mapping[str, Number] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Gauge:
    """What a tank is measured to hold. What is left out is taken to be as expected."""

    level: Amount
    material: str | None = None
    properties: Mapping[str, Number] = field(default_factory=dict, hash=False)
    crudes: Mapping[str, Number] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class PinState:
    """The `amount` that has flowed so far under the pin that began at `start`."""

    source: str
    target: str
    start: Hours
    amount: Amount


@dataclass(frozen=True, kw_only=True)
class OrderState:
    """How much of an order or a receipt has been moved, and between which hours.

    It has `left` if more of it would now break a rule: it is unbroken and has paused, one that
    comes after it has begun, or what it uses has been shut or taken since it last flowed.
    """

    lifted: Amount = 0.0
    first_start: Hours | None = None
    last_end: Hours | None = None
    left: bool = False


@dataclass(frozen=True, kw_only=True)
class Hold:
    """So many of a resource, held by a unit, a shipment or a pipe that was last at work `until`.

    That is the state's own time while it still is. The turnaround follows, unless it goes on.
    """

    resource: str
    user: str | Pipe
    count: Number = 1.0
    until: Hours


def user_in_words(user: str | Pipe) -> str:
    """Whatever holds a resource, as it stands in a sentence."""
    return f"the movement from {user.source} to {user.target}" if isinstance(user, Pipe) else user


@dataclass(frozen=True, kw_only=True)
class State:
    """The plant at `time`, with the gauge corrections up to and at that time applied.

    Every unit and tank has an entry. Shipments, outlets and supplies with a `max` have one once
    they have moved something. `moving` has those of the plant's `lines` whose movement is under
    way, and `holds` those that are under way or in their turnaround.
    The instantaneous transfers of this very hour are still to come, unless it is the horizon.
    `arrived` has what each market has had of each material, in the periods that have ended.
    `pinned` has the progress of the pins on flows that have begun and not ended.
    """

    time: Hours
    units: Mapping[str, UnitState]
    tanks: Mapping[str, TankState]
    orders: Mapping[str, OrderState] = field(default_factory=dict)
    delivered: Mapping[str, Amount] = field(default_factory=dict)
    arrived: Mapping[str, Mapping[str, Amount]] = field(default_factory=dict)
    in_transit: tuple[Transfer, ...] = ()
    supplied: Mapping[str, Amount] = field(default_factory=dict)
    moving: tuple[Pipe, ...] = ()
    holds: tuple[Hold, ...] = ()
    pinned: tuple[PinState, ...] = ()

    @classmethod
    def opening(cls, scenario: Scenario) -> "State":
        """The state at hour zero."""
        tanks = {}
        for name, tank in scenario.plant.tanks.items():
            level = tank.initial_level
            for correction in scenario.events_of(LevelCorrection, name):
                if correction.at <= 0:
                    level = tank.corrected(level, correction.by)
            only = tank.materials[0] if len(tank.materials) == 1 else None
            properties, crudes = dict(tank.initial_properties), tank.initial_crudes
            for result in (lab for lab in scenario.events_of(LabResult, name) if lab.at <= 0):
                follow = {key for c in result.crudes for key in scenario.plant.crudes[c].properties}
                properties = {key: value for key, value in properties.items() if key not in follow}
                properties, crudes = properties | dict(result.properties), result.crudes or crudes
            tanks[name] = TankState(
                level=level,
                material=tank.initial_material or only,
                in_use=tank.initial_level > 0,
                properties=properties,
                crudes=dict(crudes),
            )
        units = {name: _opening(unit) for name, unit in scenario.plant.units.items()}
        on_stream = {name for name, unit in units.items() if unit.mode}
        moving = tuple(pipe for pipe in scenario.plant.lines if not on_stream.isdisjoint(pipe[:2]))
        holds = tuple(
            Hold(resource=resource, user=name, count=count, until=0.0)
            for name, unit in scenario.plant.units.items()
            if unit.initial
            for resource, count in unit.modes[unit.initial.mode].uses.items()
        )
        return cls(time=0.0, units=units, tanks=tanks, moving=moving, holds=holds)

    def progress(self, order: str) -> OrderState:
        return self.orders.get(order, OrderState())

    def flowed(self, pin: Pin) -> float | None:
        """What has flowed under a pin so far; None if it has begun and that is not known."""
        for one in self.pinned:
            same = (one.source, one.target) == (pin.source, pin.target)
            if same and abs(one.start - pin.start) <= TIME_TOLERANCE:
                return one.amount
        return None if pin.start < self.time - SAME_INSTANT else 0.0

    def pins_ahead(self, scenario: Scenario) -> dict[Pin, Pin]:
        """For each pin that still binds, what is left of it up to the horizon."""
        found = {pin: _left_of(pin, scenario, self) for pin in scenario.pins}
        return {pin: left for pin, left in found.items() if left}

    def without(self, shipments: Collection[str]) -> "State":
        """With no trace of some shipments."""
        tanks = {
            name: replace(tank, lifting=None) if tank.lifting in shipments else tank
            for name, tank in self.tanks.items()
        }
        return replace(
            self,
            tanks=tanks,
            orders={name: one for name, one in self.orders.items() if name not in shipments},
            holds=tuple(hold for hold in self.holds if hold.user not in shipments),
        )


def _left_of(pin: Pin, scenario: Scenario, state: State) -> Pin | None:
    """A pin binds from when its shipment is known until that is cancelled.

    A part of a flow has its share of the amount.
    """
    if pin.source and not all(name in scenario.names for name in pin.names):
        return None
    cancelled = (scenario.shipments[n].cancelled for n in pin.names if n in scenario.shipments)
    start = max(pin.start, state.time)
    end = min(pin.end, scenario.horizon, min(cancelled, default=inf))
    flowed, instant = state.flowed(pin), scenario.is_instant(pin)
    if end - start < (-SAME_INSTANT if instant else TIME_TOLERANCE):
        return None
    if pin.unit or pin.forbids or (pin.amount is None and not instant):
        return replace(pin, start=start, end=end)
    if instant:
        # Its transfers may have been made before, or may yet be made after the horizon.
        if flowed is None or end < pin.end - SAME_INSTANT or (flowed and pin.amount is None):
            return None
        return replace(pin, start=start, amount=pin.amount and max(pin.amount - flowed, 0.0))
    left, since = pin.amount or 0.0, pin.start
    if flowed is not None:
        left, since = max(left - flowed, 0.0), start
    return replace(pin, start=start, end=end, amount=left * (end - start) / (pin.end - since))


def _opening(unit: Unit) -> UnitState:
    """A unit that is on stream has served its `min_run`."""
    if not unit.initial:
        return UnitState()
    mode, rate = unit.initial.mode, unit.initial.rate
    return UnitState(mode=mode, running_since=0.0 - unit.min_run, last_ran=0.0, rate=rate)
