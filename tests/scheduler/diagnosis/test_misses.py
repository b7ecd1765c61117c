from dataclasses import replace
from datetime import datetime

import pytest
import ullage
from support.kitchens import bake, kitchen, knead, ship
from support.plants import (
    blend,
    event,
    lift,
    line,
    mode,
    order,
    plan,
    reference,
    shop,
    sour,
    stocked,
)
from ullage.network import Outage, Schedule
from ullage.sim import operate, state_at

PRICES = {"order_short": 100, "late": 100}
NO_LIFTS = {"lift_rate": None}


def explained(scenario, schedule=None, **options):
    return ullage.explain(scenario, schedule or Schedule(), **{"work_limit": 20} | options)


def why(scenario, schedule=None, **options):
    return explained(scenario, schedule, **options)[0]


def asking(amount, window, **options):
    return shop(orders={"ship": order(amount, window)}, **{"costs": PRICES} | options)


def test_nothing_is_said_when_nothing_is_missed():
    assert explained(asking(40, (10, 20)), plan(blend(0, 8), lift(10, 14))) == ()


def test_a_unit_at_its_top_rate():
    found = why(asking(120, (0, 10)))
    assert (found.order, found.miss, found.cause) == ("ship", "120 units short.", "plant")
    assert found.figures["most"] == pytest.approx(100)
    assert "mixer (10 units/h) at full rate" in found.binds
    assert found.helps == [
        "Ordering 20 units less.",
        "A window that closes at least 2 h later.",
        "10% more from mixer: 10 units more within reach.",
    ]


def test_settling_takes_hours_from_the_making():
    standing = {"standing": True, "settle": 4, "lift_rate": 1000}
    found = why(asking(80, (0, 10), east=standing, west=standing))
    assert found.figures["most"] == pytest.approx(60) and "made by hour 6" in found.binds
    assert "Half the settling time: the whole order comes within reach." in found.helps


def test_the_lift_rate():
    found = why(asking(50, (10, 12), west=NO_LIFTS))
    assert found.figures["most"] == pytest.approx(20)
    assert "the lift rate of east (10 units/h)" in found.binds
    assert "A window that closes at least 3 h later." in found.helps
    assert "Another tank like east: 20 units more within reach." in found.helps


def test_a_standing_tank_stops_to_be_filled():
    # 30 in 3 h and 2 h to settle leave 4 h, to fill 20 and to load them.
    east = {"standing": True, "settle": 2, "capacity": 30}
    found = why(asking(70, (20, 29), east=east, west=NO_LIFTS))
    assert found.figures["most"] == pytest.approx(50) and "too few tanks" in found.binds


def test_a_tank_full_of_a_by_product():
    changes = {"cracker": {"modes": {"on": mode("heavy", "gas", (0, 1))}}}
    found = why(line(orders={"ship": order(45, (0, 10))}, costs=PRICES, **changes))
    assert found.figures["most"] == pytest.approx(30)
    assert "the capacity of buffer (20 units)" in found.binds
    assert "10% more room in buffer: 2 units more within reach." in found.helps


def test_limits_that_only_give_way_together():
    found = why(asking(120, (0, 10), well={"max_rate": 10}))
    assert all(word in found.helps[-1] for word in ("mixer", "well", "together: 10 units more"))


def test_an_outage():
    found = why(asking(80, (0, 10), events=[event(Outage, "mixer", 2, 0, duration=5)]))
    assert found.figures["most"] == pytest.approx(50)
    assert "the outage of mixer from hour 2 to 7" in found.binds


def test_competition_names_the_rival_and_not_the_bystander():
    orders = {"ship": order(60, (0, 10)), "barge": order(70, (0, 10)), "van": order(10, (30, 40))}
    schedule = plan(blend(0, 8, 10), lift(1, 8, to="barge"), lift(30, 31, to="van"))
    found = why(shop(orders=orders, costs=PRICES), schedule)
    assert found.cause == "competition" and "competes with barge." in found.binds
    assert found.figures["most"] == pytest.approx(30, abs=1e-3)
    assert "Letting barge wait: the whole order comes within reach." in found.helps


def test_an_unreachable_product():
    found = why(asking(10, (0, 10), east=NO_LIFTS, west=NO_LIFTS))
    assert found.cause == "unreachable" and "lift_rate" in found.binds


def test_a_spec_that_no_recipe_meets():
    found = why(sour(asking(10, (0, 10)), crude=20))
    assert found.figures["most"] == 0 and "the sulfur spec of premium" in found.binds


def test_under_the_makespan_objective_such_a_spec_is_a_conflict():
    scenario = sour(asking(10, (0, 10), objective="makespan"), crude=20)
    demand, spec, _ = ullage.conflict(scenario, work_limit=20)
    assert "ship must get 10" in demand and "sulfur of at most 10" in spec


def test_stock_that_is_off_spec():
    east = stocked(90, initial_properties={"sulfur": 30})
    found = why(sour(asking(50, (0, 10), east=east, west=NO_LIFTS), crude=9))
    assert "the stock in east (90 units), which is off its sulfur spec" in found.binds
    assert "Bringing the stock in east on spec: the whole order comes within reach." in found.helps


def test_an_order_that_is_cheaper_to_miss():
    # 40 of crude at 3 and one lift at 20 come to 3.5 for each unit.
    fee = {"lift_cost": 20}
    options = {"well": {"price": 3}, "east": fee, "west": fee, "costs": {"order_short": 3.2}}
    found = why(asking(40, (10, 20), **options))
    assert found.cause == "price" and found.figures["break_even_price"] == pytest.approx(3.5)
    assert (
        why(asking(40, (10, 20), **options | {"costs": {"order_short": 3.6}})).cause == "schedule"
    )


@pytest.mark.parametrize("window", [(50, 60), (47, 60)])
def test_a_window_past_the_horizon(window):
    found = why(asking(40, window))
    assert found.cause == "horizon"
    assert "A horizon that reaches hour 60: the whole order comes within reach." in found.helps


def test_a_window_that_closed_before_the_state():
    scenario = asking(40, (10, 20))
    assert why(scenario, state=state_at(scenario, Schedule(), 25)).cause == "past"


def test_a_schedule_that_is_late_for_no_reason():
    found = why(asking(40, (10, 20)), plan(blend(0, 8), lift(19, 23)))
    assert (found.miss, found.cause) == ("3 h late.", "schedule")
    assert "This schedule does not achieve it" in found.binds


def test_news_that_came_too_late():
    events = [event(Outage, "west", 1, duration=1), event(Outage, "mixer", 12, duration=20)]
    scenario = asking(40, (10, 20), events=events)
    happened = operate(scenario, plan(blend(10, 18), lift(16, 20))).schedule
    found = why(scenario, happened, hindsight=True)
    assert found.cause == "news" and found.figures["most"] == pytest.approx(10)
    assert "outage of mixer" in found.binds and "outage of west" not in found.binds


def test_times_are_dates_where_there_is_a_start():
    scenario = replace(asking(120, (0, 10)), start=datetime(2026, 3, 2, 6))
    assert "by Mon 2026-03-02 16:00" in why(scenario).binds


def test_the_costliest_is_examined_first_and_the_rest_are_listed():
    scenario = shop(orders={"van": order(10), "ship": order(50)}, costs=PRICES)
    found = explained(
        replace(scenario, costs=replace(scenario.costs, order_short=0)), work_limit=1e-9
    )
    assert [one.examined for one in found] == [True, False]
    assert list(explained(scenario).table()["order"]) == ["ship", "van"]


def test_markets_get_one_answer_for_all_periods():
    # The oven waits 2 h for dough, so it bakes 30 and then 40: 20 is owed after each period.
    found = why(kitchen(demand=(50, 40)), plan(knead(0), bake(2), ship(8, 10)))
    assert found.order == "town" and "periods 1 to 2" in found.miss
    assert found.figures == pytest.approx(
        {"mean_owed": 60, "least_mean_owed": 20, "unexplained": 40}
    )
    assert "oven with full batches" in found.binds
    assert found.helps == ["10% larger batches in oven: the least owed falls by 5 units."]
    assert why(kitchen(demand=(10, 10))).cause == "schedule"


def test_markets_that_are_owed_because_of_late_news():
    scenario = kitchen(demand=(0, 20), events=[event(Outage, "oven", 8, duration=8)])
    happened = operate(scenario, plan(knead(8), knead(10), bake(10), bake(12), ship(16, 20)))
    found = why(scenario, happened.schedule, hindsight=True)
    assert found.cause == "news" and "at least 20 units is owed" in found.binds


def test_the_crude_units_cannot_make_enough_diesel_for_refinery_03():
    (found,) = explained(*reference("orders-03"))
    # 12 h of diesel at half of the blend, a last run of 6 h at the top rate of 5, and the stock.
    assert found.figures["most"] == pytest.approx(12 * 0.21 * (7.292 + 4.167) / 0.5 + 30 + 10)
    assert all(word in found.binds for word in ("cdu4", "cdu2", "of diesel", "hour 21", "settle"))
    helps = " ".join(found.helps)
    assert all(word in helps for word in ("h later", "kbbl less", "from cdu4", "settling"))
