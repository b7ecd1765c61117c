from dataclasses import replace

import pytest
from support.plants import blend, broken, event, lift, mode, order, plan, shop, stocked
from ullage.network import Cancellation, Changeover, Delay, OrderChange, Pipe
from ullage.sim import audit, state_at

SHIP = {"ship": order((30, 40))}
SWITCH = {"changeovers": {("premium", "regular"): Changeover(cost=7)}}
PRICES = {"order_short": 1, "order_over": 1, "early": 1, "late": 1}


def mixer(**costs):
    return {"modes": {"premium": mode("crude", "premium", **costs)}}


def shipping(*events, **options):
    return shop(east=stocked(90), orders=SHIP, events=events, **({"costs": PRICES} | options))


TERMS = [
    ({"runs": 6}, shop(mixer=mixer(run_cost=3)), blend(0, 2) + blend(2, 4, 6) + blend(5, 6)),
    (
        {"runs": 6},
        shop(mixer=mixer(run_cost=3) | {"blender": True}),
        blend(0, 2) + blend(2, 4, tank="west"),
    ),
    ({"processing": 5}, shop(mixer=mixer(amount_cost=0.5)), blend(0, 2)),
    ({"unit_use": 4}, shop(mixer={"use_cost": 4}), blend(0, 2) + blend(5, 6)),
    ({"tank_use": 4}, shop(east={"use_cost": 4}, west={"use_cost": 9}), blend(0, 2) + blend(5, 6)),
    ({}, shop(east=stocked(1, use_cost=4)), blend(0, 2)),
    ({"unit_changeovers": 7}, shop(mixer=SWITCH), blend(0, 2) + blend(9, 10, 5, "regular", "west")),
    ({"tank_changeovers": 7}, shop(east=SWITCH), blend(0, 2) + blend(9, 10, 5, "regular")),
    (
        {"downgrade": 20, "heel_excess": 18},
        shop(east=stocked(10, max_heel=4), costs={"downgrade": 2, "heel_excess": 3}),
        blend(0, 2, 5, "regular"),
    ),
    (
        {"lifts": 4},
        shop(east=stocked(90, lift_cost=2), orders=SHIP),
        [lift(10, 11), lift(11, 12, 5), lift(13, 14)],
    ),
    ({"order_short": 10}, shipping(), lift(10, 12)),
    ({"order_over": 10}, shipping(), lift(10, 15)),
    ({"early": 2}, shipping(), lift(8, 12)),
    ({"late": 3}, shipping(), lift(19, 23)),
    (
        {"outlet_short": 15},
        shop(east=stocked(90), rack={"min": 15}, costs={"outlet_short": 3}),
        lift(0, 1, to="rack"),
    ),
    ({"stock": -15}, shop(east=stocked(50, value=0.5), costs={"full_tank": 20}), []),
    (
        {"materials": -20},
        shop(well={"price": 1}, rack={"price": 3}),
        [*blend(0, 2), lift(2, 3, to="rack")],
    ),
]


@pytest.mark.parametrize(("costs", "scenario", "rows"), TERMS, ids=["+".join(t[0]) for t in TERMS])
def test_a_cost_term(costs, scenario, rows):
    verdict = audit(scenario, plan(rows))
    assert verdict.feasible
    assert verdict.costs == pytest.approx(costs)


def test_transport_is_priced_by_pipe():
    scenario = shop()
    connections = {**scenario.plant.connections, Pipe("well", "mixer", "crude"): 2.0}
    scenario = replace(scenario, plant=replace(scenario.plant, connections=connections))
    assert audit(scenario, plan(blend(0, 2))).costs == {"transport": 20}


def test_a_cancelled_order_is_never_short_and_takes_no_more():
    scenario = shipping(event(Cancellation, "ship", 11))
    assert audit(scenario, plan(lift(10, 11))).costs == {}
    assert audit(scenario, plan(lift(10, 13))).costs == {"order_over": 20}


@pytest.mark.parametrize(("known", "costs"), [(9, {"early": 5}), (11, {})])
def test_a_delay_makes_a_lift_early_only_if_it_was_known(known, costs):
    assert audit(shipping(event(Delay, "ship", known, by=5)), plan(lift(10, 14))).costs == costs


@pytest.mark.parametrize(("known", "costs"), [(13, {"late": 2}), (14, {})])
def test_a_change_makes_a_lift_late_only_if_it_was_not_finished(known, costs):
    change = event(OrderChange, "ship", known, order=order(40, (5, 12)))
    assert audit(shipping(change), plan(lift(10, 14))).costs == costs


def test_makespan_is_when_the_last_demand_is_met():
    scenario = shipping(rack={"min": 10})
    assert audit(scenario, plan(lift(10, 14), lift(0, 40, 0.5, to="rack"))).makespan == 20
    assert audit(scenario, plan(lift(10, 14), lift(0, 1, to="rack"))).makespan == 14
    assert audit(scenario, plan(lift(10, 14))).makespan is None


def test_what_is_under_way_is_not_paid_for_again():
    scenario = shop(
        mixer=mixer(run_cost=3) | {"use_cost": 4, "min_run": 14},
        east={"lift_cost": 2, "use_cost": 5},
        orders=SHIP,
        costs=PRICES,
    )
    schedule = plan(blend(0, 14), lift(10, 14))
    state = state_at(scenario, schedule, 12)
    assert (state.units["mixer"].running_since, state.tanks["east"].lifting) == (0, "ship")
    verdict = audit(scenario, schedule.between(12), state)
    assert (verdict.violations, verdict.costs) == ((), {})
    assert audit(scenario, plan(blend(12, 14), lift(13, 15)), state).costs == {"lifts": 2}
    assert broken(audit(scenario, plan(lift(12, 14)), state)) == [("min_run", "mixer")]
    assert audit(scenario, schedule, state) == verdict


def test_waits_count_from_the_state():
    pause = {"changeovers": {("premium", "regular"): Changeover(time=3)}}
    scenario = shop(mixer=pause, east={"standing": True, "settle": 3}, orders=SHIP)
    state = state_at(scenario, plan(blend(0, 8)), 9)
    for start, faults in ((10, [("changeover_time", "mixer"), ("settle", "east")]), (11, [])):
        rows = plan(lift(start, 12), blend(start, 12, 5, "regular", "west"))
        assert broken(audit(scenario, rows, state)) == faults


def test_a_state_is_never_a_hair_outside_a_tank():
    state = state_at(shipping(), plan(lift(0, 9.00005)), 10)
    assert state.tanks["east"].level == 0
    with pytest.raises(ValueError, match="before the starting state"):
        state_at(shipping(), plan(), 5, state)
