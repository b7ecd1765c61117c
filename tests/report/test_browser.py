import os
import shutil

import pytest
import ullage
from playwright.sync_api import sync_playwright
from support.plants import reference
from ullage.network import Schedule, Transfer
from ullage.report import Results, write_report
from ullage.scenarios.export.results import audit_summary

HOSTILE = "<b>%{x}&lt;</script><img src=x onerror=alert(1)>"
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        give_up = pytest.fail if os.environ.get("ULLAGE_REQUIRE_BROWSER") else pytest.skip
        give_up("there is no chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield browser.new_page(offline=True)
        browser.close()


def storm_with_a_hostile_tank(folder):
    """A stored schedule, taken through the storm's events with jet_1 renamed."""
    path = folder / "storm.yaml"
    ullage.write_scenario(ullage.load("storm"), path)
    path.write_text(path.read_text().replace("jet_1", f"'{HOSTILE}'"))
    scenario, stored = ullage.load(path), reference("orders-05")[1]
    rows = ((HOSTILE if cell == "jet_1" else cell for cell in row) for row in stored.transfers)
    plan = Schedule(stored.runs, tuple(map(Transfer._make, rows)))
    outcome = ullage.operate(scenario, plan, warnings=False)
    summary = audit_summary(scenario, outcome.audit) | {"replans": []}
    return Results(summary, scenario, outcome.schedule, planned=plan, alerts=outcome.alerts)


def test_the_storm_report_draws_offline_and_shows_a_hostile_name_as_text(page, tmp_path):
    report = tmp_path / "report.html"
    write_report(storm_with_a_hostile_tank(tmp_path), report)
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("dialog", lambda dialog: complaints.append(dialog))
    page.goto(report.as_uri())
    page.wait_for_selector("body[data-drawn]", timeout=120_000)

    gantt, levels, flowsheet, costs, plan = (
        page.locator(f".chart[data-name='{name}']")
        for name in ("gantt", "levels", "flowsheet", "costs", "plan against actual")
    )
    assert gantt.locator(".bars .point").count() > 50
    assert plan.locator(".bars .point").count() > 20
    assert costs.locator(".bars .point").count() > 5
    assert levels.locator(".js-line").count() > 16

    for labels in (gantt.locator(".ytick"), levels.locator(".ytick"), flowsheet.locator("text")):
        assert f"{HOSTILE[:23]}\N{HORIZONTAL ELLIPSIS}" in labels.all_text_contents()
    hover = """chart => Plotly.Fx.hover(chart, [{
        curveNumber: chart.data.findIndex(trace => trace.name?.includes("onerror")), pointNumber: 1
    }])"""
    levels.evaluate(hover)
    assert HOSTILE in levels.locator(".hovertext").text_content()
    assert page.locator("img").count() == 0

    gantt.evaluate("chart => Plotly.relayout(chart, {'xaxis.range': [30, 60]})")
    assert levels.evaluate("chart => chart.layout.xaxis.range") == [30, 60]
    assert requests == [report.as_uri()]
    assert complaints == []
