"""The ways in and out of a terminal, the calls that are due on each, and what they share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from ....network import Resource, Shift
from ....network.dates import DAYS
from ..shapes.figures import numbered, round_up

PIPELINE, SIDING, PUMP, CREW = "pipeline", "rail_siding", "transfer_pump", "crew"
DAYLIGHT = Shift(days=DAYS, opens=5.0, closes=21.0)
# A daylight berth's calls: the hours from one to the next, and their usual length at most.
DAYLIGHT_GAP, DAYLIGHT_CALL = 36, 9


class Carrier(NamedTuple):
    """A kind of vessel, train or batch, and its usual parcel in tanks' worth."""

    name: str
    inward: bool
    parcel: float


SHIPS = (Carrier("tanker", True, 1.5), Carrier("coaster", False, 0.8), Carrier("barge", False, 0.4))
BARGES = (Carrier("barge", True, 0.6), Carrier("barge", False, 0.4))
TRAINS = (Carrier("train", True, 0.2), Carrier("train", False, 0.2))


class Call(NamedTuple):
    """When a parcel is due, and how long it pumps. One that `follows` goes with the one before."""

    due: int
    hours: int
    follows: bool


@dataclass(eq=False)
class Lane:
    """A berth, a pipeline or a siding, which takes its calls in turn. A pipeline has one `rate`."""

    carriers: Sequence[Carrier]
    uses: Sequence[str]
    calls: list[Call]
    is_berth: bool = False
    rate: float | None = None


@dataclass
class Traffic:
    """`pumping` is what a transfer between tanks uses, and `headers` has each product's, if any."""

    lanes: list[Lane] = field(default_factory=list)
    resources: dict[str, Resource] = field(default_factory=dict)
    pumping: Sequence[str] = (PUMP,)
    headers: Mapping[str, str] = field(default_factory=dict)


def random_traffic(
    products: Sequence[str],
    berths: int,
    shipments: int,
    usual: float,
    horizon: float,
    random: Random,
) -> Traffic:
    """So many shipments, most of them by sea. `usual` is the size of a tank."""
    traffic = Traffic()
    inland = int(shipments * random.uniform(0.2, 0.35))
    by_rail = random.choice((0, inland // 3, inland // 2, inland // 2, inland * (berths == 1)))
    _add_berths(traffic, berths, shipments - inland, horizon, random)
    if berths > 1 and random.random() < 0.6:
        traffic.headers = {product: f"{product}_header" for product in products}
        traffic.resources |= dict.fromkeys(traffic.headers.values(), Resource())
    pumps = float(1 + len(products) // 5)
    traffic.resources[PUMP] = Resource(capacity=pumps, turnaround=float(random.randint(0, 1)))
    crew = [CREW] if random.random() < 0.4 else []
    if crew:
        shift = Shift(days=DAYS[: random.choice((5, 6, 7))], opens=6.0, closes=22.0)
        traffic.resources[CREW] = Resource(capacity=pumps + random.randint(0, 1), open=(shift,))
        traffic.pumping = (PUMP, CREW)
    batch = Carrier("batch", random.random() < 0.4, 0.5)
    batches = [*_calls(inland - by_rail, 10, 0.6, horizon - 24, random)]
    rate = round_up(usual * batch.parcel / 10, 50)
    traffic.lanes.append(Lane([batch], [PIPELINE], batches, rate=rate))
    trains = [*_calls(by_rail, 6, 0.0, horizon - 48 * len(crew), random)]
    traffic.lanes.append(Lane(TRAINS, [SIDING, *crew], trains))
    traffic.resources |= {PIPELINE: Resource(), SIDING: Resource(turnaround=2.0)}
    return traffic


def _add_berths(traffic: Traffic, count: int, calls: int, horizon: float, random: Random) -> None:
    """Any vessel takes any of the berths, or each has its own. One may work by daylight only."""
    busy, turnaround = random.uniform(0.48, 0.64), float(random.randint(2, 4))
    pooled = count == 1 or random.random() < 0.35
    names = ["berth"] * count if pooled else numbered("berth", count)
    daylight = not pooled and random.random() < 0.4
    for number, name in enumerate(reversed(names)):
        own = calls // (count - number)
        if by_day := daylight and not number:
            own = min(own, int(horizon / DAYLIGHT_GAP))
        calls -= own
        hours = min(busy * horizon / max(own, 1) - turnaround, 24)
        if by_day:
            hours = min(hours, DAYLIGHT_CALL)
        traffic.resources[name] = Resource(
            capacity=float(names.count(name)), turnaround=turnaround, open=(DAYLIGHT,) * by_day
        )
        due = [*_calls(own, hours, 0.0 if by_day else 0.15, horizon, random)]
        traffic.lanes.append(Lane(BARGES if by_day else SHIPS, [name], due, is_berth=True))


def _calls(
    count: int, hours: float, following: float, until: float, random: Random
) -> Iterator[Call]:
    """Calls of about so many hours, which bunch as real ones do. The last has time to spare."""
    gap, due = max(until - 2 * hours, 0.0) / max(count, 1), 0
    for number in range(count):
        follows = number > 0 and random.random() < following
        due = due if follows else max(due, int(gap * (number + random.uniform(0.0, 1.0))))
        yield Call(due, max(round(hours * random.uniform(0.7, 1.3)), 2), follows)
