"""Scheduling to spec, against optima worked out by hand."""

from dataclasses import replace

import pytest
from support.blends import blendery
from support.kitchens import batch
from support.plants import broken, event, mode, order, pipes, reference
from ullage import audit, load, run, solve
from ullage.network import Drift, LabResult, Supply, Tank, Unit
from ullage.scheduler import METHODS

COSTS = {"order_short": 50, "order_over": 50, "late": 20, "early": 20}
STANDING = {"standing": True, "settle": 1}
SHUT = {"max_rate": 0}


def shop(orders=None, cargoes=False, east=None, west=None, costs=None, without=(), **changes):
    scenario = blendery(
        orders=orders or {"ship": order(40, (20, 30))},
        costs=COSTS | (costs or {}),
        east=STANDING | (east or {}),
        west=STANDING | (west or {}),
        **changes,
    )
    gone = {*without, *(() if cargoes else ("sweet_cargo", "sour_cargo", "pool"))}
    ways = {
        pipe: cost
        for pipe, cost in scenario.plant.connections.items()
        if gone.isdisjoint(pipe[:2]) and pipe[:2] != ("east", "west")
    }
    return replace(scenario, plant=replace(scenario.plant, connections=ways))


def solved(scenario, **settings):
    verdict = solve(scenario, work_limit=0.6, **settings).audit
    assert verdict.feasible
    return verdict


def stock(level, sulfur):
    fields = {"initial_level": level, "initial_material": "premium"}
    return fields | {"initial_properties": {"sulfur": sulfur}}


@pytest.mark.parametrize("method", METHODS)
def test_every_method_blends_the_cheapest_recipe_that_is_on_spec(method):
    """A quarter of sour: 40 * (0.75 * 3 + 0.25), and one run."""
    scenario = shop(without=["sweet_well"])
    plant, treater = scenario.plant, Unit(modes={"on": mode("crude", "sweet", (0, 10))})
    ways = pipes("well treater crude", "treater buffer sweet", "buffer blender sweet")
    plant = replace(
        plant,
        supplies={**plant.supplies, "well": Supply(material="crude", price=3)},
        units={"treater": treater, **plant.units},
        tanks={**plant.tanks, "buffer": Tank(materials=("sweet",), capacity=50)},
        connections=plant.connections | ways,
    )
    assert solved(replace(scenario, plant=plant), method=method).cost == pytest.approx(101)


def test_a_price_on_giveaway_moves_the_recipe_to_the_spec():
    cheap_sweet = {"sweet_well": {"price": 0.5}}
    assert solved(shop(**cheap_sweet)).certificates[0].giveaway["sulfur"] == pytest.approx(10)
    priced = solved(shop(costs={"giveaway": {"sulfur": 0.1}}, **cheap_sweet))
    assert priced.certificates[0].giveaway["sulfur"] == pytest.approx(0, abs=1e-4)


def test_an_off_spec_heel_is_blended_back():
    """20 at 25 take 20 of sweet to come down to 15."""
    verdict = solved(shop(east=stock(20, 25), west={"use_cost": 99}))
    assert verdict.cost == pytest.approx(61)


def test_off_spec_stock_is_downgraded_and_the_order_served_from_another_tank():
    orders = {"ship": order(40, (8, 14)), "barge": order(90, (20, 32), "regular")}
    verdict = solved(shop(orders, east=stock(90, 28)))
    assert [(lift.source, lift.target) for lift in verdict.certificates] == [
        ("west", "ship"),
        ("east", "barge"),
    ]
    assert verdict.cost == pytest.approx(101)


def test_a_known_drift_changes_the_recipe():
    """Sour at 85 leaves room for an eighth."""
    drift = event(Drift, "sour", 0, quality="sulfur", by=40)
    assert solved(shop(events=[drift])).cost == pytest.approx(1 + 35 * 3 + 5)


def test_a_component_tank_with_two_feeds():
    wells = ("sweet_well", "sour_well")
    assert solved(shop(cargoes=True, without=wells)).cost == pytest.approx(101, abs=0.5)


def test_a_component_tank_whose_stock_is_unlike_its_feed():
    """The pool's 40 at 25 need as much again of sweet, in the pool or at the blender."""
    heel = {"initial_level": 40, "initial_properties": {"sulfur": 25}}
    orders = {"ship": order(80, (20, 30))}
    verdict = solved(shop(orders, True, without=("sweet_well", "sour_well"), pool=heel))
    assert verdict.cost == pytest.approx(121, abs=1)


def test_haverly_s_pooling_problem():
    assert solved(load("haverly")).cost == pytest.approx(-400, abs=1e-3)


def test_off_spec_is_shipped_only_where_that_is_cheaper_than_going_short():
    def verdict(price):
        return solved(shop(costs={"off_spec": price}, without=["sweet_well"]))

    assert verdict(10).costs == pytest.approx({"runs": 1, "materials": 40, "off_spec": 400})
    assert verdict(60).costs == pytest.approx({"order_short": 2000})


def test_batches_are_blended_to_spec_too():
    feeds = {"sweet": (0, 1), "sour": (0, 1)}
    modes = {"premium": batch(feeds, "premium", (0, 40), 8, run_cost=1)}
    verdict = solved(shop(blender={"modes": modes, "blender": False}, horizon=32))
    assert verdict.cost == pytest.approx(101)
    assert verdict.certificates[0].properties == pytest.approx({"sulfur": 15})


@pytest.mark.parametrize(
    "surprise",
    [
        event(Drift, "sour", 1, quality="sulfur", by=40),
        event(LabResult, "east", 9, properties={"sulfur": 19}),
    ],
)
def test_a_replan_keeps_off_spec_fuel_from_being_shipped(surprise):
    scenario = shop(west={"use_cost": 5}, costs={"off_spec": 40}, events=[surprise])
    never, replanned = (run(scenario, policy=p, work_limit=1).audit for p in ("none", "event"))
    assert never.costs["off_spec"] == pytest.approx(1600)
    assert set(replanned.costs) <= {"runs", "materials", "tank_use"}


def test_a_schedule_made_without_the_overlay_can_fail_the_audit_with_it():
    plain, schedule = reference("orders-05")
    assert audit(plain, schedule).feasible
    found = broken(audit(load("refinery-05", ["qualities"]), schedule))
    assert {rule for rule, _ in found} == {"quality"}
