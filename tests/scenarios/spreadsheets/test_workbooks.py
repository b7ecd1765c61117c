"""Whole scenarios as workbooks, and files that are not what they seem."""

import re
import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import get_args
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import yaml
from openpyxl import load_workbook
from support.scenario_files import EVERYTHING, TINY, editing, faults_of, rows_of, save
from ullage.network import Rolling
from ullage.scenarios import InputError, examples, load, write_scenario
from ullage.scenarios.schema.annotations import arms, is_entry
from ullage.scenarios.schema.sections import ScenarioFile

ORDERS_PART = "xl/worksheets/sheet2.xml"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    write_scenario(load(save(folder)), folder / "tiny.xlsx")
    return folder / "tiny.xlsx"


@pytest.fixture
def book(tmp_path, original):
    return Path(shutil.copy(original, tmp_path))


def assert_round_trip(scenario, folder):
    write_scenario(scenario, folder / "before.yaml")
    write_scenario(scenario, folder / "book.xlsx")
    back = load(folder / "book.xlsx")
    write_scenario(back, folder / "after.yaml")
    assert back == scenario
    assert (folder / "after.yaml").read_bytes() == (folder / "before.yaml").read_bytes()


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_every_example_survives_a_workbook(tmp_path, example):
    upset = example.name.removesuffix("-upsets")
    plant = upset if upset in ("terminal", "lube-plant", "hydroskimmer") else "refinery-05"
    scenario = load(plant, [example.name]) if example.overlay else load(example.name)
    assert_round_trip(scenario, tmp_path)


def schema_keys(annotation):
    for bare in arms(annotation):
        if is_entry(bare):
            yield from bare.keys()
        inner = (
            [f.annotation for f in bare.model_fields.values()] if is_entry(bare) else get_args(bare)
        )
        yield from (key for item in inner for key in schema_keys(item))


def test_every_key_survives_a_workbook(tmp_path):
    assert set(schema_keys(ScenarioFile)) <= set(re.findall(r"(\w+):", EVERYTHING))
    assert len({event["kind"] for event in yaml.safe_load(EVERYTHING)["events"]}) == 11
    scenario = load(save(tmp_path, EVERYTHING))
    assert_round_trip(scenario, tmp_path)
    assert load(tmp_path / "after.yaml") == scenario
    (ship,) = rows_of(tmp_path / "book.xlsx", "orders")
    assert (ship["window_start"], ship["window_end"]) == (datetime(2026, 3, 3, 6, 10), 40.123456789)
    zoned = datetime.fromisoformat("2026-03-02 06:00-05:00")
    assert_round_trip(replace(scenario, start=zoned, rolling=Rolling(triggers=())), tmp_path)


def test_names_stay_text(tmp_path):
    names = {"still": "=cmd", "ship": "+1", "flare": "010", "normal": "1e3", "gas": "NO"}
    names |= {
        "diesel_tank": "[]",
        "diesel": 'a, \\"b\\" <&>',
        "crude_supply": "#N/A",
        "tiny": "'=a",
    }
    text = re.sub(r"\w+", lambda w: f'"{names[w[0]]}"' if w[0] in names else w[0], TINY)
    assert_round_trip(load(save(tmp_path, text)), tmp_path)
    cells = [c for sheet in load_workbook(tmp_path / "book.xlsx") for row in sheet for c in row]
    assert {cell.data_type for cell in cells if cell.value in names.values()} == {"s"}


def test_a_workbook_is_ready_to_edit(book):
    with editing(book) as opened:
        orders = opened["orders"]
        assert orders.freeze_panes and orders.column_dimensions["A"].number_format == "@"
        orders.append(["barge", "diesel", 5, 6, 1, 2])
        opened["tanks"]["B2"] = "diesel, gas"
        opened["costs"].append(["Full tank", "0,5"])
        opened.create_sheet("my notes")["A1"] = "=1/0"
        del opened["margins"]
    scenario = load(book)
    assert scenario.orders["barge"].amount == (5, 6) and scenario.costs.full_tank == 0.5
    assert scenario.plant.tanks["diesel_tank"].materials == ("diesel", "gas")


def test_a_workbook_extends_and_is_extended(tmp_path, book):
    case = save(tmp_path, "extends: tiny.xlsx\ntanks: {diesel_tank: {initial: 9}}", "case.yaml")
    assert load(case).plant.tanks["diesel_tank"].initial_level == 9
    save(tmp_path, "margins: {time: 3}", "careful.yaml")
    with editing(book) as opened:
        opened["scenario"].append(["extends", "careful"])
    assert load(book).margins.time == 3
    save(tmp_path, "extends: tiny.xlsx", "careful.yaml")
    assert "circular extends" in faults_of(book)[0]


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("inputs", "B2", "norml", "cell B2: mode: 'norml' is not on the sheet 'modes'"),
        ("tanks", "D2", -1, "cell D2: tanks.diesel_tank.capacity: '-1' is not above 0"),
        ("tanks", "D1", "capacty", "row 1: the column 'capacty' would be passed over"),
        ("scenario", "A6", "horizn", "cell A6: unknown key 'horizn'. Did you mean 'horizon'?"),
        ("scenario", "B6", "1,200", "cell B6: horizon: '1,200' could be 1.2 or 1200"),
        ("costs", "A2", "late", "cell A6: 'late' is given twice"),
    ],
)
def test_a_faulty_edit_is_placed_on_its_cell(book, sheet, cell, value, words):
    with editing(book) as opened:
        opened[sheet][cell] = value
    (fault,) = faults_of(book)
    assert f"tiny.xlsx, sheet '{sheet}', {words}" in fault


def test_a_misnamed_sheet_is_not_passed_over(book):
    with editing(book) as opened:
        opened["orders"].title = "Order"
    assert "Name it 'orders'" in faults_of(book)[0]


def repack(path, name, change):
    with ZipFile(path) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    parts[name] = change(parts.get(name, b"").decode())
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for part, content in parts.items():
            archive.writestr(part, content)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('<dimension ref="A1:O2"', '<dimension ref="A1:XFD1048576"'),
        ('<dimension ref="A1:O2"', '<dimension ref="A1"'),
        ("<v>40.0</v>", "<f>4*10</f><v>40</v>"),
        ("</sheetData>", '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'),
        ("</sheetData>", '<row r="3"><c r="A3" t="str"><f>""</f><v/></c></row></sheetData>'),
    ],
)
def test_declared_sizes_stray_cells_and_calculated_formulas_change_nothing(book, old, new):
    before = load(book)
    repack(book, ORDERS_PART, lambda xml: xml.replace(old, new) if old in xml else "")
    assert load(book) == before


FAR_CELLS = '<row><c r="XFD9"><v>1</v></c></row>' * 700
ENTITIES = '<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'


@pytest.mark.parametrize(
    ("part", "change", "words"),
    [
        ("padding", lambda _: " " * 5_000_000, "unpacks to more than the limit"),
        ("content.xml", str, "OpenDocument"),
        (ORDERS_PART, lambda xml: xml[:-400], "is damaged"),
        (ORDERS_PART, lambda xml: ENTITIES + xml, "is damaged"),
        (ORDERS_PART, lambda xml: xml.replace("</sheetData>", f"{FAR_CELLS}</sheetData>"), "cells"),
    ],
)
def test_runaway_and_damaged_workbooks(book, part, change, words):
    repack(book, part, change)
    (fault,) = faults_of(book)
    assert words in fault


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("old.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls workbook"),
        ("locked.xlsx", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "password"),
        ("text.xlsx", b"order,material\n", "is not an .xlsx workbook"),
    ],
)
def test_other_files_by_mistake(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    assert words in faults_of(tmp_path / name)[0]


def test_only_xlsx_is_written(tmp_path, book):
    with pytest.raises(InputError, match="cannot be written in that format"):
        write_scenario(load(book), tmp_path / "tiny.ods")
