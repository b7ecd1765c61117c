from dataclasses import replace
from random import Random

import pytest
import ullage
from support.harbours import DAYS, cargo, harbour, parcel, sharing, with_modes
from support.kitchens import kitchen, random_kitchen, random_surprises
from support.plants import blend, event, line, mode, order, plan, reference, shop
from ullage.network import Outage, Range, State
from ullage.sim import state_at

FORCED = {"must_run": True, "modes": {"on": mode("crude", {"light": 0.5, "heavy": 0.5}, (4, 10))}}
SLOW = {"modes": {"on": mode("heavy", "gas", (0, 1))}}


def conflict(scenario, **options):
    return ullage.conflict(scenario, work_limit=20, **options)


def rules(scenario, **options):
    found = conflict(scenario, **options)
    return [(one.split()[0], one.rpartition("(")[2][:-2]) for one in found[:-1]]


def test_a_unit_that_must_run_overfills_a_tank():
    # The buffer gains at least 1 an hour, and holds 20.
    assert conflict(line(still=FORCED, cracker=SLOW, horizon=21)) == [
        "still must run all the time (must_run).",
        "still runs at no less than 4 units/h (rate).",
        "cracker runs at no more than 1 units/h (rate).",
        "buffer starts at 0 and holds at most 20 units (overflow).",
        "The schedule runs from hour 0 to 21 (horizon).",
    ]
    assert conflict(line(still=FORCED, cracker=SLOW, horizon=20)) == []


def test_an_outage_excuses_a_unit_that_must_run():
    out = event(Outage, "still", 5, 0, duration=5)
    assert conflict(line(still=FORCED, cracker=SLOW, horizon=21, events=[out])) == []


def test_demand_against_a_rate_and_the_horizon():
    def asking(amount):
        return shop(orders={"ship": order(amount)}, objective="makespan", horizon=10)

    assert rules(asking(101)) == [("ship", "demand"), ("mixer", "rate")]
    assert conflict(asking(100)) == []


def test_a_run_under_way_that_would_overfill_its_tank():
    scenario = shop(mixer={"min_run": 30, "blender": True}, west={"capacity": 25})
    state = state_at(scenario, plan(blend(0, 2, tank="west")), 2)
    found = conflict(scenario, state=state)
    assert found[0] == "mixer must go on in premium into west until hour 30 (min_run)."
    assert rules(scenario, state=state)[1:] == [("mixer", "rate"), ("west", "overflow")]


def test_a_standing_tank_that_is_always_being_filled():
    product = {"standing": True, "capacity": 50}
    treater = {"must_run": True, "modes": {"on": mode("light", "premium", (2, 10))}}
    scenario = line(treater=treater, product=product, orders={"ship": order()})
    assert ("product", "fill_and_draw") in rules(scenario)


def test_a_market_that_batches_cannot_serve():
    assert rules(kitchen(demand=(30, 41), objective="makespan")) == [
        ("town", "demand"),
        ("oven", "batch"),
    ]
    assert conflict(kitchen(demand=(30, 40), objective="makespan")) == []


@pytest.mark.parametrize("name", ["orders-03", "standing-2"])
def test_there_is_none_where_a_schedule_exists(name):
    assert conflict(reference(name)[0]) == []


def test_there_is_none_where_the_plant_may_stand_idle():
    for seed in range(20):
        draw = Random(seed)
        scenario = replace(random_kitchen(draw, seed % 2), events=random_surprises(draw, 0))
        assert conflict(scenario) == []


def test_a_unit_that_must_run_and_has_to_stay_down():
    scenario = line(still=FORCED | {"min_down": 5}, horizon=10)
    stopped = replace(State.opening(scenario).units["still"], mode="on", last_ran=1.0)
    state = State.opening(scenario)
    state = replace(state, time=2.0, units={**state.units, "still": stopped})
    assert "still may not start again before hour 6 (min_down)." in conflict(scenario, state=state)


def test_a_unit_that_must_run_and_a_crew_that_goes_home():
    scenario = with_modes(line(still=FORCED, horizon=10), "still", uses={"crew": 1})
    assert conflict(sharing(scenario, crew={"open": DAYS}))[:2] == [
        "still must run all the time (must_run).",
        "crew serves 1 at a time, and only on shift, and is needed by still (resource).",
    ]
    out = replace(scenario, events=(event(Outage, "crew", 2, 0, duration=3),))
    assert conflict(sharing(out, crew={})) == []


def test_a_unit_that_must_run_and_a_supply_that_runs_out():
    assert ("well", "max") in rules(line(still=FORCED, well={"max": 39}, horizon=10))
    assert conflict(line(still=FORCED, well={"max": 40}, horizon=10)) == []


def test_a_unit_that_must_run_and_may_not_use_its_supply():
    scenario = with_modes(line(still=FORCED, horizon=10), "still", sources=("buffer",))
    assert "still is fed in on only by buffer (sources)." in conflict(scenario)


def test_a_cargo_that_arrives_too_late_to_come_in():
    def arriving(hour):
        return harbour({"tanker": cargo(window=(hour, 48), rate=Range(1, 5))}, objective="makespan")

    assert rules(arriving(41)) == [("tanker", "demand"), ("tanker", "rate"), ("tanker", "arrival")]
    assert conflict(arriving(40)) == []


def test_an_order_that_needs_more_than_a_cargo_brings():
    def asking(amount):
        orders, spring = {"barge": parcel(amount)}, {"max": 0}
        return harbour({"tanker": cargo()}, orders=orders, spring=spring, objective="makespan")

    assert "tanker brings at most 40 units (amount)." in conflict(asking(141))
    assert conflict(asking(140)) == []
