"""A schedule cut at any hour: its halves have the verdict and the cost of the whole."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from support.harbours import (
    CROSSING,
    DAYS,
    cargo,
    cross,
    harbour,
    load,
    parcel,
    sharing,
    unload,
    with_modes,
)
from support.plants import EXPECTED, blend, broken, event, flow, plan, reference, shop
from ullage.network import Hold, OnStream, OrderState, Outage, Pipe, Range
from ullage.sim import audit, state_at

BERTH = {"berth": 1}
# These are charged on how things stand at the horizon, so the second half has them all.
ON_TOTALS = ("stock", "closing", "order_short", "order_over", "receipt_short", "early", "late")
# A cut leaves the last run or batch of the first half unfinished.
UNFINISHED = ("min_run", "batch", "recipe", "demand")


def check_halves(scenario, schedule, time):
    whole, state = audit(scenario, schedule), state_at(scenario, schedule, time)
    first = audit(replace(scenario, horizon=time), schedule.before(time))
    rest = audit(scenario, schedule.between(time), state)
    faults = [fault for fault in first.violations if fault.rule not in UNFINISHED]
    assert (rest.feasible and not faults) == whole.feasible
    if whole.feasible:
        costs = Counter({term: cost for term, cost in first.costs.items() if term not in ON_TOTALS})
        costs.update(rest.costs)
        if any(outlet.min for outlet in scenario.plant.outlets.values()):
            del costs["outlet_short"]
        assert dict(costs) == pytest.approx(whole.costs)
        counts = zip(first.steadiness[:2], rest.steadiness[:2], strict=True)
        assert tuple(map(sum, counts)) == whole.steadiness[:2]
        assert (rest.state.moving, rest.state.holds) == (whole.state.moving, whole.state.holds)
        assert rest.state.supplied == pytest.approx(whole.state.supplied)
        assert rest.state.units == whole.state.units
        lefts = [{name for name, one in v.state.orders.items() if one.left} for v in (rest, whole)]
        assert lefts[0] == lefts[1]
    return whole.feasible


@pytest.mark.parametrize("name", [n for n in EXPECTED if "terminal" in EXPECTED[n]["scenario"]])
@pytest.mark.parametrize("time", [43, 44.5, 61.5, 182, 243, 243.5])
def test_the_terminal_adds_up(name, time):
    check_halves(*reference(name), time)


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name]["feasible"]])
@pytest.mark.parametrize("time", [3, 25.8342244, 62, 77.7, 141])
def test_each_reference_adds_up(name, time):
    assert check_halves(*reference(name), time)


def stretches(draw, most=2):
    """Up to `most` stretches in whole hours, which touch or lie a little apart."""
    start = draw.randrange(0, 36)
    for _ in range(draw.randint(0, most)):
        yield start, (start := start + draw.randint(1, 3))
        start += draw.choice([0, 0, 1, 3])


def random_harbour(draw):
    def terms():
        return {"uses": draw.choice([{}, BERTH, BERTH]), "unbroken": draw.random() < 0.3}

    scenario = harbour(
        {"tanker": cargo((0, 20), (2, 20), **terms())},
        orders={"barge": parcel(after=draw.choice([None, None, "tanker"]), **terms())},
        line={"start_cost": 7, "uses": BERTH},
        berth={
            "turnaround": draw.choice([0, 2]),
            "open": draw.choice([(), (), DAYS]),
            "capacity": draw.choice([1, 1, 2]),
        },
        rack={"rate": Range(1, 2), "max": 9},
        spring={"max": 9},
        events=[event(Outage, "berth", draw.randrange(150), 0, duration=2)],
        costs={"late": 3, "order_short": 1, "outlet_short": 2},
    )
    rows = [unload(*hours, 4) for hours in stretches(draw)]
    rows += [load(*hours, 4, draw.choice(["north", "south"])) for hours in stretches(draw)]
    rows += [cross(*hours) for hours in stretches(draw)]
    for pipe in ("spring north oil", "south rack oil"):
        rows += [flow(pipe, *hours, 2) for hours in stretches(draw)]
    return scenario, plan(rows)


def random_shop(draw):
    initial = draw.choice([None, OnStream(mode="premium", rate=3)])
    mixer = {
        "initial": initial,
        "start_cost": 9,
        "rate_change_cost": 2,
        "min_down": draw.choice([0, 2]),
    }
    scenario = with_modes(shop(mixer=mixer), "mixer", run_cost=5, uses={"crew": 1})
    lines = {"well mixer crude": {"start_cost": 1, "uses": {"pump": 1}}}
    crew = {"turnaround": draw.choice([0, 1]), "capacity": draw.choice([1, 2])}
    ways = [("premium", "east"), ("regular", "west")]
    runs = [blend(*hours, draw.randint(2, 4), *draw.choice(ways)) for hours in stretches(draw, 3)]
    return sharing(scenario, lines, crew=crew, pump={"turnaround": 1}), plan(*runs)


@pytest.mark.parametrize("build", [random_harbour, random_shop])
def test_random_schedules_add_up(build):
    verdicts = Counter()
    for seed in range(120):
        scenario, schedule = build(draw := random.Random(seed))
        edges = [time for row in schedule.transfers for time in (row.start, row.end)] or [5]
        for offset in (0, 0.5):
            if 0 < (time := draw.choice(edges) + offset) < scenario.horizon:
                verdicts[check_halves(scenario, schedule, time)] += 1
    assert min(verdicts[True], verdicts[False]) > 25


def jetty(**terms):
    tanker = cargo(uses=BERTH, **terms)
    orders = {"barge": parcel(uses=BERTH)}
    line = {"start_cost": 7}
    return harbour(
        {"tanker": tanker}, line, orders=orders, berth={"turnaround": 3}, spring={"max": 9}
    )


def test_a_state_has_what_is_under_way():
    rows = plan(unload(10, 12), cross(11, 16), flow("spring north oil", 0, 2, 3))
    state = state_at(jetty(), rows, 13)
    assert state.orders == {"tanker": OrderState(lifted=20, first_start=10, last_end=12)}
    assert state.holds == (Hold(resource="berth", user="tanker", until=12),)
    assert (state.moving, state.supplied) == ((Pipe(*CROSSING.split()),), {"spring": 6})
    assert state_at(jetty(), plan(), 13, state) == state
    later = state_at(jetty(), rows, 17)
    assert (later.holds, later.moving) == ((), ())


def test_a_turnaround_under_way_holds_up_all_but_its_own_shipment():
    state = state_at(jetty(), plan(unload(10, 12)), 13)
    assert broken(audit(jetty(), plan(load(14, 16)), state)) == [("resource", "berth")]
    assert audit(jetty(), plan(load(15, 16)), state).violations == ()
    assert audit(jetty(), plan(unload(14, 16)), state).violations == ()


@pytest.mark.parametrize(
    ("scenario", "others", "left"),
    [
        (jetty(), [], False),
        (jetty(unbroken=True), [], True),
        (jetty(), [load(15, 16)], True),
        (replace(jetty(), events=(event(Outage, "berth", 13, duration=1),)), [], True),
        (
            replace(jetty(amount=(20, 40)), orders={"barge": parcel(after="tanker")}),
            [load(12, 13)],
            True,
        ),
    ],
)
def test_a_shipment_that_has_left_cannot_go_on(scenario, others, left):
    state = state_at(scenario, plan(unload(10, 12), others), 20)
    assert state.orders["tanker"].left == left
    assert audit(scenario, plan(), state).violations == ()
    assert broken(audit(scenario, plan(unload(20, 21)), state)) == [("shipment", "tanker")] * left


def test_an_unbroken_shipment_under_way_goes_on_at_once_or_not_at_all():
    scenario = jetty(unbroken=True)
    state = state_at(scenario, plan(unload(10, 14)), 12)
    assert audit(scenario, plan(unload(12, 14, tank="south")), state).violations == ()
    assert broken(audit(scenario, plan(unload(13, 15)), state)) == [("shipment", "tanker")]
