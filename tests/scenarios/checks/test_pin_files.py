"""Pins in YAML and in tables: what is read, what is a fault, and what draws a warning."""

from dataclasses import replace
from datetime import datetime

import pytest
from support.scenario_files import DEPOT, TINY, editing, faults_of, rows_of, save, save_workbook
from ullage.cli.commands.check import check
from ullage.network import Pin
from ullage.scenarios import load, write_scenario
from ullage.scenarios.loading.loader import load_with_warnings
from ullage.scenarios.schema.plain import to_document

SHOP = """\
start: 2027-03-01 06:00
horizon: 48
supplies: {well: {material: oil}}
units:
  mixer:
    blender: true
    modes:
      red: {rate: [1, 9], inputs: {oil: 1}, outputs: {red: 1}}
      blue: {rate: [1, 9], inputs: {oil: 1}, outputs: {blue: 1}}
  kettle: {modes: {boil: {batch: 5, duration: 2, inputs: {oil: 1}, outputs: {red: 1}}}}
tanks:
  red_1: {materials: red, lift_rate: 9, receipt_rate: 9}
  red_2: {materials: red, lift_rate: 9}
  blue_1: {materials: blue}
connections:
  oil: [{from: well, to: [mixer, kettle]}]
  red: [{from: [mixer, kettle], to: [red_1, red_2]}]
  blue: [{from: mixer, to: blue_1}]
receipts: {cargo: {material: red, amount: 5, window: [0, 9], short_cost: 1}}
orders: {ship: {material: red, amount: 5, window: [0, 9], tanks: red_1}}
events:
  - {kind: order, target: rush, at: 5, order: {material: red, amount: 5, window: [9, 12]}}
  - {kind: cancel, target: rush, at: 20}
"""
TYPED = """\
pins:
  - {unit: mixer, mode: red, target: red_2, start: 2027-03-01 08:30, end: 8}
  - {unit: kettle, start: 0, end: 4}
  - {source: red_2, target: rush, start: 9, end: 2 Mar 00:00, amount: 4.5}
  - {source: cargo, target: red_1, start: 0, end: 3, amount: 0}
  - {source: well, target: kettle, start: 6, end: 6}
"""
TABLE = """\
Unit;Mode;Source;Target;Start;End;Amount;Why
mixer;red;;red_2;01.03.2027 08:30;8;;trial
kettle;;;;0;4;;
;;red_2;rush;9;02.03.2027 00:00;4,5;
;;cargo;red_1;0;3;0;
;;well;kettle;6;6;;
"""
PINS = (
    Pin(unit="mixer", mode="red", target="red_2", start=2.5, end=8),
    Pin(unit="kettle", start=0, end=4),
    Pin(source="red_2", target="rush", start=9, end=18, amount=4.5),
    Pin(source="cargo", target="red_1", start=0, end=3, amount=0),
    Pin(source="well", target="kettle", start=6, end=6),
)
HEADINGS, SOUND, SLIP = ["unit", "start", "end"], ["still", 0, 2], ["stil", 4, 6]
OLD_SHEET = {"margins": [["key", "value"]]}


def shop(folder, *pins):
    return save(folder, SHOP + "pins:\n" + "".join(f"  - {{{pin}}}\n" for pin in pins))


@pytest.mark.parametrize("name", ["copy.yaml", "copy.xlsx"])
def test_pins_are_read_and_saved(tmp_path, name):
    scenario, warnings = load_with_warnings(save(tmp_path, SHOP + TYPED))
    assert (scenario.pins, warnings) == (PINS, [])
    write_scenario(scenario, tmp_path / name)
    assert load(tmp_path / name) == scenario
    assert "pins" not in to_document(replace(scenario, pins=()))


def test_a_linked_table_and_the_files_that_replace_it(tmp_path):
    table, plant = save(tmp_path, TABLE, "pins.csv"), save(tmp_path, SHOP + "pins: pins.csv")
    assert load(plant).pins == PINS
    book = save_workbook(tmp_path / "today.xlsx", Pins=[HEADINGS, ["kettle", 0, 4]])
    assert load(plant, [book]).pins == PINS[1:2]
    assert load(plant, [save(tmp_path, "pins: []", "none.yaml")]).pins == ()
    (fault,) = faults_of(plant, [table])
    assert "is a table, not a scenario" in fault and "like 'pins: pins.csv'" in fault


@pytest.mark.parametrize(
    ("pin", "words"),
    [
        ("unit: mixr", "pins.unit: 'mixr' is not the name of a unit. Did you mean 'mixer'?"),
        ("unit: red_1", "'red_1' is a tank, not a unit"),
        ("unit: mixer, mode: boil", "'boil' is not a mode of 'mixer'. Choose from red, blue."),
        ("unit: mixer, mode: idle", "To keep it idle, give no mode."),
        ("unit: mixer, source: well", "has both a 'unit' and a 'source'"),
        ("unit: mixer, mode: red, amount: 0", "pins.amount: a unit's pin has no amount"),
        ("unit: kettle, mode: boil, target: red_1", "only a continuous blender has a target"),
        ("unit: mixer, target: red_1", "a blender with no 'mode' is idle"),
        ("unit: mixer, mode: red, target: red1", "Did you mean 'red_1'?"),
        ("unit: mixer, mode: red, target: blue_1", "in mode 'red'. It can feed red_1, red_2."),
        ("target: red_1", "does not say what is pinned"),
        ("source: well", "'target' is missing"),
        ("source: well, target: mixer, mode: red", "a pin on a flow has no mode"),
        ("source: well, target: mixer, amount: -1", "pins.amount: '-1' is below 0"),
        ("source: well, target: red_1", "Its connections lead to mixer, kettle."),
        ("source: red_1, target: mixer", "The connection runs the other way"),
        ("source: red_2, target: ship", "The tanks that may serve 'ship' are red_1."),
        ("source: cargo, target: red_2", "there is no way from 'cargo' to 'red_2'"),
        ("source: cargo, target: ship", "there is no way from 'cargo' to 'ship'"),
        ("source: ship, target: red_1", "'ship' is an order, not a supply, unit, tank or receipt"),
        ("source: red_1, target: gone", "a shipment that has been dropped, remove the pin."),
        ("source: gone, target: red_1", "a shipment that has been dropped, remove the pin."),
    ],
)
def test_a_fault_in_what_is_pinned(tmp_path, pin, words):
    (fault,) = faults_of(shop(tmp_path, f"{pin}, start: 1, end: 2"))
    assert f"tiny.yaml:{len(SHOP.splitlines()) + 2}: pins" in fault and words in fault


@pytest.mark.parametrize(
    ("pin", "words"),
    [
        ("unit: mixer, start: 3, end: 2", "08:00 is before the pin's start, Mon 2027-03-01 09:00"),
        ("unit: kettle, mode: boil, start: 3, end: 3", "the pin ends as it starts"),
        ("source: well, target: mixer, start: 3, end: 3", "the pin ends as it starts"),
        ("unit: mixer, start: 3", "'end' is missing"),
    ],
)
def test_a_fault_in_its_times(tmp_path, pin, words):
    (fault,) = faults_of(shop(tmp_path, pin))
    assert words in fault


def test_faults_keep_their_lines_beside_one_that_cannot_be_read(tmp_path):
    first = len(SHOP.splitlines()) + 2
    faults = faults_of(shop(tmp_path, "unit: mixer, start: 1", "unit: x, start: 1, end: 2"))
    assert [int(fault.split(".yaml:")[1].split(":")[0]) for fault in faults] == [first, first + 1]


def test_too_many_pins(tmp_path):
    save(tmp_path, "unit,start,end\n" + "mixer,0,1\n" * 5001, "pins.csv")
    (fault,) = faults_of(save(tmp_path, SHOP + "pins: pins.csv"))
    assert "more than the limit of 5,000 entries" in fault


@pytest.mark.parametrize(
    ("pin", "words"),
    [
        ("unit: mixer, start: 0, end: 9", "the same pin is listed above"),
        ("unit: mixer, start: 48, end: 50", "It takes effect once the plan is extended that far"),
        ("source: well, target: kettle, start: 40, end: 50", "can be kept after the horizon"),
        ("source: red_1, target: rush, start: 20, end: 22", "its shipment is cancelled"),
        ("unit: mixer, start: 40, end: 50", None),
        ("source: kettle, target: red_1, start: 48, end: 48", None),
        ("unit: mixer, mode: red, start: 0, end: 9", None),
    ],
)
def test_a_pin_with_no_effect_draws_a_warning(tmp_path, pin, words):
    _, warnings = load_with_warnings(shop(tmp_path, "unit: mixer, start: 0, end: 9", pin))
    assert [words in str(one) for one in warnings] == [True] * bool(words)


def test_check_counts_the_pins(tmp_path, capsys):
    check(str(save(tmp_path, SHOP + TYPED)))
    assert "5 pins: 2 on units, 3 on flows" in capsys.readouterr().out


def test_a_slip_in_a_written_workbook_names_its_cell(tmp_path):
    path = tmp_path / "shop.xlsx"
    write_scenario(load(shop(tmp_path, "unit: mixer, start: 2.5, end: 8")), path)
    assert rows_of(path, "pins")[0]["start"] == datetime(2027, 3, 1, 8, 30)
    with editing(path) as book:
        book["pins"]["A2"] = "mixr"
    (fault,) = faults_of(path)
    assert "sheet 'pins', cell A2: pins.unit: 'mixr'" in fault


@pytest.mark.parametrize(
    "sheets",
    [
        {"pins": [HEADINGS, SLIP]},
        {"pins": [HEADINGS, SOUND, SLIP], "resources": [["resource"], ["berth"]], **OLD_SHEET},
        {"pins": [[*HEADINGS, "mode", "source", "target", "amount"], SLIP], **OLD_SHEET},
    ],
)
def test_a_slip_never_drops_a_sheet_that_is_plainly_of_pins(tmp_path, sheets):
    (fault,) = faults_of(save(tmp_path), [save_workbook(tmp_path / "day.xlsx", **sheets)])
    assert "Did you mean 'still'?" in fault


@pytest.mark.parametrize(
    ("base", "rows"),
    [
        (TINY, [["door", "code"], ["gate", 1234]]),
        (TINY, [HEADINGS, ["bolt", 1, 2], ["still", "Monday", "tbd"]]),
        (DEPOT, [["who", "start", "end"], ["Jo", 1, 2], ["Al", 1, "tbd"]]),
    ],
    ids=["other columns", "other rows", "nothing pinned"],
)
def test_a_user_s_own_sheet_is_passed_over_with_a_warning(tmp_path, caplog, base, rows):
    book = save_workbook(tmp_path / "own.xlsx", Pins=rows, **OLD_SHEET)
    assert load(save(tmp_path, base), [book]) == load(save(tmp_path, base))
    (warning,) = caplog.messages
    assert "sheet 'Pins'" in warning and "the whole sheet is passed over" in warning
