"""Two plans compared in the operators' words, and events told with their size."""

from dataclasses import replace

import pytest
from support.harbours import MONDAY, cargo, cross, harbour, unload
from support.kitchens import kitchen, knead, ship
from support.plants import blend, crack, distil, event, lift, line, order, plan, shop, span
from support.problems import opening
from ullage import network
from ullage.scheduler.control.revisions import adjustments_of
from ullage.scheduler.diagnosis.differences import main_changes, plan_changes
from ullage.scheduler.diagnosis.diffs.findings import Change
from ullage.scheduler.diagnosis.words import Words

SHOP = replace(shop(orders={"ship": order()}), measure="t")
PORT = harbour({"tanker": cargo()}, {"rate": span((2, 8))})


def told(scenario, old, new, until=48):
    problem, old, new = opening(scenario), plan(*old), plan(*new)
    adjustments = adjustments_of(problem, old, new, until)
    return [change.text for change in plan_changes(problem, old, new, adjustments, until)]


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        (lift(10, 14), lift(13, 17), "ship now loads at hour 13, 3 h later"),
        (lift(10, 14), lift(10, 14, tank="west"), "ship now loads from west, not east, at hour 10"),
        (
            lift(10, 14),
            lift(8, 12, tank="west"),
            "ship now loads from west, not east, at hour 8, 2 h sooner",
        ),
        ([], lift(10, 14), "ship now loads from east at hour 10"),
        (lift(10, 14), [], "ship no longer loads from east at hour 10"),
        (blend(0, 8), blend(0, 8, 6.25), "mixer now runs at 6.25 t/h, not 5, from hour 0 to 8"),
        (blend(0, 8), blend(0, 5), "mixer now stands from hour 5 to 8"),
        (blend(0, 4) + blend(4, 8, grade="regular"), [], "mixer now stands from hour 0 to 8"),
        (
            lift(10, 14),
            [lift(10, 12), lift(12, 14, tank="west")],
            "ship now loads from east and west, not just east, at hour 10",
        ),
        (blend(0, 8), blend(0, 9), "mixer now runs premium from hour 8 to 9"),
        (
            blend(0, 8),
            blend(0, 8, grade="regular"),
            "mixer now runs regular, not premium, from hour 0 to 8",
        ),
        (
            blend(0, 8),
            blend(0, 8, tank="west"),
            "mixer now runs down to west, not east, from hour 0 to 8",
        ),
        (lift(10, 14), lift(10, 15), "ship now loads 50 t, not 40, at hour 10"),
        (lift(10, 14), lift(10, 18, 5), "ship now finishes at hour 18, 4 h later"),
        (
            [lift(10, 12), lift(12, 14, tank="west")],
            lift(10, 14),
            "ship now loads from east alone, not east and west, at hour 10",
        ),
        (
            [lift(10, 12), lift(12, 14, tank="west")],
            [lift(10, 11), lift(11, 14, tank="west")],
            "ship now loads 30 t from west, not 20, at hour 10",
        ),
        (blend(0, 8), blend(3, 11), "mixer now starts a run of premium at hour 3, 3 h later"),
        (blend(30, 38), blend(2, 10), "mixer now starts a run of premium at hour 2, 28 h sooner"),
        (
            blend(0, 8),
            blend(4, 13, tank="west"),
            "mixer now starts a run of premium at hour 4, 4 h later; with 45 t, not 40; "
            "for 9 h, not 8 h; into west, not east",
        ),
    ],
)
def test_one_change_is_one_sentence(old, new, text):
    assert told(SHOP, [old], [new]) == [text]


def test_rows_that_are_split_or_barely_moved_are_no_change():
    new = [blend(4, 8.1, 5.02), blend(0, 4), lift(12.1, 14.1), lift(10.1, 12.1)]
    assert told(SHOP, [blend(0, 8), lift(10, 14)], new) == []


def test_a_cancelled_order_and_hours_that_were_never_planned_are_no_change():
    cancelled = replace(SHOP, events=(event(network.Cancellation, "ship", 0),))
    assert told(cancelled, [lift(10, 14)], []) == []
    assert told(SHOP, [], [blend(10, 18), lift(20, 24)], until=10) == []


def test_units_that_stop_together_share_a_sentence():
    found = told(line(), [distil(0, 8), crack(0, 8)], [distil(0, 4), crack(0, 4)])
    assert found == ["still and cracker now stand from hour 4 to 8"]


def test_standing_through_an_outage_matters_less_than_making_up_for_it():
    trip = event(network.Outage, "mixer", 0, duration=4)
    problem = opening(replace(SHOP, events=(trip,), start=MONDAY))
    changes = plan_changes(problem, plan(blend(0, 8)), plan(blend(4, 16)), (), 48)
    assert [change.text for change in main_changes(changes, 0, 1)] == [
        "mixer now runs premium for 8 h from Mon 2027-03-01 08:00"
    ]


def test_a_lift_that_is_overdue_and_goes_on_is_no_new_shipment():
    problem = opening(SHOP)
    problem = problem.revised(replace(problem.state, time=15))
    late, added = (
        plan_changes(problem, old, plan(lift(15, 17)), (), 48)
        for old in (plan(lift(9, 13)), plan())
    )
    assert late[0].weight < 1 < added[0].weight


def test_a_batch_is_moved_resized_added_or_dropped():
    old, new = [knead(0), knead(4), knead(20)], [knead(0, 8), knead(5), knead(12, 6)]
    assert told(replace(kitchen(horizon=24), measure="t"), old, new) == [
        "mixer now takes a batch of 8 t, not 10, at hour 0",
        "mixer now starts a batch of knead at hour 5, 1 h later",
        "mixer adds a batch of knead at hour 12",
        "mixer drops a batch of knead at hour 20",
    ]


def test_a_batch_of_the_same_size_has_moved_unless_it_is_days_away():
    week = kitchen(horizon=168)
    assert told(week, [knead(0)], [knead(20)], 168) == [
        "mixer now starts a batch of knead at hour 20, 20 h later"
    ]
    assert len(told(week, [knead(0)], [knead(100)], 168)) == 2


def test_a_run_that_is_under_way_cannot_move():
    problem = opening(SHOP)
    running = network.UnitState(mode="premium", running_since=-2, last_ran=0)
    problem = problem.revised(replace(problem.state, units={"mixer": running}))
    changes = plan_changes(problem, plan(blend(0, 8)), plan(blend(4, 12)), (), 48)
    assert [change.kind for change in changes] == ["dropped", "added"]


def test_shipments_to_a_market_and_movements_that_cost_nothing_are_told():
    old, new = [ship(8, 5), ship(16, 4)], [ship(8, 7), ship(24, 4)]
    assert told(replace(kitchen(horizon=24), measure="t"), old, new) == [
        "shelf now sends 7 t of bread to town, not 5, at hour 8",
        "shelf now makes a shipment of bread to town at hour 24, 8 h later",
    ]
    free = replace(harbour(), start=None, measure="t")
    assert told(free, [cross(2, 6)], [cross(2, 6, 5), cross(20, 22)]) == [
        "north now sends 20 t of oil to south, not 16, from hour 2 to 6",
        "north adds a movement to south, 8 t, from hour 20 to 22",
    ]


def test_a_terminal_s_changes_have_dates():
    assert told(PORT, [cross(2, 6), unload(10, 14)], [cross(3, 7), unload(12, 16)]) == [
        "north now starts a movement to south at Mon 2027-03-01 03:00, 1 h later",
        "tanker now discharges at Mon 2027-03-01 12:00, 2 h later",
    ]


def test_the_main_changes_are_large_near_and_of_different_places():
    weighed = (200, "a", 2), (1, "b", 0.1), (30, "c", 5), (2, "d", 1), (3, "d", 1)
    changes = [Change(time, subject, "moved", weight, "") for time, subject, weight in weighed]
    far, _, ship, first, _ = changes
    assert main_changes(changes, 0, 2) == [first, ship]
    assert main_changes(changes, 0, 3) == [first, ship, far]


@pytest.mark.parametrize(
    ("news", "text"),
    [
        (event(network.Outage, "mixer", 2, duration=10), "mixer out for 10 h"),
        (event(network.Outage, "mixer", 9, 2, duration=1.26), "mixer out for 1.3 h from hour 9"),
        (event(network.Derate, "mixer", 2, duration=30, factor=0.6), "mixer at 60% for 30 h"),
        (event(network.Delay, "ship", 2, by=18), "ship delayed by 18 h"),
        (event(network.LevelCorrection, "east", 2, by=-6), "east gauged 6 t lower"),
        (
            event(network.LevelCorrection, "east", 1, by=1500),
            "east gauged 1,500 t higher at hour 1",
        ),
        (event(network.Cancellation, "ship", 2), "ship cancelled"),
        (
            event(network.OrderChange, "rush", 2, order=order((25, 30))),
            "new order rush for 25 to 30 t of premium from hour 10 to 20",
        ),
        (
            event(network.OrderChange, "ship", 2, order=order(50)),
            "ship now 50 t, not 40 t",
        ),
        (
            event(network.OrderChange, "ship", 2, order=order(40, (5, 9), "regular")),
            "ship now regular, not premium, and due from hour 5 to 9",
        ),
        (
            event(network.Drift, "crude", 2, quality="sulfur", by=0.25),
            "sulfur of crude off by +0.25",
        ),
        (
            event(network.YieldLoss, "mixer", 2, duration=3, material="premium", factor=0.9),
            "mixer gives 90% of its premium for 3 h",
        ),
        (
            event(network.DemandChange, "town", 2, factor=1.5),
            "demand at town for all products now 150%",
        ),
    ],
)
def test_an_event_is_told_with_its_size(news, text):
    assert Words(replace(SHOP, events=(news,)), roughly=True).news(news, 2) == text


def test_an_event_to_come_has_its_date():
    news = event(network.Outage, "mixer", 9, 2, duration=1)
    words = Words(replace(SHOP, start=MONDAY), roughly=True)
    assert words.news(news, 2) == "mixer out for 1 h from Mon 2027-03-01 09:00"
