"""Stages of like units, batch or continuous, through which every product passes in turn."""

from collections.abc import Mapping, Sequence
from math import ceil, floor
from typing import NamedTuple

from ....network import Batch, Mode, Range, Unit
from .builder import PlantBuilder
from .figures import WHOLE, cleaning, fixed, numbered, quarters

BASE, ADDITIVE = "base", "additive"
# The smallest job, as a share of the largest batch in the plant.
SMALLEST_JOB = 0.3


class Stage(NamedTuple):
    """Units' names, and by product: the share of each feed, and the material that is made."""

    units: list[str]
    feeds: Mapping[str, Mapping[str, float]]
    makes: Mapping[str, str]


def add_stages(
    builder: PlantBuilder, kinds: Mapping[str, int], products: Sequence[str], largest: float
) -> list[Stage]:
    """Add so many units of each kind, in order. The kinds `dryer` and `filler` are continuous."""
    random, stages = builder.random, []
    by_size = builder.chance(0.4)
    doses = {product: random.randint(5, 20) for product in products}
    feeds = {p: {BASE: (100 - dose) / 100, ADDITIVE: dose / 100} for p, dose in doses.items()}
    for number, (kind, count) in enumerate(kinds.items(), 1):
        makes = {p: p if number == len(kinds) else f"{p}_stage_{number}" for p in products}
        stage = Stage(numbered(kind, count), feeds, makes)
        if kind in ("dryer", "filler"):
            _add_lines(builder, stage, largest)
        else:
            _add_vessels(builder, stage, largest, by_size, unlike=number == 1)
        stages.append(stage)
        feeds = {product: {made: 1.0} for product, made in makes.items()}
    return stages


def job_hours(mode: Mode, amount: float) -> float:
    """How long the witness takes over a job. It runs a line somewhat below its top rate."""
    return quarters(mode.batch.hours(amount) if mode.batch else amount / (0.9 * mode.rate.high))


def _add_vessels(
    builder: PlantBuilder, stage: Stage, largest: float, by_size: bool, unlike: bool
) -> None:
    """The first vessel takes any product and any job. Others may not, and may be smaller."""
    random, cost = builder.random, float(builder.random.randint(5, 20))
    hours = {product: random.randint(4, 10) / 2 for product in stage.makes}
    wash = random.choice((0.25, 0.5, 0.5))
    for number, name in enumerate(stage.units):
        most = float(ceil(largest * random.uniform(0.5, 1.0))) if number and unlike else largest
        size = Range(float(floor(most * SMALLEST_JOB)), most)
        barred = random.choice(list(hours)) if number and builder.chance(0.3) else None
        modes = {}
        for product in (product for product in hours if product != barred):
            fixed_hours = hours[product] * (0.5 if by_size else 1.0)
            per_amount = round((hours[product] - fixed_hours) / most, 4)
            batch = Batch(size=size, duration=fixed_hours, duration_per_amount=per_amount)
            modes[product] = _mode(stage, product, batch.rate, cost, batch)
        builder.units[name] = Unit(modes=modes, changeovers=cleaning(list(modes), wash, random))


def _add_lines(builder: PlantBuilder, stage: Stage, largest: float) -> None:
    random = builder.random
    for name in stage.units:
        top, cost = ceil(largest / random.uniform(2.0, 4.0)), float(random.randint(2, 8))
        rates = Range(float(floor(top * 0.5)), float(top))
        modes = {product: _mode(stage, product, rates, cost) for product in stage.makes}
        changeovers = cleaning(list(modes), random.choice((0.25, 0.5)), random)
        min_run = random.choice((0.0, 0.5, 0.75))
        builder.units[name] = Unit(modes=modes, min_run=min_run, changeovers=changeovers)


def _mode(stage: Stage, product: str, rate: Range, cost: float, batch: Batch | None = None) -> Mode:
    inputs, outputs = fixed(stage.feeds[product]), {stage.makes[product]: WHOLE}
    return Mode(rate=rate, inputs=inputs, outputs=outputs, run_cost=cost, batch=batch)
