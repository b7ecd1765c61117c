from support.harbours import cargo, harbour, load, parcel, unload
from support.plants import blend, crack, distil, flow, line, plan, shop
from ullage.network import Run
from ullage.sim import audit
from ullage.sim.causes import first_causes


def grouped(scenario, *parts):
    causes = first_causes(scenario, audit(scenario, plan(*parts)).violations)
    return [[fault[:2] for fault in (first, *followers)] for first, followers in causes]


def test_a_tank_that_runs_dry_follows_the_unit_that_did_not_fill_it():
    rows = [row for row in distil(0, 4) if row[:2] != ("still", "buffer")]
    assert grouped(line(), rows, crack(10, 12)) == [
        [("unit_balance", "still"), ("run_dry", "buffer")]
    ]


def test_a_tank_that_ran_dry_first_is_a_cause_of_its_own():
    rows = [row for row in distil(10, 14) if row[:2] != ("still", "buffer")]
    assert grouped(line(), crack(0, 2), rows) == [
        [("run_dry", "buffer")],
        [("unit_balance", "still")],
    ]


def test_one_wrong_row_unbalances_both_of_its_ends():
    (group,) = grouped(line(), distil(0, 4), flow("still treater light", 0, 4, 1))
    assert group == [("unit_balance", "still"), ("unit_balance", "treater")]


def test_repeats_are_grouped_and_other_faults_are_not():
    scenario = shop(mixer={"min_run": 3})
    stray = Run("mixer", "regular", 30, 40)
    assert grouped(scenario, blend(0, 1), blend(5, 6), stray) == [
        [("min_run", "mixer"), ("min_run", "mixer")],
        [("rate", "mixer")],
    ]


def test_a_feasible_schedule_has_no_causes():
    assert grouped(shop(), blend(0, 4)) == []


def test_a_crowded_berth_and_a_full_tank_follow_the_tanker_that_came_early():
    uses = {"berth": 1}
    scenario = harbour({"tanker": cargo(60, uses=uses)}, orders={"barge": parcel(uses=uses)})
    assert grouped(scenario, load(1, 4), unload(3, 9)) == [
        [("arrival", "tanker"), ("resource", "berth"), ("overflow", "north")]
    ]


def test_a_crowded_berth_is_a_cause_of_its_own_once_the_tanker_is_there():
    uses = {"berth": 1}
    scenario = harbour({"tanker": cargo(uses=uses)}, orders={"barge": parcel(uses=uses)})
    assert grouped(scenario, unload(9, 13), load(12, 14)) == [
        [("arrival", "tanker")],
        [("resource", "berth")],
    ]
