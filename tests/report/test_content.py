from dataclasses import replace
from datetime import datetime
from itertools import combinations

import networkx as nx
import pytest
import ullage
from plotly.graph_objects import Figure
from support.plants import reference
from support.scenario_files import RUNS, TINY, TRANSFERS, save, save_schedule
from ullage import report
from ullage.network import Run, Schedule
from ullage.report import Results
from ullage.report.charts.layers import layered
from ullage.report.charts.timelines.drawing import MOST_BARS
from ullage.report.charts.timelines.strips import thinned
from ullage.scenarios.generator.cases import generate_with_witness

SULFUR = """\
properties: {sulfur: {measure: ppm}}
materials: {diesel: {properties: {sulfur: 20}, specs: {sulfur: {max: 15}}}}
costs: {off_spec: 1}
"""
MARKET = """\
period: 8
markets: {town: {backorder_cost: {diesel: 1}}}
demand: [{period: 1, market: town, material: diesel, amount: 30}]
connections: {diesel: [{from: still, to: diesel_tank}, {from: diesel_tank, to: town}]}
"""


@pytest.fixture
def tiny(tmp_path):
    def results(overlay="name: tiny", transfers=TRANSFERS):
        scenario = ullage.load(save(tmp_path, TINY), [save(tmp_path, overlay, "overlay.yaml")])
        schedule = ullage.read_schedule(save_schedule(tmp_path, RUNS, transfers), scenario)
        return Results.of_schedule(scenario, schedule)

    return results


def trace(figure, name):
    return next(one for one in figure.data if one.name == name)


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ("{amount: [45, 50]}", "ship 5 units short"),
        ("{window: [10, 11]}", "ship 1.50 h late"),
        ("{window: [10, 13]}", "ship 0.5 h to spare"),
        ("{window: [10, 20]}", "None. No order is short"),
    ],
)
def test_orders_at_risk_come_before_the_charts(tiny, page_of, order, words):
    text = page_of(tiny(f"orders: {{ship: {order}}}")).text
    places = [text.index(part) for part in ("Feasible", words, "Schedule", "Tank levels")]
    assert places == sorted(places)


def test_bars_and_levels_lie_where_the_schedule_puts_them(tiny):
    gantt, levels = report.gantt(tiny()), report.levels(tiny())
    labels = gantt.layout.yaxis.ticktext
    bars = [one for one in gantt.data if one.type == "bar"]
    assert {(labels[one.y[0]], one.base[0], one.x[0]) for one in bars} == {
        ("still", 0, 6.25),
        ("diesel_tank", 0, 6.25),
        ("diesel_tank", 10, 2.5),
        ("ship", 10, 2.5),
        ("ship", 10, 10),
    }
    tank = trace(levels, "diesel_tank")
    assert {(6.25, 40), (12.5, 0)} <= set(zip(tank.x, tank.customdata, strict=True))
    assert levels.layout.yaxis2.ticktext[1] == "40 of 100"
    assert levels.layout.xaxis.range == gantt.layout.xaxis.range


def test_a_violation_is_listed_and_marked_on_its_row(page_of):
    results = Results.of_schedule(*reference("broken-run-dry"))
    (fault,) = results.summary["violations"]
    assert fault["message"] in page_of(results).text
    for figure in (report.gantt(results), report.levels(results)):
        mark = trace(figure, "rule broken")
        assert figure.layout.yaxis.ticktext[mark.y[0]] == "carb_2"
        assert mark.x[0] == pytest.approx(fault["time"], abs=1e-3)


def test_times_are_dates_where_there_is_a_start(tiny, page_of):
    plain = tiny()
    results = replace(plain, scenario=replace(plain.scenario, start=datetime(2026, 3, 2, 6)))
    assert "Mon 2026-03-02 18:30" in page_of(results).text
    window = trace(report.gantt(results), "window")
    assert (window.base, window.x) == (("2026-03-02 16:00:00",), (36_000_000,))


def test_explanations_causes_conflicts_and_repairs_are_shown_as_text(tiny, page_of):
    results = tiny("tanks: {diesel_tank: {capacity: 30}}")
    fault = results.summary["violations"][0]
    said = [f"<i>sentence {number}</i>" for number in range(6)]
    more = {
        "explanations": [{"order": "ship", "miss": said[0], "binds": said[1], "helps": [said[2]]}],
        "causes": [fault | {"message": said[3], "followers": [fault]}],
        "conflict": [said[4]],
        "repair": {"feasible": True, "cost": 7, "changes": [said[5]]},
    }
    text = page_of(replace(results, summary=results.summary | more)).text
    assert all(text.index(sentence) < text.index("Tank levels") for sentence in said)


def test_a_lift_off_spec_is_listed_and_ringed(tiny, page_of):
    results = tiny(SULFUR)
    assert "sulfur 20, limit 15" in page_of(results).text
    assert trace(report.qualities(results, "sulfur"), "off spec").y == pytest.approx([20])


def test_a_market_shows_what_it_got_and_is_owed(tiny, page_of):
    results = tiny(MARKET, TRANSFERS.replace("ship,diesel,10,12.5,40", "town,diesel,8,8,25"))
    assert "town diesel 5 5 3 1" in page_of(results).text
    assert report.flows(results).data[0].link.value == (25,)
    assert report.backorders(results).data[0].y == (5, 5, 5)
    assert report.stock(results).data[0].y == (15, 15, 15)


def test_solutions_runs_and_comparisons_give_figures(tiny):
    scenario = tiny().scenario
    solved = Results.of_solution(scenario, ullage.solve(scenario, work_limit=0.1))
    assert trace(report.convergence(solved), "best so far").y[-1] == pytest.approx(6)
    ran = Results.of_run(scenario, ullage.run(scenario, work_limit=0.1))
    assert sum(trace(report.costs(ran), "first plan").x) == pytest.approx(6)
    compared = Results.of_comparison(scenario, ullage.compare(scenario, ["auto"], work_limit=0.1))
    assert report.methods(compared).data[0].x == pytest.approx([6])
    with pytest.raises(ValueError, match="nothing for gantt to show"):
        report.gantt(compared)


def test_the_coupling_error_has_its_own_axis():
    rounds = [{"step": "join", "cost": None, "best": 9, "coupling_error": e} for e in (4, 0)]
    error = trace(report.iterations(Results({"iterations": rounds})), "coupling error")
    assert (error.y, error.yaxis) == ((4, 0), "y2")


def test_a_bound_for_some_slots_is_plotted_by_round_under_their_number():
    row = {"step": "classical", "cost": 9, "best": 9, "coupling_error": 1, "slots": 4}
    rounds = [row | {"slot_bound": bound} for bound in (5, 7)]
    figure = report.iterations(Results({"iterations": rounds}))
    assert trace(figure, "bound for 4 slots").y == (5, 7)


def test_intervals_reach_from_low_to_high():
    arm = {"scenario": "tiny", "method": "auto", "policy": "event"}
    arm |= {"against_none": -5, "against_none_low": -9, "against_none_high": -3}
    (mean,) = report.differences(Results({"summary": [arm]})).data
    assert (mean.x, mean.error_x.arrayminus, mean.error_x.array) == ((-5,), (4,), (2,))


def test_the_flowsheet_has_every_place_or_those_of_one_site():
    refinery, sites = (Results({}, ullage.load(name)) for name in ("refinery-01", "three-sites"))
    plant, figure = refinery.scenario.plant, report.flowsheet(refinery)
    assert isinstance(figure, Figure)
    boxes = {box.text for box in figure.layout.annotations}
    orders = {f"{order.material} orders" for order in refinery.scenario.orders.values()}
    assert boxes == {*orders, *plant.units, *plant.tanks, *plant.supplies, *plant.outlets}
    names = {box.text[:2] for box in report.flowsheet(sites, "s2").layout.annotations}
    assert "s2" in names and "s1" not in names


def test_layers_follow_the_flow_past_a_recycle_and_leave_room():
    graph = nx.DiGraph(["ab", "bc", "cb", "cd", "ce", "ae"])
    places, routes = layered(graph, dict.fromkeys(graph, 50))
    assert [places[node][1] for node in "abcde"] == [0, 1, 2, 3, 3]
    assert len(routes["a", "e"]) == 4
    assert all(a[1] != b[1] or abs(a[0] - b[0]) > 49.9 for a, b in combinations(places.values(), 2))


def test_orders_of_a_long_horizon_share_rows_without_overlapping():
    scenario, schedule = generate_with_witness(1, 100)
    windows = trace(report.gantt(Results.of_schedule(scenario, schedule)), "window")
    assert len(set(windows.y)) < len(windows.y) / 2
    spans = sorted(zip(windows.y, windows.base, windows.x, strict=True))
    assert all(a[0] != b[0] or a[1] + a[2] <= b[1] + 1e-3 for a, b in combinations(spans, 2))


def test_too_many_bars_are_merged_and_too_many_levels_keep_their_extremes(tiny):
    runs = tuple(Run("still", "normal", n / 400, (n + 0.5) / 400) for n in range(MOST_BARS + 1))
    figure = report.gantt(replace(tiny(), schedule=Schedule(runs)))
    (merged,) = (one for one in figure.data if one.type == "bar" and not one.name)
    assert merged.x == pytest.approx([runs[-1].end], abs=1e-3)
    points = [(hour, {777: 9.0, 778: -9.0}.get(hour, 0.0)) for hour in range(5000)]
    few = thinned(points, 100)
    assert len(few) <= 102 and {(777, 9.0), (778, -9.0)} <= set(few)
