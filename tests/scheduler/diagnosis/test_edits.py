"""A repair keeps what differs from the previous schedule, and moves the rest to suit."""

from dataclasses import replace

import pytest
import ullage
from support.plants import blend, crack, distil, lift, line, order, plan, reference, shop
from ullage.network import Run, Schedule

SHOP = shop(
    orders={"ship": order(40, (10, 30))},
    east={"standing": True, "settle": 2},
    mixer={"blender": True},
    costs={"order_short": 100, "late": 1},
)
OLD = plan(blend(0, 8), lift(10, 14))


def repaired(scenario, old, new):
    return ullage.repair(scenario, new, previous=old, work_limit=2)


def test_a_run_that_is_moved_takes_its_transfers_along_and_the_lift_waits():
    edited = replace(OLD, runs=(Run("mixer", "premium", 6, 14),))
    assert ullage.repair(SHOP, edited, work_limit=2).schedule.runs != edited.runs
    found = repaired(SHOP, OLD, edited)
    assert found.schedule.runs == edited.runs and not found.audit.orders["ship"].missed
    assert found.schedule.joined().transfers[:2] == plan(blend(6, 14)).joined().transfers
    assert found.audit.orders["ship"].first_start == pytest.approx(16)


def test_a_lift_that_is_moved_stays_and_the_run_gives_way():
    found = repaired(SHOP, OLD, plan(blend(0, 8), lift(7, 11)))
    lifts = [row[3:] for row in found.schedule.transfers if row.target == "ship"]
    assert lifts == [pytest.approx((7, 11, 40))]
    assert found.schedule.runs[0].end <= 5 + 1e-4


def test_a_run_that_is_dropped_is_not_put_back():
    old = plan(blend(0, 4), blend(5, 9), lift(11, 15))
    found = repaired(SHOP, old, replace(old, runs=old.runs[:1]))
    assert not any(run.start < 9 - 1e-4 and run.end > 5 + 1e-4 for run in found.schedule.runs)
    assert not found.audit.orders["ship"].missed


def test_a_larger_lift_takes_as_long_as_it_needs():
    scenario = replace(SHOP, orders={"ship": order((40, 60), (10, 30))})
    more = OLD.transfers[-1]._replace(amount=55)
    found = repaired(scenario, OLD, plan(blend(0, 8), more))
    assert [r[3:] for r in found.schedule.transfers if r.target == "ship"] == [
        pytest.approx((10, 15.5, 55))
    ]


def test_the_units_on_a_rundown_line_follow():
    old = plan(distil(0, 4), crack(4, 8))
    runs = tuple(r._replace(start=10, end=14) if r.unit == "still" else r for r in old.runs)
    found = repaired(line(), old, replace(old, runs=runs)).schedule
    assert {r.unit: r[2:] for r in found.runs if r.unit != "cracker"} == {
        "still": (10, 14),
        "treater": (10, 14),
    }


def test_rounding_is_no_edit():
    old = plan(blend(0, 8.0049, 40 / 8.0049), lift(10.0049, 14.0049))
    rows = tuple(r._replace(start=round(r.start, 2), end=round(r.end, 2)) for r in old.transfers)
    found = repaired(SHOP, old, Schedule((Run("mixer", "premium", 6, 14),), rows))
    assert found.schedule.runs[0][2:] == (6, 14) and not found.audit.orders["ship"].missed


def test_an_edit_that_cannot_be_kept_is_refused():
    with pytest.raises(ullage.NoSchedule):
        repaired(SHOP, OLD, plan(blend(0, 8), lift(1, 5)))


def test_a_batch_that_is_moved_stays_moved():
    scenario, old = reference("lube-plant")
    last = max((run for run in old.runs if "kettle" in run.unit), key=lambda run: run.start)
    moved = last._replace(start=last.start + 1, end=last.end + 1)
    edited = replace(old, runs=tuple(moved if run == last else run for run in old.runs))
    found = repaired(scenario, old, edited)
    assert found.audit.feasible and moved in found.schedule.runs
