"""Berths, pumps and crews: their capacity, turnarounds, calendars and outages."""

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
from support.kitchens import bake, kitchen, knead
from support.plants import blend, broken, event, plan, shop
from ullage.network import Outage, Pipe
from ullage.sim import audit, state_at

BERTH, CREW = {"berth": 1}, {"crew": 1}


def jetty(events=(), needs=1, **berth):
    return harbour(
        {"tanker": cargo(window=(0, 48), uses={"berth": needs})},
        orders={"barge": parcel(uses=BERTH)},
        line={"uses": BERTH},
        berth=berth,
        events=events,
    )


def manned(events=(), mixer=None, **crew):
    scenario = shop(events=events, mixer=mixer or {})
    return sharing(with_modes(scenario, "mixer", uses=CREW), crew=crew)


def bakery(events=(), **crew):
    scenario = kitchen(period=None, horizon=48, bowl={"capacity": 50}, events=events)
    return sharing(
        with_modes(with_modes(scenario, "mixer", uses=CREW), "oven", uses=CREW), crew=crew
    )


# The resource, a scenario, and the rows that go `x` past the edge of the rule.
CASES = [
    ("berth", jetty(), lambda x: [unload(10, 12), load(12 - x, 14)]),
    ("berth", jetty(turnaround=3), lambda x: [unload(10, 12), load(15 - x, 17)]),
    ("berth", jetty(turnaround=3), lambda x: [cross(0, 2), cross(5 - x, 7)]),
    ("berth", jetty(), lambda x: [unload(10, 12), unload(14, 15), cross(15 - x, 16)]),
    ("berth", jetty(capacity=2), lambda x: [unload(10, 12), load(10, 14), cross(12 - x, 16)]),
    ("berth", jetty(needs=2, capacity=2), lambda x: [unload(10, 12), load(12 - x, 14)]),
    ("berth", jetty(open=DAYS), lambda x: unload(6 - x, 8)),
    ("berth", jetty(open=DAYS, turnaround=30), lambda x: unload(20, 22 + x)),
    (
        "berth",
        jetty([event(Outage, "berth", 12, duration=4)], turnaround=2),
        lambda x: unload(10, 12 + x),
    ),
    ("berth", jetty([event(Outage, "berth", 12, duration=4)]), lambda x: cross(16 - x, 18)),
    ("crew", manned(open=DAYS), lambda x: blend(18, 22 + x)),
    ("crew", manned(turnaround=2), lambda x: blend(0, 4) + blend(6 - x, 8, 5, "regular", "west")),
    ("crew", bakery(), lambda x: knead(0) + knead(4) + bake(6 - x)),
    ("crew", bakery(turnaround=1), lambda x: knead(0) + knead(3 - x)),
    ("crew", bakery(open=DAYS), lambda x: knead(20 + x)),
]


@pytest.mark.parametrize(("where", "scenario", "rows"), CASES)
def test_each_rule_is_kept_by_a_hair_and_then_broken(where, scenario, rows):
    assert audit(scenario, plan(rows(5e-5))).violations == ()
    (fault,) = audit(scenario, plan(rows(0.5))).violations
    assert (fault.rule, fault.where, fault.amount) == ("resource", where, pytest.approx(0.5))


def test_a_shipment_holds_on_through_its_pauses():
    parts = [unload(10, 12), unload(30, 32, tank="south")]
    assert broken(audit(jetty(), plan(parts, load(15, 16)))) == [("resource", "berth")]
    (fault,) = audit(jetty(open=DAYS), plan(parts)).violations
    assert fault.message == (
        "tanker holds berth while it is shut, from Mon 2027-03-01 22:00 to Tue 2027-03-02 06:00"
    )


def test_a_shipment_holds_once_however_many_tanks_serve_it():
    rows = plan(load(10, 12), load(11, 13, tank="north"))
    verdict = audit(jetty(turnaround=1), rows)
    assert (verdict.violations, verdict.holds) == ((), (("berth", "barge", 1, 10, 13, 14),))


def test_a_crowded_resource_names_its_holders():
    verdict = audit(jetty(turnaround=3), plan(unload(10, 12), cross(13, 47, 1)))
    assert [fault.message for fault in verdict.violations] == [
        "berth has a capacity of 1, but 2 are held: by tanker (in turnaround until "
        "Mon 2027-03-01 15:00), the movement from north to south"
    ]
    assert verdict.holds[1] == ("berth", Pipe(*CROSSING.split()), 1, 13, 47, 50)
    assert list(verdict.holds_table()["released"]) == [15, 50]


def test_a_batch_runs_on_through_an_outage_that_nobody_foresaw():
    def verdict(start, known):
        away = event(Outage, "crew", 7, known, duration=5)
        return broken(audit(bakery([away]), plan(knead(start))))

    assert verdict(6, known=7) == []
    assert verdict(6, known=5) == verdict(8, known=7) == [("resource", "crew")]


def test_a_batch_that_a_surprise_holds_up_may_outlast_its_shift():
    tripped = bakery([event(Outage, "mixer", 21, duration=3)], open=DAYS)
    assert audit(tripped, plan(knead(20, hours=5))).violations == ()
    assert ("resource", "crew") in broken(audit(tripped, plan(knead(20.5, hours=5))))
    assert broken(audit(bakery(open=DAYS), plan(knead(20, hours=5)))) == [("resource", "crew")]


def test_a_batch_under_way_may_finish_but_not_linger():
    scenario, rows = bakery(open=DAYS), plan(knead(21))
    state = state_at(scenario, rows, 21.5)
    assert audit(scenario, rows.between(21.5), state).violations == ()
    lingering = plan(knead(21, hours=4)).between(21.5)
    assert broken(audit(scenario, lingering, state)) == [("resource", "crew")]


def test_an_outage_of_its_crew_excuses_a_unit():
    away = [event(Outage, "crew", 2, duration=8)]
    rows = plan(blend(0, 2, 2), blend(10, 48, 2))
    assert audit(manned(away, {"must_run": True, "min_run": 5}), rows).violations == ()
    unmanned = sharing(shop(events=away, mixer={"must_run": True, "min_run": 5}), crew={})
    assert broken(audit(unmanned, rows)) == [("min_run", "mixer"), ("must_run", "mixer")]


def test_an_outage_of_the_only_pump_excuses_a_must_run_unit():
    scenario = shop(events=[event(Outage, "pump", 2, duration=8)], mixer={"must_run": True})
    rows, pumped = plan(blend(0, 2, 2), blend(10, 48, 2)), {"uses": {"pump": 1}}
    assert audit(sharing(scenario, {"well mixer crude": pumped}, pump={}), rows).feasible
    one_of_two = sharing(scenario, {"mixer east premium": pumped}, pump={})
    assert broken(audit(one_of_two, rows)) == [("must_run", "mixer")]


def test_after_an_event_the_end_of_a_shift_cuts_a_run_short():
    scenario = manned(
        [event(Outage, "mixer", 6, duration=14)], {"min_run": 5}, open=DAYS, turnaround=1
    )
    assert audit(scenario, plan(blend(20, 22))).violations == ()
    assert broken(audit(scenario, plan(blend(20, 21)))) == [("min_run", "mixer")]
