"""The keys of a state file. `XEntry` is read into `network.X`, as in a scenario."""

from ...network import Pipe
from .fields import Amount, Horizon, Name, Number, Positive, Since, Time
from .sections import FORMAT, Entry


class BatchStateEntry(Entry):
    size: Amount
    released: dict[Name, Amount] = {}
    properties: dict[Name, Number] = {}
    crudes: dict[Name, Number] = {}


class UnitStateEntry(Entry):
    mode: Name | None = None
    running_since: Since | None = None
    target: Name | None = None
    last_ran: Time | None = None
    batch: BatchStateEntry | None = None
    rate: Amount | None = None


class TankStateEntry(Entry):
    level: Number
    material: Name | None = None
    in_use: bool = False
    last_fill: Time | None = None
    last_transfer: Time | None = None
    lifting: Name | None = None
    properties: dict[Name, Number] = {}
    crudes: dict[Name, Number] = {}


class OrderStateEntry(Entry):
    lifted: Amount = 0.0
    first_start: Time | None = None
    last_end: Time | None = None
    left: bool = False


class PipeEntry(Entry):
    source: Name
    target: Name
    material: Name

    @property
    def pipe(self) -> Pipe:
        return Pipe(self.source, self.target, self.material)


class TransitEntry(PipeEntry):
    start: Time
    amount: Amount


class HoldEntry(Entry):
    """Its holder is a `user`, which is a unit or a shipment, or else a `line`."""

    resource: Name
    user: Name | None = None
    line: PipeEntry | None = None
    count: Positive = 1.0
    until: Time

    @property
    def holder(self) -> str | Pipe:
        return self.line.pipe if self.line else self.user or ""


class PinStateEntry(Entry):
    source: Name
    target: Name
    start: Time
    amount: Amount


class StateFile(Entry):
    """`horizon` is where the plan ends that starts from it, if that is past the scenario's."""

    format: int = FORMAT
    time: Time
    horizon: Horizon | None = None
    tanks: dict[Name, TankStateEntry] = {}
    units: dict[Name, UnitStateEntry] = {}
    orders: dict[Name, OrderStateEntry] = {}
    receipts: dict[Name, OrderStateEntry] = {}
    delivered: dict[Name, Amount] = {}
    arrived: dict[Name, dict[Name, Amount]] = {}
    in_transit: list[TransitEntry] = []
    supplied: dict[Name, Amount] = {}
    moving: list[PipeEntry] = []
    holds: list[HoldEntry] = []
    pinned: list[PinStateEntry] = []
