"""Receipts, the terms of shipments, and the limits of lines, outlets and supplies."""

from dataclasses import replace

import pytest
from support.harbours import CROSSING, cargo, cross, harbour, load, parcel, unload
from support.plants import broken, event, flow, plan
from ullage.network import (
    Cancellation,
    Delay,
    Drift,
    OrderChange,
    Property,
    Range,
    ReceiptChange,
    Transfer,
)
from ullage.sim import audit
from ullage.sim.auditing.tolerances import Tolerances, audit_within

BERTH = {"berth": 1}
TRICKLE = 0.001


def tanker(events=(), **terms):
    return harbour({"tanker": cargo(**terms)}, events=events)


def barge(events=(), **terms):
    return harbour(orders={"barge": parcel(**terms)}, events=events)


def queue(events=()):
    return harbour({"tanker": cargo()}, orders={"barge": parcel(after="tanker")}, events=events)


def draw(start, end, rate, tank="north"):
    return flow(f"{tank} rack oil", start, end, rate)


# The rule, where it breaks, a scenario, and the rows that go `x` past the edge of the rule.
CASES = [
    ("arrival", "tanker", tanker(), lambda x: unload(10 - x, 14 - x)),
    ("arrival", "barge", barge(arrives=12), lambda x: load(12 - x, 16)),
    ("arrival", "tanker", tanker([event(Delay, "tanker", 2, by=5)]), lambda x: unload(15 - x, 18)),
    (
        "arrival",
        "barge",
        barge([event(Delay, "barge", 2, by=5)], arrives=8),
        lambda x: load(13 - x, 16),
    ),
    ("shipment", "tanker", tanker(), lambda x: [unload(10, 14), unload(15, 16, x)]),
    ("shipment", "north", tanker(), lambda x: unload(10, 11, 10 + x)),
    (
        "shipment",
        "north",
        harbour({"tanker": cargo(), "train": cargo()}),
        lambda x: [unload(10, 11, 6), unload(10, 11, 4 + x, of="train")],
    ),
    ("shipment", "tanker", tanker(tanks=("north",)), lambda x: unload(10, 11, x, "south")),
    ("shipment", "barge", barge(tanks=("north",)), lambda x: load(10, 11, x)),
    ("shipment", "tanker", tanker(rate=Range(4, 8)), lambda x: unload(10, 11, 4 - x)),
    (
        "shipment",
        "barge",
        barge(rate=Range(8, 12)),
        lambda x: [load(10, 11, 6), load(10, 11, 6 + x, "north")],
    ),
    (
        "shipment",
        "barge",
        barge(unbroken=True, rate=Range(10, 10)),
        lambda x: [load(10, 12), load(12 + x, 14, tank="north")],
    ),
    ("shipment", "barge", queue(), lambda x: [unload(10, 14), load(14 - x, 16)]),
    ("shipment", "barge", queue(), lambda x: [unload(10, 14, 10 - x / 4), load(15, 16)]),
    (
        "shipment",
        "tanker",
        tanker([event(Cancellation, "tanker", 12)]),
        lambda x: unload(10, 12 + x),
    ),
    (
        "connection",
        "tanker",
        harbour({"tanker": cargo()}, south={"receipt_rate": None}),
        lambda x: unload(10, 11, x, "south"),
    ),
    ("connection", "tanker", tanker(), lambda x: unload(10, 11, x, "rack")),
    ("connection", "south", tanker(), lambda x: load(10, 11, x, to="tanker")),
    ("rate", "north", harbour(line={"rate": Range(2, 4)}), lambda x: cross(0, 1, 4 + x)),
    ("rate", "north", harbour(line={"rate": Range(2, 4)}), lambda x: cross(0, 1, 2 - x)),
    ("rate", "rack", harbour(rack={"max": 10}), lambda x: [draw(0, 5, 2), draw(7, 8, x, "south")]),
    (
        "rate",
        "rack",
        harbour(rack={"rate": Range(1, 3)}),
        lambda x: [draw(0, 1, 2), draw(0, 1, 1 + x, "south")],
    ),
    (
        "rate",
        "spring",
        harbour(spring={"max": 10}),
        lambda x: flow("spring north oil", 0, 1, 10 + x),
    ),
]


@pytest.mark.parametrize(("rule", "where", "scenario", "rows"), CASES)
def test_each_rule_is_kept_by_a_hair_and_then_broken(rule, where, scenario, rows):
    assert audit(scenario, plan(rows(5e-5))).violations == ()
    assert broken(audit(scenario, plan(rows(0.5)))) == [(rule, where)]
    wider = Tolerances(time=0.01, amount=0.1)
    assert audit_within(scenario, plan(rows(0.008)), wider).violations == ()
    assert broken(audit_within(scenario, plan(rows(0.5)), wider)) == [(rule, where)]


@pytest.mark.parametrize(
    ("scenario", "rows", "time", "amount", "message"),
    [
        (
            tanker(),
            [unload(8, 12)],
            8,
            2,
            "tanker flows before it arrives, at Mon 2027-03-01 10:00",
        ),
        (tanker(), [unload(10, 15)], 14, 10, "tanker gives more than the 40 that it holds"),
        (
            barge(tanks=("north",)),
            [load(10, 12)],
            10,
            20,
            "barge is served by south, and may use only north",
        ),
        (
            queue(),
            [unload(10, 13), load(15, 16)],
            15,
            10,
            "barge begins while tanker, which comes first, is 10 short",
        ),
        (
            queue(),
            [unload(10, 12), load(12, 13), unload(13, 15)],
            12,
            3,
            "barge begins before tanker has ended, at Mon 2027-03-01 15:00",
        ),
        (
            harbour(line={"rate": Range(2, 4)}),
            [cross(3, 6, 1)],
            3,
            3,
            "oil goes from north to south slower than 2 an hour",
        ),
        (harbour(rack={"max": 10}), [draw(0, 8, 2)], 5, 6, "rack takes more than 10 in all"),
    ],
)
def test_a_fault_says_what_when_and_how_much(scenario, rows, time, amount, message):
    (fault,) = audit(scenario, plan(rows)).violations
    assert (fault.time, fault.amount, fault.message) == (time, pytest.approx(amount), message)


def test_a_rate_range_holds_for_the_whole_flow_and_allows_a_pause():
    rows = plan(load(10, 11, 5), load(10, 11, 5, "north"), load(13, 14), load(20, 30, 5e-5))
    assert audit(barge(rate=Range(8, 12)), rows).violations == ()


def test_an_order_with_no_arrives_may_be_early_at_a_price():
    scenario = harbour(orders={"barge": parcel()}, costs={"early": 3})
    verdict = audit(scenario, plan(load(8, 12)))
    assert (verdict.violations, verdict.costs) == ((), {"early": 6})


@pytest.mark.parametrize(("between", "kept"), [(TRICKLE, False), (2 * TRICKLE, True)])
def test_a_trickle_keeps_nothing_going(between, kept):
    rows = plan(load(10, 12), load(12, 20, between), load(20, 21))
    assert audit(barge(unbroken=True), rows).feasible == kept
    rows = plan(cross(0, 2), cross(2, 10, between), cross(10, 12))
    verdict = audit(harbour(line={"start_cost": 7}), rows)
    assert verdict.costs == {"movements": 7 if kept else 14}
    assert verdict.steadiness.movements == (1 if kept else 2)


def test_trickles_from_two_tanks_add_up_to_a_flow():
    slow = [load(12, 20, 0.0008, tank) for tank in ("north", "south")]
    assert audit(barge(unbroken=True), plan(load(10, 12), slow, load(20, 21))).feasible


def test_rows_that_touch_or_overlap_are_one_movement():
    rows = plan(cross(0, 2, 2), cross(2.00005, 4, 3), cross(3, 4, 1), cross(6, 7))
    verdict = audit(harbour(line={"start_cost": 7, "rate": Range(2, 4)}), rows)
    assert (verdict.violations, verdict.costs) == ((), {"movements": 14})
    assert [tank.level for tank in verdict.state.tanks.values()] == pytest.approx(
        [35, 65], abs=1e-3
    )


@pytest.mark.parametrize(
    ("pipe", "limits", "where"),
    [
        (CROSSING, {}, None),
        (CROSSING, {"line": {"start_cost": 1}}, None),
        (CROSSING, {"line": {"rate": Range(1, 9)}}, "north"),
        (CROSSING, {"line": {"rate": Range(1, float("inf"))}}, "north"),
        (CROSSING, {"line": {"uses": BERTH}}, "north"),
        ("north rack oil", {"rack": {"rate": Range(0, 9)}}, "rack"),
        ("north rack oil", {"rack": {"rate": Range(0, float("inf"))}}, "north"),
    ],
)
def test_a_lot_moves_in_an_instant_only_where_nothing_needs_time(pipe, limits, where):
    lots = harbour(north={"holding_cost": 1}, **limits)
    verdict = audit(lots, plan(Transfer(*pipe.split(), 3, 3, 20)))
    assert broken(verdict) == ([("rate", where)] if where else [])


def test_a_slug_cannot_slip_past_a_resource_or_a_receipt_rate():
    slug = Transfer(*CROSSING.split(), 3, 3.00005, 20)
    assert broken(audit(harbour(line={"uses": BERTH}), plan(slug))) == [("rate", "north")]
    slug = Transfer("tanker", "north", "oil", 12, 12, 20)
    assert broken(audit(tanker(), plan(slug))) == [("shipment", "north")]


def test_a_cancelled_shipment_holds_up_no_other():
    cancelled = [event(Cancellation, "tanker", 11)]
    assert audit(queue(cancelled), plan(unload(10, 11), load(11, 15))).feasible
    assert audit(queue(cancelled), plan(load(11, 15))).feasible
    assert broken(audit(queue(), plan(load(11, 15)))) == [("shipment", "barge")]


def test_a_flow_is_judged_by_the_terms_of_its_time():
    late = [event(Delay, "tanker", 12, by=5)]
    assert audit(tanker(late), plan(unload(10, 12), unload(15, 17))).feasible
    (fault,) = audit(tanker(late), plan(unload(10, 14))).violations
    assert (fault.rule, fault.time) == ("arrival", 12)
    smaller = cargo(15, tanks=("south",), rate=Range(1, 5))
    changed = tanker([event(ReceiptChange, "tanker", 12, receipt=smaller)])
    assert audit(changed, plan(unload(10, 12))).feasible
    (fault,) = audit(changed, plan(unload(10, 12), unload(12, 13, 5, "south"))).violations
    assert (fault.time, fault.amount) == (12, 5)


def test_one_that_began_in_its_turn_is_not_blamed_for_a_later_rise_in_the_first():
    larger = event(ReceiptChange, "tanker", 16, receipt=cargo(50))
    assert audit(queue([larger]), plan(unload(10, 14), load(14, 18))).feasible


def test_shipments_that_events_add_are_held_to_their_terms():
    added = [
        event(ReceiptChange, "tanker", 5, receipt=cargo()),
        event(OrderChange, "barge", 5, order=parcel(arrives=10)),
    ]
    assert audit(harbour(events=added), plan(unload(10, 14), load(10, 14))).feasible
    verdict = audit(harbour(events=added), plan(unload(3, 7), load(9, 13)))
    assert broken(verdict) == [("arrival", "barge"), ("arrival", "tanker")]


def test_each_shipment_is_priced_by_its_own_costs_or_else_the_usual_ones():
    scenario = harbour(
        {"tanker": cargo(), "train": cargo(late_cost=0, short_cost=1000)},
        orders={"barge": parcel(late_cost=5, short_cost=0.5)},
        costs={"late": 100, "receipt_short": 2, "order_short": 9},
    )
    rows = plan(unload(18, 21), unload(22, 23, 1, of="train"), load(20, 22))
    verdict = audit(scenario, rows)
    assert verdict.costs == {"late": 100 + 10, "order_short": 10, "receipt_short": 20 + 39_000}
    assert verdict.receipts["tanker"] == (30, 10, 0, 0, 1, 18, 21)
    assert (list(verdict.orders), len(verdict.shipments)) == (["barge"], 3)
    assert list(verdict.receipts_table()["short"]) == [10, 39]


def test_a_receipt_is_demand_like_an_order():
    scenario = harbour({"tanker": cargo()}, objective="makespan")
    assert audit(scenario, plan(unload(10, 14))).makespan == 14
    short = audit(scenario, plan(unload(10, 13)))
    assert (short.makespan, broken(short)) == (None, [("demand", "tanker")])


def test_a_rack_is_short_by_what_it_misses_at_each_moment():
    scenario = harbour(rack={"rate": Range(1, 3)}, costs={"outlet_short": 10})
    rows = [
        draw(2, 10, 3),
        draw(10.00005, 20, 0.5),
        draw(10.00005, 16, 0.5, "south"),
        draw(20, 45, 1, "south"),
    ]
    verdict = audit(scenario, plan(rows))
    assert verdict.violations == ()
    assert verdict.outlets_short == {"rack": pytest.approx(2 + 4 * 0.5 + 3)}
    assert verdict.costs == {"outlet_short": pytest.approx(70)}
    assert audit(scenario, plan()).outlets_short == {"rack": 48}


def test_slight_misses_of_a_rack_a_receipt_and_a_closing_stock_are_free_within_tolerances():
    prices = {"outlet_short": 1, "receipt_short": 1, "closing": 1}
    ends = {"north": {"closing": Range(90, 100)}, "rack": {"rate": Range(1, 1)}}
    scenario = harbour({"tanker": cargo()}, costs=prices, **ends)
    rows = plan(unload(10, 14, 9.99), draw(0, 48, 0.999, "south"))
    assert set(audit(scenario, rows).costs) == set(prices)
    assert audit_within(scenario, rows, Tolerances(amount=0.1)).costs == {}


def test_a_rounded_time_excuses_a_rate_but_not_a_total():
    wider, scenario = Tolerances(time=0.1), tanker(rate=Range(1, 8))
    assert audit_within(scenario, plan(unload(10, 14.95, 40 / 4.95)), wider).violations == ()
    over = audit_within(scenario, plan(unload(10, 15.05, 8)), wider)
    assert broken(over) == [("shipment", "tanker")]
    rack = harbour(rack={"max": 10, "rate": Range(0, 5)})
    assert broken(audit_within(rack, plan(draw(0, 2.05, 5)), wider)) == [("rate", "rack")]


def test_a_receipt_brings_its_properties_through_tank_after_tank():
    def sulfur(*events):
        clean = {"initial_properties": {"sulfur": 0}}
        scenario = harbour(
            {"tanker": cargo(50, properties={"sulfur": 8})}, north=clean, south=clean, events=events
        )
        scenario = replace(
            scenario, plant=replace(scenario.plant, properties={"sulfur": Property()})
        )
        tanks = audit(scenario, plan(unload(10, 15), cross(20, 25, 10))).state.tanks
        return [tank.properties["sulfur"] for tank in tanks.values()]

    assert sulfur() == pytest.approx([4, 2])
    sourer = cargo(50, properties={"sulfur": 18})
    assert sulfur(event(ReceiptChange, "tanker", 13, receipt=sourer)) == pytest.approx([6, 3])
    drift = event(Drift, "oil", 0, duration=48, quality="sulfur", by=4)
    assert sulfur(drift) == pytest.approx([6, 3])
