"""The keys of a scenario file, each with a few words for editors and for a workbook's headings.

`XEntry` is read into `network.X`, key by key. An optional key left out takes the default there.
"""

from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticKnownError

from .fields import (
    Amount,
    Change,
    ClockTime,
    Crudes,
    Days,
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
    Uses,
    Window,
)

FORMAT = 1
EXTENDS = "The files or bundled examples that this one builds on"
CRUDE = "Which crude it brings"


def required(meaning: str, alias: str | None = None) -> Any:
    return Field(description=meaning, alias=alias)


def optional(meaning: str, default: object = None, alias: str | None = None) -> Any:
    return Field(default, description=meaning, alias=alias)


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
    measure: Name | None = optional("Its unit. Temperatures are in degC, degF, K or degR")
    basis: Literal["volume", "mass"] | None = optional("Whether it blends by volume or by mass")
    index: Literal["flash", "vapour_pressure", "viscosity", "pour", "cloud", "power"] | None = (
        optional("The blending index through which it mixes")
    )
    exponent: Annotated[float, Field(allow_inf_nan=False, ge=-25, le=25)] | None = optional(
        "The exponent of the index 'power'"
    )


class SpecEntry(Entry):
    min: Number | None = optional("The lowest value allowed")
    max: Number | None = optional("The highest value allowed")


class MaterialEntry(Entry):
    grade: Number | None = optional("A heel may be downgraded to a lower grade")
    properties: dict[Name, Number] = optional("Its properties wherever it is supplied or made", {})
    specs: dict[Name, SpecEntry] = optional("Limits on its properties", {})


class CutEntry(Entry):
    share: Fraction = required("Its share of the crude, by volume", alias="yield")
    properties: dict[Name, Number] = optional("The properties of this cut of this crude", {})


class CrudeEntry(Entry):
    properties: dict[Name, Number] = optional("The properties of the whole crude", {})
    margin: Number | None = optional("Earned per amount of it that enters a unit")
    cuts: dict[Name, CutEntry] = optional("What a crude unit makes of it, by material", {})


class SupplyEntry(Entry):
    material: Name = required("What it gives")
    max_rate: Amount | None = optional("The most that it gives in an hour")
    price: Number | None = optional("Paid per amount")
    properties: dict[Name, Number] = optional("Properties that go before the material's own", {})
    max: Amount | None = optional("The most that it gives over the horizon")
    crude: Name | None = optional(CRUDE)


class MarketEntry(Entry):
    backorder_cost: dict[Name, Amount] = optional(
        "Per amount owed after each period, by material", {}
    )


class DemandEntry(Entry):
    period: Period = required("The period's number, from 1")
    market: Name = required("Who wants it")
    material: Name = required("What is wanted")
    amount: Amount = required("How much is wanted in that period")


class OutletEntry(Entry):
    material: Name = required("What it takes")
    min: Amount | None = optional("The total that it wants over the horizon")
    price: Number | None = optional("Earned per amount")
    max: Amount | None = optional("The most that it takes over the horizon")
    rate: Span | None = optional("The least that it wants, and the most that it takes, per hour")


class ShiftEntry(Entry):
    days: Days = required("The days on which the spell begins, such as sat or mon-fri")
    opens: ClockTime = required("The time of day at which it begins", alias="from")
    closes: ClockTime = required("When it ends. If that is no later, on the next day", alias="to")


class ResourceEntry(Entry):
    capacity: Positive | None = optional("How many can be held at once. By default, 1")
    turnaround: Amount | None = optional("The hours for which each hold goes on after its user")
    open: list[ShiftEntry] = optional("Its weekly spells. By default it is always open", [])


class ChangeoverEntry(Entry):
    sources: Names = required("The modes or materials before", alias="from")
    targets: Names = required("The modes or materials after", alias="to")
    cost: Amount = optional("Paid per changeover", 0.0)
    time: Amount = optional("The hours to stand idle between them", 0.0)


class ConnectionEntry(Entry):
    sources: Names = required("One or more sources", alias="from")
    targets: Names = required("One or more targets. Each source is joined to each", alias="to")
    cost: Amount = optional("Paid per amount moved", 0.0)
    transit: Amount = optional("The hours that a shipment takes to reach a market", 0.0)
    rate: Span | None = optional("The range of its flow per hour, whenever it flows")
    start_cost: Amount = optional("Paid per movement: an unbroken stretch of flow", 0.0)
    uses: Uses = optional("The resources that each movement holds", {})


PairsEntry = ChangeoverEntry | ConnectionEntry


class OutputPropertyEntry(Entry):
    base: Number | None = optional("The value that it has whatever the feed. By default, 0")
    feed: Number | None = optional("What is added for each unit of the feed's value. By default, 0")


class ModeEntry(Entry):
    rate: Span | None = optional("Throughput per hour, for a continuous mode")
    batch: Span | None = optional("The size of a batch, for a batch mode")
    duration: Amount | None = optional("The hours that any batch takes")
    duration_per_amount: Amount | None = optional("Further hours per amount in the batch")
    release: dict[Name, Positive] | None = optional(
        "Hours after a batch's start at which an output leaves, by material"
    )
    inputs: Shares = required("Each feed's fraction of the throughput")
    assay: bool | None = optional("Whether it gives the cuts of its crudes, in place of outputs")
    outputs: Shares | None = Field(
        None, description="Each product's fraction of the throughput", validate_default=True
    )
    run_cost: Amount | None = optional("Paid per run or batch")
    amount_cost: Number | None = optional("Paid per amount processed")
    uses: Uses = optional("The resources that each run or batch holds", {})
    sources: Names | None = optional("The only tanks or supplies that may feed it")
    swing: Fraction | None = optional(
        "How far a cut's share may be from its yield. By default, 0.002"
    )
    feed_specs: dict[Name, SpecEntry] = optional("Limits on the properties of its whole feed", {})
    output_properties: dict[Name, dict[Name, OutputPropertyEntry]] = optional(
        "How its outputs' properties follow the feed's, by output and property", {}
    )

    @field_validator("outputs")
    @classmethod
    def _needed_without_assay(cls, outputs: object, info: ValidationInfo) -> object:
        # An `assay` that is faulty is not among the data, and is reported by itself.
        if outputs is None and not info.data.get("assay", True):
            raise PydanticKnownError("missing")
        return outputs


class OnStreamEntry(Entry):
    mode: Name = required("The mode in which it is running at hour 0")
    rate: Amount = required("Its throughput per hour then")


class EquipmentEntry(Entry):
    use_cost: Amount | None = optional(
        "Paid once, if a unit ever runs or a tank that starts empty is filled"
    )
    changeovers: list[ChangeoverEntry] = optional(
        "The cost and time of going from one mode or material to another", []
    )


class UnitEntry(EquipmentEntry):
    modes: Annotated[dict[Name, ModeEntry], Field(min_length=1)] = required(
        "The ways in which it can run, by name"
    )
    min_run: Amount | None = optional("The shortest run, in hours")
    blender: bool | None = optional("Whether it feeds one target at a time")
    must_run: bool | None = optional("Whether only an outage may stop it")
    initial: OnStreamEntry | None = optional("How it is running at hour 0. By default it is idle")
    start_cost: Amount | None = optional("Paid each time it goes from idle to running")
    min_down: Amount | None = optional("The hours for which it stands idle after each stop")
    rate_change_cost: Amount | None = optional("Paid per amount an hour by which its rate steps")


Stock = Annotated[
    Annotated[Amount, Tag("[amount]")] | Annotated[dict[Name, Amount], Tag("[by material]")],
    Discriminator(lambda stock: "[by material]" if isinstance(stock, dict) else "[amount]"),
]


class TankEntry(EquipmentEntry):
    materials: Names = required("What it may hold, one at a time")
    capacity: Positive | None = optional("Its highest level")
    min_level: Amount = optional("Its lowest level", 0.0)
    initial: Stock = optional("Its opening stock: an amount, or {material: amount}", 0.0)
    standing: bool | None = optional("Whether it cannot fill and draw at once")
    settle: Amount | None = optional("The hours from a fill to the next draw, for a standing tank")
    lift_rate: Positive | None = optional(
        "The fastest loading of an order. Without it, no order is lifted from here"
    )
    lift_cost: Amount | None = optional("Paid per lift")
    max_heel: Amount | None = optional("The most that is downgraded before heel_excess applies")
    value: Number | None = optional("Credit per amount left at the horizon")
    holding_cost: Amount | None = optional("Paid per amount held after each period")
    initial_properties: dict[Name, Number] = optional("The properties of its opening stock", {})
    receipt_rate: Positive | None = optional(
        "The fastest filling from receipts. Without it, no receipt comes in here"
    )
    closing: Span | None = optional("The range wanted for its level at the horizon")
    initial_crudes: Crudes = optional("Each crude's share of its opening stock", {})

    @property
    def initial_level(self) -> float:
        return sum(self.initial.values()) if isinstance(self.initial, dict) else self.initial


class StockEntry(Entry):
    level: Amount = required("What the tank holds at the start")
    material: Name | None = optional("Which material that is, for a tank of several")
    properties: dict[Name, Number] = optional("The properties of that stock", {})
    crudes: Crudes = optional("Each crude's share of that stock", {})


class ShipmentEntry(Entry):
    material: Name = required("What is to be moved")
    amount: Span = required("The least and the most to move")
    window: Window = required("When it may start, and by when it should end: hours or dates")
    tanks: Names | None = optional("The only tanks that may serve it")
    rate: Span | None = optional("The range of its whole flow per hour, whenever it flows")
    unbroken: bool | None = optional("Whether it may never pause once it has begun")
    after: Name | None = optional("A shipment that has to be done before this one begins")
    uses: Uses = optional(
        "The resources that it holds from its first transfer to its last, like berth, crew: 2", {}
    )
    late_cost: Amount | None = optional("Its own price per hour late, such as demurrage")
    short_cost: Amount | None = optional("Its own price per amount short")


class OrderEntry(ShipmentEntry):
    arrives: Time | None = optional("Nothing is loaded before this hour or date")


class ReceiptEntry(ShipmentEntry):
    properties: dict[Name, Number] = optional("Properties that go before the material's own", {})
    crude: Name | None = optional(CRUDE)


class CostsEntry(Entry):
    order_short: Amount | None = optional("Per amount below an order's range")
    order_over: Amount | None = optional("Per amount above an order's range")
    outlet_short: Amount | None = optional("Per amount below an outlet's min or its rate")
    early: Amount | None = optional("Per hour of loading before an order's window")
    late: Amount | None = optional("Per hour by which an order or a receipt ends after its window")
    downgrade: Amount | None = optional("Per amount downgraded")
    heel_excess: Amount | None = optional("Per amount downgraded beyond a tank's max_heel")
    full_tank: Amount | None = optional("Per tank at the horizon, in proportion to how full it is")
    off_spec: Amount | None = optional("Per amount lifted off spec. Without it, specs are rules")
    giveaway: dict[Name, Amount] = optional(
        "Per amount and unit by which a property beats its spec", {}
    )
    receipt_short: Amount | None = optional("Per amount below a receipt's range")
    closing: Amount | None = optional("Per amount outside a tank's closing range")


# Events of all kinds share one sheet, and so these columns.
KIND = "What happens"
DURATION = "The hours for which it lasts"
FACTOR = "What a rate, a yield or a demand is multiplied by"
BY = "The hours of a delay, or the change in a level or a property"
MATERIAL = "The output whose yield drops, or the material whose demand changes"


class EventEntry(Entry):
    target: Name = required(
        "The unit, tank, resource, shipment, market or material that it strikes"
    )
    at: Time = required("When it happens: an hour or a date")
    known: Time | None = optional("When the scheduler hears of it. By default, as it happens")


class OutageEntry(EventEntry):
    kind: Literal["outage"] = required(KIND)
    duration: Positive = required(DURATION)
    loses_batch: bool | None = optional("Whether an outage spoils the batch under way")


class DerateEntry(EventEntry):
    kind: Literal["derate"] = required(KIND)
    duration: Positive = required(DURATION)
    factor: Fraction = required(FACTOR)


class DelayEntry(EventEntry):
    kind: Literal["delay"] = required(KIND)
    by: Amount = required(BY)


class LevelEntry(EventEntry):
    kind: Literal["level"] = required(KIND)
    by: Number = required(BY)


class OrderChangeEntry(EventEntry):
    kind: Literal["order"] = required(KIND)
    order: OrderEntry = required("The new or changed order")


class ReceiptChangeEntry(EventEntry):
    kind: Literal["receipt"] = required(KIND)
    receipt: ReceiptEntry = required("The new or changed receipt")


class CancelEntry(EventEntry):
    kind: Literal["cancel"] = required(KIND)


class YieldEntry(EventEntry):
    kind: Literal["yield"] = required(KIND)
    duration: Positive = required(DURATION)
    material: Name = required(MATERIAL)
    factor: Annotated[float, Field(allow_inf_nan=False, gt=0, le=1)] = required(FACTOR)


class DemandChangeEntry(EventEntry):
    kind: Literal["demand"] = required(KIND)
    material: Name | None = optional(MATERIAL)
    periods: Periods | None = optional("The first and last period whose demand changes")
    amount: Amount | None = optional("The new demand per period")
    factor: Amount | None = optional(FACTOR)


class DriftEntry(EventEntry):
    kind: Literal["drift"] = required(KIND)
    quality: Name = required("The property that drifts", alias="property")
    by: Number = required(BY)
    duration: Positive | None = optional(DURATION)


class LabEntry(EventEntry):
    kind: Literal["lab"] = required(KIND)
    properties: dict[Name, Number] = optional("The properties that the lab found", {})
    crudes: Crudes = optional("The shares of crudes that the lab found", {})


AnyEvent = (
    OutageEntry
    | DerateEntry
    | DelayEntry
    | LevelEntry
    | OrderChangeEntry
    | ReceiptChangeEntry
    | CancelEntry
    | YieldEntry
    | DemandChangeEntry
    | DriftEntry
    | LabEntry
)


class PinEntry(Entry):
    unit: Name | None = optional("The unit that is pinned. For a flow, give source and target")
    mode: Name | None = optional("The mode that the unit is in throughout. With none, it is idle")
    source: Name | None = optional("The place or receipt from which material flows throughout")
    target: Name | None = optional("The place or order to which it flows, or that a blender feeds")
    start: Time = required("When the pin begins: an hour or a date")
    end: Time = required("When it ends: an hour or a date")
    amount: Amount | None = optional("How much flows in that time. With 0, nothing does")


class ThresholdEntry(Entry):
    hours: Amount | None = optional("News of fewer hours is no reason to re-plan")
    amount: Amount | None = optional("News of a smaller amount is no reason to re-plan")


class RollingEntry(Entry):
    window: Positive | None = optional(
        "The hours that a plan covers in detail. By default, all that is left"
    )
    interval: Positive | None = optional("The hours between periodic re-plans")
    frozen: Amount | None = optional("The hours ahead that a re-plan leaves alone")
    least_gap: Amount | None = optional("The fewest hours between two re-plans")
    delay: Amount | None = optional("The hours before a new plan takes effect")
    triggers: Triggers | None = optional("The alerts that set off a re-plan")
    thresholds: dict[Literal["tank", "blender", "unit", "shipment"], ThresholdEntry] = optional(
        "How large news has to be to set off a re-plan, by kind of alert", {}
    )
    change_price: Amount | None = optional(
        "The price of an hour of line-up changed at once. Rates, tanks and shipments count too"
    )
    least_gain: Fraction | None = optional(
        "The share of its cost that must be saved to replace a plan that works"
    )


class MarginsEntry(Entry):
    stock: Fraction | None = optional(
        "Stock to spare, as a share of each lift or of the next period's demand"
    )
    time: Amount | None = optional("The hours by which a lift is to end before its window does")


class HazardEntry(Entry):
    kind: Literal[
        "outage",
        "derate",
        "yield",
        "level",
        "drift",
        "delay",
        "order",
        "receipt",
        "cancel",
        "demand",
    ] = required("The kind of event that it draws")
    targets: Names | None = optional("What it may strike. By default, all that suit it")
    every: Positive | None = optional("The mean hours between events on one target")
    chance: Fraction | None = optional(
        "The chance that a shipment, or a period's demand, is struck"
    )
    duration: Span | None = optional("The range of hours for which an event lasts")
    factor: Span | None = optional("The range of an event's factor")
    by: Change | None = optional("The range of an event's 'by'")
    notice: Span | None = optional("The range of hours of warning")
    material: Name | None = optional(MATERIAL)
    quality: Name | None = optional("The property that drifts", alias="property")
    loses_batch: bool | None = optional("Whether an outage spoils the batch under way")
    crudes: Names | None = optional("The crudes that a cargo may turn out to be")


class TablesEntry(Entry):
    dates: Literal["day-first", "month-first"] | None = optional(
        "day-first or month-first: what 03/04 means"
    )
    decimal: Literal["point", "comma"] | None = optional(
        "point or comma: the decimal mark, which settles 1,200"
    )


class ScenarioFile(Entry):
    format: Annotated[int, Field(ge=1)] = optional("The version of the file format: 1", FORMAT)
    name: Name | None = optional("A label for the scenario")
    measure: Name | None = optional("The unit of all amounts, such as kbbl")
    start: Start | None = optional("The date and time of hour 0. With it, times may be dates")
    horizon: Horizon = required("The length of the schedule in hours, or the date on which it ends")
    objective: Literal["cost", "makespan"] | None = optional(
        "cost, or makespan to meet all demand as early as possible"
    )
    period: Positive | None = optional("The hours in a shift, at whose end markets are served")
    tables: TablesEntry | None = optional(
        "How to read dates and numbers that could mean two things"
    )
    properties: dict[Name, PropertyEntry] = optional("Blend properties, by name", {})
    materials: dict[Name, MaterialEntry] = optional("Grades, properties and specs, by material", {})
    crudes: dict[Name, CrudeEntry] = optional(
        "Crudes and their assays, by name, or the table that holds them", {}
    )
    supplies: dict[Name, SupplyEntry] = optional("Sources of material, by name", {})
    outlets: dict[Name, OutletEntry] = optional(
        "Sinks that take a material at any time, by name", {}
    )
    markets: dict[Name, MarketEntry] = optional(
        "Sinks that are served at the end of each period, by name", {}
    )
    units: dict[Name, UnitEntry] = optional("Process units, blenders and batch units, by name", {})
    tanks: dict[Name, TankEntry] = optional("Storage, by name", {})
    stocks: dict[Name, StockEntry] = optional(
        "Opening stocks by tank, or the table that holds them", {}
    )
    resources: dict[Name, ResourceEntry] = optional("Berths, pumps, lines and crews, by name", {})
    connections: dict[Name, list[ConnectionEntry]] = optional("Pipes and lanes, by material", {})
    receipts: dict[Name, ReceiptEntry] = optional(
        "Shipments that come in, by name, or the table that holds them", {}
    )
    orders: dict[Name, OrderEntry] = optional(
        "Shipments that go out, by name, or the table that holds them", {}
    )
    demand: list[DemandEntry] = optional(
        "What markets want in each period, or the table that holds it", []
    )
    costs: CostsEntry | None = optional("Plant-wide prices")
    events: list[Annotated[AnyEvent, Field(discriminator="kind")]] = optional(
        "What happens to the plant, or the table that holds it", []
    )
    pins: list[PinEntry] = optional(
        "Decisions that every plan keeps, or the table that holds them", []
    )
    rolling: RollingEntry | None = optional("When and how a run re-plans")
    margins: MarginsEntry | None = optional("Room that plans leave where they can")
    uncertainty: dict[Name, HazardEntry] = optional("Sources of random events, by name", {})
