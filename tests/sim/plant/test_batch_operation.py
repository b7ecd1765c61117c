"""Batches and shipments in the live plant."""

import pytest
from support.kitchens import bake, kitchen, knead, ship
from support.plants import event, plan
from ullage.network import DemandChange, Derate, LevelCorrection, Outage
from ullage.sim import Operation, audit, operate

DAY = plan(knead(0), bake(2), ship(8, 10))


def happened(*events, schedule=DAY, **options):
    outcome = operate(kitchen([10], events=events, **options), schedule)
    assert outcome.audit.feasible
    return outcome


def spans(outcome, unit):
    return [(run.start, run.end) for run in outcome.schedule.runs if run.unit == unit]


def shipped(outcome):
    return sum(row.amount for row in outcome.schedule.transfers if row.target == "town")


def told(outcome):
    return {(alert.where, alert.what) for alert in outcome.alerts}


def test_with_no_events_the_plan_is_what_happens():
    outcome = happened()
    assert outcome.schedule == DAY.joined()
    assert outcome.alerts == ()


def test_an_outage_delays_a_batch_and_that_starves_the_next():
    outcome = happened(event(Outage, "mixer", 1, duration=3))
    assert (spans(outcome, "mixer"), spans(outcome, "oven")) == ([(0, 5)], [(5, 7)])
    assert ("oven", "late") in told(outcome)
    assert shipped(outcome) == 10


def test_a_batch_that_no_longer_fits_its_period_is_dropped():
    outcome = happened(event(Outage, "mixer", 1, duration=5))
    assert (spans(outcome, "mixer"), spans(outcome, "oven")) == ([(0, 7)], [])
    assert {("oven", "stopped"), ("town", "short")} <= told(outcome)


def test_an_outage_may_lose_the_batch():
    outcome = happened(event(Outage, "mixer", 1, duration=1, loses_batch=True))
    assert (spans(outcome, "mixer"), shipped(outcome)) == ([(0, 1)], 0)
    assert ("mixer", "lost") in told(outcome)


def test_a_batch_does_not_start_into_a_known_outage():
    outcome = happened(event(Outage, "oven", 3, known=1, duration=2))
    assert spans(outcome, "oven") == [(5, 7)]


def test_a_derate_makes_a_batch_and_the_next_smaller():
    assert shipped(happened(event(Derate, "mixer", 0, 1, duration=5, factor=0.6))) == 6


def test_a_finished_batch_waits_in_its_unit_for_room():
    schedule = plan(knead(0), bake(4), ship(8, 10))
    outcome = happened(event(LevelCorrection, "bowl", 1, by=5), schedule=schedule)
    assert spans(outcome, "mixer") == [(0, 4)]
    assert ("mixer", "blocked") in told(outcome)


def test_a_market_takes_no_more_than_it_is_owed():
    assert shipped(happened(event(DemandChange, "town", 5, factor=0.5))) == 5


def test_a_new_plan_takes_over_a_batch_under_way_and_the_transfers_of_its_instant():
    operation = Operation(kitchen([10], events=[event(DemandChange, "town", 2, amount=4)]))
    operation.follow(DAY)
    operation.advance(16)
    assert operation.time == 2
    assert operation.state.units["mixer"].batch.size == 10
    operation.follow(plan(knead(0), bake(2, 4), ship(8, 4)))
    while operation.time < 16:
        assert operation.advance(16) == ()
    assert operation.state.tanks["bowl"].level == pytest.approx(6)
    assert len(operation.history.runs) == 2


@pytest.mark.parametrize("after", [1e-9, 1e-7, 3e-7])
def test_news_just_after_a_transfer_finds_it_in_the_state(after):
    scenario = kitchen([10], events=[event(DemandChange, "town", 2 + after, factor=1)])
    operation = Operation(scenario)
    operation.follow(DAY)
    operation.advance(16)
    state = operation.known_state
    assert (state.units["mixer"].batch, state.units["oven"].batch.size) == (None, 10)
    assert audit(scenario, operation.expected(), state).feasible
