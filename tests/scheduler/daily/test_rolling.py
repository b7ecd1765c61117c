"""A plan rolled forward through untidy actuals, with figures worked out on paper."""

from dataclasses import replace

import pytest
import ullage
from support.harbours import harbour, load, parcel
from support.kitchens import batch, kitchen, knead, lot
from support.plants import blend, event, flow, lift, mode, order, pipes, plan, shop, stocked
from ullage.network import Delay, Gauge, Run
from ullage.sim import state_at

COSTS = {"order_short": 100, "late": 1}
# 5 an hour into east until hour 20, and the ship takes 80 of it from hour 30 to 38.
SHOP = shop(orders={"ship": order(80, (30, 44))}, costs=COSTS)
PLAN = plan(blend(0, 20), lift(30, 38))


def rolled(scenario, schedule, at, **options):
    found = ullage.roll(scenario, schedule, at, work_limit=1, **options)
    assert ullage.audit(found.scenario, found.schedule, state=found.state).feasible
    return found


def test_gauges_that_agree_change_nothing_even_of_a_plan_that_could_be_cheaper():
    dear = shop(orders=SHOP.orders, costs=COSTS, well={"price": 3})
    found = rolled(dear, PLAN, 10, gauges={"east": 50}, extend=24)
    assert found.failure is None and found.diff.same and found.scenario.horizon == 72
    assert found.schedule.between(end=48) == PLAN.between(10).joined()


@pytest.mark.parametrize(("level", "short"), [(50, 40), (49.99, 40), (49, 0)])
def test_an_order_that_was_short_is_tried_again_only_if_there_is_news(level, short):
    poor = plan(blend(0, 20), lift(30, 34))
    found = rolled(SHOP, poor, 10, gauges={"east": level}, made_for=SHOP)
    assert found.failure is None and found.audit.orders["ship"].short == pytest.approx(short)


def test_a_gauge_is_the_truth_and_the_first_failure_is_told():
    found = rolled(SHOP, PLAN, 10, gauges={"east": 20})
    row = found.reconciliation.tanks_table().set_index("tank").loc["east"]
    assert (row.expected, row.measured, row.unexplained) == (50, 20, -30)
    # East then gets 50 more, and its 70 last for 7 of the 8 hours.
    assert found.failure[:2] == (pytest.approx(37), "east")
    assert found.state.tanks["east"].level == 20 and not found.audit.orders["ship"].missed
    assert [change.subject for change in found.diff.changes] == ["mixer"]


def test_meters_that_do_not_balance_are_reported_and_a_rounded_end_stops_nothing():
    log = plan(
        Run("mixer", "premium", 0.1, 9.9),
        flow("well mixer crude", 0.1, 9.9, 52 / 9.8),
        flow("mixer east premium", 0.1, 9.9, 49 / 9.8),
    )
    found = rolled(
        shop(orders=SHOP.orders, costs=COSTS, mixer={"min_down": 30}), PLAN, 10, actuals=log
    )
    assert found.reconciliation.units_table().imbalance.tolist() == [pytest.approx(3)]
    assert found.state.tanks["east"].level == pytest.approx(49)
    assert found.state.units["mixer"].running_since == 0 and found.diff.same


@pytest.mark.parametrize(
    ("must_run", "level", "note"),
    [
        (True, 24 + 4 * 2, "The actuals end at hour 6"),
        (False, 24, "nothing done from hour 6 to 10"),
    ],
)
def test_a_log_that_ends_early_is_continued_only_if_the_plant_never_stops(must_run, level, note):
    scenario = shop(mixer={"must_run": must_run}, east={"capacity": 200})
    found = rolled(scenario, plan(blend(0, 48, rate=2)), 10, actuals=plan(blend(0, 6, rate=4)))
    assert found.state.tanks["east"].level == pytest.approx(level)
    assert note in found.reconciliation.notes[0]


@pytest.mark.parametrize("metered", [3.9, 4.1])
def test_a_batch_can_finish_whatever_was_metered_of_its_early_release(metered):
    kneading = batch("flour", {"dough": 0.6, "bread": 0.4}, release={"bread": 1})
    scenario = kitchen(mixer={"modes": {"knead": kneading}})
    ways = scenario.plant.connections | pipes("mixer shelf bread")
    scenario = replace(scenario, plant=replace(scenario.plant, connections=ways))
    begun = Run("mixer", "knead", 0, 2), lot("mill mixer flour", 0, 10)
    old = plan(*begun, lot("mixer shelf bread", 1, 4), lot("mixer bowl dough", 2, 6))
    found = rolled(scenario, old, 1.5, actuals=plan(*begun, lot("mixer shelf bread", 1, metered)))
    assert found.state.tanks["shelf"].level == metered and found.diff.same
    assert any("share by the recipe" in note for note in found.reconciliation.notes)


def test_a_batch_that_the_log_takes_up_a_little_late_is_the_one_under_way():
    scenario, old = kitchen(), plan(knead(0))
    state, log = state_at(scenario, old, 0.45), plan(Run("mixer", "knead", 0.5, 1))
    found = rolled(scenario, old, 1, state=state, actuals=log)
    assert found.state.units["mixer"].batch.size == 10 and found.diff.same


def test_rules_that_were_broken_do_not_block_the_plan():
    mixer = {
        "must_run": True,
        "min_down": 30,
        "modes": {"premium": mode("crude", "premium", (1, 5))},
    }
    scenario = shop(orders=SHOP.orders, costs=COSTS, mixer=mixer, east={"capacity": 150})
    old = plan(blend(0, 48, rate=3), lift(30, 38))
    # It ran far too fast, overfilled the tank, and stopped.
    log = plan(blend(0, 4, rate=40), flow("east rack premium", 9, 10, 1))
    found = rolled(scenario, old, 10, actuals=log, gauges={"east": 60})
    assert found.schedule.runs[0].start == 10
    assert "min_down is taken as served" in found.reconciliation.notes[0]


def test_a_run_under_way_is_released_if_the_gauge_leaves_it_no_room():
    mixer = {"min_run": 16, "blender": True, "modes": {"premium": mode("crude", "premium", 5)}}
    found = rolled(
        shop(orders=SHOP.orders, costs=COSTS, mixer=mixer, east={"standing": True}),
        PLAN,
        10,
        gauges={"east": 99},
    )
    assert "min_run" in found.reconciliation.notes[0]


BARGES = {"barge": parcel(40, (10, 30), unbroken=True), "next": parcel(5, (20, 40), after="barge")}
LOADS = plan(load(10, 14), load(30, 31, 5, to="next"))


def test_a_shipment_that_the_meter_leaves_a_little_short_holds_nothing_up():
    found = rolled(harbour(orders=BARGES, costs=COSTS), LOADS, 20, actuals=plan(load(10, 14, 9.9)))
    assert found.diff.same and not found.audit.orders["next"].missed
    assert found.reconciliation.notes == ("barge is taken as finished, 0.4 units short.",)


def test_an_unbroken_shipment_that_has_broken_off_goes_on():
    found = rolled(harbour(orders=BARGES, costs=COSTS), LOADS, 20, actuals=plan(load(10, 11)))
    assert not any(got.short for got in found.audit.orders.values())
    assert "30 units short, and is planned to go on" in found.reconciliation.notes[-1]


def test_a_ship_that_was_not_there_has_not_been_loaded():
    late = replace(SHOP, events=(event(Delay, "ship", 25, by=9),))
    found = rolled(late, PLAN, 36)
    assert found.state.tanks["east"].level == pytest.approx(100)
    assert found.audit.orders["ship"][:2] == pytest.approx((80, 0))


def test_a_new_order_and_a_larger_one_are_served():
    orders = {"ship": order(95, (30, 44)), "rush": order(30, (20, 28))}
    found = rolled(replace(SHOP, orders=orders), PLAN, 10, made_for=SHOP)
    assert found.failure == (28, "rush", "rush would be 30 units short")
    assert not any(got.missed for got in found.audit.orders.values())


def test_the_old_hours_are_opened_for_an_order_that_the_new_ones_cannot_make():
    # 120 in the last 6 h, at no more than 10 an hour, with 20 in stock.
    orders = {**SHOP.orders, "later": order(110, (48, 54))}
    found = rolled(replace(SHOP, orders=orders), PLAN, 10, extend=6, made_for=SHOP)
    assert not any(got.short for got in found.audit.orders.values()) and not found.diff.same
    assert "for the sake of the new ones" in found.reconciliation.notes[-1]


def test_a_gauge_may_say_what_a_tank_holds():
    found = rolled(SHOP, PLAN, 10, gauges={"west": Gauge(level=7, material="regular")})
    assert found.state.tanks["west"].material == "regular"
    with pytest.raises(ValueError, match="west was expected to be empty"):
        ullage.roll(SHOP, PLAN, 10, gauges={"west": 7})


@pytest.mark.parametrize(
    "options", [{"at": 49}, {"extend": -1}, {"gauges": {"north": 1}}, {"gauges": {"east": -1}}]
)
def test_unsound_arguments_are_refused(options):
    with pytest.raises(ValueError, match=r"plan runs from|at least 0|not a tank"):
        ullage.roll(shop(east=stocked(5)), PLAN, **{"at": 10} | options)
