"""Shipments' terms and tanks' limits that the witness keeps, with the slack that real ones have."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from ....network import Order, Range, Receipt, Shipment, Tank, Transfer
from ..demand import closing_range
from ..shapes.builder import level_swing
from ..shapes.figures import round_up
from .dispatch import Parcel
from .farm import HEEL, Store


def shipment_for(parcel: Parcel, horizon: float, random: Random) -> Shipment:
    """A vessel's window ends with its laytime, and its demurrage goes with its size."""
    (start, end), rate, lane = parcel.hours, parcel.rate, parcel.lane
    amount = rate * (end - start)
    opens = float(max(start - random.randint(0, 10), 0))
    window = Range(opens, min(float(end + random.randint(2, 12)), horizon))
    rates = Range(round_up(rate / 2, 10), round_up(rate * random.uniform(1.0, 1.25), 10))
    kind = Receipt if parcel.carrier.inward else Order
    shipment = kind(
        material=parcel.product.name,
        amount=Range(amount, amount),
        window=window,
        tanks=_nominated(parcel, random),
        rate=Range(rate, rate) if lane.rate else rates,
        unbroken=bool(lane.rate) or random.random() < 0.15,
        after=parcel.after,
        uses=dict.fromkeys(parcel.uses, 1.0),
        late_cost=None if lane.rate else round_up(amount * random.uniform(0.05, 0.09), 50),
    )
    if isinstance(shipment, Order):
        option = round_up(amount * 0.05, 10) if lane.is_berth and random.random() < 0.25 else 0.0
        arrives = opens if lane.is_berth or lane.rate or random.random() < 0.5 else None
        return replace(shipment, arrives=arrives, amount=Range(amount - option, amount + option))
    return shipment


def _nominated(parcel: Parcel, random: Random) -> tuple[str, ...]:
    """Now and then only the witness's tanks and one other may serve a shipment."""
    able = [store for store in parcel.product.stores if not store.is_day_tank]
    chosen = {random.choice(able), *(leg.store for leg in parcel.legs)}
    if len(chosen) == len(able) or random.random() > 0.2:
        return ()
    return tuple(store.name for store in able if store in chosen)


def tank_for(
    store: Store, parcels: Sequence[Parcel], rows: Sequence[Transfer], random: Random
) -> Tank:
    """The tank, with the stock and the room for `rows`, and pumps for any parcel that it suits."""
    swing, bottom = level_swing(store.name, rows), round_up(store.size * 0.06, 50)
    opening = bottom + max(store.opening, round_up(-swing.low, 50))
    peak = max(opening + swing.high, bottom + 0.7 * store.size)
    capacity = round_up(peak * random.uniform(1.05, 1.2), 100)
    tank = replace(store.tank, min_level=bottom, initial_level=opening, capacity=capacity)
    if len(tank.materials) > 1:
        tank = replace(tank, max_heel=bottom + round_up(HEEL * store.size, 50))
    tank = replace(tank, closing=closing_range(store.name, tank, rows, random))
    if store.is_day_tank:
        return tank
    own = [parcel for parcel in parcels if parcel.product.name in tank.materials]

    def pump(inward: bool) -> float | None:
        fastest = max((one.rate for one in own if one.carrier.inward == inward), default=0.0)
        return round_up(fastest * random.uniform(1.0, 1.25), 50) or None

    lift_rate = pump(inward=False)
    lift_cost = round_up(store.size / 40, 50) if lift_rate else 0.0
    return replace(tank, receipt_rate=pump(inward=True), lift_rate=lift_rate, lift_cost=lift_cost)
