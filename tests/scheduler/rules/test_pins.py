"""Every model keeps pins, at the cost worked out on paper, and those in conflict are named."""

from dataclasses import replace
from random import Random

import pytest
import ullage
from support.depots import random_depot
from support.harbours import cargo, harbour, parcel
from support.pins import pins_kept_by
from support.plants import event, line, mode, order, shop, stocked
from support.sites import random_site
from ullage.network import Changeover, Outage, Pin
from ullage.scheduler import clashing_pins

PRICES = {"order_short": 100, "order_over": 100, "late": 3, "early": 3}
GRADES = {name: mode("crude", name, run_cost=5, amount_cost=1) for name in ("premium", "regular")}
FORCED = {"modes": {"on": mode("crude", {"light": 0.5, "heavy": 0.5}, (4, 10))}}


def duty(start, end, mode="premium", unit="mixer", target=None):
    return Pin(unit=unit, mode=mode, target=target, start=start, end=end)


def way(source, target, start, end, amount=None):
    return Pin(source=source, target=target, start=start, end=end, amount=amount)


def blend_shop(*pins, mixer=(), **options):
    """With no pin, one run of 40 costs 45."""
    mixer = {"modes": GRADES, "blender": True} | dict(mixer)
    orders = {"ship": order(40, (10, 20))}
    return replace(shop(mixer=mixer, orders=orders, costs=PRICES, **options), pins=pins)


@pytest.mark.parametrize(
    ("pins", "cost"),
    [
        ([duty(2, 6, target="west")], 45),
        # Another run, of 6 at the least rate.
        ([duty(30, 36, "regular")], 45 + 5 + 6),
        # It makes the 40 from hour 18 to 22, and loads them as they come: 2 h late.
        ([duty(0, 18, None)], 45 + 2 * 3),
        ([way("east", "ship", 22, 26, 40)], 45 + 6 * 3),
        ([way("mixer", "west", 0, 5, 50)], 55),
        ([way("east", "ship", 0, 48, 0), way("west", "ship", 0, 19, 0)], 45 + 3 * 3),
    ],
)
def test_the_optimum_with_pins(pins, cost):
    solution = ullage.solve(blend_shop(*pins), work_limit=1)
    assert solution.audit.cost == pytest.approx(cost, abs=0.01)
    assert solution.bound is None or solution.bound <= cost


def test_a_pinned_amount_flows_evenly_and_is_kept_in_any_measure():
    scenario = ullage.network.restating.Units(amount=1e4).scenario(
        blend_shop(way("east", "ship", 10, 18, 40))
    )
    rows = ullage.solve(scenario, work_limit=0.5).schedule.transfers
    assert [row[3:] for row in rows if row.target == "ship"] == [pytest.approx((10, 18, 4e5))]


def test_a_run_keeps_its_pins_through_a_trip():
    scenario = blend_shop(
        way("mixer", "east", 4, 12, 40), events=[event(Outage, "mixer", 1, duration=2)]
    )
    result = ullage.run(scenario, work_limit=0.5)
    assert result.audit.feasible and not result.audit.orders["ship"].missed


def test_a_pin_that_news_rules_out_does_not_stop_the_re_planning():
    trip = event(Outage, "mixer", 2, duration=8)
    result = ullage.run(blend_shop(duty(0, 6), events=[trip]), work_limit=0.5)
    assert [(v.rule, v.time, v.amount) for v in result.audit.violations] == [("pin", 2, 4)]
    assert not result.audit.orders["ship"].missed
    assert "the pin on mixer broken" in result.replans[0].note


@pytest.mark.parametrize(("make", "seed"), [(random_site, 1), (random_site, 3), (random_depot, 1)])
def test_pins_that_one_plan_keeps_are_kept_by_a_fresh_solve(make, seed):
    scenario = replace(make(draw := Random(seed)), objective="cost")
    witness = ullage.solve(scenario, work_limit=0.1, seed=1).schedule
    pinned = replace(scenario, pins=pins_kept_by(scenario, witness, draw))
    assert pinned.pins and ullage.audit(pinned, witness).feasible
    assert ullage.conflict(pinned, work_limit=20) == []
    assert ullage.solve(pinned, work_limit=0.4).audit.feasible


def test_a_cargo_is_moved_to_its_pin():
    scenario = harbour({"tanker": cargo()}, orders={"barge": parcel()}, costs={"receipt_short": 9})
    free = ullage.solve(scenario, work_limit=0.2).schedule
    row = next(row for row in free.transfers if row.source == "tanker")
    pin = way("tanker", row.target, row.end + 1, row.end + 2)
    assert not ullage.audit(pinned := replace(scenario, pins=(pin,)), free).feasible
    assert ullage.solve(pinned, previous=free, work_limit=0.4).audit.feasible


def test_the_decompositions_refuse_pins():
    with pytest.raises(ullage.NoSchedule, match=r"cannot honour pins \(mixer\)"):
        ullage.solve(blend_shop(duty(2, 6)), method="lagrangian", work_limit=0.1)


def test_two_pins_that_conflict_through_a_rundown_line_are_both_named():
    pins = duty(30, 40, "on", "cracker"), duty(4, 12, "on", "still"), duty(10, 16, None, "treater")
    found = ullage.conflict(replace(line(still=FORCED), pins=pins), work_limit=20)
    assert found[:2] == [
        "It is pinned that still runs in on from hour 4 to 12 (pin).",
        "It is pinned that treater stands idle from hour 10 to 16 (pin).",
    ]
    assert "still and treater are joined by rundown, with no tank between them." in found
    assert not any("cracker" in sentence for sentence in found)
    apart = (*pins[:2], duty(12, 16, None, "treater"))
    assert ullage.conflict(replace(line(still=FORCED, horizon=41), pins=apart[1:])) == []


SLOW_CHANGE = {"changeovers": {("premium", "regular"): Changeover(time=3)}}
STANDING = stocked(50, standing=True, settle=4)


@pytest.mark.parametrize(
    ("scenario", "reason", "eased"),
    [
        (blend_shop(duty(0, 6), duty(5, 9, "regular")), "does one thing at a time", (6, 9)),
        (
            blend_shop(duty(0, 6), duty(8, 12, "regular"), mixer=SLOW_CHANGE),
            "at least 3 h",
            (9, 12),
        ),
        (
            blend_shop(way("mixer", "east", 4, 8), way("east", "ship", 10, 14), east=STANDING),
            "east settles for 4 h",
            (12, 14),
        ),
        (blend_shop(way("east", "ship", 9, 12, 0), way("east", "ship", 11, 14)), "both", (12, 14)),
    ],
)
def test_two_pins_that_a_rule_of_time_sets_at_odds(scenario, reason, eased):
    first, second, why = ullage.conflict(scenario)
    assert first.endswith("(pin).") and second.endswith("(pin).") and reason in why
    later = replace(scenario.pins[1], start=eased[0], end=eased[1])
    assert ullage.conflict(replace(scenario, pins=(scenario.pins[0], later))) == []


def test_one_pin_may_conflict_with_the_plant():
    found = ullage.conflict(blend_shop(way("east", "ship", 10, 12, 40)), work_limit=20)
    assert "40 units goes from east to ship" in found[0] and "(lift_rate)" in found[1]


def test_pins_that_no_proof_reaches_are_named_by_search():
    # A run lasts 6 h, and only 4 lie between the two idle spells.
    pins = duty(0, 8, None), duty(30, 36), duty(9, 11), duty(12, 20, None)
    scenario = blend_shop(*pins, mixer={"min_run": 6})
    assert ullage.conflict(scenario, work_limit=20) == []
    assert clashing_pins(scenario, work_limit=0.3) == [pins[0], *pins[2:]]
