"""Histories drawn from a seed, losses of yield, and one schedule under many histories."""

from dataclasses import replace
from itertools import pairwise
from statistics import fmean

import pytest
from support.harbours import cargo, harbour, load, parcel, unload
from support.kitchens import kitchen
from support.plants import blend, broken, crack, distil, event, flow, lift, line, order, plan, shop
from ullage import draw_history, operate, stress
from ullage.network import Hazard, Range, YieldLoss
from ullage.scenarios import load as load_scenario
from ullage.sim import audit

TRIPS = Hazard(kind="outage", targets=("mixer",), every=20, duration=Range(2, 4))
VESSELS = Hazard(kind="delay", chance=0.5, by=Range(1, 3), notice=Range(5, 5))


def uncertain(scenario=None, **sources):
    scenario = scenario or shop(orders={"ship": order(40)}, costs={"order_short": 1})
    return replace(scenario, uncertainty=sources)


def test_a_seed_always_draws_the_same_history_and_another_a_different_one():
    first, again, other = (draw_history(uncertain(trips=TRIPS), seed) for seed in (1, 1, 2))
    assert first == again != other
    assert first.events and not first.uncertainty


def test_each_source_and_target_has_a_stream_of_its_own():
    alone = draw_history(uncertain(trips=TRIPS), 3).events
    wider = replace(TRIPS, targets=("east", "mixer"))
    together = draw_history(uncertain(vessels=VESSELS, trips=wider), 3).events
    assert tuple(one for one in together if one.target == "mixer") == alone


def test_failures_come_at_their_rate_and_never_during_a_repair():
    events = draw_history(replace(uncertain(trips=TRIPS), horizon=20000), 0).events
    gaps = [after.at - before.end for before, after in pairwise(events)]
    assert fmean(gaps) == pytest.approx(20, rel=0.1)
    assert min(gaps) >= -0.005
    assert fmean(one.duration for one in events) == pytest.approx(3, rel=0.05)


def test_orders_are_struck_by_chance_with_notice():
    drawn = [draw_history(uncertain(vessels=VESSELS), seed).events for seed in range(200)]
    assert fmean(map(len, drawn)) == pytest.approx(0.5, abs=0.1)
    assert {(one.at, one.known) for events in drawn for one in events} == {(5, 5)}


def test_demand_noise_revises_each_period():
    noise = Hazard(kind="demand", factor=Range(0.5, 1.5))
    history = draw_history(uncertain(kitchen([10, 10]), noise=noise), 0)
    factors = [one.factor for one in history.events]
    assert history.needs["town", "bread"] == pytest.approx([10 * factor for factor in factors])
    assert factors[0] != factors[1]


def test_a_loss_of_yield_lowers_one_output_and_keeps_the_rules():
    loss = event(YieldLoss, "still", 2, duration=4, material="heavy", factor=0.5)
    scenario, schedule = (
        line(events=[loss], buffer={"capacity": 50}),
        plan(distil(0, 8), crack(9, 12)),
    )
    assert ("unit_balance", "still") in broken(audit(scenario, schedule))
    outcome = operate(scenario, schedule)
    assert outcome.audit.feasible
    levels = {name: tank.level for name, tank in outcome.audit.state.tanks.items()}
    assert levels == pytest.approx({"buffer": 32 - 8 - 12, "product": 32})


def test_the_chance_of_being_on_time_is_that_of_no_trip_during_the_run():
    """The run takes 8 h, and trips come every 20: exp(-0.4) = 0.67."""
    robustness = stress(uncertain(trips=TRIPS), plan(blend(0, 8), lift(10, 14)), 200)
    (chance,) = robustness.chances
    assert chance.low < 0.67 < chance.high < chance.low + 0.14
    (spot,) = robustness.weak_spots
    assert (spot.where, spot.how, spot.first) == (
        "mixer",
        "stopped",
        pytest.approx(1 - chance.on_time),
    )
    assert robustness.spread["median"] == 0 < robustness.spread["p95"] <= 40
    assert robustness.spread["mean"] == pytest.approx(chance.short)


def test_stress_needs_something_to_draw_from():
    with pytest.raises(ValueError, match="uncertainty"):
        stress(shop(), plan(flow("east rack premium", 0, 1, 0)), 5)


def test_receipts_and_resources_are_struck_by_default():
    sources = {
        "fog": replace(TRIPS, targets=()),
        "vessels": replace(VESSELS, chance=1),
        "outturn": Hazard(kind="receipt", factor=Range(0.5, 0.5)),
    }
    history = draw_history(uncertain(harbour({"tanker": cargo()}), **sources), 0)
    struck = {(one.kind, one.target) for one in history.events}
    assert struck == {("outage", "berth"), ("delay", "tanker"), ("receipt", "tanker")}
    assert history.shipments["tanker"].amount == (20, 20)
    assert history.shipments["tanker"].arrival >= 11


def test_a_late_vessel_costs_the_next_its_demurrage():
    """The tanker is 4 h late, so the barge loads from 18 to 22."""
    barge = parcel(window=(14, 19), uses={"berth": 1}, late_cost=7)
    scenario = harbour({"tanker": cargo(uses={"berth": 1})}, orders={"barge": barge})
    late = Hazard(kind="delay", targets=("tanker",), by=Range(4, 4))
    robustness = stress(uncertain(scenario, late=late), plan(unload(10, 14), load(14, 18)), 2)
    # Programs unpack a chance into six names, so the demurrage is kept beside it.
    found = {name: (on_time, late) for name, on_time, _, _, _, late in robustness.chances}
    assert found == {"barge": (0, 3), "tanker": (1, 0)}
    assert robustness.demurrage == {"barge": 21, "tanker": 0}
    assert list(robustness.chances_table()["demurrage"]) == [21, 0]
    assert [spot[:4] for spot in robustness.weak_spots] == [("berth", 1, 1, "busy")]


SOURER = Hazard(kind="receipt", crudes=("light_sweet", "heavy_sour"))


def test_a_cargo_turns_out_to_be_another_crude():
    scenario = uncertain(load_scenario("hydroskimmer"), sourer=SOURER)
    drawn = [draw_history(scenario, seed).shipments for seed in range(8)]
    assert {name: {one[name].crude for one in drawn} for name in scenario.receipts} == {
        "sweet_cargo": {"heavy_sour"},
        "heavy_cargo": {"light_sweet"},
        "medium_cargo": {"light_sweet", "heavy_sour"},
    }
    assert {one["sweet_cargo"].amount for one in drawn} == {(290, 290)}
    assert draw_history(uncertain(harbour({"tanker": cargo()}), sourer=SOURER), 0).events == ()


@pytest.mark.parametrize("notice", [0, 10])
def test_a_cargo_s_new_crude_and_its_new_amount_both_hold(notice):
    outturn = Hazard(kind="receipt", factor=Range(0.5, 0.5), notice=Range(5, 5))
    sourer = replace(SOURER, notice=Range(notice, notice))
    scenario = uncertain(load_scenario("hydroskimmer"), outturn=outturn, sourer=sourer)
    tanker = draw_history(scenario, 0).shipments["sweet_cargo"]
    assert (tanker.crude, tanker.amount) == ("heavy_sour", (145, 145))


def test_a_vessel_that_is_there_from_the_start_is_neither_late_nor_another_cargo():
    scenario = harbour({"tanker": cargo(window=(0, 9))}, orders={"barge": parcel(arrives=0)})
    outturn = Hazard(kind="receipt", factor=Range(0.5, 0.5))
    sources = {"vessels": replace(VESSELS, chance=1), "outturn": outturn}
    assert draw_history(uncertain(scenario, **sources), 0).events == ()


def test_a_delay_with_no_notice_is_not_rounded_to_after_the_arrival():
    scenario = harbour({"tanker": cargo(window=(10.006, 20))})
    (delay,) = draw_history(
        uncertain(scenario, late=Hazard(kind="delay", by=Range(1, 1))), 0
    ).events
    assert delay.at == 10.006


def test_an_order_s_new_amount_undoes_no_delay_or_cancellation():
    scenario = harbour(orders={"barge": parcel(arrives=10)})
    halved = Hazard(kind="order", factor=Range(0.5, 0.5))
    late = replace(VESSELS, chance=1, by=Range(3, 3))
    barge = draw_history(uncertain(scenario, late=late, halved=halved), 0).shipments["barge"]
    assert (barge.amount, barge.window, barge.arrival) == ((20, 20), (13, 23), 13)
    dropped = Hazard(kind="cancel", notice=Range(5, 5))
    history = draw_history(uncertain(scenario, dropped=dropped, halved=halved), 0)
    assert history.shipments["barge"].cancelled == 5
