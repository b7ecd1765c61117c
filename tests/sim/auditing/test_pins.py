from dataclasses import replace

import pytest
import ullage
from support.plants import blend, broken, event, lift, order, plan, shop
from ullage.network import Cancellation, OrderChange, Pin, Run, Schedule, State, Transfer
from ullage.sim import state_at

SHIP = {"ship": order(40, (10, 20))}
# 5 an hour into east from hour 0 to 8, and 10 an hour out of it from hour 10 to 14.
PLAN = plan(blend(0, 8), lift(10, 14))


def pinned(*pins, **options):
    return replace(shop(orders=SHIP, mixer={"blender": True}, **options), pins=pins)


def duty(start, end, mode="premium", target=None):
    return Pin(unit="mixer", mode=mode, target=target, start=start, end=end)


def loading(start, end, amount=None, tank="east"):
    return Pin(source=tank, target="ship", start=start, end=end, amount=amount)


@pytest.mark.parametrize(
    ("pin", "fault"),
    [
        (duty(0, 8), None),
        (duty(2, 6, target="east"), None),
        (duty(8, 48, mode=None), None),
        (duty(6, 11), (8, 3, 3)),
        (duty(2, 4, mode="regular"), (2, 2, 2)),
        (duty(2, 6, target="west"), (2, 4, 4)),
        (duty(7, 12, mode=None), (7, 1, 1)),
        (loading(10, 14), None),
        (loading(11, 13, 20), None),
        (loading(14, 20, 0), None),
        (loading(9, 12), (9, 1, 1)),
        (loading(10, 14, tank="west"), (10, 4, 4)),
        (loading(11, 13, 25), (11, 2, 5)),
        (loading(13, 20, 0), (13, 7, 10)),
        (duty(48, 60), None),
    ],
)
def test_a_pin_is_kept_or_broken_by_so_much(pin, fault):
    found = [(v.rule, *v[2:5]) for v in ullage.audit(pinned(pin), PLAN).violations]
    assert found == [("pin", *map(pytest.approx, fault))] if fault else found == []


def test_a_broken_pin_is_named():
    (fault,) = ullage.audit(pinned(loading(11, 13, 25)), PLAN).violations
    told = "It is pinned that 25 units goes from east to ship from hour 11 to 13, but 5 less does"
    assert fault.message == told


def test_a_trickle_does_not_keep_a_pin():
    trickle = plan(blend(0, 8), lift(10, 12), lift(12, 13, 0.0005), lift(13, 15))
    assert broken(ullage.audit(pinned(loading(10, 15)), trickle)) == [("pin", "east")]


def test_a_state_carries_what_has_flowed_under_a_pin():
    scenario = pinned(loading(10, 18, 40))
    uneven = plan(blend(0, 8), lift(10, 12, 8), lift(12, 18, 4))
    state = state_at(scenario, uneven, 12)
    assert ullage.audit(scenario, uneven, state=state).feasible
    # Without that record, three quarters of the hours are owed three quarters of the amount.
    (fault,) = ullage.audit(scenario, uneven, state=replace(state, pinned=())).violations
    assert fault.amount == pytest.approx(30 - 24)


def test_that_record_is_saved_with_the_state(tmp_path):
    scenario = pinned(loading(10, 18, 40))
    ullage.write_state(state := state_at(scenario, PLAN, 11), tmp_path / "state.yaml")
    assert ullage.read_state(tmp_path / "state.yaml", scenario).pinned == state.pinned
    assert state.pinned[0].amount == 10


def test_a_pin_binds_only_while_its_shipment_is_known_and_not_cancelled():
    cancelled = pinned(loading(10, 18), events=[event(Cancellation, "ship", 14, 0)])
    assert ullage.audit(cancelled, PLAN).feasible
    rush = replace(
        shop(events=[event(OrderChange, "ship", 5, order=order())]), pins=(loading(9, 12),)
    )
    assert ullage.audit(rush, Schedule()).feasible
    assert broken(ullage.audit(rush, Schedule(), hindsight=True)) == [("pin", "east")]


def test_from_a_state_the_rows_that_are_past_are_passed_over():
    scenario = shop(orders=SHIP)
    state = state_at(scenario, PLAN, 11)
    nonsense = Run("mixer", "no such mode", 1, 2), Transfer("east", "west", "premium", 3, 2, -1)
    whole = ullage.audit(scenario, plan(*PLAN.runs, *PLAN.transfers, *nonsense), state=state)
    assert whole.feasible and whole.orders["ship"].lifted == pytest.approx(40)
    low = replace(state, tanks={**state.tanks, "east": replace(state.tanks["east"], level=25)})
    assert broken(ullage.audit(scenario, PLAN, state=low)) == [("run_dry", "east")]


def test_nothing_is_past_at_hour_zero():
    verdict = ullage.audit(scenario := shop(), plan(blend(-2, 4)), state=State.opening(scenario))
    assert ("horizon", "mixer") in broken(verdict)
