"""Shipments, lines and resources in the live plant. Whatever happens here passes the audit."""

from dataclasses import replace

import pytest
from support.harbours import DAYS, cargo, cross, harbour, load, parcel, sharing, unload, with_modes
from support.kitchens import bake, kitchen, knead
from support.plants import blend, event, flow, plan, reference, shop, stocked
from ullage.network import (
    Cancellation,
    Delay,
    LevelCorrection,
    OnStream,
    Outage,
    Range,
    ReceiptChange,
)
from ullage.sim import Operation, audit, operate

BERTH = {"berth": 1}
CALLS = unload(10, 14), load(14, 18)


def happened(scenario, *rows):
    """The start, end and rate of what really flowed, by source and target, and the alerts."""
    outcome = operate(scenario, plan(*rows))
    assert outcome.audit.violations == ()
    found = {}
    for row in outcome.schedule.transfers:
        figures = row.start, row.end, row.rate if row.end > row.start else row.amount
        found.setdefault(f"{row.source} {row.target}", []).append(
            tuple(round(x, 3) for x in figures)
        )
    return found, [alert.message for alert in outcome.alerts]


def port(*events, tanker=None, barge=None, **options):
    receipts = {"tanker": cargo(**{"uses": BERTH} | (tanker or {}))}
    orders = {"barge": parcel(**{"uses": BERTH} | (barge or {}))}
    return harbour(receipts, orders=orders, events=events, **options)


def test_a_late_vessel_queues_for_the_berth_and_its_turnaround():
    scenario = port(event(Delay, "tanker", 5, by=6), berth={"turnaround": 2})
    flows, alerts = happened(scenario, unload(10, 14), load(15, 19))
    assert flows == {"south barge": [(15, 19, 10)], "tanker north": [(21, 25, 10)]}
    assert "berth is taken by barge" in alerts


def test_a_vessel_keeps_its_berth_while_it_pauses():
    flows, _ = happened(port(event(Outage, "north", 11, duration=20)), *CALLS)
    assert flows == {"tanker north": [(10, 11, 10), (31, 34, 10)], "south barge": [(34, 38, 10)]}


def test_a_vessel_leaves_a_berth_that_fails_and_the_next_waits():
    flows, alerts = happened(port(event(Outage, "berth", 11, duration=5)), *CALLS)
    assert flows == {"tanker north": [(10, 11, 10)], "south barge": [(16, 20, 10)]}
    assert (
        "tanker ends with 30 less than planned, as berth is shut until Mon 2027-03-01 16:00"
        in alerts
    )


def test_nothing_begins_that_a_known_outage_would_cut_off():
    flows, _ = happened(port(event(Outage, "berth", 11, known=2, duration=5)), *CALLS)
    assert flows == {"tanker north": [(16, 20, 10)], "south barge": [(20, 24, 10)]}


@pytest.mark.parametrize(("by", "times"), [(8, (18, 22)), (9, (30, 34)), (34, (44, 46))])
def test_a_late_vessel_waits_for_a_shift_that_it_fits_or_does_what_it_can(by, times):
    scenario = port(event(Delay, "tanker", 5, by=by), berth={"open": DAYS})
    assert happened(scenario, unload(10, 14))[0] == {"tanker north": [(*times, 10)]}


def test_a_receipt_waits_for_room_and_goes_on_once_the_rest_fits():
    scenario = port(event(LevelCorrection, "north", 5, by=50), tanker={"rate": Range(5, 10)})
    flows, alerts = happened(scenario, unload(10, 14), flow("north rack oil", 0, 48, 2))
    # It gains 8 an hour on 20 of room, and tries again as the plan moves on.
    assert flows["tanker north"] == [(10, 12.5, 10), (14, 14.375, 10), (20, 21.125, 10)]
    assert "tanker waits: north is full" in alerts


def test_a_receipt_stays_at_anchor_until_a_late_barge_has_made_room():
    scenario = port(
        event(Delay, "barge", 1, by=10), north=stocked(90, "oil"), barge={"window": (2, 8)}
    )
    flows, _ = happened(scenario, load(2, 6, tank="north"), unload(10, 14))
    assert flows == {"north barge": [(12, 16, 10)], "tanker north": [(16, 20, 10)]}


def test_a_stuck_vessel_gives_way_to_one_that_waits():
    rows = unload(10, 14), load(14, 18, tank="north")
    flows, _ = happened(port(event(LevelCorrection, "north", 5, by=30)), *rows)
    assert flows == {"tanker north": [(10, 12, 10)], "north barge": [(24, 28, 10)]}


@pytest.mark.parametrize(("rack_ends", "barge"), [(30, (33, 37, 10)), (44, (23, 27, 10))])
def test_a_vessel_gives_way_unless_its_tank_is_soon_free(rack_ends, barge):
    scenario = port(event(Outage, "north", 11, duration=1), north={"standing": True})
    flows, _ = happened(scenario, *CALLS, flow("north rack oil", 11.5, rack_ends, 1))
    assert flows["south barge"] == [barge]


def test_users_of_two_resources_take_both_or_neither():
    both = port(tanker={"uses": {"berth": 1, "crew": 1}}, barge={"uses": {"crew": 1, "berth": 1}})
    flows, _ = happened(sharing(both, berth={}, crew={}), unload(10, 14), load(10, 14))
    assert sorted(flows.values()) == [[(10, 14, 10)], [(14, 18, 10)]]


def test_late_lifts_take_turns_within_the_shipment_s_rate():
    scenario = port(
        event(Delay, "tanker", 5, by=3), tanker={"rate": Range(5, 10), "unbroken": True}
    )
    flows, _ = happened(scenario, unload(10, 12), unload(12, 14, tank="south"))
    assert flows == {"tanker north": [(13, 15, 10)], "tanker south": [(15, 17, 10)]}


def test_two_receipts_take_turns_at_a_tank_s_receipt_rate():
    scenario = harbour({"tanker": cargo(20), "train": cargo(20)})
    flows, _ = happened(scenario, unload(10, 12), unload(11, 13, of="train"))
    assert flows == {"tanker north": [(10, 12, 10)], "train north": [(12, 14, 10)]}


@pytest.mark.parametrize(("known", "times"), [(11, (10, 11)), (2, (13, 17))])
def test_an_unbroken_shipment_ends_as_its_tank_fails_unless_it_was_warned(known, times):
    scenario = port(event(Outage, "north", 11, known, duration=2), tanker={"unbroken": True})
    flows, alerts = happened(scenario, unload(10, 14))
    assert flows == {"tanker north": [(*times, 10)]}
    assert ("tanker will be 30 short" in alerts) == (known == 11)


def test_an_unbroken_shipment_sets_out_so_as_to_find_its_second_tank_back_in_use():
    scenario = port(event(Outage, "south", 11, known=2, duration=5), tanker={"unbroken": True})
    flows, _ = happened(scenario, unload(10, 12), unload(12, 14, tank="south"))
    assert flows == {"tanker north": [(14, 16, 10)], "tanker south": [(16, 18, 10)]}


def test_a_new_plan_may_switch_an_unbroken_shipment_to_another_tank():
    scenario = port(event(Outage, "north", 11, duration=2), tanker={"unbroken": True})
    operation = Operation(scenario)
    operation.follow(plan(unload(10, 14)))
    operation.advance(48)
    operation.follow(plan(unload(11, 14, tank="south")))
    while operation.time < 48:
        operation.advance(48)
    verdict = audit(scenario, operation.history)
    assert (verdict.violations, verdict.receipts["tanker"].short) == ((), 0)


@pytest.mark.parametrize(
    ("happening", "loads"),
    [
        (event(Delay, "tanker", 5, by=7), [(21, 25, 10)]),
        (event(Cancellation, "tanker", 11), [(14, 18, 10)]),
        (event(LevelCorrection, "north", 5, by=30), None),
    ],
)
def test_a_shipment_follows_the_one_that_it_comes_after(happening, loads):
    scenario = port(happening, barge={"after": "tanker", "uses": {}})
    assert happened(scenario, *CALLS)[0].get("south barge") == loads


@pytest.mark.parametrize(
    ("changed", "got"),
    [
        (cargo(25), [(10, 12.5, 10)]),
        (cargo(window=(13, 20)), [(13, 17, 10)]),
        (cargo(rate=Range(1, 5)), [(10, 18, 5)]),
        (cargo(tanks=("south",)), None),
    ],
)
def test_a_changed_receipt_keeps_its_new_terms(changed, got):
    scenario = port(event(ReceiptChange, "tanker", 30, known=5, receipt=changed))
    flows, alerts = happened(scenario, unload(10, 14))
    assert flows.get("tanker north") == got
    assert alerts[0].startswith(f"tanker brings {changed.amount.low} of oil from")


def test_a_line_stands_while_its_pump_is_taken_or_it_would_be_too_slow():
    scenario = port(line={"uses": BERTH, "rate": Range(2, 4)}, south={"capacity": 70})
    flows, _ = happened(scenario, unload(10, 14), cross(12, 30), flow("south rack oil", 0, 48, 0.5))
    assert flows["north south"] == [(14, 21.714, 4)]


def test_supplies_and_outlets_give_and_take_no_more_than_their_limits():
    scenario = harbour(spring={"max": 12}, rack={"max": 30, "rate": Range(0, 3)})
    flows, _ = happened(
        scenario, flow("spring north oil", 0, 9, 2), flow("south rack oil", 0, 20, 4)
    )
    assert flows == {"spring north": [(0, 6, 2)], "south rack": [(0, 10, 3)]}


@pytest.mark.parametrize("place", ["mixer", "east", "crew"])
def test_a_unit_that_is_stopped_stands_for_its_min_down(place):
    unit = {"min_down": 5, "initial": OnStream(mode="premium", rate=5)}
    scenario = shop(mixer=unit, events=[event(Outage, place, 2, duration=1)])
    scenario = sharing(with_modes(scenario, "mixer", uses={"crew": 1}), crew={})
    assert happened(scenario, blend(0, 10))[0]["well mixer"] == [(0, 2, 5), (7, 10, 5)]


def test_a_unit_runs_only_while_its_crew_is_there_and_from_its_sources():
    scenario = sharing(with_modes(shop(), "mixer", uses={"crew": 1}), crew={"open": DAYS})
    assert happened(scenario, blend(0, 32, 2))[0]["well mixer"] == [(6, 22, 2), (30, 32, 2)]
    assert happened(with_modes(shop(), "mixer", sources=("west",)), blend(0, 4))[0] == {}


def test_batches_queue_for_one_crew():
    scenario = kitchen([10])
    for unit in scenario.plant.units:
        scenario = with_modes(scenario, unit, uses={"crew": 1})
    outcome = operate(sharing(scenario, crew={"turnaround": 1}), plan(knead(0), bake(2)))
    assert outcome.audit.violations == ()
    assert [(run.unit, run.start) for run in outcome.schedule.runs] == [("mixer", 0), ("oven", 3)]


def test_a_batch_waits_for_a_lift_from_its_standing_tank_that_has_been_slowed():
    shelf = stocked(20, "bread", standing=True, lift_rate=10)
    van = replace(parcel(10, (0, 8), rate=Range(1, 2)), material="bread")
    scenario = replace(kitchen([0], shelf=shelf), orders={"van": van})
    flows, _ = happened(scenario, knead(0), bake(2), flow("shelf van bread", 2, 3, 10))
    assert (flows["shelf van"], flows["oven shelf"][0][0]) == ([(2, 7, 2)], 7)


def test_a_late_batch_waits_for_the_morning_and_its_order_for_the_batch():
    scenario, schedule = reference("lube-plant")
    trip = event(Outage, "large_kettle", 6, duration=6)
    outcome = operate(replace(scenario, events=(trip,)), schedule)
    assert outcome.audit.violations == ()
    assert next(run.start for run in outcome.schedule.runs if run.mode == "marine") == 24
    assert outcome.audit.orders["ferry_totes"].short == 0


@pytest.mark.parametrize("name", ["terminal", "lube-plant"])
def test_taking_a_plan_up_from_the_state_on_the_way_changes_nothing(name):
    scenario, schedule = reference(name)
    operation = Operation(scenario, warnings=False)
    for until in (2, 7, 35, 43, 60, 84, 100, scenario.horizon):
        operation.follow(schedule)
        while operation.time < until:
            assert not any(alert.news for alert in operation.advance(until))
    assert audit(scenario, operation.history).costs == pytest.approx(
        audit(scenario, schedule).costs
    )
