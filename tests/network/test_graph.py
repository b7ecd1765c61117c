from dataclasses import replace

import pytest
from support.plants import line, mode, order, reference, shop, stocked
from ullage.network import Flowsheet, Pipe, unreachable_products


def without(scenario, pipe):
    left = {key: cost for key, cost in scenario.plant.connections.items() if key != pipe}
    return replace(scenario, plant=replace(scenario.plant, connections=left))


def test_fifteen_refinery_units_are_tied():
    sheet = Flowsheet(reference("orders-05")[0].plant)
    groups = sorted(sheet.tied_units(), key=len)
    assert [len(group) for group in groups] == [1, 1, 15]
    assert groups[:2] == [("cdu4",), ("cdu2",)]
    assert [len(group) for group in sheet.rundown_groups()] == [17]
    assert sheet.dead_ends() == []


def test_the_diesel_blender_is_held_far_below_its_nameplate():
    limits = Flowsheet(reference("orders-05")[0].plant).rate_limits()
    assert limits["diesel_blender", "carb"] <= 2.5 / 0.5


def test_a_tank_parts_rundown_groups():
    sheet = Flowsheet(line().plant)
    assert sheet.rundown_groups() == sheet.tied_units() == [("still", "treater"), ("cracker",)]


def test_a_unit_with_no_minimum_rate_is_not_tied():
    plant = line(treater={"modes": {"on": mode("light", "premium", rate=(0, 10))}}).plant
    assert Flowsheet(plant).tied_units() == [("still",), ("treater",), ("cracker",)]


def test_rate_limits_travel_both_ways_but_not_through_tanks():
    down = Flowsheet(line(well={"max_rate": 6}).plant).rate_limits()
    assert down == pytest.approx({("still", "on"): 6, ("treater", "on"): 3, ("cracker", "on"): 10})
    slow = line(treater={"modes": {"on": mode("light", "premium", rate=(1, 2))}})
    assert Flowsheet(slow.plant).rate_limits()["still", "on"] == pytest.approx(4)


def test_an_output_with_no_pipe_is_a_dead_end():
    scenario = without(line(), Pipe("still", "buffer", "heavy"))
    assert Flowsheet(scenario.plant).dead_ends() == [("still", "heavy")]


def test_products_that_cannot_be_reached():
    scenario = line(orders={"ship": order()}, rack={"min": 5})
    assert unreachable_products(scenario) == []
    cut = without(scenario, Pipe("well", "still", "crude"))
    assert unreachable_products(cut) == ["ship", "rack"]


def test_opening_stock_reaches_lower_grades_only():
    orders = {"high": order(), "low": order(material="regular")}
    for held, missing in (("premium", []), ("regular", ["high"])):
        scenario = shop(east=stocked(10, held), orders=orders)
        assert unreachable_products(without(scenario, Pipe("well", "mixer", "crude"))) == missing
