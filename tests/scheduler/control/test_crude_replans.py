"""Re-planning in plants with crudes, where news can spoil the mixing of the plan in force."""

from dataclasses import replace
from random import Random
from threading import Event

import pytest
from support.plants import event, reference, span
from support.stills import cargo, distillery, distilling
from ullage import NoSchedule, load, run
from ullage.network import LabResult, Outage, Spec
from ullage.scheduler import solving
from ullage.scheduler.auto.dives import booked
from ullage.scheduler.auto.dives.booked import BookedDives
from ullage.scheduler.auto.operators import Means
from ullage.scheduler.control import effort
from ullage.scheduler.problem.preferences import Mending
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.search.baseline import outlines_of
from ullage.scheduler.search.booking import booking
from ullage.scheduler.search.timing import timed
from ullage.scheduler.solvers.budget import Allowance, Budget
from ullage.sim import operate, state_at


def soured():
    """The one tank in use turns out sour at hour 2. Nothing else is ready before hour 10."""
    return distillery(
        receipts={
            "tanker": replace(
                cargo("sweet"), amount=span(200), window=span((6, 10)), tanks=("west",)
            )
        },
        events=(event(LabResult, "east", 2, crudes={"sour": 1}),),
        costs={"receipt_short": 100},
        horizon=24,
        well={"max": 0},
        east={"initial_level": 250},
        west={"initial_level": 0, "initial_crudes": {}},
        still={"must_run": True, **distilling(rate=(5, 10), feed_specs={"sulfur": Spec(max=20)})},
    )


def test_a_feed_that_cannot_be_on_spec_keeps_flowing_and_is_mended_once_it_can():
    result = run(soured(), work_limit=0.3)
    made = [(one.time, one.trigger, one.committed) for one in result.replans]
    assert made[1:] == [(5, "retry", False), (11, "retry", True)]
    assert "sulfur (feed_specs)" in result.replans[0].note
    [breach] = result.audit.violations
    assert (breach.rule, breach.time) == ("quality", 2)
    assert breach.end <= 11


@pytest.mark.parametrize(
    ("limits", "stopped_by", "works"),
    [
        ({}, "work limit", [0.25, 0.75]),
        ({}, "infeasibility", [0.25]),
        ({"time_limit": 600}, "work limit", [0.25]),
    ],
)
def test_a_replan_that_was_cut_off_with_no_plan_gets_more(monkeypatch, limits, stopped_by, works):
    tried = []

    def only_at_first(problem, limits, *settings, **more):
        if not problem.start:
            return solving.search(problem, limits, *settings, **more)
        tried.extend([limits.work] * (problem.start == 2))
        raise NoSchedule("None.", stopped_by)

    monkeypatch.setattr(effort, "search", only_at_first)
    run(soured(), work_limit=0.25, **limits)
    assert tried == works


@pytest.fixture(scope="module")
def fog():
    """The demo, and a good plan for its plant that knows of no event."""
    return load("fog"), reference("hydroskimmer")[1]


def replanned(scenario, plan, hour):
    state = state_at(known := scenario.known_at(hour), plan, hour)
    return Problem.known(known, state, False, promised=plan)


def test_the_demo_leaves_a_plan_short_and_off_spec(fog):
    verdict = operate(*fog).audit
    assert verdict.costs["order_short"] > 0
    assert ("quality", "crude_unit") in {(one.rule, one.where) for one in verdict.violations}


def upset(fog, number):
    """The re-plan for one of the demo's events alone."""
    (scenario, plan), news = fog, fog[0].events[number]
    return replanned(replace(scenario, events=(news,)), plan, news.known)


def rebooked(problem, stop=None):
    means = Means(Budget(work=20, stop=stop), Random(0), lambda _: None)
    problem = problem.preferring(mending=Mending({}, problem.start))
    return BookedDives(problem, means, usual=True).rebooked(None).found


def cargo_tanks(problem, schedule):
    return {row[:2] for row in schedule.transfers if row.source in problem.receipts}


@pytest.mark.parametrize("number", range(5))
def test_one_dive_mends_a_plan_after_any_upset_of_the_demo(fog, number, monkeypatch):
    monkeypatch.setattr(booked, "slate", lambda *_: pytest.fail("The fills were chosen anew."))
    found = rebooked(problem := upset(fog, number))
    assert found.meets_all
    assert not any(certificate.off_spec for certificate in found.audit.certificates)
    assert cargo_tanks(problem, found.schedule) <= cargo_tanks(problem, fog[1])


def test_a_cargo_for_which_no_tank_was_promised_is_given_one(fog):
    problem, plan = upset(fog, 3), fog[1]
    rows = tuple(row for row in plan.transfers if row.source != "medium_cargo")
    assert rebooked(problem.preferring(promised=replace(plan, transfers=rows))).meets_all


def test_a_rebooking_that_is_stopped_goes_no_further(fog, monkeypatch):
    stop, dive = Event(), booked.dive
    monkeypatch.setattr(booked, "dive", lambda *a, **k: stop.set() or dive(*a, **k))
    monkeypatch.setattr(booked, "slate", lambda *_: pytest.fail("It went on."))
    assert rebooked(upset(fog, 4), stop) is None


def test_retiming_does_not_go_to_and_fro_between_like_slots(fog):
    """With the hydrotreater out, two slots have one line-up, and either can take all the hours."""
    problem = upset(fog, 1)
    outline = next(outlines_of(problem, fog[1].between(problem.start)))
    assert timed(problem, outline, Allowance()).audit.feasible


def test_a_booking_starts_from_the_berth_as_it_is(fog):
    scenario, plan = replace(fog[0], events=()), fog[1]
    rows = [row for row in plan.transfers if row.target == "fuel_oil_ship_1"]
    problem = replanned(scenario, plan, (left := max(row.end for row in rows)) + 1)
    assert min(hours.low for hours in problem.first_come.values()) == pytest.approx(left + 3)
    for name, hours in booking(problem, Random(0), plan).items():
        promised = min(row.start for row in plan.transfers if name in row[:2])
        assert hours.low == pytest.approx(promised, abs=0.01)


def test_a_stop_that_cannot_be_avoided_is_made_short():
    """At its least rate the still fills the buffer's 20 in 10 h of the treater's 14 off line."""
    scenario = distillery(
        events=(event(Outage, "treater", 0.001, duration=14),),
        horizon=24,
        well={"max": 0},
        east={"initial_level": 300},
        west={"initial_level": 0, "initial_crudes": {}},
        buffer={"capacity": 20},
        still={"must_run": True, **distilling(rate=(5, 10), swing=0)},
    )
    result = run(scenario, work_limit=0.3)
    assert result.replans[0].committed
    assert result.replans[0].note == "still idle for 4 h"
    assert sum(one.amount for one in result.audit.violations) == pytest.approx(4, abs=0.01)
