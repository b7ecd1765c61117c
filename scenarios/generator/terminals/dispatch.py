"""The witness of a terminal: each hour, whatever is due starts if tanks and equipment are free."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import floor
from random import Random
from typing import NamedTuple

from ....network import Range, Transfer
from ..shapes.figures import round_up
from .farm import Product, Store
from .traffic import Call, Carrier, Lane, Traffic

# A parcel that the tanks cannot serve is cut to these shares: the longer it has waited, the less.
CUTS = (1.0, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1)
HOURS_PER_CUT = 2
# Shipments and transfers leave a tank that feeds the rack with this many hours of its sales.
RACK_RESERVE = 18
# The hours in which a line fills an empty day tank.
REFILL_HOURS = 9
USUAL_FULLNESS = 0.45


class Leg(NamedTuple):
    """The hours for which one tank serves a parcel."""

    store: Store
    start: int
    end: int


class Parcel(NamedTuple):
    """A shipment as the witness moves it: at one rate and with no pause, from tank to tank."""

    name: str
    lane: Lane
    carrier: Carrier
    product: Product
    rate: float
    legs: Sequence[Leg]
    uses: Sequence[str]
    after: str | None

    @property
    def hours(self) -> Range:
        return Range(self.legs[0].start, self.legs[-1].end)


def refill_rate(day_tank: Store) -> float:
    return round_up(day_tank.size / REFILL_HOURS, 10)


class Dispatcher:
    """`shut` has the hours that each resource's calendar leaves out, and `usual` a tank's size."""

    def __init__(
        self,
        products: Sequence[Product],
        traffic: Traffic,
        shut: Mapping[str, Sequence[Range]],
        usual: float,
        horizon: float,
        random: Random,
    ) -> None:
        self.products, self.traffic, self.shut = products, traffic, shut
        self.usual, self.horizon, self.random = usual, horizon, random
        self.free_at = {name: [0.0] * int(one.capacity) for name, one in traffic.resources.items()}
        self.latest: dict[Lane, Parcel] = {}
        self.rack_turns: dict[str, tuple[Store, float]] = {}
        self.served: Counter[str] = Counter()
        self.parcels: list[Parcel] = []
        self.transfers: list[Transfer] = []

    def work(self) -> None:
        """Fill in `parcels` and `transfers`. A call that finds no place in time is dropped."""
        trucked = [product for product in self.products if product.rack_rate]
        for hour in range(floor(self.horizon)):
            for product in trucked:
                self._serve_rack(product, hour)
            for lane in self.traffic.lanes:
                if lane.calls and lane.calls[0].due <= hour and self._take(lane, hour):
                    del lane.calls[0]
            for product in trucked:
                self._refill(product, hour)
        for product in trucked:
            self._end_turn(product, self.horizon)

    def _serve_rack(self, product: Product, hour: int) -> None:
        """The day tank feeds the rack when it can. Any tank goes on until another can take over."""
        rate, day_tank = product.rack_rate, product.day_tank
        store, _ = self.rack_turns.get(product.name, (None, 0.0))
        if day_tank and day_tank.ready(product.name, hour) > day_tank.size / 2:
            best = day_tank
        elif store and store.stock >= rate:
            best = store
        else:
            best = max(product.rack_stores, key=lambda one: one.ready(product.name, hour))
            best = store if store and best.ready(product.name, hour) < 6 * rate else best
        if best is not store:
            if store:
                self._end_turn(product, hour)
            self.rack_turns[product.name], best.on_rack = (best, hour), True
        best.draw(rate, hour + 1)

    def _end_turn(self, product: Product, end: float) -> None:
        store, start = self.rack_turns.pop(product.name)
        store.on_rack = False
        self._move(store.name, product.rack, product, start, end, product.rack_rate)

    def _refill(self, product: Product, hour: int) -> None:
        day_tank, uses = product.day_tank, self.traffic.pumping
        if not day_tank or (room := day_tank.room(product.name, hour)) < 0.6 * day_tank.size:
            return
        sources = [store for store in product.dedicated if store is not day_tank]
        source = max(sources, key=lambda store: _spare(store, product, hour))
        rate = refill_rate(day_tank)
        hours = int(min(min(room, _spare(source, product, hour)) / rate, self._free(uses, hour)))
        if hours >= REFILL_HOURS / 2:
            self._hold(uses, hour + hours)
            source.draw(rate * hours, hour + hours)
            day_tank.fill(product.name, rate * hours, hour + hours)
            self._move(source.name, day_tank.name, product, hour, hour + hours, rate)

    def _take(self, lane: Lane, hour: int) -> bool:
        """Book the lane's next call, for the product that most needs it and can be served."""
        call, before = lane.calls[0], self.latest.get(lane)
        if before and hour < before.hours.high:
            return False
        call = call._replace(hours=min(call.hours, floor(self.horizon) - hour))
        if call.hours < 2 or self._free(lane.uses, hour) < call.hours:
            return False
        waited = hour - max(call.due, int(before.hours.high) if before else 0)
        for carrier, product in self._wanted(lane, call):
            header = self.traffic.headers.get(product.name) if lane.is_berth else None
            if header and not self._free([header], hour):
                continue
            for cut in CUTS[: 3 + waited // HOURS_PER_CUT]:
                if lane.rate:
                    rate, hours = lane.rate, max(round(call.hours * cut), 2)
                else:
                    hours = call.hours
                    rate = round_up(self.usual * carrier.parcel * cut / hours, 10)
                if legs := _legs(product, carrier.inward, rate, hour, hour + hours):
                    name = f"{carrier.name}_{len(self.parcels) + 1}"
                    after = before.name if before and (call.follows or lane.rate) else None
                    uses = [*lane.uses, header] if header else lane.uses
                    self._book(Parcel(name, lane, carrier, product, rate, legs, uses, after))
                    return True
        return False

    def _wanted(self, lane: Lane, call: Call) -> list[tuple[Carrier, Product]]:
        """What is low comes in, and what is high goes out. The first vessel always loads.

        Each product has calls in step with its tanks, and a vessel's next parcel is of another.
        """
        carriers = lane.carriers
        if call.follows:
            carriers = [self.latest[lane].carrier]
        elif lane.is_berth and all(parcel.carrier.inward for parcel in self.parcels):
            carriers = [carrier for carrier in carriers if not carrier.inward]
        tanks = sum(len(product.stores) for product in self.products)

        def need(pair: tuple[Carrier, Product]) -> float:
            carrier, product = pair
            surplus = product.fullness - USUAL_FULLNESS
            behind = len(self.parcels) * len(product.stores) / tanks - self.served[product.name]
            again = call.follows and product is self.latest[lane].product
            fairness = 0.1 * min(max(behind, -2), 2) - 0.3 * again
            return (
                (-surplus if carrier.inward else surplus) + fairness + self.random.uniform(0, 0.15)
            )

        pairs = [(carrier, product) for carrier in carriers for product in self.products]
        return sorted(pairs, key=need, reverse=True)

    def _book(self, parcel: Parcel) -> None:
        self.parcels.append(parcel)
        self.latest[parcel.lane] = parcel
        self.served[parcel.product.name] += 1
        self._hold(parcel.uses, parcel.hours.high)
        for store, start, end in parcel.legs:
            amount, ends = parcel.rate * (end - start), (store.name, parcel.name)
            if parcel.carrier.inward:
                store.fill(parcel.product.name, amount, end)
                ends = ends[::-1]
            else:
                store.draw(amount, end)
                store.lifted_until = end
            self._move(ends[0], ends[1], parcel.product, start, end, parcel.rate)

    def _move(
        self, source: str, target: str, product: Product, start: float, end: float, rate: float
    ) -> None:
        hours = float(start), float(end)
        self.transfers.append(Transfer(source, target, product.name, *hours, rate * (end - start)))

    def _free(self, uses: Sequence[str], hour: int) -> float:
        """For how many hours from `hour` one of each of these can be held."""
        if any(min(self.free_at[name]) > hour for name in uses):
            return 0.0
        closings = (low for name in uses for low, high in self.shut[name] if high > hour)
        return max(min(closings, default=self.horizon) - hour, 0.0)

    def _hold(self, uses: Sequence[str], until: float) -> None:
        for name in uses:
            self.free_at[name].remove(min(self.free_at[name]))
            self.free_at[name].append(until + self.traffic.resources[name].turnaround)


def _spare(store: Store, product: Product, hour: int) -> float:
    return store.ready(product.name, hour) - store.on_rack * RACK_RESERVE * product.rack_rate


def _legs(product: Product, inward: bool, rate: float, start: int, end: int) -> list[Leg]:
    """Tanks that serve the hours in turn, or none if they cannot serve them all.

    A swing tank that is to change service goes first. The rack's tanks are filled before the
    others, and drawn after them.
    """

    def hours(store: Store) -> int:
        if inward:
            return int(store.room(product.name, start) / rate)
        return int(_spare(store, product, start) / rate) if start >= store.lifted_until else 0

    stores, legs = [store for store in product.stores if not store.is_day_tank], []
    on_line = product.rack_stores
    while start < end:
        able = [store for store in stores if hours(store) >= min(2, end - start)]
        if not able:
            return []
        store = max(able, key=lambda s: (s.is_running_down, (s in on_line) == inward, hours(s)))
        stores.remove(store)
        legs.append(Leg(store, start, min(start + hours(store), end)))
        start = legs[-1].end
    return legs
