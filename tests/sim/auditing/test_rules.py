"""Each rule, kept by a hair and then broken."""

from math import nan

import pytest
from support.plants import (
    blend,
    broken,
    distil,
    event,
    flow,
    lift,
    line,
    order,
    plan,
    shop,
    stocked,
)
from ullage.network import Changeover, Derate, Outage, Run, Transfer
from ullage.sim import audit

SHIP = {"ship": order()}
TWO = {"ship": order(), "barge": order()}
PAUSE = {"changeovers": {("premium", "regular"): Changeover(time=2)}}
STANDING = {"standing": True, "settle": 2}


def uneven(extra):
    light = ("still treater light", "treater product premium")
    moved = [flow(pipe, 0, 2, 4 + extra) for pipe in light]
    return [*distil(0, 2)[:3], *moved, flow("still buffer heavy", 0, 2, 4 - extra)]


def two_targets(overlap):
    ways = [flow("mixer east premium", 0, 5 + overlap, 4), flow("mixer west premium", 5, 10, 4)]
    return [
        Run("mixer", "premium", 0, 10),
        *ways,
        *(w._replace(source="well", target="mixer", material="crude") for w in ways),
    ]


# The rule, where it breaks, a scenario, and the rows that go `x` past the edge of the rule.
CASES = [
    ("horizon", "east", shop(east=stocked(50), orders=SHIP), lambda x: lift(46, 48 + x)),
    ("horizon", "east", shop(east=stocked(50), orders=SHIP), lambda x: lift(-x, 2)),
    ("connection", "west", shop(west=stocked(9)), lambda x: flow("west rack premium", 0, 1, x)),
    ("connection", "east", shop(east=stocked(9)), lambda x: flow("east rack premium", 0, 1, -x)),
    ("connection", "east", shop(east=stocked(9)), lambda x: lift(0, 1, x, to="nobody")),
    (
        "connection",
        "east",
        shop(east=stocked(9, "regular"), orders=SHIP),
        lambda x: lift(0, 1, x, grade="regular"),
    ),
    ("one_mode", "mixer", shop(), lambda x: blend(0, 5 + x) + blend(5, 9, 5, "regular", "west")),
    ("idle_flow", "mixer", shop(), lambda x: [Run("mixer", "premium", x, 5), *blend(0, 5)[1:]]),
    (
        "must_run",
        "mixer",
        shop(mixer={"must_run": True}),
        lambda x: blend(0, 9, 2) + blend(9 + x, 48, 2),
    ),
    ("unit_balance", "mixer", shop(), lambda x: [*blend(0, 5), flow("well mixer crude", 0, 1, x)]),
    ("rate", "mixer", shop(), lambda x: blend(0, 5, 10 + x)),
    ("rate", "mixer", shop(), lambda x: blend(0, 5, 1 - x)),
    ("rate", "well", shop(well={"max_rate": 4}), lambda x: blend(0, 5, 4 + x)),
    (
        "rate",
        "mixer",
        shop(events=[event(Derate, "mixer", 2, duration=1, factor=0.5)]),
        lambda x: blend(0, 5, 5 + x),
    ),
    ("recipe", "still", line(), uneven),
    ("min_run", "mixer", shop(mixer={"min_run": 4}), lambda x: blend(0, 4 - x)),
    (
        "min_run",
        "mixer",
        shop(mixer={"min_run": 4, "blender": True}),
        lambda x: blend(0, 4 - x) + blend(4 - x, 9, tank="west"),
    ),
    ("one_outlet", "mixer", shop(mixer={"blender": True, "min_run": 4}), two_targets),
    ("overflow", "east", shop(), lambda x: blend(0, 20 + x)),
    (
        "run_dry",
        "east",
        shop(east=stocked(30, min_level=10), orders=SHIP),
        lambda x: lift(0, 2 + x),
    ),
    (
        "tank_material",
        "east",
        shop(east=stocked(10, "regular"), orders={"ship": order(material="regular")}),
        lambda x: [lift(0, 1 - x, grade="regular"), *blend(2, 5)],
    ),
    (
        "tank_material",
        "east",
        shop(east=stocked(50), orders=SHIP),
        lambda x: [lift(0, 2 + x), *blend(2, 5, grade="regular")],
    ),
    ("tank_material", "east", shop(east={"materials": ("regular",)}), lambda x: blend(0, x)),
    (
        "changeover_time",
        "mixer",
        shop(mixer=PAUSE),
        lambda x: blend(0, 2) + blend(4 - x, 6, 5, "regular", "west"),
    ),
    (
        "changeover_time",
        "east",
        shop(east=PAUSE),
        lambda x: blend(0, 2) + blend(4 - x, 6, 5, "regular"),
    ),
    (
        "fill_and_draw",
        "east",
        shop(east={"standing": True}, orders=SHIP),
        lambda x: [*blend(0, 8), lift(8 - x, 10)],
    ),
    (
        "settle",
        "east",
        shop(east=STANDING, orders=SHIP),
        lambda x: [*blend(0, 8), lift(10 - x, 12)],
    ),
    (
        "one_order",
        "east",
        shop(east=stocked(50), orders=TWO),
        lambda x: [lift(0, 2 + x, 4), lift(2, 4, 4, to="barge")],
    ),
    ("lift_rate", "east", shop(east=stocked(50), orders=SHIP), lambda x: lift(0, 2, 10 + x)),
    (
        "outage",
        "mixer",
        shop(events=[event(Outage, "mixer", 5, duration=2)]),
        lambda x: blend(0, 5 + x),
    ),
    (
        "outage",
        "east",
        shop(events=[event(Outage, "east", 5, duration=2)]),
        lambda x: blend(7 - x, 9),
    ),
    (
        "demand",
        "ship",
        shop(east=stocked(50), orders=SHIP, objective="makespan"),
        lambda x: lift(0, 4 - x),
    ),
    (
        "demand",
        "rack",
        shop(east=stocked(50), rack={"min": 10}, objective="makespan"),
        lambda x: lift(0, 1 - x, to="rack"),
    ),
]
cases = pytest.mark.parametrize(
    ("rule", "where", "scenario", "rows"), CASES, ids=[c[0] for c in CASES]
)


@cases
@pytest.mark.parametrize("past", [0, 5e-5])
def test_a_rule_is_kept_within_the_tolerances(rule, where, scenario, rows, past):
    assert audit(scenario, plan(rows(past))).violations == ()


@cases
@pytest.mark.parametrize("past", [0.003, 0.5])
def test_a_rule_is_broken_alone(rule, where, scenario, rows, past):
    assert broken(audit(scenario, plan(rows(past)))) == [(rule, where)]


def test_a_violation_says_when_for_how_long_and_by_how_much():
    rows = plan(blend(0, 12), blend(12, 24), lift(30, 34))
    (fault,) = audit(shop(orders=SHIP), rows).violations
    assert fault[:5] == ("overflow", "east", 20, 12, 20)


def test_small_errors_add_up_over_a_stretch():
    steps = [blend(step / 10, (step + 1) / 10, 10.002) for step in range(50)]
    (fault,) = audit(shop(), plan(*steps)).violations
    assert fault[2:5] == pytest.approx((0, 5, 0.01))


def test_noise_is_no_fill_no_lift_and_no_target():
    scenario = shop(
        mixer={"blender": True}, east=STANDING, west={"use_cost": 9, "lift_cost": 1}, orders=SHIP
    )
    noise = [flow("mixer east premium", 8, 20, 1e-8), flow("mixer west premium", 0, 8, 1e-8)]
    rows = plan(blend(0, 8), lift(10, 14), noise, lift(0, 9, 1e-8, "west"), lift(0, 9, 0))
    verdict = audit(scenario, rows)
    assert (verdict.violations, verdict.costs) == ((), {})


@pytest.mark.parametrize("hours", [0, 1e-6])
def test_a_slug_cannot_slip_through_a_sliver(hours):
    ways = ("well mixer crude", "mixer east premium")
    slug = [Transfer(*pipe.split(), 3, 3 + hours, 20) for pipe in ways]
    assert broken(audit(shop(), plan(blend(0, 5), slug))) == [("rate", "mixer")]
    assert broken(audit(shop(), plan(slug))) == [("idle_flow", "mixer")]
    loaded = plan(Transfer("east", "ship", "premium", 3, 3 + hours, 20))
    assert broken(audit(shop(east=stocked(50), orders=SHIP), loaded)) == [("lift_rate", "east")]


def test_no_pipe_moves_anything_in_no_time():
    rows = plan(Transfer("east", "rack", "premium", 48, 48, 20))
    assert broken(audit(shop(east=stocked(50)), rows)) == [("rate", "east")]


@pytest.mark.parametrize(
    ("row", "rule"),
    [
        (Run("ghost", "on", 0, 5), "unknown_name"),
        (Run("mixer", "ghost", 0, 5), "unknown_name"),
        (Run("mixer", "premium", 5, 0), "horizon"),
        (Run("mixer", "premium", nan, 5), "horizon"),
        (Transfer("ghost", "nowhere", "air", 0, 5, 1), "connection"),
        (Transfer("east", "rack", "premium", 0, 5, nan), "connection"),
    ],
)
def test_nonsense_is_a_violation(row, rule):
    assert [fault.rule for fault in audit(shop(), plan(row)).violations] == [rule]
