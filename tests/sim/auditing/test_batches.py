"""Batches and shipments under audit: each rule broken and kept, and each cost."""

from dataclasses import replace

import pytest
from support.kitchens import bake, batch, kitchen, knead, lot, ship
from support.plants import broken, event, flow, plan
from ullage.network import Changeover, DemandChange, Derate, Outage, Run, Schedule, YieldLoss
from ullage.sim import audit, state_at

DAY = plan(knead(0), knead(2), bake(2), bake(4), ship(8, 15), ship(16, 5))


def test_costs_by_hand():
    verdict = audit(kitchen([15, 8]), DAY)
    assert verdict.feasible
    assert verdict.costs == pytest.approx(
        {"runs": 6, "processing": 10, "transport": 60, "holding": 5, "backorders": 60}
    )


def test_tables_by_period_site_and_market():
    verdict = audit(kitchen([15, 8]), DAY)
    assert verdict.production_table().values.tolist() == [
        [1, "site 1", "bread", 20],
        [1, "site 1", "dough", 20],
    ]
    assert verdict.stock_table().query("tank == 'shelf'").amount.tolist() == pytest.approx([5, 0])
    assert verdict.shipments_table().amount.tolist() == [15, 5]
    assert verdict.backorders_table()[["demand", "owed"]].values.tolist() == [[15, 0], [8, 3]]


EARLY = {"modes": {"knead": batch("flour", "dough", release={"dough": 1})}}
SLOW = {"modes": {"knead": batch("flour", "dough", per_amount=0.1)}}
TWO = {
    "modes": {"knead": batch("flour", "dough"), "beat": batch("flour", "dough")},
    "changeovers": {("knead", "beat"): Changeover(time=1)},
}


def beat(start):
    return [Run("mixer", "beat", start, start + 2), *knead(start, 2)[1:]]


def released(at):
    return [*knead(0)[:2], lot("mixer bowl dough", at, 10)]


CASES = {
    "too short": ("batch", {}, knead(0, hours=1.9), knead(0, hours=3)),
    "too short for its size": ("batch", {"mixer": SLOW}, knead(0, 6, 2.5), knead(0, 5, 2.5)),
    "across periods": ("batch", {}, knead(7), knead(6)),
    "released too soon": ("batch", {}, released(1), released(2)),
    "not released early": ("batch", {"mixer": EARLY}, released(2), released(1)),
    "fed over time": (
        "batch",
        {},
        [knead(0)[0], flow("mill mixer flour", 0, 1, 10), knead(0)[2]],
        knead(0),
    ),
    "too large": ("rate", {"bowl": {"capacity": 20}}, knead(0, 11), knead(0, 10)),
    "derated": (
        "rate",
        {"events": [event(Derate, "mixer", 0, duration=4, factor=0.5)]},
        knead(2, 6),
        knead(4, 6),
    ),
    "from a limited supply": ("rate", {"mill": {"max_rate": 100}}, knead(0), []),
    "output missing": ("recipe", {}, [*knead(0)[:2], lot("mixer bowl dough", 2, 9)], knead(0)),
    "no yield lost": (
        "recipe",
        {"events": [event(YieldLoss, "mixer", 0, duration=4, material="dough", factor=0.9)]},
        knead(0),
        [*knead(0)[:2], lot("mixer bowl dough", 2, 9)],
    ),
    "no run": ("idle_flow", {}, knead(0)[1:], knead(0)),
    "two at once": ("one_mode", {}, knead(0, 0) + knead(1, 0), knead(0, 0) + knead(2, 0)),
    "no changeover": (
        "changeover_time",
        {"mixer": TWO},
        knead(0, 2) + beat(2),
        knead(0, 2) + beat(3),
    ),
    "no room": ("overflow", {}, knead(0) + knead(2), knead(0) + knead(2) + bake(4)),
    "no feed yet": ("run_dry", {}, knead(0) + bake(1.9), knead(0) + bake(2)),
    "standing": (
        "fill_and_draw",
        {"bowl": {"standing": True}},
        knead(0) + bake(2),
        knead(0) + bake(3),
    ),
    "into a known outage": (
        "outage",
        {"events": [event(Outage, "mixer", 3, 0, duration=2)]},
        knead(2, hours=4),
        knead(1),
    ),
    "through a surprise outage": (
        "outage",
        {"events": [event(Outage, "mixer", 3, duration=2)]},
        knead(2),
        knead(2, hours=4),
    ),
    "shipped mid-period": (
        "market",
        {"demand": [10]},
        [*knead(0), *bake(2), ship(6, 10)],
        [*knead(0), *bake(2), ship(8, 10)],
    ),
    "more than is owed": (
        "market",
        {"demand": [5, 5]},
        [*knead(0), *bake(2), ship(8, 10)],
        [*knead(0), *bake(2), ship(16, 10)],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_rule_is_broken_and_kept(name):
    rule, options, bad, good = CASES[name]
    assert {found for found, _ in broken(audit(kitchen(**options), plan(bad)))} == {rule}
    assert broken(audit(kitchen(**options), plan(good))) == []


def test_times_within_the_tolerance_are_one_instant():
    verdict = audit(kitchen([10]), plan(knead(0), bake(1.99996), ship(7.99995, 10)))
    assert verdict.feasible
    assert "holding" not in verdict.costs


def test_splitting_a_batch_s_row_changes_nothing():
    halves = [Run("mixer", "knead", 0, 0.5), Run("mixer", "knead", 0.5, 2)]
    split = Schedule((*halves, *DAY.runs[1:]), DAY.transfers)
    assert audit(kitchen([15, 8]), split).costs == audit(kitchen([15, 8]), DAY).costs
    assert len(split.joined().runs) == 4


def test_a_shipment_in_transit_counts_when_it_arrives():
    schedule = plan(knead(0), bake(2), ship(8, 10))
    scenario = kitchen([4, 6], transit=5)
    assert audit(scenario, schedule).costs["backorders"] == 80
    assert [row.amount for row in state_at(scenario, schedule, 12).in_transit] == [10]
    assert broken(audit(kitchen([4, 5], transit=5), schedule)) == [("market", "town")]


def test_demand_that_falls_after_a_shipment_has_left_is_no_fault():
    fall = event(DemandChange, "town", 10, amount=1)
    assert audit(kitchen([0, 10], 5, events=[fall]), plan(knead(0), bake(2), ship(8, 10))).feasible


@pytest.mark.parametrize("hour", [1, 2, 3.5, 8, 11])
def test_an_audit_from_a_state_gives_the_rest_of_the_cost(hour):
    scenario = kitchen([15, 8])
    state = state_at(scenario, DAY, hour)
    rest = audit(scenario, DAY.between(hour), state)
    paid = {1: 1, 2: 1, 3.5: 9, 8: 16, 11: 66}[hour]
    assert rest.feasible
    assert rest.cost == pytest.approx(141 - paid)
    assert DAY.before(hour).then(DAY.between(hour)) == DAY.joined()


def test_under_makespan_markets_have_to_be_served():
    scenario = replace(kitchen([15, 5]), objective="makespan")
    assert audit(scenario, DAY).makespan == 16
    assert broken(audit(scenario, plan(knead(0), bake(2), ship(8, 10)))) == [("demand", "town")]
