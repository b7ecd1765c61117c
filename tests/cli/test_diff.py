"""`ullage diff`, as a scheduler would type it."""

import csv
import json
import re
import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest
import ullage
from openpyxl import load_workbook
from support.commands import command, summary
from support.plants import SCHEDULES, blend, lift, order, plan, reference, shop
from ullage.scenarios.states import OPENING, opening_text
from ullage.sim import state_at

BERTH_ROWS = ["<b>Other</b>", "berth"]
TRIP = "events: [{kind: outage, target: berth, at: 16, duration: 12}]"


@pytest.fixture(autouse=True)
def plans(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(SCHEDULES / "terminal", "old")
    shutil.copytree(SCHEDULES / "broken-resource", "new")


def said(line, *more, status=0):
    return " ".join(command(line, *more, status=status).split())


def charts(folder="out"):
    page = Path(folder, "diff.html").read_text("utf-8")
    found = re.findall(r'data-name="([^"]*)".*?application/json">(.*?)</script>', page, re.S)
    return {name: json.loads(chart) for name, chart in found}


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_it_prints_and_writes_the_changes_costs_fates_and_broken_rules(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    printed = command("diff terminal old new --out out")
    moved = "barge_birch now loads at Wed 2027-03-03 01:00, 2 h sooner"
    assert printed.startswith("terminal, from A to B: 1 change\n") and f"  - {moved}\n" in printed
    assert "Rules that B breaks:\n  - resource" in printed and "Rules that A" not in printed
    assert re.search(r"barge_birch +3 h late +1 h late", printed)
    assert max(map(len, printed.splitlines())) <= 80
    found = summary()
    assert (found["a"]["feasible"], found["b"]["feasible"], found["same"]) == (True, False, False)
    assert found["a"]["cost"] == pytest.approx(19126) and found["changes"][0]["text"] == moved
    (row,) = csv.DictReader(Path("out/changes.csv").read_text().splitlines())
    assert (row["kind"], row["text"]) == ("moved", moved)
    book = load_workbook("out/diff.xlsx")
    assert book.sheetnames == ["summary", "changes", "costs", "shipments", "violations", "flows"]
    assert book["changes"]["A2"].value == datetime(2027, 3, 3, 1)


def test_a_rolled_plan_s_charts_share_their_rows_and_one_axis_with_yesterday_s():
    scenario, schedule = reference("broken-resource")
    ullage.write_schedule(schedule.between(24), "rolled")
    Path("rolled", OPENING).write_text(opening_text(state_at(scenario, schedule, 24), 360))
    printed = said("diff terminal old rolled --out out")
    assert "1 change " in printed and "different hours: 312 h in A and 336 h in B" in printed
    layouts = [chart["layout"] for chart in charts().values()]
    assert len(layouts) == 3 and all(layout["meta"]["timeline"] for layout in layouts)
    assert len({tuple(layout["xaxis"]["range"]) for layout in layouts}) == 1
    assert layouts[0]["yaxis"]["ticktext"] == ["barge_birch  A", "B"]
    assert layouts[2]["yaxis"]["ticktext"] == [*layouts[1]["yaxis"]["ticktext"], *BERTH_ROWS]


@pytest.mark.parametrize(
    ("flags", "feasible", "words"),
    [
        ("--with-b trip.yaml", (True, False), "do the same, but B is infeasible"),
        ("--with-a trip.yaml", (False, True), "A is judged under its own events"),
        ("--with trip.yaml", (True, True), "Left out: 1 event not known"),
        ("--with trip.yaml --hindsight", (False, False), "Rules that A breaks"),
    ],
)
def test_an_overlay_s_event_is_taken_in_or_said_to_be_left_out(flags, feasible, words):
    Path("trip.yaml").write_text(TRIP)
    assert words in said(f"diff terminal old old --out out {flags}")
    assert (summary()["a"]["feasible"], summary()["b"]["feasible"]) == feasible


def test_slight_changes_are_counted_and_listed_and_a_name_stays_text():
    name = "=<b>ship</b>"
    ullage.write_scenario(replace(shop(orders={name: order()}), name="<i>shop"), "shop.yaml")
    ullage.write_schedule(plan(blend(0, 8), lift(12, 16, to=name)), "a")
    ullage.write_schedule(plan(blend(0, 8.1), lift(14, 18, to=name)), "b")
    assert "1 change, and 1 slight change" in said("diff shop.yaml a b --out out")
    page = Path("out/diff.html").read_text("utf-8")
    assert "<b>ship" not in page and "<i>shop" not in page and "=&lt;b&gt;ship" in page
    assert not any(name in json.dumps(chart) for chart in charts().values())
    told, slight = load_workbook("out/diff.xlsx")["changes"].iter_rows(min_row=2)
    assert (told[1].value, told[1].data_type, slight[3].value) == (name, "s", True)
    assert f"'{name}" in Path("out/changes.csv").read_text()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("old new --out old", "is the folder of plan A"),
        ("old new --out elsewhere/../new", "is the folder of plan B"),
        ("old new --out third", "holds another command's results"),
        ("old nowhere --out out", "is not a folder or a workbook"),
        ("old new --with-b nothing.yaml --out out", "nothing.yaml"),
        ("old new --with-b tonnes.yaml --out out", "differ in their 'measure'"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(line, words):
    Path("third").mkdir()
    Path("third/report-data.json").write_text("{}")
    Path("tonnes.yaml").write_text("measure: t")
    before = files()
    assert words in said(f"diff terminal {line}", status=2)
    assert files() == before and not Path("out").exists()
