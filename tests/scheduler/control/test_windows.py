"""The rolling horizon: its settings, and the faults that such tools are known for."""

from dataclasses import replace
from itertools import pairwise

import pytest
from support.harbours import cargo, harbour, parcel
from support.kitchens import kitchen
from support.optima import case, mixer
from support.plants import event, order, stocked
from support.problems import missed, opening
from ullage import NoSchedule, run, solve
from ullage.network import Delay, Margins, OrderChange, Outage, Range, Rolling, Threshold
from ullage.scheduler import solving
from ullage.scheduler.control import effort
from ullage.scheduler.control.lookahead import Lookahead
from ullage.scheduler.problem.nervousness import Assignment, changed_hours

TANK = {"standing": True, "settle": 1}
ORDERS = {"first": order(60, (14, 22)), "second": order(50, (36, 46), "regular")}
TRIP = event(Outage, "mixer", 3, duration=4)


def shop(orders=ORDERS, events=(), min_run=2, east=None, more=None, **rolling):
    tanks = {"east": TANK | (east or {}), "west": TANK}
    scenario = case(orders, mixer=mixer(5, min_run=min_run), events=events, **tanks, **(more or {}))
    return replace(scenario, rolling=Rolling(**rolling))


def rolled(scenario, policy="periodic", **settings):
    result = run(scenario, policy=policy, work_limit=0.5, **settings)
    assert result.audit.violations == ()
    return result


def times(result):
    return [replan.time for replan in result.replans]


def test_a_minimum_run_is_remembered_from_one_window_to_the_next():
    cut = event(OrderChange, "first", 1, order=order(5, (14, 22)))
    result = rolled(
        shop(
            {"first": ORDERS["first"]},
            [cut],
            min_run=9,
            window=12,
            interval=2,
            more={"horizon": 24},
        )
    )
    assert min(row.end - row.start for row in result.schedule.runs) >= 9 - 1e-4


def test_stock_neither_jumps_nor_starts_a_hair_below_zero():
    checkpoints = []
    result = rolled(shop(window=24, interval=7), on_checkpoint=checkpoints.append)
    levels = result.audit.levels_table()
    for state in (checkpoint.state for checkpoint in checkpoints):
        for name, tank in state.tanks.items():
            own = levels[levels.tank == name].set_index("time").level
            own = own.reindex(own.index.union([state.time])).interpolate("index")
            assert 0 <= tank.level == pytest.approx(own[state.time], abs=1e-6)


def test_a_total_for_the_whole_horizon_is_not_asked_of_every_window():
    scenario = shop({}, window=8, interval=8, more={"rack": {"min": 60, "price": -1}})
    result = rolled(replace(scenario, costs=replace(scenario.costs, outlet_short=50)))
    assert result.audit.state.delivered["rack"] == pytest.approx(60, abs=1e-2)


def test_a_short_last_window():
    result = rolled(shop({"last": order(30, (44, 48))}, min_run=4, window=20, interval=23.9))
    assert times(result)[-1] == pytest.approx(47.8)
    assert missed(result.audit) == []


def test_tanks_are_not_drained_at_the_end_of_a_window():
    """The rack would pay for the stock, but a far order needs it and the mixer is gone."""
    gone = event(Outage, "mixer", 0, 0, duration=48)
    more = {"rack": {"price": 1}}
    scenario = shop(
        {"far": order(40, (40, 46))}, [gone], east=stocked(50), more=more, window=6, interval=6
    )
    result = rolled(scenario)
    assert missed(result.audit) == []
    assert result.audit.state.delivered["rack"] == pytest.approx(10, abs=1e-2)


def test_a_far_order_that_needs_a_long_run_is_started_in_time():
    """160 take 32 h to make, and the window is 8."""
    assert missed(rolled(shop({"far": order(160, (36, 48))}, window=8, interval=8)).audit) == []


def test_stock_is_built_for_a_peak_beyond_the_window():
    scenario = kitchen([0, 0, 0, 0, 0, 200], shelf={"capacity": 200}, horizon=48)
    scenario = replace(scenario, rolling=Rolling(window=8, interval=8))
    result = run(scenario, policy="periodic", work_limit=3)
    assert "backorders" not in result.audit.costs


def test_a_failed_window_is_recorded_and_tried_again(monkeypatch):
    def failing_once(problem, *settings, **more):
        if problem.start == 12:
            raise NoSchedule("Out of time.")
        return solving.search(problem, *settings, **more)

    monkeypatch.setattr(effort, "search", failing_once)
    result = rolled(shop(window=24), "event")
    assert [(r.time, r.trigger) for r in result.replans[:2]] == [(12, "window"), (15, "retry")]
    assert result.replans[0].note.startswith("Out of time")
    assert missed(result.audit) == []


def test_equally_good_plans_do_not_flip_back_and_forth():
    result = rolled(shop(interval=5))
    assert not any(replan.committed for replan in result.replans)
    assert result.nervousness == 0


def test_orders_just_beyond_the_window_keep_their_own_deadlines():
    orders = {"near": order(10, (4, 8)), "one": order(10, (25, 28)), "two": order(20, (27, 32))}
    assert Lookahead(opening(shop(orders)), 20).problem.orders == orders


@pytest.mark.parametrize(
    ("rolling", "expected"),
    [
        ({}, [3, 9]),
        ({"triggers": ("shipment.delayed",)}, [9]),
        ({"triggers": ("tank.level",)}, []),
        ({"triggers": ("blender.outage", "shipment.delayed"), "least_gap": 10}, [3, 13]),
        ({"triggers": ("blender",), "thresholds": {"blender": Threshold(hours=5)}}, []),
        ({"triggers": ("blender",), "thresholds": {"blender": Threshold(hours=4)}}, [3]),
    ],
)
def test_what_triggers_a_replan(rolling, expected):
    events = [TRIP, event(Delay, "second", 9, by=1)]
    assert times(rolled(shop(events=events, **rolling), "event")) == expected


@pytest.mark.parametrize("setting", ["frozen", "delay"])
def test_the_plan_stands_through_a_frozen_zone_or_a_delay(setting):
    rush = event(OrderChange, "rush", 14, order=order(20, (32, 40)))
    scenario = shop({"first": ORDERS["first"]}, [rush], **{setting: 10})
    never, result = (rolled(scenario, policy) for policy in ("none", "event"))
    assert result.schedule.between(0, 24).joined() == never.schedule.between(0, 24).joined()
    assert (missed(never.audit), missed(result.audit)) == (["rush"], [])


def test_each_replan_records_what_changed_and_the_cost_before_and_after():
    (revision,) = rolled(shop(events=[TRIP]), "event").revisions
    assert revision.cost_after < 50 < revision.cost_before
    assert revision.nervousness == sum(revision.changes.values()) >= revision.changes["mixer"] >= 4


def test_nervousness_is_the_hours_in_which_a_task_differs():
    old = {"mixer": [Assignment(0, 10, "a"), Assignment(12, 20, "b")]}
    new = {
        "mixer": [Assignment(0, 13, "a"), Assignment(13, 20, "b")],
        "east": [Assignment(5, 7, "ship")],
    }
    assert changed_hours(old, new, 0, 30) == {"mixer": 3, "east": 2}
    assert changed_hours(old, new, 6, 11) == {"mixer": 1, "east": 1}


def test_a_price_on_change_keeps_what_need_not_move():
    """The outage takes four hours of the first run, which are made up. The rest can stay."""
    orders = ORDERS | {"first": order(40, (14, 22))}
    scenario = shop(orders, [TRIP], change_price=1)
    (revision,) = rolled(scenario, "event").revisions
    assert set(revision.changes) <= {"mixer"} or revision.nervousness < 14
    assert revision.nervousness <= rolled(shop(orders, [TRIP]), "event").nervousness


def test_margins_leave_stock_and_time_to_spare():
    scenario = replace(shop({"first": order(40, (14, 22))}), margins=Margins(stock=0.25, time=4))
    verdict = solve(scenario, work_limit=1).audit
    assert sum(tank.level for tank in verdict.state.tanks.values()) >= 10 - 1e-3
    assert verdict.orders["first"].last_end <= 18 + 1e-4


def test_margins_for_markets_are_safety_stock_and_an_early_finish():
    scenario = replace(kitchen([10, 20]), margins=Margins(stock=0.5, time=2))
    solution = solve(scenario, work_limit=1)
    assert solution.audit.stock_table().query("tank == 'shelf'").amount[1] == pytest.approx(10)
    assert all(row.end - row.start // 8 * 8 <= 6 for row in solution.schedule.runs)


def test_a_resumed_run_equals_an_unbroken_one():
    scenario, saved = shop(events=[TRIP, event(Delay, "second", 9, by=1)], window=30), []
    whole = rolled(scenario, "event", on_checkpoint=saved.append)
    for count in range(1, len(saved)):
        resumed = rolled(scenario, "event", resume=saved[:count])
        assert (resumed.schedule, resumed.revisions) == (whole.schedule, whole.revisions)
    assert all(one.until <= next.until for one, next in pairwise(saved))
    with pytest.raises(ValueError, match="a checkpoint is for"):
        rolled(scenario, "periodic", resume=saved)


def port(*events, **rolling):
    """Each vessel takes 4 h at the berth, and the barges need the tanker's cargo."""
    terms = {"uses": {"berth": 1}, "rate": Range(10, 10), "late_cost": 5}
    orders = {"barge": parcel(40, (14, 20), arrives=14, **terms)}
    orders |= {name: parcel(40, (30, 44), **terms) for name in ("lighter", "coaster")}
    costs = {"order_short": 50, "receipt_short": 50, "early": 50}
    scenario = harbour({"tanker": cargo(40, (10, 14), **terms)}, orders=orders, costs=costs)
    return replace(scenario, events=events, rolling=Rolling(**rolling))


def test_receipts_that_can_be_in_by_the_end_of_the_detail_are_planned():
    ahead = Lookahead(opening(port()), 24)
    assert ahead.problem.scenario.shipments == port().shipments
    assert list(Lookahead(opening(port()), 11).problem.shipments) == ["barge", "tanker"]


def test_stock_is_asked_for_only_beyond_the_heels_and_the_receipts_to_come():
    places = {"north": {"min_level": 10}, "south": {"min_level": 10}, "spring": {"max": 0}}
    far, costs = {"far": parcel(70, (40, 48))}, {"order_short": 50}
    scenario = harbour({"tanker": cargo(40, (30, 36))}, orders=far, costs=costs, **places)
    tanks = Lookahead(opening(scenario), 6).problem.plant.tanks.values()
    assert sum(tank.closing.low - 10 for tank in tanks if tank.closing) == pytest.approx(30)


def test_a_window_sees_a_receipt_as_its_events_have_left_it():
    late = Lookahead(opening(port(event(Delay, "tanker", 0, by=3))), 30).problem
    assert late.receipts["tanker"].window == (13, 17)


def test_a_late_vessel_and_a_berth_outage_are_planned_around():
    """The barge, which arrives at 14, has to follow the tanker and ends an hour late."""
    events = event(Delay, "tanker", 5, by=3), event(Outage, "berth", 29, duration=3)
    result = run(port(*events), work_limit=0.1)
    assert [one.trigger for one in result.replans] == ["tanker delayed, barge late", "berth outage"]
    assert result.audit.violations == ()
    assert result.audit.costs == pytest.approx({"late": 5})
