"""The keys of a scenario file. An optional key left out takes the plant model's default."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, model_validator

from .fields import Amount, Fraction, Name, Names, Number, Positive, Shares, Span
from .limits import MAX_HORIZON

FORMAT = 1


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _null_is_absent(cls, given: object) -> object:
        # An unknown key keeps its null and is reported: `{capacity: 1,200}` has a key "200".
        if not isinstance(given, dict) or None not in given.values():
            return given
        keys = cls.keys()
        return {key: value for key, value in given.items() if value is not None or key not in keys}


class MaterialEntry(Entry):
    grade: Number | None = None


class SupplyEntry(Entry):
    material: Name
    max_rate: Amount | None = None
    price: Number | None = None


class OutletEntry(Entry):
    material: Name
    min: Amount | None = None
    price: Number | None = None


class PairsEntry(Entry):
    sources: Names = Field(alias="from")
    targets: Names = Field(alias="to")
    cost: Amount = 0.0


class ChangeoverEntry(PairsEntry):
    time: Amount = 0.0


class ModeEntry(Entry):
    rate: Span
    inputs: Shares
    outputs: Shares
    run_cost: Amount | None = None
    amount_cost: Number | None = None


class EquipmentEntry(Entry):
    use_cost: Amount | None = None
    changeovers: list[ChangeoverEntry] = []


class UnitEntry(EquipmentEntry):
    modes: Annotated[dict[Name, ModeEntry], Field(min_length=1)]
    min_run: Amount | None = None
    blender: bool | None = None
    must_run: bool | None = None


Stock = Annotated[
    Annotated[Amount, Tag("[amount]")] | Annotated[dict[Name, Amount], Tag("[by material]")],
    Discriminator(lambda stock: "[by material]" if isinstance(stock, dict) else "[amount]"),
]


class TankEntry(EquipmentEntry):
    materials: Names
    capacity: Positive | None = None
    min_level: Amount = 0.0
    initial: Stock = 0.0
    standing: bool | None = None
    settle: Amount | None = None
    lift_rate: Positive | None = None
    lift_cost: Amount | None = None
    max_heel: Amount | None = None
    value: Number | None = None

    @property
    def initial_level(self) -> float:
        return sum(self.initial.values()) if isinstance(self.initial, dict) else self.initial


class OrderEntry(Entry):
    material: Name
    amount: Span
    window: Span


class CostsEntry(Entry):
    order_short: Amount | None = None
    order_over: Amount | None = None
    outlet_short: Amount | None = None
    early: Amount | None = None
    late: Amount | None = None
    downgrade: Amount | None = None
    heel_excess: Amount | None = None
    full_tank: Amount | None = None


class EventEntry(Entry):
    target: Name
    at: Amount
    known: Amount | None = None


class OutageEntry(EventEntry):
    kind: Literal["outage"]
    duration: Positive


class DerateEntry(EventEntry):
    kind: Literal["derate"]
    duration: Positive
    factor: Fraction


class DelayEntry(EventEntry):
    kind: Literal["delay"]
    by: Amount


class LevelEntry(EventEntry):
    kind: Literal["level"]
    by: Number


class OrderChangeEntry(EventEntry):
    kind: Literal["order"]
    order: OrderEntry


class CancelEntry(EventEntry):
    kind: Literal["cancel"]


AnyEvent = OutageEntry | DerateEntry | DelayEntry | LevelEntry | OrderChangeEntry | CancelEntry


class ScenarioFile(Entry):
    format: Annotated[int, Field(ge=1)] = FORMAT
    name: Name | None = None
    measure: Name | None = None
    horizon: Annotated[float, Field(allow_inf_nan=False, gt=0, le=MAX_HORIZON)]
    objective: Literal["cost", "makespan"] | None = None
    materials: dict[Name, MaterialEntry] = {}
    supplies: dict[Name, SupplyEntry] = {}
    outlets: dict[Name, OutletEntry] = {}
    units: dict[Name, UnitEntry] = {}
    tanks: dict[Name, TankEntry] = {}
    connections: dict[Name, list[PairsEntry]] = {}
    orders: dict[Name, OrderEntry] = {}
    costs: CostsEntry | None = None
    events: list[Annotated[AnyEvent, Field(discriminator="kind")]] = []
