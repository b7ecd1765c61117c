"""Receipts, racks, resources and rates, as the commands and the report show them."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
import ullage
from support.commands import command, summary
from support.scenario_files import RUNS, TINY, TRANSFERS, rows_of, save, save_schedule
from ullage import report
from ullage.network import Schedule
from ullage.report import Results
from ullage.scenarios.generator.cases import generate_with_witness

DEPOT = """\
name: depot
measure: m3
horizon: 24
resources: {berth: {turnaround: 2}, pump: {capacity: 2}}
tanks:
  main: {materials: [oil], capacity: 200, initial: 50, receipt_rate: 20, lift_rate: 20}
  day: {materials: [oil], capacity: 50, initial: 30, closing: [10, 50]}
outlets: {rack: {material: oil, rate: [1, 1.2]}}
connections:
  oil: [{from: main, to: day, rate: [2, 6], uses: {pump: 2}}, {from: day, to: rack}]
receipts: {tanker: {material: oil, amount: 60, window: [2, 12], uses: [berth], late_cost: 100}}
orders: {barge: {material: oil, amount: 20, arrives: 1, window: [1, 9], uses: [berth]}}
costs: {order_short: 9, receipt_short: 9, outlet_short: 9, closing: 1}
"""
PLAN = """\
source,target,material,start,end,amount
main,barge,oil,1,3,20
tanker,main,oil,5,7,40
tanker,main,oil,10,11,20
main,day,oil,4,6,10
day,rack,oil,0,24,24
"""
LATE = PLAN.replace("10,11,20", "14,15,20")
DRY = PLAN.replace("0,24,24", "0,20,20")


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files(transfers=PLAN, scenario=DEPOT, runs="unit,mode,start,end\n"):
    return save(Path(), scenario, "plant.yaml"), save_schedule(Path("plan"), runs, transfers)


def audited(*texts, status=0):
    return " ".join(command("audit --out out", *files(*texts), status=status).split())


def results_of(*texts):
    path, folder = files(*texts)
    scenario = ullage.load(path)
    return Results.of_schedule(scenario, ullage.read_schedule(folder, scenario))


def bars(figure, name):
    """The row, start and length of each bar of one look."""
    traces = [one for one in figure.data if one.type == "bar" and one.name == name]
    return sorted(bar for one in traces for bar in zip(one.y, one.base, one.x, strict=True))


def test_a_plant_with_no_units_reads_well(read_page):
    output, page = audited(), read_page("out")
    assert "Receipts: 1 of 1 taken in full and on time Outlets: 1 of 1 served in full" in output
    assert "Steadiness: 5 movements" in output
    assert summary()["steadiness"] == {"starts": 0, "rate_changes": 0, "movements": 5}
    assert "every order and receipt is met" in page.text
    assert set(page.charts) == {"gantt", "resources", "levels", "rates", "waiting", "flowsheet"}
    described = " ".join(command("check plant.yaml").split())
    assert "2 tanks, 1 outlet, 2 pipes, 2 resources 1 receipt, 1 order" in described
    assert "oil 1 60.00 1 20.00 1" in described and "berth 1 2 24 1 receipt, 1 order" in described
    assert "unit" not in (output + described + page.text).lower()


@pytest.mark.parametrize(
    ("plan", "printed", "headline"),
    [
        (LATE, "tanker oil 3.00 h late", "1 of 1 receipt late"),
        (PLAN.replace("10,11,20", "10,11,5"), "tanker oil 15.00 m3 short", "1 of 1 receipt missed"),
        (DRY, "rack oil 4.00 m3 short", "1 outlet short"),
        (
            PLAN.replace("main,day,oil,4,6,10\n", ""),
            "day 6.00 4.00 m3 under",
            "1 tank out of range",
        ),
        (LATE.replace("0,24,24", "0,20,20"), "0 of 1 served", "1 of 1 receipt late and 1 outlet"),
    ],
)
def test_orders_that_are_met_hide_nothing_else(read_page, plan, printed, headline):
    output = audited(plan)
    assert "Orders: 1 of 1 met" in output and printed in output
    assert f"Feasible, but {headline}" in read_page("out").text


def test_a_short_rack_shows_even_if_it_costs_nothing(read_page):
    assert "all demand is met" not in audited(DRY, DEPOT.replace("outlet_short: 9, ", ""))
    assert summary()["outlets_short"] == {"rack": 4} and summary()["cost"] == 0
    assert {"item": "outlets short", "value": "rack"} in rows_of("out/results.xlsx", "summary")
    Path("out/report-data.json").unlink()
    command("report out")
    assert "Feasible, but 1 outlet short" in read_page("out").text


def test_a_rack_that_is_served_is_demand_that_is_served():
    only_rack = "source,target,material,start,end,amount\nday,rack,oil,0,24,24\n"
    assert "no demand is served" not in audited(only_rack)
    assert "moves nothing to barge and rack" in audited(only_rack.splitlines()[0])


def test_the_tables_give_each_shipment_s_hours_and_each_hold():
    assert "Waiting: 3.00 h over 2 shipments, at most 3.00 h (tanker); demurrage 300" in audited(
        LATE
    )
    assert Path("out/shipment_times.csv").read_text().splitlines() == [
        "shipment,kind,material,amount,arrival,start,end,waiting,pumping,paused,late,demurrage",
        "barge,order,oil,20,1,1,3,0,2,0,0,0",
        "tanker,receipt,oil,60,2,5,15,3,3,7,3,300",
    ]
    assert Path("out/holds.csv").read_text().splitlines()[1:] == [
        "berth,barge,1,1,3,5",
        "berth,tanker,1,5,15,17",
        "pump,oil from main to day,2,4,6,6",
    ]
    (receipt,) = rows_of("out/results.xlsx", "receipts")
    assert (receipt["receipt"], receipt["status"], receipt["received"]) == ("tanker", "late", 60)


def test_a_shipment_that_moves_nothing_waits_until_it_is_cancelled_or_the_horizon():
    cancelled = DEPOT + "events: [{kind: cancel, target: barge, at: 6, known: 0}]"
    times = ullage.audit(ullage.load(files(PLAN, cancelled)[0]), Schedule()).shipment_times_table()
    assert list(times.waiting) == [5, 22] and times.start.isna().all()


def test_a_resource_s_lanes_show_holds_turnarounds_shut_hours_and_outages():
    shifts = "{capacity: 2, open: [{days: [mon], from: '00:00', to: '20:00'}]}"
    more = (
        "start: 2027-03-01\nevents: [{kind: outage, target: berth, at: 20, duration: 2, known: 0}]"
    )
    figure = report.resources(results_of(PLAN, DEPOT.replace("{capacity: 2}", shifts) + more))

    def hours(name):
        return [(row, int(at[11:13]), long / 3.6e6) for row, at, long in bars(figure, name)]

    assert figure.layout.yaxis.ticktext[1:3] == ("berth", "pump (2)")
    assert hours("oil") == [(1, 1, 2), (1, 5, 6), (2, 4, 2), (3, 4, 2)]
    assert hours("turnaround") == [(1, 3, 2), (1, 11, 2)]
    assert hours("shut") == [(2, 20, 4), (3, 20, 4)] and hours("outage") == [(1, 20, 2)]
    assert figure.layout.yaxis2.ticktext[1:3] == ("33&#37;", "10&#37;")


def test_two_on_one_berth_lie_in_two_lanes_under_a_cross():
    figure = report.resources(results_of(PLAN.replace("5,7,40", "2,4,40")))
    assert bars(figure, "oil")[:2] == [(1, 1, 2), (2, 2, 9)]
    assert next(one for one in figure.data if one.name == "rule broken").y[0] == 1


def test_waits_and_receipts_are_charted():
    results = results_of(LATE)
    waiting, gantt = report.waiting(results), report.gantt(results)
    hours = {one.name: one.x for one in waiting.data if one.name}
    assert hours == {
        "waiting": (0, 3),
        "pumping": (2, 3),
        "paused": (0, 7),
        "window closes": (8, 10),
    }
    assert "3 h late, costs 300" in waiting.layout.yaxis2.ticktext[1]
    row = gantt.layout.yaxis.ticktext.index("<b>Receipts</b>") + 1
    assert bars(gantt, "waiting") == [(row, 2, 3)]
    assert [bar for bar in bars(gantt, "oil") if bar[0] == row] == [(row, 5, 2), (row, 14, 1)]
    boxes = {box.text: box.hovertext for box in report.flowsheet(results).layout.annotations}
    assert "tanker; uses berth" in boxes["oil receipts"]


def test_rates_step_where_the_schedule_does():
    def steps(results, name):
        strip = next(one for one in report.rates(results).data if one.name == name)
        return list(zip(strip.x, strip.customdata, strict=True))[1:-1]

    assert steps(results_of(DRY), "rack") == [(0, 1), (20, 1), (20, 0), (24, 0)]
    assert steps(results_of(), "main to day")[2:4] == [(4, 5), (6, 5)]
    feed = "crude,0,2,20\ncrude_supply,still,crude,2,4,10\ncrude_supply,still,crude,4,6.25,11.25"
    stepped = results_of(TRANSFERS.replace("crude,0,6.25,50", feed), TINY, RUNS)
    assert steps(stepped, "still") == [(0, 10), (2, 10), (2, 5), (6.25, 5), (6.25, 0), (24, 0)]
    assert report.rates(stepped).layout.yaxis2.ticktext[1] == "5 to 10"
    ran = replace(stepped, planned=results_of(TRANSFERS, TINY, RUNS).schedule)
    assert next(one for one in report.rates(ran).data if one.name == "first plan").x[:2] == (
        0,
        6.25,
    )


def test_a_closing_range_is_marked_and_red_if_missed():
    def brackets(plan):
        figure = report.levels(results_of(plan))
        return {one.name: one.x[:2] for one in figure.data if "closing" in (one.name or "")}

    assert brackets(PLAN) == {"closing range": (24, 24)}
    assert brackets(PLAN.replace("main,day,oil,4,6,10\n", "")) == {
        "closing range, missed": (24, 24)
    }


def test_names_stay_text_in_every_chart(page_of):
    texts = [LATE, DEPOT]
    for name in ("tanker", "berth", "rack", "main", "oil", "m3"):
        texts = [text.replace(name, f"x<i>{name}") for text in texts]
    charts = page_of(results_of(*texts)).charts
    for name in ("gantt", "resources", "levels", "rates", "waiting", "flowsheet"):
        assert "x&lt;i&gt;" in (drawn := json.dumps(charts[name])) and "<i>" not in drawn


def test_a_large_terminal_keeps_to_a_few_screens(page_of):
    results = Results.of_schedule(*generate_with_witness(1, 60, size="huge", shape="terminal"))
    page, shipments = page_of(results), len(results.scenario.shipments)
    assert f"30 of {shipments} that cost most" in page.text
    assert all(chart["layout"]["height"] < 2000 for chart in page.charts.values())
    assert len(bars(report.gantt(results), "window")) == shipments
