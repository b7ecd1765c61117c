"""A result that serves no demand says so first, with advice that fits."""

import html
import re
from dataclasses import replace
from pathlib import Path

import pytest
import ullage
from support.scenario_files import RUNS, TINY, TRANSFERS, save, save_schedule
from typer.testing import CliRunner
from ullage.cli.app import app
from ullage.network import Schedule
from ullage.report import Results
from ullage.report.unserved import unserved

ORDER = "orders:\n  ship: {material: diesel, amount: [40, 50], window: [10, 20]}\n"
FREE = TINY.replace("order_short: 100", "order_short: 0")
DEAR = TINY.replace("{material: crude}", "{material: crude, price: 200}")
OUTLET = TINY.replace(ORDER, "").replace("{material: gas}", "{material: gas, min: 5}")
MARKET = TINY.replace(ORDER, "").replace("to: diesel_tank}]", "to: diesel_tank}, LANE]") + (
    "markets: {town: {}}\nperiod: 12\n"
    "demand: [{period: 2, market: town, material: diesel, amount: 5}]\n"
)
MARKET = MARKET.replace("LANE", "{from: diesel_tank, to: town}")
NO_PIPE = TINY.replace("  crude: [{from: crude_supply, to: still}]\n", "")
OUT_OF_USE = TINY + "events: [{kind: outage, target: still, at: 0, duration: 24}]\n"
RUSH = TINY.replace(ORDER, "") + (
    "events: [{kind: order, target: rush, at: 2,"
    " order: {material: diesel, amount: 9, window: [9, 20]}}]\n"
)


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_schedule(tmp_path / "plan")
    save_schedule(tmp_path / "idle", *(text.splitlines()[0] for text in (RUNS, TRANSFERS)))


def command(line, scenario=TINY, status=0):
    """The terminal's summary, and the verdict at the top of the report."""
    save(Path(), scenario)
    name, *more = line.split()
    limit = [] if name == "audit" else ["--work-limit", "0.2"]
    words = [name, "tiny.yaml", *more, *limit, "--out", "out"]
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.stdout, verdict()


def page():
    return html.unescape(Path("out/report.html").read_text("utf-8").partition("</main>")[0])


def verdict():
    return " ".join(re.search("<h1>(.*?)</header>", page(), re.DOTALL)[1].split())


def solved(text, stopped_by):
    """An idle plant, as a search that ended for this reason would report it."""
    results = Results.of_schedule(ullage.load(save(Path(), text)), Schedule())
    return replace(results, summary={**results.summary, "seconds": 1, "stopped_by": stopped_by})


@pytest.mark.parametrize(
    ("line", "scenario", "advice"),
    [
        ("solve", FREE, "costs nothing to leave ship short: set costs.order_short."),
        ("solve", DEAR, "raise costs.order_short above about 250"),
        ("solve", OUTLET, "set costs.outlet_short."),
        ("solve", MARKET, "set markets.town.backorder_cost.diesel."),
        ("solve", NO_PIPE, "No diesel can reach ship: add connections"),
        ("solve", TINY.replace("lift_rate: 20, ", ""), "give a tank of diesel a lift_rate"),
        ("solve", OUT_OF_USE, "Nothing can be loaded for ship in time"),
        ("run", FREE, "set costs.order_short."),
        ("run --policy none", RUSH, "use --policy event"),
        ("audit idle", FREE, "moves nothing to ship: add transfers"),
        ("audit idle", TINY, "moves nothing to ship: add transfers"),
        ("audit idle", MARKET, "moves nothing to town"),
        ("audit idle", NO_PIPE, "No diesel can reach ship"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_the_first_line_and_the_report_say_why(line, scenario, advice):
    printed, heading = command(line, scenario)
    # A run's plans, and their count, are told before it.
    first = printed.split("\n\n")[2 * line.startswith("run")].splitlines()[0]
    assert first.startswith("tiny: no demand is served (feasible, cost ") and advice in first
    assert heading.startswith("No demand is served") and advice in heading
    assert not re.search("--time-limit|--work-limit|Solving", printed + page())


@pytest.mark.parametrize("stopped_by", ["time limit", "work limit", "optimum", "no more gain"])
def test_only_a_search_that_was_cut_off_is_told_to_take_longer(stopped_by):
    (advice,) = unserved(solved(TINY, stopped_by)).advice
    flags = [f"--{stopped_by.replace(' ', '-')}"] if "limit" in stopped_by else []
    assert re.findall(r"--[\w-]+", advice) == flags
    assert "raise costs.order_short" in advice


@pytest.mark.parametrize("scenario", [FREE, NO_PIPE], ids=["free", "no pipe"])
def test_more_time_is_not_advised_where_it_cannot_help(scenario):
    (advice,) = unserved(solved(scenario, "time limit")).advice
    assert "limit" not in advice


def test_each_reason_is_given():
    both = TINY.replace("{material: gas}", "{material: gas, min: 5}")
    free, cut_off = unserved(solved(both, "time limit")).advice
    assert "flare short: set costs.outlet_short" in free and "--time-limit" in cut_off


@pytest.mark.parametrize(
    ("schedule", "scenario"),
    [
        ("plan", TINY.replace("[40, 50]", "[400, 500]")),
        ("idle", TINY.replace(ORDER, "")),
        ("idle", TINY + "events: [{kind: cancel, target: ship, at: 0}]\n"),
    ],
    ids=["some is served", "no demand", "cancelled"],
)
def test_other_results_are_headed_as_usual(schedule, scenario):
    printed, heading = command(f"audit {schedule}", scenario)
    assert printed.startswith("tiny: feasible, cost ") and heading.startswith("Feasible")


def test_a_broken_rule_still_shows_and_fails():
    forced = TINY.replace("    modes:", "    must_run: true\n    modes:")
    printed, heading = command("audit idle", forced, status=1)
    assert printed.startswith("tiny: no demand is served (infeasible, 1 violation, cost ")
    assert heading.startswith("No demand is served, and it is infeasible: 1 violation")


@pytest.mark.parametrize(
    ("lifted", "start"), [(10, "no further demand is served"), (40, "feasible")]
)
def test_only_what_is_left_after_a_state_counts(lifted, start):
    state = (
        "time: 12\ntanks: {diesel_tank: {level: 30, material: diesel}}\n"
        f"orders: {{ship: {{lifted: {lifted}, first_start: 10, last_end: 12}}}}\n"
    )
    save(Path(), state, "state.yaml")
    printed, _ = command("audit idle --state state.yaml", NO_PIPE)
    assert printed.startswith(f"tiny: {start}") and "can reach ship" not in printed


def test_a_rebuilt_report_says_the_same():
    _, heading = command("solve", DEAR)
    Path("out/report.html").unlink()
    assert CliRunner().invoke(app, ["report", "out"]).exit_code == 0
    assert verdict() == heading
