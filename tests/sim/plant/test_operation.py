from dataclasses import replace

import pytest
from support.plants import (
    assembled,
    blend,
    crack,
    distil,
    event,
    flow,
    lift,
    line,
    mode,
    order,
    pipes,
    plan,
    shop,
    stocked,
)
from ullage.network import (
    Cancellation,
    Changeover,
    Delay,
    Derate,
    LevelCorrection,
    OrderChange,
    Outage,
    Outlet,
    Plant,
    Run,
    Supply,
    Unit,
)
from ullage.sim import operate, state_at

SHIP = {"ship": order()}


def steps(scenario, schedule, source, target):
    """The start, end and rate of what really flowed between two places, which broke no rule."""
    outcome = operate(scenario, schedule)
    assert outcome.audit.violations == ()
    rows = [row for row in outcome.schedule.transfers if row[:2] == (source, target)]
    return [tuple(round(value, 5) for value in (r.start, r.end, r.rate)) for r in rows]


def crude(scenario, end=20):
    return steps(scenario, plan(distil(0, end), crack(0, end)), "well", "still")


def loaded(*events, rows=(), **options):
    scenario = shop(**({"east": stocked(50), "orders": SHIP} | options), events=events)
    return steps(scenario, plan(lift(10, 14), *rows), "east", "ship")


def test_an_outage_spreads_along_a_rundown_line():
    outage = event(Outage, "treater", 5, duration=3)
    assert crude(line(events=[outage])) == [(0, 5, 8), (8, 20, 8)]


def test_a_derate_cuts_back_the_whole_line():
    derate = event(Derate, "treater", 5, duration=3, factor=0.2)
    assert crude(line(events=[derate])) == [(0, 5, 8), (5, 8, 4), (8, 20, 8)]


def test_a_unit_cut_below_its_minimum_rate_stops():
    derate = event(Derate, "treater", 5, duration=3, factor=0.05)
    assert crude(line(events=[derate])) == [(0, 5, 8), (8, 20, 8)]


def test_a_tank_absorbs_a_cut_until_it_is_full_and_then_passes_it_on():
    derate = event(Derate, "cracker", 0, duration=15, factor=0.2)
    assert crude(line(events=[derate])) == [(0, 10, 8), (10, 15, 4), (15, 20, 8)]


def test_an_empty_tank_passes_on_what_it_gets():
    rows = plan(distil(0, 20, 4), crack(0, 20))
    assert steps(line(buffer=stocked(10, "heavy")), rows, "cracker", "rack") == [
        (0, 5, 4),
        (5, 20, 2),
    ]


def test_a_gauge_reading_brings_a_full_tank_forward():
    scenario = shop(events=[event(LevelCorrection, "east", 2, by=60)])
    assert steps(scenario, plan(blend(0, 20)), "mixer", "east") == [(0, 8, 5)]


def test_a_unit_carries_on_into_the_tank_that_is_left():
    scenario = shop(events=[event(Outage, "west", 2, duration=3)])
    rows = plan(blend(0, 9, 3), blend(0, 9, 5, tank="west")[1:])
    assert steps(scenario, rows, "well", "mixer") == [(0, 2, 8), (2, 5, 3), (5, 9, 8)]


def test_a_cut_goes_round_a_recycle_loop():
    plant = Plant(
        supplies={"well": Supply(material="feed", max_rate=0.5)},
        units={
            "reactor": Unit(modes={"on": mode("feed", "mix")}),
            "splitter": Unit(modes={"on": mode("mix", {"feed": 0.9, "gas": 0.1})}),
        },
        outlets={"rack": Outlet(material="gas")},
        connections=pipes(
            "well reactor feed",
            "reactor splitter mix",
            "splitter reactor feed",
            "splitter rack gas",
        ),
    )
    flows = [
        flow(" ".join(pipe), 0, 9, rate)
        for pipe, rate in zip(plant.connections, (1, 10, 9, 1), strict=True)
    ]
    rows = plan(flows, [Run(name, "on", 0, 9) for name in plant.units])
    ((start, end, rate),) = steps(assembled(plant, {}), rows, "splitter", "rack")
    assert (start, end, rate) == pytest.approx((0, 9, 0.5), abs=1e-3)


@pytest.mark.parametrize(("end", "again"), [(14, [(8, 14, 8)]), (13, [])])
def test_a_run_restarts_only_if_it_can_last(end, again):
    scenario = line(still={"min_run": 6}, events=[event(Outage, "still", 5, duration=3)])
    assert crude(scenario, end) == [(0, 5, 8), *again]


@pytest.mark.parametrize("place", ["mixer", "east"])
def test_a_changeover_is_waited_for(place):
    scenario = shop(**{place: {"changeovers": {("premium", "regular"): Changeover(time=2)}}})
    rows = plan(blend(0, 4), blend(4, 9, grade="regular"))
    assert steps(scenario, rows, "well", "mixer") == [(0, 4, 5), (6, 9, 5)]


def test_a_tank_refuses_a_higher_grade():
    assert steps(shop(east=stocked(5, "regular")), plan(blend(0, 4)), "mixer", "east") == []


def test_a_unit_stands_while_its_plan_is_out_of_balance():
    rows = plan(blend(0, 9), flow("well mixer crude", 3, 4, 2))
    assert steps(shop(), rows, "well", "mixer") == [(0, 3, 5), (4, 9, 5)]


def test_a_lift_waits_for_its_vessel():
    assert loaded(event(Delay, "ship", 5, known=30, by=6)) == [(16, 20, 10)]


def test_a_lift_pauses_for_its_tank():
    assert loaded(event(Outage, "east", 11, duration=5)) == [(10, 11, 10), (16, 19, 10)]


def test_a_lift_waits_for_a_fill_and_for_settling():
    east = {"standing": True, "settle": 2}
    assert loaded(east=east, rows=[blend(0, 11)]) == [(13, 17, 10)]


def test_a_lift_waits_its_turn():
    orders = {"ship": order(), "barge": order(10)}
    assert loaded(orders=orders, rows=[lift(9, 11, 5, to="barge")]) == [(11, 15, 10)]


def test_a_late_lift_keeps_a_fill_out_of_a_standing_tank():
    scenario = shop(
        east=stocked(50, standing=True), orders=SHIP, events=[event(Delay, "ship", 5, by=2)]
    )
    assert steps(scenario, plan(lift(10, 14), blend(14, 20)), "mixer", "east") == [(16, 20, 5)]


def test_a_lift_that_empties_its_tank_sails_short():
    reading = event(LevelCorrection, "east", 5, by=-20)
    assert loaded(reading, rows=[blend(30, 40)]) == [(10, 13, 10)]


def test_nothing_is_loaded_after_a_cancellation():
    assert loaded(event(Cancellation, "ship", 12)) == [(10, 12, 10)]


@pytest.mark.parametrize(
    ("known", "material", "loads"),
    [
        (0, "premium", [(10, 14, 10)]),
        (12, "premium", [(12, 16, 10)]),
        (25, "premium", [(25, 29, 10)]),
        (0, "regular", []),
    ],
)
def test_a_cancelled_order_is_loaded_once_it_is_known_to_be_issued_again(known, material, loads):
    again = event(OrderChange, "ship", 25, known, order=order(material=material))
    assert loaded(event(Cancellation, "ship", 5, known=0), again) == loads


def test_a_changed_order_takes_no_more_than_it_wants():
    assert loaded(event(OrderChange, "ship", 11, order=order(25))) == [(10, 12.5, 10)]
    assert loaded(event(OrderChange, "ship", 11, order=order(material="regular"))) == [(10, 11, 10)]


def test_a_plan_that_overfills_an_order_on_purpose_is_followed():
    assert loaded(orders={"ship": order(25)}) == [(10, 14, 10)]


def test_noise_and_slivers_cause_no_cut():
    scenario = shop(
        mixer={"blender": True, "min_run": 4},
        east={"standing": True, "capacity": 40},
        orders=SHIP,
        events=[event(Outage, "east", 12, known=0, duration=3)],
    )
    noise = flow("mixer east premium", 8.00005, 16, 1e-8)
    rows = plan(blend(0, 8.00005), blend(8, 16, 4, tank="west"), lift(8, 12.00005), noise)
    outcome = operate(scenario, rows)
    assert outcome.audit.feasible
    assert [alert for alert in outcome.alerts if alert.news] == []


def test_operation_can_start_in_the_middle():
    scenario = replace(line(still={"min_run": 20}), orders=SHIP)
    schedule = plan(distil(0, 20), crack(0, 20), lift(10, 14, tank="product"))
    outcome = operate(scenario, schedule, state_at(scenario, schedule, 12))
    assert (outcome.alerts, outcome.audit.violations) == ((), ())
    assert outcome.schedule == schedule.between(12).joined()
