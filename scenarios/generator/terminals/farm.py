"""A terminal's products and tanks, and what each tank is free to do as the witness is laid out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import inf
from random import Random

from ....network import Changeover, Tank
from ..shapes.figures import numbered, round_up

STAPLES = ("diesel", "gasoline")
SIDELINES = ("jet", "premium", "heating_oil", "marine_gasoil", "ethanol", "biodiesel", "fuel_oil")
GRADES = {"jet": 3, "diesel": 2, "heating_oil": 1, "marine_gasoil": 1, "premium": 2, "gasoline": 1}
# A swing tank opens with the first, and may take the second on a heel of it.
SWINGS = (
    ("jet", "diesel"),
    ("premium", "gasoline"),
    ("diesel", "heating_oil"),
    ("diesel", "marine_gasoil"),
)
# The share of its size to which a swing tank is drawn down before it changes service.
HEEL = 0.15


@dataclass(eq=False)
class Store:
    """A tank, whose limits are still to be set. Its `stock` counts all that has been booked.

    Bookings keep the stock between 0 and `size`. Only a rack may take more than there is.
    """

    name: str
    tank: Tank
    size: float
    opening: float
    is_day_tank: bool = False
    filled_until: float = -inf
    drawn_until: float = -inf
    lifted_until: float = -inf
    on_rack: bool = False
    stock: float = field(init=False)
    service: str = field(init=False)

    def __post_init__(self) -> None:
        self.stock, self.service = self.opening, self.tank.materials[0]

    @property
    def is_running_down(self) -> bool:
        """Whether it is a swing tank that is still to change service."""
        return self.service != self.tank.materials[-1]

    def room(self, material: str, hour: float) -> float:
        """How much it can take in a fill that starts at `hour`."""
        if material != self.tank.materials[-1] or hour < self.filled_until:
            return 0.0
        if self.is_running_down:
            cleaned = self.drawn_until + self.tank.changeover(self.service, material).time
            if hour < cleaned or self.stock > HEEL * self.size:
                return 0.0
        busy = self.tank.standing and (self.on_rack or hour < self.drawn_until)
        return 0.0 if busy else self.size - self.stock

    def ready(self, material: str, hour: float) -> float:
        """How much it can give in a draw that starts at `hour`."""
        unsettled = self.tank.standing and hour < self.filled_until + self.tank.settle
        return self.stock if material == self.service and not unsettled else 0.0

    def fill(self, material: str, amount: float, until: float) -> None:
        self.stock, self.service, self.filled_until = self.stock + amount, material, until

    def draw(self, amount: float, until: float) -> None:
        self.stock, self.drawn_until = self.stock - amount, max(self.drawn_until, until)


@dataclass
class Product:
    """A material, the tanks that may hold it, and the least that its truck rack wants an hour."""

    name: str
    stores: list[Store]
    rack_rate: float

    @property
    def rack(self) -> str:
        return f"{self.name}_rack"

    @property
    def dedicated(self) -> list[Store]:
        return [store for store in self.stores if len(store.tank.materials) == 1]

    @property
    def day_tank(self) -> Store | None:
        return next((store for store in self.stores if store.is_day_tank), None)

    @property
    def rack_stores(self) -> list[Store]:
        """The tanks that are piped to the rack: the last few, with the day tank among them."""
        return self.dedicated[-4:] if self.rack_rate else []

    @property
    def fullness(self) -> float:
        own = [store for store in self.stores if store.service == self.name]
        return sum(store.stock for store in own) / sum(store.size for store in own)


def random_products(
    count: int, tanks: int, usual: float, trucked: float, random: Random
) -> list[Product]:
    """Products in so many tanks of about the `usual` size. The racks want `trucked` an hour."""
    names = [*STAPLES, *random.sample(SIDELINES, count - len(STAPLES))]
    pairs = [pair for pair in SWINGS if set(pair) <= set(names)]
    wanted = min(random.randint(tanks // 20, 1 + tanks // 10), tanks - 2 * count) if pairs else 0
    swings = [
        _swing_store(name, random.choice(pairs), usual, random)
        for name in numbered("swing_tank", wanted)
    ]
    weights = [2 if name in STAPLES else 1 for name in names]
    others = random.choices(names, weights, k=tanks - len(swings) - 2 * count)
    products = []
    for name in names:
        own = 2 + others.count(name)
        has_rack = name in STAPLES or random.random() < 0.65
        rate = round_up(trucked * own / tanks * random.uniform(0.8, 1.4), 5) * has_rack
        stores = [*_dedicated_stores(name, own, usual, rate, random)]
        stores += [store for store in swings if name in store.tank.materials]
        products.append(Product(name, stores, rate))
    return products


def _dedicated_stores(
    material: str, count: int, usual: float, rack_rate: float, random: Random
) -> Iterator[Store]:
    settle = float(random.choice((12, 16, 18) if material == "jet" else (2, 4, 6, 8)))
    names = numbered(f"{material}_tank", count)
    has_day_tank = rack_rate and count > 2 and random.random() < 0.75
    for name in names:
        is_day_tank = bool(has_day_tank) and name == names[-1]
        standing = material == "jet" or random.random() < (0.5 if is_day_tank else 0.75)
        tank = Tank(materials=(material,), standing=standing, settle=settle * standing)
        size = rack_rate * random.uniform(36, 60) if is_day_tank else _size(usual, random)
        yield Store(name, tank, size, round_up(size * random.uniform(0.1, 0.85), 50), is_day_tank)


def _swing_store(name: str, pair: Sequence[str], usual: float, random: Random) -> Store:
    better, worse = pair
    cost, hours = random.randint(3, 8) * 500.0, float(random.choice((4, 6, 8, 12)))
    tank = Tank(
        materials=(better, worse),
        initial_material=better,
        standing=True,
        settle=float(random.choice((6, 8, 12))),
        changeovers={
            (better, worse): Changeover(cost=cost, time=hours),
            (worse, better): Changeover(cost=5 * cost, time=4 * hours),
        },
    )
    size = _size(usual, random)
    return Store(name, tank, size, round_up(size * random.uniform(0.2, 0.5), 50))


def _size(usual: float, random: Random) -> float:
    return usual * random.uniform(0.7, 1.3)
