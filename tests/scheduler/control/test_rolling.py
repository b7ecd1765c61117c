"""The rolling controller."""

from dataclasses import replace
from random import Random

import pytest
from support.histories import random_events
from support.kitchens import kitchen, random_kitchen, random_surprises
from support.optima import case, mixer
from support.plants import event, order
from ullage import NoSchedule, audit, generate, run
from ullage.network import (
    Derate,
    OrderChange,
    Outage,
)
from ullage.scheduler import solving
from ullage.scheduler.auto.method import auto
from ullage.scheduler.control import effort
from ullage.scheduler.search import baseline

TANK = {"standing": True, "settle": 1}


def shop_with(*events):
    orders = {"first": order(60, (14, 22)), "second": order(50, (36, 46), "regular")}
    return case(orders, mixer=mixer(5, min_run=2), east=TANK, west=TANK, events=events)


TRIP = event(Outage, "mixer", 3, duration=4)


@pytest.fixture(scope="module")
def never():
    return run(shop_with(TRIP), policy="none", work_limit=1)


@pytest.fixture(scope="module")
def on_events():
    return run(shop_with(TRIP), policy="event", work_limit=1)


def test_with_no_events_the_first_plan_is_what_happens():
    result = run(shop_with(), work_limit=1)
    assert result.replans == ()
    assert result.audit.cost == pytest.approx(10)


def test_replanning_on_events_recovers_what_the_first_plan_loses(never, on_events):
    assert never.replans == ()
    assert "order_short" in never.audit.costs
    assert set(on_events.audit.costs) == {"runs"}
    assert on_events.audit.feasible
    assert audit(shop_with(TRIP), on_events.schedule, hindsight=True).cost == on_events.audit.cost
    (replan,) = on_events.replans_table().itertuples()
    assert (replan.time, replan.committed) == (3, True)
    assert replan.trigger.startswith("mixer outage")


def test_periodic_replans_come_on_the_clock():
    result = run(shop_with(TRIP), policy="periodic", interval=20, work_limit=0.1)
    assert [(replan.time, replan.trigger) for replan in result.replans] == [
        (20, "periodic"),
        (40, "periodic"),
    ]


@pytest.mark.parametrize(
    "later",
    [
        event(Outage, "west", 25, duration=20),
        event(Derate, "mixer", 30, 25, duration=15, factor=0.2),
        event(OrderChange, "rush", 25, order=order(30, (30, 40))),
    ],
)
def test_an_event_changes_nothing_before_it_is_known(on_events, later):
    with_it = run(shop_with(TRIP, later), work_limit=1)
    assert with_it.schedule.between(0, 25).joined() == on_events.schedule.between(0, 25).joined()
    assert [replan.time for replan in with_it.replans] == [3, 25]


def test_the_plant_carries_on_when_a_replan_fails(never, monkeypatch):
    def only_at_first(problem, *settings, **more):
        if problem.start:
            raise NoSchedule("Out of time.")
        return solving.search(problem, *settings, **more)

    monkeypatch.setattr(effort, "search", only_at_first)
    result = run(shop_with(TRIP), work_limit=1)
    assert result.schedule == never.schedule
    assert not result.replans[0].committed
    assert result.replans[0].note == "Out of time. The plant carries on under the last plan."


def test_a_search_that_finds_nothing_in_time_never_commits_an_idle_plant(never, monkeypatch):
    def nothing_after_the_first(problem, budget, seed, incumbent):
        if problem.start == 0:
            auto(problem, budget, seed, incumbent)

    monkeypatch.setattr(solving, "method_named", lambda _: nothing_after_the_first)
    monkeypatch.setattr(baseline, "retime", lambda *_: None)
    monkeypatch.setattr(solving, "steadier", lambda *_: ())
    result = run(shop_with(TRIP), work_limit=1)
    assert result.schedule == never.schedule
    assert "carries on under the last plan" in result.replans[0].note


@pytest.mark.parametrize(("limits", "tries"), [({}, [1, 2]), ({"time_limit": 600}, [1])])
def test_a_replan_that_misses_an_order_tries_again_unless_time_is_limited(
    monkeypatch, limits, tries
):
    works = []

    def nothing_at_the_first_try(problem, budget, seed, incumbent):
        works.extend([budget.work] * (problem.start == 3))
        if len(works) != 1:
            auto(problem, budget, seed, incumbent)
        else:
            budget.spend(budget.work)

    monkeypatch.setattr(solving, "method_named", lambda _: nothing_at_the_first_try)
    monkeypatch.setattr(baseline, "retime", lambda *_: None)
    monkeypatch.setattr(solving, "steadier", lambda *_: ())
    result = run(shop_with(TRIP), work_limit=1, **limits)
    assert works == tries
    assert ("order_short" in result.audit.costs) == (len(tries) == 1)


@pytest.mark.parametrize("seed", range(3))
def test_what_really_happens_breaks_no_rule(seed):
    scenario = generate(seed, 3, size="small")
    scenario = replace(scenario, events=random_events(scenario, Random(seed))[:3])
    result = run(scenario, work_limit=0.3)
    assert result.audit.violations == ()
    assert not [replan for replan in result.replans if "No schedule" in replan.note]


def test_bad_settings_are_refused():
    with pytest.raises(ValueError, match="none, periodic, event"):
        run(shop_with(), policy="sometimes")
    with pytest.raises(ValueError, match="interval"):
        run(shop_with(), interval=0)


def test_a_replan_keeps_the_batch_under_way():
    trip = event(Outage, "mixer", 1, duration=2)
    result = run(kitchen([20, 10], events=[trip]), work_limit=1)
    assert result.audit.feasible
    assert "backorders" not in result.audit.costs


@pytest.mark.parametrize("seed", range(2))
def test_replanning_random_plants_keeps_the_rules(seed):
    draw = Random(seed)
    scenario = replace(random_kitchen(draw, mixed=seed % 2), events=random_surprises(draw))
    result = run(scenario, work_limit=0.2)
    assert result.audit.violations == ()
    assert not [replan.note for replan in result.replans if "No schedule" in replan.note]
