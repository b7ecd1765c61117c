"""The keys of a scenario file. An optional key left out takes the plant model's default."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, model_validator

from .fields import (
    Amount,
    Change,
    Fraction,
    Horizon,
    Name,
    Names,
    Number,
    Period,
    Periods,
    Positive,
    Shares,
    Span,
    Start,
    Time,
    Triggers,
    Window,
)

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


class PropertyEntry(Entry):
    measure: Name | None = None
    basis: Literal["volume", "mass"] | None = None
    index: Literal["flash", "vapour_pressure", "viscosity", "pour", "cloud", "power"] | None = None
    exponent: Annotated[float, Field(allow_inf_nan=False, ge=-25, le=25)] | None = None


class SpecEntry(Entry):
    min: Number | None = None
    max: Number | None = None


class MaterialEntry(Entry):
    grade: Number | None = None
    properties: dict[Name, Number] = {}
    specs: dict[Name, SpecEntry] = {}


class SupplyEntry(Entry):
    material: Name
    max_rate: Amount | None = None
    price: Number | None = None
    properties: dict[Name, Number] = {}


class MarketEntry(Entry):
    backorder_cost: dict[Name, Amount] = {}


class DemandEntry(Entry):
    period: Period
    market: Name
    material: Name
    amount: Amount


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


class ConnectionEntry(PairsEntry):
    transit: Amount = 0.0


class ModeEntry(Entry):
    rate: Span | None = None
    batch: Span | None = None
    duration: Amount | None = None
    duration_per_amount: Amount | None = None
    release: dict[Name, Positive] | None = None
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
    holding_cost: Amount | None = None
    initial_properties: dict[Name, Number] = {}

    @property
    def initial_level(self) -> float:
        return sum(self.initial.values()) if isinstance(self.initial, dict) else self.initial


class StockEntry(Entry):
    level: Amount
    material: Name | None = None
    properties: dict[Name, Number] = {}


class OrderEntry(Entry):
    material: Name
    amount: Span
    window: Window


class CostsEntry(Entry):
    order_short: Amount | None = None
    order_over: Amount | None = None
    outlet_short: Amount | None = None
    early: Amount | None = None
    late: Amount | None = None
    downgrade: Amount | None = None
    heel_excess: Amount | None = None
    full_tank: Amount | None = None
    off_spec: Amount | None = None
    giveaway: dict[Name, Amount] = {}


class EventEntry(Entry):
    target: Name
    at: Time
    known: Time | None = None


class OutageEntry(EventEntry):
    kind: Literal["outage"]
    duration: Positive
    loses_batch: bool | None = None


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


class YieldEntry(EventEntry):
    kind: Literal["yield"]
    duration: Positive
    material: Name
    factor: Annotated[float, Field(allow_inf_nan=False, gt=0, le=1)]


class DemandChangeEntry(EventEntry):
    kind: Literal["demand"]
    material: Name | None = None
    periods: Periods | None = None
    amount: Amount | None = None
    factor: Amount | None = None


class DriftEntry(EventEntry):
    kind: Literal["drift"]
    quality: Name = Field(alias="property")
    by: Number
    duration: Positive | None = None


class LabEntry(EventEntry):
    kind: Literal["lab"]
    properties: Annotated[dict[Name, Number], Field(min_length=1)]


AnyEvent = (
    OutageEntry
    | DerateEntry
    | DelayEntry
    | LevelEntry
    | OrderChangeEntry
    | CancelEntry
    | YieldEntry
    | DemandChangeEntry
    | DriftEntry
    | LabEntry
)


class ThresholdEntry(Entry):
    hours: Amount | None = None
    amount: Amount | None = None


class RollingEntry(Entry):
    window: Positive | None = None
    interval: Positive | None = None
    frozen: Amount | None = None
    least_gap: Amount | None = None
    delay: Amount | None = None
    triggers: Triggers | None = None
    thresholds: dict[Literal["tank", "blender", "unit", "shipment"], ThresholdEntry] = {}
    change_price: Amount | None = None
    least_gain: Fraction | None = None


class MarginsEntry(Entry):
    stock: Fraction | None = None
    time: Amount | None = None


class HazardEntry(Entry):
    kind: Literal[
        "outage", "derate", "yield", "level", "drift", "delay", "order", "cancel", "demand"
    ]
    targets: Names | None = None
    every: Positive | None = None
    chance: Fraction | None = None
    duration: Span | None = None
    factor: Span | None = None
    by: Change | None = None
    notice: Span | None = None
    material: Name | None = None
    quality: Name | None = Field(None, alias="property")
    loses_batch: bool | None = None


class TablesEntry(Entry):
    dates: Literal["day-first", "month-first"] | None = None
    decimal: Literal["point", "comma"] | None = None


class ScenarioFile(Entry):
    format: Annotated[int, Field(ge=1)] = FORMAT
    name: Name | None = None
    measure: Name | None = None
    start: Start | None = None
    horizon: Horizon
    objective: Literal["cost", "makespan"] | None = None
    period: Positive | None = None
    tables: TablesEntry | None = None
    properties: dict[Name, PropertyEntry] = {}
    materials: dict[Name, MaterialEntry] = {}
    supplies: dict[Name, SupplyEntry] = {}
    outlets: dict[Name, OutletEntry] = {}
    markets: dict[Name, MarketEntry] = {}
    units: dict[Name, UnitEntry] = {}
    tanks: dict[Name, TankEntry] = {}
    stocks: dict[Name, StockEntry] = {}
    connections: dict[Name, list[ConnectionEntry]] = {}
    orders: dict[Name, OrderEntry] = {}
    demand: list[DemandEntry] = []
    costs: CostsEntry | None = None
    events: list[Annotated[AnyEvent, Field(discriminator="kind")]] = []
    rolling: RollingEntry | None = None
    margins: MarginsEntry | None = None
    uncertainty: dict[Name, HazardEntry] = {}
