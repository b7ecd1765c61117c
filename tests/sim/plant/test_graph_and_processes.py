"""The graph drives the live plant, and its processes can be stopped and started anywhere."""

from dataclasses import replace
from random import Random

import pytest
from support.histories import random_case, random_events
from support.kitchens import bake, kitchen, knead, ship
from support.plants import crack, distil, event, lift, line, order, pipes, plan, shop, stocked
from ullage.network import Delay, Derate, Outage
from ullage.network.graph import LiveFlowsheet
from ullage.sim import Operation, operate

RUNNING = plan(distil(0, 20), crack(0, 20))


def finished(operation, *stops):
    for stop in (*stops, operation.scenario.horizon):
        while operation.time < stop:
            operation.advance(stop)
    return operation


def without_edge(scenario, schedule, pipe):
    """Operates a plant whose graph lacks a pipe that its connections still list."""
    operation = Operation(scenario)
    operation._live.flowsheet.graph.remove_edge(*pipe.split())
    operation.follow(schedule)
    return finished(operation)


def figures(schedule):
    return [tuple(pytest.approx(value) for value in row) for row in schedule.transfers]


def test_a_pipe_that_the_graph_lacks_stops_its_rundown_group_and_no_more():
    operation = without_edge(line(buffer=stocked(20, "heavy")), RUNNING, "treater product premium")
    assert [tuple(run) for run in operation.history.runs] == [("cracker", "on", 0, 5)]


def test_a_batch_needs_its_pipes_in_the_graph():
    operation = without_edge(kitchen([10]), plan(knead(0), bake(2)), "oven shelf bread")
    assert [run.unit for run in operation.history.runs] == ["mixer"]


def test_a_cut_goes_no_further_than_the_graph_says(monkeypatch):
    monkeypatch.setattr(LiveFlowsheet, "coupled", lambda *_: [["treater"]])
    scenario = line(events=[event(Derate, "treater", 5, duration=3, factor=0.2)])
    rows = operate(scenario, RUNNING).schedule.transfers
    assert [row.rate for row in rows if row.source == "treater"] == pytest.approx([4, 2, 4])
    assert [row.rate for row in rows if row.source == "well"] == pytest.approx([8])


def test_a_tank_couples_its_units_only_while_it_is_at_a_limit():
    sheet = LiveFlowsheet(line().plant)
    assert sheet.coupled(frozenset()) == [["still", "treater"], ["cracker"]]
    assert sheet.coupled(frozenset({"buffer"})) == [["still", "treater", "buffer", "cracker"]]


def test_flow_order_follows_the_pipes_and_keeps_a_loop_together():
    plant = line().plant
    looped = plant.connections | pipes("cracker buffer heavy", "cracker treater light")
    places = LiveFlowsheet(replace(plant, connections=looped)).flow_order
    assert places[:6] == ["well", "still", "cracker", "buffer", "treater", "product"]


@pytest.mark.parametrize("seed", range(12))
def test_stopping_on_the_way_changes_nothing(seed):
    draw = Random(seed)
    scenario, schedule = random_case(draw)
    if seed % 2:
        scenario = kitchen([10, 10])
        schedule = plan(knead(0), knead(2), bake(2), bake(4), ship(8, 10), ship(16, 10))
    scenario = replace(scenario, events=random_events(scenario, draw))
    operation = Operation(scenario, warnings=False)
    operation.follow(schedule)
    finished(operation, *range(int(scenario.horizon)))
    straight = operate(scenario, schedule, warnings=False)
    assert list(operation.history.transfers) == figures(straight.schedule)
    assert [a.message for a in operation.alerts] == [a.message for a in straight.alerts]


def test_a_forecast_takes_up_a_lift_and_a_batch_where_they_were_interrupted():
    loading = shop(east=stocked(50), orders={"ship": order()}), plan(lift(10, 14)), "east", 11
    baking = kitchen([10]), plan(knead(0), bake(2), ship(8, 10)), "mixer", 1
    for scenario, schedule, place, hour in (loading, baking):
        operation = Operation(replace(scenario, events=(event(Outage, place, hour, duration=3),)))
        operation.follow(schedule)
        operation.advance(hour)
        expected = operation.expected()
        assert expected.transfers
        assert finished(operation).history.between(hour) == expected


def test_lifts_to_one_order_take_turns_at_their_line():
    late = event(Delay, "ship", 5, by=10)
    scenario = shop(east=stocked(50), orders={"ship": order()}, events=[late])
    rows = operate(scenario, plan(lift(10, 12), lift(14, 18, 5))).schedule.transfers
    assert [(row.start, row.end, row.rate) for row in rows] == [(20, 22, 10), (22, 26, 5)]
