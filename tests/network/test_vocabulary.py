from support.plants import blend, event, order, plan, shop, stocked
from ullage.network import Cancellation, Delay, Derate, LevelCorrection, OrderChange, Outage, State


def test_the_book_applies_order_events_in_order_of_time():
    events = [
        event(Cancellation, "ship", 30),
        event(Delay, "ship", 5, by=4),
        event(OrderChange, "rush", 8, order=order(5)),
    ]
    scenario = shop(orders={"ship": order()}, events=events)
    ship = scenario.book["ship"]
    assert (ship.window, ship.arrival, ship.cancelled) == ((14, 24), 14, 30)
    assert list(scenario.book) == ["ship", "rush"]
    assert scenario.known_at(4).book == scenario.orders


def test_spells_include_their_start_but_not_their_end():
    derates = [event(Derate, "mixer", at, duration=4, factor=0.5) for at in (0, 2)]
    scenario = shop(events=[event(Outage, "east", 2, duration=3), *derates])
    assert [scenario.is_out("east", hour) for hour in (1, 2, 5)] == [False, True, False]
    assert [scenario.rate_factor("mixer", hour) for hour in (0, 2, 4, 6)] == [0.5, 0.25, 0.5, 1]


def test_the_opening_state_holds_readings_at_hour_zero():
    scenario = shop(east=stocked(10), events=[event(LevelCorrection, "east", 0, by=-25)])
    tanks = State.opening(scenario).tanks
    assert (tanks["east"].level, tanks["east"].in_use) == (0, True)
    assert (tanks["west"].material, tanks["west"].in_use) == (None, False)


def test_a_schedule_cut_in_two_joins_up_again():
    whole = plan(blend(0, 10))
    assert whole.between(end=4).joined() == plan(blend(0, 4)).joined()
    assert whole.between(end=4).then(whole.between(4)) == whole.joined()
