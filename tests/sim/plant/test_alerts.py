import pytest
from support.harbours import harbour
from support.kitchens import bake, kitchen, knead, ship
from support.plants import blend, event, flow, lift, order, plan, shop, stocked
from ullage.network import Cancellation, Delay, Derate, LevelCorrection, OrderChange, Outage, Range
from ullage.sim import BlenderAlert, Operation, audit, operate

SHIP = {"ship": order()}


def gist(alerts):
    return [(alert.time, alert.where, alert.what) for alert in alerts]


def started(scenario, *rows):
    operation = Operation(scenario)
    operation.follow(plan(*rows))
    return operation


@pytest.mark.parametrize(
    ("happening", "kind", "what"),
    [
        (event(Outage, "east", 9, 3, duration=1), "tank", "outage"),
        (event(Derate, "mixer", 9, 3, duration=1, factor=0.5), "unit", "derate"),
        (event(LevelCorrection, "east", 9, 3, by=1), "tank", "level"),
        (event(Delay, "ship", 9, 3, by=1), "shipment", "delayed"),
        (event(OrderChange, "ship", 9, 3, order=order(5)), "shipment", "order"),
        (event(Cancellation, "ship", 9, 3), "shipment", "cancelled"),
    ],
)
def test_an_event_is_news_when_it_is_known_and_not_when_it_strikes(happening, kind, what):
    operation = started(shop(orders=SHIP, events=[happening]))
    (heard,), (struck,) = operation.advance(48), operation.advance(48)
    assert (heard.time, heard.kind, heard.what) == (3, kind, what)
    assert (heard.news, heard.warning) == (True, True)
    assert (struck.time, struck.news, struck.warning) == (9, False, False)


def test_advance_settles_the_whole_instant():
    events = [event(Outage, name, 5, duration=2) for name in ("mixer", "west")]
    operation = started(shop(mixer={"blender": True}, events=events), blend(0, 10))
    assert (operation.advance(4), operation.time) == ((), 4)
    alerts = operation.advance(5)
    assert gist(alerts) == [(5, "mixer", "outage"), (5, "west", "outage"), (5, "mixer", "stopped")]
    assert isinstance(alerts[0], BlenderAlert)
    assert not any(alert.news for alert in operation.advance(48))
    assert operation.time == 7


def test_a_full_tank_is_foreseen_once():
    events = [event(LevelCorrection, "east", at, by=30) for at in (2, 3)]
    alerts = operate(shop(events=events), plan(blend(0, 20))).alerts
    assert [alert.message for alert in alerts if alert.warning] == ["east will be full at hour 14"]
    assert gist(alerts[-2:]) == [(8, "east", "full"), (8, "mixer", "stopped")]


@pytest.mark.parametrize(
    ("happening", "messages"),
    [
        (event(Outage, "east", 5, duration=14), ["ship will be 3 h late"]),
        (
            event(LevelCorrection, "east", 5, by=-20),
            ["east will run dry at hour 13", "ship will be 10 short"],
        ),
        (event(OrderChange, "rush", 5, order=order(7)), ["rush will be 7 short"]),
    ],
)
def test_an_order_that_will_fail_is_foreseen(happening, messages):
    operation = started(shop(east=stocked(50), orders=SHIP, events=[happening]), lift(10, 14))
    assert [alert.message for alert in operation.advance(48) if alert.warning] == messages


def test_a_reading_is_hidden_until_it_is_known():
    reading = event(LevelCorrection, "east", 2, known=6, by=-80)
    operation = started(shop(east=stocked(50), events=[reading]))
    assert operation.advance(4) == ()
    assert operation.state.tanks["east"].level == 0
    assert operation.known_state.tanks["east"].level == 50
    assert gist(operation.advance(48)) == [(6, "east", "level")]
    assert operation.known_state == operation.state


def test_a_new_plan_takes_over_from_the_state():
    outage = event(Outage, "east", 3, duration=45)
    scenario = shop(mixer={"min_run": 6, "blender": True}, events=[outage])
    operation = started(scenario, blend(0, 10))
    operation.advance(48)
    rest = plan(blend(3, 10, tank="west"))
    assert audit(scenario, rest, operation.known_state).feasible
    operation.follow(rest)
    operation.advance(40)
    assert operation.history == plan(blend(0, 3)).then(rest)
    assert audit(scenario, operation.history).feasible


def test_replanning_on_every_alert_cannot_stop_the_clock():
    operation = Operation(shop(east=stocked(100), orders=SHIP))
    for _ in range(5):
        operation.follow(plan(blend(0, 48)))
        operation.advance(48)
    assert operation.time == 48


def warnings(scenario, *rows):
    return [alert.message for alert in operate(scenario, plan(*rows)).alerts if alert.warning]


def test_a_warning_is_given_again_only_if_it_has_grown():
    events = [event(LevelCorrection, "east", at, by=by) for at, by in ((2, -11), (3, 0), (4, -9))]
    found = warnings(shop(east=stocked(50), orders=SHIP, events=events), lift(10, 14))
    assert [one for one in found if "ship" in one] == [f"ship will be {n} short" for n in (1, 10)]


@pytest.mark.parametrize(
    ("rack", "messages"),
    [
        ({"min": 40}, ["rack will be 3 short"]),
        ({"min": 30}, []),
        ({"rate": Range(1, 1)}, ["rack will be 11 short"]),
    ],
)
def test_an_outlet_that_will_get_less_than_it_wants_and_was_planned_is_foreseen(rack, messages):
    scenario = harbour(rack=rack, events=[event(Outage, "north", 5, duration=3)])
    assert warnings(scenario, flow("north rack oil", 0, 40, 1)) == messages


def test_a_market_that_will_be_short_is_foreseen():
    scenario = kitchen([10], events=[event(Outage, "mixer", 1, duration=5)])
    assert warnings(scenario, knead(0), bake(2), ship(8, 10)) == ["town will be 10 short"]
