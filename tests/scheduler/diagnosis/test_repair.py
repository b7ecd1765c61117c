import pytest
import ullage
from support.kitchens import bake, kitchen, knead, ship
from support.plants import EXPECTED, blend, event, lift, line, order, plan, reference, shop
from ullage.network import Changeover, Outage, Run, Schedule
from ullage.network.restating import Units
from ullage.sim import state_at

STANDING = {"standing": True, "settle": 4}

BROKEN = [
    n for n, one in EXPECTED.items() if one["scenario"] == "refinery-05" and one["violations"]
]


def repaired(scenario, schedule, **options):
    assert not ullage.audit(scenario, schedule, state=options.get("state")).feasible
    found = ullage.repair(scenario, schedule, work_limit=1, **options)
    assert ullage.audit(scenario, found.schedule, state=options.get("state")).feasible
    return found


def shipping(**options):
    return shop(orders={"ship": order(40, (10, 20))}, **options)


def is_served(found):
    return not any(outcome.missed for outcome in found.audit.orders.values())


def rounded(schedule, digits):
    def row(old):
        return type(old)(*(round(v, digits) if isinstance(v, float) else v for v in old))

    return Schedule(tuple(map(row, schedule.runs)), tuple(map(row, schedule.transfers)))


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_reference_has_one_pipe_changed(name):
    scenario, schedule = reference(name)
    found = repaired(scenario, schedule)
    assert is_served(found) and found.audit.cost == pytest.approx(426)
    assert len(found.changes) == 1 and EXPECTED[name]["violations"][0]["where"] in found.changes[0]
    assert len({row.pipe for row in set(schedule.transfers) ^ set(found.schedule.transfers)}) == 1
    assert set(found.schedule.runs) == set(schedule.joined().runs)


@pytest.mark.parametrize("units", [Units(amount=1e6), Units(amount=0.01, money=1e4, time=60)])
@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_reference_keeps_its_runs_in_other_units(name, units):
    """A million times over, the reference's last decimals are faults in every pipe too."""
    scenario, schedule = reference(name)
    found = repaired(units.scenario(scenario), units.schedule(schedule))
    assert is_served(found) and found.audit.cost / units.money == pytest.approx(426, abs=0.01)
    runs = units.inverse.schedule(found.schedule).runs
    for run, old in zip(runs, schedule.joined().runs, strict=True):
        assert run[:2] == old[:2] and run[2:] == pytest.approx(old[2:], abs=0.01)


@pytest.mark.parametrize("units", [Units(amount=1e6), Units(amount=1e6, time=60)])
def test_a_pause_is_made_in_other_units(units):
    mixer = {"changeovers": {("premium", "regular"): Changeover(time=1)}}
    schedule = plan(blend(0, 8), blend(8, 12, grade="regular", tank="west"), lift(12, 16))
    found = repaired(units.scenario(shipping(mixer=mixer)), units.schedule(schedule))
    first, second = found.schedule.runs
    assert is_served(found) and second.start - first.end == pytest.approx(units.time)


def test_only_the_faulty_lift_moves_in_other_units():
    units = Units(amount=1e6)
    scenario = units.scenario(shop(orders={"ship": order(20)}, east=STANDING))
    schedule = units.schedule(plan(blend(0, 8), lift(11, 13)))
    moved = set(repaired(scenario, schedule).schedule.transfers) - set(schedule.transfers)
    assert [(row.target, row.start, row.amount) for row in moved] == [("ship", 12, 2e7)]


def test_a_feasible_schedule_comes_back_unchanged():
    scenario, schedule = reference("orders-03")
    found = ullage.repair(scenario, schedule)
    assert found.schedule is schedule and found.changes_table().empty


def test_rounding_is_forgiven_within_tolerances_and_mended_without():
    scenario, schedule = reference("orders-05")
    rough = rounded(schedule, 2)
    assert not ullage.repair(scenario, rough, time_tolerance=0.01, amount_tolerance=0.1).changes
    assert repaired(scenario, rough).audit.cost == pytest.approx(426, abs=0.1)


def test_a_slow_lift_that_breaks_nothing_keeps_its_pace():
    scenario = shop(orders={"ship": order(20), "van": order(20)}, east=STANDING)
    slow = lift(15, 20, 4, to="van")
    found = repaired(scenario, plan(blend(0, 8), lift(11, 13), slow))
    assert found.changes == ["east loads ship 1 h later, from hour 12 to 14."]
    assert slow in found.schedule.transfers


def test_more_is_made_rather_than_an_order_left_short():
    found = repaired(shipping(), plan(blend(0, 6), lift(10, 14)))
    assert is_served(found) and found.schedule.runs == (Run("mixer", "premium", 0, 6),)
    assert "to east, from hour 0 to 6: 40 units instead of 30." in " ".join(found.changes)


def test_a_short_run_is_stretched():
    found = repaired(shipping(mixer={"min_run": 6}), plan(blend(0, 4, 10), lift(10, 14)))
    assert found.changes[0] == "mixer: the run from hour 0 to 4 is now from hour 0 to 6."


def test_a_pause_is_made_for_a_changeover():
    mixer = {"changeovers": {("premium", "regular"): Changeover(time=1)}}
    schedule = plan(blend(0, 8), blend(8, 12, grade="regular", tank="west"), lift(12, 16))
    found = repaired(shipping(mixer=mixer), schedule)
    first, second = found.schedule.runs
    assert is_served(found) and second.start - first.end == pytest.approx(1)


def test_a_lift_from_the_wrong_tank():
    found = repaired(shipping(west={"capacity": 1}), plan(blend(0, 8), lift(10, 14, tank="west")))
    assert found.changes == [
        "west no longer loads ship with 40 units from hour 10 to 14.",
        "east now loads ship with 40 units from hour 10 to 14.",
    ]


def test_runs_that_were_left_out_are_added():
    schedule = plan(blend(0, 8)[1:], lift(10, 14))
    changes = repaired(shipping(), schedule).changes
    assert changes == ["mixer: a run in premium from hour 0 to 8 is added."]


def test_what_cannot_be_saved_is_said_first():
    scenario = shipping(events=[event(Outage, "mixer", 3, 0, duration=45)])
    found = repaired(scenario, plan(blend(0, 8), lift(10, 14)))
    assert found.changes[0] == "ship is now 10 units short."


def test_from_a_state_the_past_is_dropped():
    scenario, schedule = shipping(), plan(blend(0, 8), lift(10, 12, 20))
    found = repaired(scenario, schedule, state=state_at(scenario, schedule, 4))
    assert is_served(found) and found.schedule.runs == (Run("mixer", "premium", 4, 8),)


@pytest.mark.parametrize(
    "first", [(knead(0, hours=1), bake(1)), (knead(0, 12), bake(2, 12)), (knead(0), bake(1))]
)
def test_batches(first):
    later = (ship(8, 10), knead(8), bake(10), ship(16, 10))
    found = repaired(kitchen(demand=(10, 10)), plan(*first, *later))
    assert set(found.schedule.runs) == set(plan(knead(0), bake(2), *later).runs)
    assert "backorders" not in found.audit.costs


def test_batches_in_other_units():
    units, later = Units(amount=1e6), (ship(8, 10), knead(8), bake(10), ship(16, 10))
    schedule = units.schedule(plan(knead(0), bake(1), *later))
    found = repaired(units.scenario(kitchen(demand=(10, 10))), schedule)
    assert set(found.schedule.runs) == set(plan(knead(0), bake(2), *later).runs)
    assert "backorders" not in found.audit.costs


def test_no_repair_where_no_schedule_exists():
    scenario = line(still={"must_run": True}, product={"capacity": 10})
    with pytest.raises(ullage.NoSchedule):
        ullage.repair(scenario, Schedule(), work_limit=0.2)
