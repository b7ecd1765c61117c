import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.histories import careless_site, random_case, random_events
from support.plants import broken
from ullage.network import LevelCorrection, Schedule
from ullage.sim import Operation, audit, operate

draws = st.integers(0, 2**32).map(random.Random)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=70)


def eventful(draw):
    scenario, schedule = random_case(draw)
    return replace(scenario, events=random_events(scenario, draw)), schedule


@seeded
@given(draws)
def test_operation_keeps_every_physical_rule_whatever_the_plan(draw):
    scenario, schedule = eventful(draw)
    verdict = operate(scenario, schedule).audit
    assert [fault for fault in verdict.violations if fault.rule != "min_run"] == []
    for name, tank in scenario.plant.tanks.items():
        assert all(-1e-3 <= level <= tank.capacity + 1e-3 for _, level in verdict.levels[name])


@seeded
@given(draws)
def test_operation_conserves_mass(draw):
    scenario, schedule = eventful(draw)
    events = tuple(one for one in scenario.events if not isinstance(one, LevelCorrection))
    operation = Operation(replace(scenario, events=events))
    opening = sum(tank.level for tank in operation.state.tanks.values())
    operation.follow(schedule)
    while operation.time < scenario.horizon:
        operation.advance(scenario.horizon)
    state = operation.state
    bought = sum(row.amount for row in operation.history.transfers if row.source == "well")
    sold = sum(state.delivered.values()) + sum(one.lifted for one in state.orders.values())
    closing = sum(tank.level for tank in state.tanks.values())
    assert opening + bought == pytest.approx(closing + sold, abs=2e-3)


@seeded
@given(draws)
def test_splitting_and_shuffling_rows_changes_no_verdict(draw):
    scenario, schedule = eventful(draw)
    runs, transfers = [], []
    for rows, pieces, field in ((schedule.runs, runs, 0), (schedule.transfers, transfers, 1)):
        for row in rows:
            whole = Schedule(transfers=(row,)) if field else Schedule(runs=(row,))
            cut = draw.choice([draw.uniform(row.start, row.end), row.start + 1e-5, row.end - 1e-7])
            for part in (whole.between(end=cut), whole.between(cut)):
                pieces += part.runs + part.transfers
        draw.shuffle(pieces)
    before = audit(scenario, schedule)
    after = audit(scenario, Schedule(tuple(runs), tuple(transfers)))
    assert broken(after) == broken(before)
    assert len(after.violations) == len(before.violations)
    assert after.costs == pytest.approx(before.costs)


@seeded
@given(draws)
def test_an_event_changes_nothing_until_it_is_known_or_strikes(draw):
    scenario, schedule = eventful(draw)
    time = draw.uniform(0, scenario.horizon)
    so_far = tuple(one for one in scenario.events if min(one.at, one.known) <= time)
    seen = []
    for version in (scenario, replace(scenario, events=so_far)):
        operation = Operation(version)
        operation.follow(schedule)
        while operation.time < time:
            operation.advance(time)
        seen.append((operation.history, operation.alerts, operation.state))
    assert seen[0] == seen[1]


@seeded
@given(draws)
def test_what_really_happened_can_be_operated_again(draw):
    scenario, schedule = random_case(draw)
    first = operate(scenario, schedule)
    if first.audit.feasible:
        again = operate(scenario, first.schedule)
        assert again.alerts == ()
        assert again.audit.costs == pytest.approx(first.audit.costs, abs=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_a_site_keeps_its_mass_and_never_has_more_held_than_there_is(seed):
    draw = random.Random(seed)
    scenario, schedule = careless_site(draw)
    events = [one for one in random_events(scenario, draw) if not isinstance(one, LevelCorrection)]
    operation = Operation(scenario := replace(scenario, events=tuple(events)), warnings=False)
    opening = sum(tank.level for tank in operation.state.tanks.values())
    # The second plan is the same one, taken up from the state.
    for until in (draw.uniform(0, 48), 48):
        operation.follow(schedule.between(operation.time) if seed % 2 else schedule)
        while operation.time < until:
            operation.advance(until)
    state, verdict = operation.state, audit(scenario, history := operation.history)
    gained = sum(state.supplied.values()) - sum(state.delivered.values())
    for name, progress in state.orders.items():
        gained += progress.lifted if name in scenario.receipts else -progress.lifted
    in_kettle = sum(row.amount for row in history.transfers if row.target == "kettle")
    in_kettle -= sum(row.amount for row in history.transfers if row.source == "kettle")
    closing = sum(tank.level for tank in state.tanks.values())
    assert opening + gained == pytest.approx(closing + in_kettle, abs=2e-3)
    for hold in verdict.holds:
        moment = hold.start + 2e-4
        others = (one for one in verdict.holds if one.resource == hold.resource)
        held = sum(one.count for one in others if one.start <= moment < one.released)
        assert held <= scenario.plant.resources[hold.resource].capacity
    # Only a batch, which cannot stop, may be caught with nowhere to go.
    assert [fault for fault in verdict.violations if "kettle" not in fault.message] == []
