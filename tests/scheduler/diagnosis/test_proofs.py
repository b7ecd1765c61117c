"""No "at most" is below what a feasible schedule does, and none says that there is no schedule."""

from dataclasses import replace
from random import Random

import pytest
import ullage
from support.kitchens import kitchen
from support.plants import (
    DATA,
    blend,
    distil,
    event,
    lift,
    line,
    mode,
    order,
    plan,
    shop,
    sour,
    stocked,
)
from ullage.network import (
    Outage,
    Range,
    Schedule,
    State,
    YieldLoss,
)
from ullage.scenarios.generator import SHAPES, generate_with_witness
from ullage.scheduler.diagnosis.certainty import Certainty
from ullage.scheduler.diagnosis.misses.reach import Reach
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.solvers.budget import Budget
from ullage.sim import audit, state_at

PRICES = {"order_short": 100, "late": 100}
HALVES = {"light": 0.5, "heavy": 0.5}
NO_LIFTS = {"lift_rate": None}


def why(scenario, name="ship", **options):
    found = ullage.explain(scenario, Schedule(), work_limit=20, **options)
    return next(one for one in found if one.order == name)


def beaten(scenario, *rows):
    """The explanation of an idle plant's miss, given a schedule that loads more than it says."""
    verdict, found = audit(scenario, plan(*rows)), why(scenario)
    assert verdict.feasible and not verdict.orders["ship"].late
    assert verdict.orders["ship"].lifted > found.figures["most"] + 1
    assert found.binds.startswith("Up to about") and found.figures["estimate"]
    return found.binds


@pytest.mark.parametrize(("seed", "shape"), list(enumerate(SHAPES)))
def test_a_witness_beats_no_ceiling(seed, shape):
    """Each order's window is narrowed to the witness's lift, which leaves the ceiling no slack."""
    scale = 1000 if seed % 2 else 1
    scenario, witness = generate_with_witness(seed, days=3, size="small", shape=shape, scale=scale)
    draw, lifts = Random(seed), [row for row in witness.transfers if row.target in scenario.orders]
    for row in draw.sample(lifts, min(len(lifts), 2)):
        narrow = replace(scenario.orders[row.target], window=Range(row.start, row.end))
        asked = replace(scenario, orders={**scenario.orders, row.target: narrow})
        verdict = audit(asked, witness)
        for hour in (0.0, draw.uniform(0, row.start), row.start + (row.end - row.start) / 10):
            problem = Problem(asked, state_at(asked, witness, hour))
            loaded = row.rate * (row.end - max(row.start, hour))
            for sharing in (False, True):
                most = Reach(row.target, verdict, Budget(), sharing)(problem).value
                assert most >= loaded - 1e-3 * scale
    for hour in (0.0, draw.uniform(0, scenario.horizon)):
        state = state_at(scenario, witness, hour)
        for objective in ("cost", "makespan"):
            seen = replace(scenario, objective=objective)
            assert audit(seen, witness.between(hour, seen.horizon), state).feasible
            assert ullage.conflict(seen, state=state, work_limit=5) == []


def test_no_floor_on_what_markets_are_owed_is_above_a_witness():
    cases = (generate_with_witness(seed, days=3, size="small", shape="batch") for seed in range(20))
    scenario, witness = next(case for case in cases if case[0].demand)
    scenario = replace(scenario, demand={need: 9 * due for need, due in scenario.demand.items()})
    for hour in (0, 31):
        state, rest = state_at(scenario, witness, hour), witness.between(hour, scenario.horizon)
        (found,) = ullage.explain(scenario, rest, state=state, work_limit=0.1)
        assert 0 < found.figures["least_mean_owed"] <= found.figures["mean_owed"]


def test_batches_piped_to_one_another_can_fill_the_order():
    scenario = ullage.load(DATA / "piped-batches.yaml")
    found = why(scenario, "pub")
    assert found.cause == "schedule" and "they allow all 10 units" in found.binds


def test_a_ceiling_says_from_when_it_counts():
    scenario = shop(orders={"ship": order(50, (10, 12))}, west=NO_LIFTS, costs=PRICES)
    assert audit(scenario, plan(blend(0, 10), lift(7, 12))).orders["ship"].lifted == 50
    assert why(scenario).binds.startswith("At most 20 of the 50 units can be loaded from hour 10")


def test_product_that_may_leave_off_spec_is_no_proof():
    options = {"orders": {"ship": order(40, (0, 20))}, "costs": PRICES}
    assert why(sour(shop(**options), 20)).binds.startswith("At most 0 of")
    priced = sour(shop(**options | {"costs": PRICES | {"off_spec": 1}}), 20)
    assert "on spec by itself" in beaten(priced, blend(0, 8), lift(10, 14))


def test_stock_that_may_leave_off_spec_is_no_proof():
    east = stocked(90, initial_properties={"sulfur": 30})
    options = {"orders": {"ship": order(50, (0, 10))}, "costs": PRICES | {"off_spec": 1}}
    scenario = sour(shop(east=east, west=NO_LIFTS, **options), 9)
    assert "off-spec stock has to be blended" in beaten(scenario, lift(0, 5))


def test_another_order_may_be_loaded_early_to_make_room():
    orders = {"ship": order(45, (0, 10)), "barge": order(30, (30, 40), "heavy")}
    slow = {"modes": {"on": mode("heavy", "gas", (0, 1))}}
    scenario = line(orders=orders, costs=PRICES, cracker=slow, buffer={"lift_rate": 10})
    rows = distil(0, 10, 9), lift(0, 10, 4.5, "product"), lift(0, 10, 3, "buffer", "barge", "heavy")
    assert "no other order is loaded early" in beaten(scenario, *rows)


def test_an_event_may_excuse_the_last_run():
    tank = {"standing": True}
    mixer = {"blender": True, "min_run": 4, "modes": {"premium": mode("crude", "premium")}}
    options = {"east": tank, "west": tank, "mixer": mixer}
    options |= {"orders": {"ship": order(200, (0, 10))}, "costs": PRICES}
    scenario = shop(**options)
    pipes = {pipe: 0.0 for pipe in scenario.plant.connections if pipe.target != "rack"}
    scenario = replace(scenario, plant=replace(scenario.plant, connections=pipes))
    assert why(scenario).binds.startswith("At most 60 of")
    excused = replace(scenario, events=(event(Outage, "mixer", 7, 0, duration=20),))
    rows = [blend(0, 4, 10), lift(4, 8), blend(4, 7, 10, tank="west"), lift(7, 10, tank="west")]
    assert "no event excuses a short run" in beaten(excused, *rows)


def test_a_loss_of_yield_in_a_batch_leaves_an_estimate():
    loss = event(YieldLoss, "oven", 3, 0, duration=2, material="bread", factor=0.5)
    assert "any schedule owes at least 20" in why(kitchen((50, 40)), "town").binds
    assert "This is an estimate" in why(kitchen((50, 40), events=[loss]), "town").binds


def test_a_tank_that_opens_above_its_capacity_loads_all_that_it_holds():
    east = {"standing": True, "settle": 20, "capacity": 30}
    scenario = shop(orders={"ship": order(70, (1, 8))}, east=east, west=NO_LIFTS, costs=PRICES)
    state = State.opening(scenario)
    full = replace(state.tanks["east"], level=50, material="premium")
    found = why(scenario, state=replace(state, tanks={**state.tanks, "east": full}))
    assert found.figures["most"] == pytest.approx(50)


@pytest.mark.parametrize(("level", "horizon"), [(30, 1), (10, 11)])
def test_a_tank_that_opens_above_its_capacity_is_a_conflict_only_if_it_must_rise(level, horizon):
    def conflict(rate, hours):
        still = {"must_run": True, "modes": {"on": mode("crude", HALVES, (4, 10))}}
        cracker = {"modes": {"on": mode("heavy", "gas", (0, rate))}}
        buffer = {"initial_level": level}
        scenario = line(still=still, cracker=cracker, buffer=buffer, horizon=hours)
        return " ".join(ullage.conflict(scenario, work_limit=5))

    assert conflict(2, horizon) == ""
    assert ("and may not rise" if level > 20 else "holds at most 20") in conflict(1, horizon)


def test_proven_figures_are_rounded_outwards():
    assert Certainty().most(0.014) == "at most 0.02" and Certainty().most(30.0001) == "at most 30"
    assert Certainty().least(0.016, "t") == "at least 0.01 t"
