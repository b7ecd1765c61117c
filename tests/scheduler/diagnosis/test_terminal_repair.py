"""Repairs keep receipts, lines and holds as near as they can."""

from dataclasses import replace

import pytest
import ullage
from support.harbours import cargo, cross, harbour, load, parcel, unload
from support.plants import flow, plan, reference
from ullage.network import Range, Schedule

BERTH = {"uses": {"berth": 1}}


def repaired(scenario, schedule):
    assert not ullage.audit(scenario, schedule).feasible
    found = ullage.repair(scenario, schedule, work_limit=0.5)
    assert ullage.audit(scenario, found.schedule).feasible
    return found


def moved(row, hours):
    return row._replace(start=row.start + hours, end=row.end + hours)


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("broken-arrival", "tanker_borealis fills diesel_1 1 h later"),
        ("broken-shipment", "with a pause of 1 h."),
        ("broken-resource", "once the berth is free of tanker_aurora."),
    ],
)
def test_a_broken_terminal_schedule_becomes_the_one_that_it_was_broken_from(name, told):
    found = repaired(*reference(name))
    assert found.schedule.joined() == reference("terminal")[1].joined()
    assert told in found.changes[-1] and len(found.changes) == 1 + ("resource" in name)


def test_a_batch_that_overruns_the_shift_moves_with_its_transfers():
    scenario, good = reference("lube-plant")
    batch = next(run for run in good.runs if run.start == 12)
    own = [row for row in good.transfers if batch.unit in row[:2] and row.start in batch[2:]]
    runs = tuple(moved(run, 2 * (run == batch)) for run in good.runs)
    found = repaired(
        scenario, Schedule(runs, tuple(moved(r, 2 * (r in own)) for r in good.transfers))
    )
    assert found.audit.cost == pytest.approx(12625)
    assert [change.split(":")[0] for change in found.changes] == ["medium_kettle"]


@pytest.mark.parametrize(("price", "waits"), [(1, "tanker"), (99, "barge")])
def test_the_vessel_whose_hours_cost_less_gives_way(price, waits):
    tanker = cargo(window=(10, 14), late_cost=price, **BERTH)
    orders = {"barge": parcel(window=(10, 14), arrives=10, **BERTH)}
    scenario = harbour({"tanker": tanker}, orders=orders, costs={"late": 10})
    found = repaired(scenario, plan(unload(10, 14), load(10, 14)))
    assert found.changes[0] == f"{waits} is now 4 h late." and len(found.changes) == 2


def test_one_vessel_pushes_the_next():
    orders = {"barge": parcel(window=(14, 30), arrives=14, **BERTH)}
    scenario = harbour({"tanker": cargo(**BERTH)}, orders=orders, berth={"turnaround": 1})
    found = repaired(scenario, plan(unload(9, 13), load(14, 18)))
    assert found.schedule == plan(unload(10, 14), load(15, 19))


def test_a_line_that_is_too_fast_takes_longer():
    found = repaired(harbour(line={"rate": Range(1, 4)}), plan(cross(0, 2, 8)))
    assert found.schedule == plan(cross(0, 4, 4))
    assert found.changes[0].startswith("north fills south with 16 units from")


def test_only_the_movement_that_clashes_moves():
    scenario = harbour({"tanker": cargo(**BERTH)}, BERTH)
    found = repaired(scenario, plan(cross(0, 2), unload(10, 14), cross(13, 15)))
    assert found.changes == [
        "north fills south 1 h later, from Mon 2027-03-01 14:00 to Mon 2027-03-01 16:00, "
        "once the berth is free of tanker."
    ]


def test_a_receipt_goes_to_a_tank_that_it_may_use_and_the_rack_is_left_alone():
    scenario = harbour({"tanker": cargo(tanks=("south",))}, rack={"rate": Range(1, 2)})
    rack = flow("north rack oil", 0, 48, 1)
    found = repaired(scenario, plan(unload(10, 14), rack))
    assert found.schedule.joined() == plan(unload(10, 14, tank="south"), rack).joined()
    assert found.changes[1].startswith("tanker now fills south with 40 units")


@pytest.mark.parametrize(
    ("price", "told"), [(1, "barge is now 10 units over."), (3, "tanker is now 10 units short.")]
)
def test_an_order_is_overloaded_to_make_room_only_if_that_is_cheaper(price, told):
    options = {"north": {"initial_level": 100}, "south": {"receipt_rate": None, "lift_rate": None}}
    costs = {"receipt_short": 2, "order_over": price, "order_short": 1, "late": 99}
    scenario = harbour(
        {"tanker": cargo()}, orders={"barge": parcel(30, (0, 10))}, costs=costs, **options
    )
    scenario = replace(scenario, plant=replace(scenario.plant, connections={}))
    assert repaired(scenario, plan(load(0, 3, tank="north"), unload(10, 14))).changes[0] == told


def test_what_a_rack_loses_is_told():
    options = {"rack": {"rate": Range(3, 3)}, "spring": {"max": 0}}
    scenario = harbour(costs={"outlet_short": 1}, **options)
    found = repaired(scenario, plan(flow("north rack oil", 0, 48, 3)))
    assert found.changes[0] == "rack is now 44 units short."
