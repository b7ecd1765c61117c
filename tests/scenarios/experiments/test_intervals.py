"""An experiment's intervals keep their level on skewed costs, or are not given."""

from math import exp

import numpy as np
import pytest
from ullage.scenarios.experiments import statistics
from ullage.scenarios.experiments.statistics import FEWEST_SEEDS, summarise

TRIALS = 400
# What a true level of 95% reaches in 99 simulations of 100.
LEAST_COVERED = 0.925


def lost_orders(chance):
    def draw(random, count):
        lost = random.random(count) < chance
        return random.normal(400, 30, count) + lost * random.exponential(20_000, count)

    return draw, 400 + chance * 20_000


COSTS = {
    "normal": (lambda random, count: random.normal(100, 10, count), 100),
    "exponential": (lambda random, count: random.exponential(100, count), 100),
    "lognormal": (lambda random, count: random.lognormal(0, 1.5, count), exp(1.5**2 / 2)),
    "an order lost in 1 of 10": lost_orders(0.1),
    "an order lost in 3 of 10": lost_orders(0.3),
}


def summary_of(**costs):
    figures = dict.fromkeys(("orders_missed", "replans", "nervousness"), 0)
    common = figures | {"scenario": "s", "method": "m", "error": None, "feasible": True}
    rows = [
        common | {"policy": policy, "seed": seed, "cost": cost}
        for policy, own in costs.items()
        for seed, cost in enumerate(own)
    ]
    return next(summarise(rows))


def ends(summary):
    return {end for name, end in summary._asdict().items() if name.endswith(("_low", "_high"))}


def coverage(intervals, truth):
    given = [(low, high) for _, low, high in intervals if low is not None]
    assert len(given) > 0.9 * TRIALS
    return np.mean([low <= truth <= high for low, high in given])


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(statistics, "BATCHES", 4)


@pytest.mark.parametrize("shape", COSTS)
def test_a_mean_is_covered_at_the_fewest_seeds(shape, quick):
    (draw, truth), random = COSTS[shape], np.random.default_rng(1)
    intervals = [statistics._mean(draw(random, FEWEST_SEEDS)) for _ in range(TRIALS)]
    assert coverage(intervals, truth) >= LEAST_COVERED


def test_the_share_removed_is_covered(quick):
    random, (draw, mean) = np.random.default_rng(2), lost_orders(0.1)

    def trial():
        mine, best = draw(random, FEWEST_SEEDS), random.normal(400, 30, FEWEST_SEEDS)
        never = mine + random.exponential(20_000, FEWEST_SEEDS)
        return statistics._removed(*(dict(enumerate(costs)) for costs in (mine, never, best)))

    truth = 20_000 / (20_000 + mean - 400)
    assert coverage([trial() for _ in range(TRIALS)], truth) >= LEAST_COVERED


@pytest.mark.parametrize("count", [1, 2, 3, 5, 10, FEWEST_SEEDS - 1])
def test_few_seeds_get_means_and_no_interval(count):
    costs = np.random.default_rng(0).exponential(100, count)
    summary = summary_of(event=costs, none=costs * 3, hindsight=costs / 2)
    assert summary.cost == pytest.approx(costs.mean()) and summary.removed == pytest.approx(0.8)
    assert ends(summary) == {None}


@pytest.mark.parametrize("odd", [400, 400 + 1e-10, 9000])
def test_costs_that_are_all_but_alike_get_no_interval(odd):
    assert ends(summary_of(event=[400] * 39 + [odd])) == {None}


def test_pairing_takes_out_what_the_policies_share():
    shared, own, other = np.random.default_rng(0).normal(0, [[300], [1], [1]], (3, 40))
    summary = summary_of(event=shared + 2 + own, none=shared + 10 + other, hindsight=shared)
    assert 150 < summary.cost_high - summary.cost_low < 400
    assert -9.5 < summary.against_none_low < -8 < summary.against_none_high < -6.5
    assert 0.7 < summary.removed_low < 0.8 < summary.removed_high < 0.9
