"""Receipts, resources and shifts in tables, and users' own columns that bear such names."""

from dataclasses import replace
from datetime import datetime, time, timedelta

import pytest
from support.scenario_files import DEPOT, TINY, editing, faults_of, rows_of, save, save_workbook
from ullage.network import Resource
from ullage.scenarios import load, write_scenario
from ullage.scenarios.export.copying import copy_example

COLUMNS = "material,amount,window_start,window_end"


def with_table(folder, section, text, base=TINY):
    save(folder, text, "table.csv")
    return save(folder, base), [save(folder, f"{section}: table.csv", "link.yaml")]


def with_orders(folder, heading, *cells, base=TINY):
    rows = (f"o{number},diesel,5,1,2,{cell}" for number, cell in enumerate(cells))
    return with_table(folder, "orders", "\n".join([f"order,{COLUMNS},{heading}", *rows]), base)


@pytest.fixture
def book(tmp_path):
    write_scenario(load(save(tmp_path, DEPOT)), tmp_path / "depot.xlsx")
    return tmp_path / "depot.xlsx"


def test_a_table_of_receipts(tmp_path):
    text = """\
Name;Material;Amount;Window start;Window end;Uses;Min rate;Max rate;Unbroken;After;Tanks;Sulfur
tanker;diesel;1.200,5;01.03.2027 08:00;30;berth, crew: 2;50;80;TRUE;;shore;7,5
train;diesel;90;40;50;;;;;tanker;;
"""
    base = DEPOT + "properties: {sulfur: {}}"
    tanker, train = load(*with_table(tmp_path, "receipts", text, base)).receipts.values()
    assert (tanker.amount.low, tanker.window, tanker.rate) == (1200.5, (2, 30), (50, 80))
    assert (tanker.uses, tanker.properties) == ({"berth": 1, "crew": 2}, {"sulfur": 7.5})
    assert (tanker.unbroken, tanker.tanks, train.after) == (True, ("shore",), "tanker")
    (fault,) = faults_of(*with_table(tmp_path, "receipts", text.replace(";80;", ";fast;"), base))
    assert "table.csv:2: Max rate: 'fast' is not a usable number" in fault


def test_a_copy_keeps_its_receipts_in_its_workbook(tmp_path):
    tables, *_, main = copy_example("terminal", tmp_path, workbook=True)
    assert load(main) == load("terminal") and "tanker_aurora" not in main.read_text()
    assert rows_of(tables, "receipts")[0]["uses"] == "berth"


def test_a_resource_may_have_any_name(tmp_path):
    scenario, uses = load(save(tmp_path, DEPOT)), {"berth: 2": 1.0, "a, b": 0.5, "010": 1.0}
    resources = {**scenario.plant.resources, **dict.fromkeys(uses, Resource())}
    receipts = {"tanker": replace(scenario.receipts["tanker"], uses=uses)}
    scenario = replace(
        scenario, plant=replace(scenario.plant, resources=resources), receipts=receipts
    )
    write_scenario(scenario, tmp_path / "odd.xlsx")
    assert load(tmp_path / "odd.xlsx") == scenario


@pytest.mark.parametrize(
    ("value", "style", "hours"),
    [
        (time(21, 30), "h:mm AM/PM", 21.5),
        (timedelta(days=1), "[h]:mm", 24),
        (1, "hh:mm", 24),
        (0, "hh:mm", 0),
        (0.916666666666667, "General", 22),
        (22, "General", 22),
    ],
)
def test_a_time_of_day_in_a_cell(book, value, style, hours):
    with editing(book) as opened:
        opened["shifts"]["D2"], opened["shifts"]["D2"].number_format = value, style
    assert load(book).plant.resources["crew"].open[0].closes == hours


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("shifts", "A2", "crow", "cell A2: resource: 'crow' is not on the sheet 'resources'"),
        ("shifts", "D2", datetime(2027, 3, 1, 22), "is not a time of day"),
        ("receipts", "C2", "lots", "cell C2: amount_min: 'lots' is not a usable number"),
        ("resources", "B3", -1, "cell B3: resources.crew.capacity: '-1' is not above 0"),
        ("orders", "L2", "berht", "cell L2: orders.barge.uses: 'berht' is not the name of"),
    ],
)
def test_a_slip_in_a_terminal_s_workbook_is_a_fault(book, sheet, cell, value, words):
    with editing(book) as opened:
        opened[sheet][cell] = value
    (fault,) = faults_of(book)
    assert f"sheet '{sheet}'" in fault and words in fault


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Rate", ["spot", "term"]),
        ("rate", ["5", "tbd", "6"]),
        ("rate", ["450"] * 150),
        ("max rate", ["5"]),
        ("rate,rate", ["5,6"]),
        ("tanks", ["north farm", "2"]),
        ("after", ["lunch"]),
        ("uses", ["heating"]),
        ("unbroken", ["seal"]),
        ("arrives", ["by barge", "2027-03-01"]),
        ("late cost", ["-3"]),
    ],
)
def test_a_user_s_own_column_is_passed_over_with_a_warning(tmp_path, caplog, heading, cells):
    plain = load(*with_orders(tmp_path, "remark", *["none"] * len(cells)))
    assert load(*with_orders(tmp_path, heading, *cells)) == plain
    (warning,) = caplog.messages
    assert "table.csv:" in warning and "the whole column is passed over" in warning


def test_only_that_column_is_passed_over_and_other_faults_stand(tmp_path, caplog):
    (order,) = load(
        *with_orders(tmp_path, "after,rate,late_cost,tank", "lunch,x,7,a")
    ).orders.values()
    assert (order.after, order.rate, order.late_cost) == (None, None, 7)
    assert len(caplog.messages) == 3 and "Name it 'tanks' if that is it" in caplog.text
    text = f"order,{COLUMNS},rate\nship,deisel,5,1,2,spot\n,,,,,rates are in dollars"
    (fault,) = faults_of(*with_table(tmp_path, "orders", text))
    assert "Did you mean 'diesel'?" in fault


def test_beside_receipts_one_bad_cell_among_good_ones_is_a_fault(tmp_path):
    (fault,) = faults_of(*with_orders(tmp_path, "arrives", "1", "tbd", "1", base=DEPOT))
    assert "table.csv:3: arrives: 'tbd'" in fault
    assert (
        load(*with_orders(tmp_path, "arrives", "by sea", base=DEPOT)).orders["o0"].arrives is None
    )


@pytest.mark.parametrize(
    "sheet",
    [
        {"Receipts": [["date", "paid"], ["1 May", 20]]},
        {"receipts": [["name", *COLUMNS.split(",")], ["ship 2", "diesel", 5, 1, 2]]},
        {"Resources": [["name", "phone"], ["still", 1], ["fitter", 2]]},
        {"Shifts": [["who", "from", "to"], ["A", 6, 14]]},
        {"Shift": [["who"]]},
    ],
)
def test_a_user_s_own_sheet_is_passed_over_with_a_warning(tmp_path, caplog, sheet):
    path = save_workbook(tmp_path / "own.xlsx", margins=[["key", "value"]], **sheet)
    assert load(save(tmp_path), [path]) == load(save(tmp_path))
    (warning,) = caplog.messages
    assert f"sheet '{next(iter(sheet))}'" in warning and "passed over" in warning


def test_a_rate_s_heading_may_give_its_unit(tmp_path, caplog):
    def rate(heading):
        return (
            load(*with_orders(tmp_path, heading, "5", base=TINY + "measure: m3")).orders["o0"].rate
        )

    assert rate("Rate (m3/h)") == (5, 5) and not caplog.messages
    assert rate("Rate (t/d)") is None and "'Rate (t/d)' would be passed over" in caplog.text
