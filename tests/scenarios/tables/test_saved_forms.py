"""Each way of saving a table, through each reader of tables."""

import csv
import io
from datetime import datetime, timedelta

import pytest
from support.scenario_files import TINY, editing, save, save_schedule, save_workbook
from ullage.scenarios import InputError, load, read_schedule

START = datetime(2026, 3, 2, 6)
PLANT = (
    TINY.replace("diesel", "gazé").replace("still", "étuve").replace("capacity: 100", "value: 1")
    + "period: 8\nmarkets: {cité: {}}\n"
)
EARLY, LATE = datetime(2026, 3, 4, 12, 30), datetime(2026, 3, 25, 18)
TABLES = {
    "orders": [
        ["order", "material", "amount_min", "amount_max", "window_start", "window_end"],
        ["a", "gazé", 0.5, 1200.0, EARLY, LATE],
    ],
    "demand": [
        ["period", "market", "material", "amount"],
        [1.0, "cité", "gazé", 1200.0],
        [2.0, "cité", "gazé", 0.5],
    ],
    "events": [
        ["kind", "target", "at", "duration", "by"],
        ["outage", "étuve", EARLY, 0.5, None],
        ["level", "gazé_tank", LATE, None, 1200.0],
    ],
    "stocks": [["tank", "level", "material", "sulfur"], ["gazé_tank", 1200.0, "gazé", 0.5]],
    "runs": [
        ["unit", "mode", "start", "end"],
        ["étuve", "normal", EARLY, LATE],
        ["étuve", "normal", 0.5, 1200.0],
    ],
    "transfers": [
        ["source", "target", "material", "start", "end", "amount"],
        ["étuve", "gazé_tank", "gazé", EARLY, LATE, 1200.0],
        ["étuve", "gazé_tank", "gazé", EARLY, LATE, 0.5],
    ],
}
FIGURES = {
    "orders": (0.5, 1200, 54.5, 564),
    "demand": (1200, 0.5),
    "events": (54.5, 0.5, 564, 1200),
    "stocks": (1200, 0.5),
    "runs": (54.5, 564, 0.5, 1200),
    "transfers": (54.5, 564, 1200, 54.5, 564, 0.5),
}
TIMED = ["orders", "events", "runs", "transfers"]
each_table = pytest.mark.parametrize("name", TABLES)


def figures(folder, name, file, settings="", start=START):
    """All the numbers that come of reading `file` as the table `name`."""
    text = f"{PLANT}properties: {{sulfur: {{}}}}\nstart: {start}\ntables: {{{settings}}}\n"
    plant = save(folder, text)
    if name in ("runs", "transfers"):
        schedule = read_schedule(file if file.suffix == ".xlsx" else folder, load(plant))
        return tuple(v for row in getattr(schedule, name) for v in row if isinstance(v, float))
    scenario = load(plant, [save(folder, f"{name}: {file.name}", "link.yaml")])
    tank = scenario.plant.tanks["gazé_tank"]
    if name == "events":
        outage, reading = scenario.events
        return outage.at, outage.duration, reading.at, reading.by
    if name == "orders":
        (order,) = scenario.orders.values()
        return *order.amount, *order.window
    return tuple(scenario.demand.values()) or (
        tank.initial_level,
        tank.initial_properties["sulfur"],
    )


def spelled(rows, number="{:g}".format, date="%Y-%m-%d %H:%M"):
    spell = {float: number, datetime: lambda when: when.strftime(date)}
    return [[spell.get(type(cell), lambda same: same)(cell) for cell in row] for row in rows]


def save_csv(
    folder, name, layout=list, encoding="utf-8", number="{:g}".format, date="%F %R", **how
):
    save_schedule(folder, "unit,mode,start,end", "source,target,material,start,end,amount")
    text = io.StringIO()
    csv.writer(text, **how).writerows(layout(spelled(TABLES[name], number, date)))
    (folder / f"{name}.csv").write_bytes(text.getvalue().encode(encoding))
    return folder / f"{name}.csv"


def save_sheet(folder, name, rows):
    headers = {table: TABLES[table][:1] for table in ("runs", "transfers")}
    return save_workbook(folder / "book.xlsx", **headers | {name: rows})


def grouped(thousands, decimal):
    return lambda number: f"{number:,g}".translate({ord(","): thousands, ord("."): decimal})


def headed(change):
    return lambda rows: [list(map(change, rows[0])), *rows[1:]]


LAYOUTS = {
    "clean": list,
    "header case": headed(str.upper),
    "header spaces": headed(lambda heading: f" {heading.replace('_', ' ').title()} "),
    "units in the header": headed(lambda word: f"{word} (h)" if word in ("at", "end") else word),
    "title": lambda rows: [["Week 12; draft, by night shift"], [], *rows],
    "blank rows": lambda rows: [line for row in rows for line in (row, [], [None] * 3)],
    "extra columns": lambda rows: [["note", *row, "remark"] for row in rows],
    "columns reordered": lambda rows: [row[::-1] for row in rows],
    "header repeated": lambda rows: [*rows[:2], rows[0], *rows[2:]],
}
CSV_FORMS = {name: {"layout": layout} for name, layout in LAYOUTS.items()} | {
    "byte-order mark": {"encoding": "utf-8-sig"},
    "UTF-16": {"encoding": "utf-16", "delimiter": "\t"},
    "UTF-16 without a mark": {"encoding": "utf-16-le"},
    "Windows-1252": {"encoding": "cp1252"},
    "semicolons": {"delimiter": ";"},
    "semicolons and decimal commas": {"delimiter": ";", "number": grouped("", ",")},
    "thousands commas": {"number": grouped(",", ".")},
    "thousands points": {"delimiter": ";", "number": grouped(".", ",")},
    "thousands spaces": {"delimiter": ";", "number": grouped("\xa0", ",")},
    "padded cells": {"layout": lambda rows: [[f" {c or ''} " for c in row] for row in rows]},
    "quoted": {"quoting": csv.QUOTE_ALL},
    "old Mac line ends": {"lineterminator": "\r"},
}
DATES = ["%d/%m/%Y %R", "%m/%d/%y %I:%M %p", "%d.%m.%Y %H.%M", "%a %d-%b-%y %R", "%B %d, %Y %T"]


@each_table
@pytest.mark.parametrize("form", CSV_FORMS)
def test_csv_files(tmp_path, name, form):
    assert figures(tmp_path, name, save_csv(tmp_path, name, **CSV_FORMS[form])) == FIGURES[name]


@each_table
@pytest.mark.parametrize("stored", [list, lambda rows: spelled(rows, grouped(",", "."))])
def test_sheets_with_every_layout_at_once_and_with_figures_as_text(tmp_path, name, stored):
    rows = stored(TABLES[name])
    for form in ("header spaces", "header case", "columns reordered", "extra columns", "title"):
        rows = LAYOUTS[form](rows)
    book = save_sheet(tmp_path, name, LAYOUTS["blank rows"](rows))
    assert figures(tmp_path, name, book) == FIGURES[name]


@pytest.mark.parametrize("name", TIMED)
@pytest.mark.parametrize("date", [*DATES, "%d/%m %R", "%Y/%m/%dT%T"])
def test_date_spellings(tmp_path, name, date):
    assert figures(tmp_path, name, save_csv(tmp_path, name, date=date)) == FIGURES[name]


def changed(name, old, new):
    return [[new if cell == old else cell for cell in row] for row in TABLES[name]]


@each_table
def test_an_ambiguous_number_names_its_cell_and_the_setting(tmp_path, name):
    book = save_sheet(tmp_path, name, changed(name, 1200.0, "1,200"))
    words = rf"sheet '{name}', cell [A-F]\d: \w+: '1,200' could be 1.2 or 1200.*decimal: comma"
    with pytest.raises(InputError, match=words):
        figures(tmp_path, name, book)
    assert figures(tmp_path, name, book, "decimal: point") == FIGURES[name]
    assert 1.2 in figures(tmp_path, name, book, "decimal: comma")


@pytest.mark.parametrize("name", TIMED)
def test_an_ambiguous_date_names_its_cell_and_the_setting(tmp_path, name):
    file = save_csv(tmp_path, name, lambda _: spelled(changed(name, EARLY, "03/04 12:30")))
    words = rf"{name}.csv:2: \w+: '03/04 12:30' could be 3 April or 4 March.*dates: day-first"
    with pytest.raises(InputError, match=words):
        figures(tmp_path, name, file)
    assert figures(tmp_path, name, file, "dates: month-first") == FIGURES[name]
    file.write_bytes(file.read_bytes().replace(b"03/04", b"04/03"))
    assert figures(tmp_path, name, file, "dates: day-first") == FIGURES[name]


@pytest.mark.parametrize("name", TIMED)
def test_a_date_needs_a_start(tmp_path, name):
    with pytest.raises(InputError, match=r"cell [A-F]2: .* the scenario has no 'start'"):
        figures(tmp_path, name, save_sheet(tmp_path, name, TABLES[name]), start="null")


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("=1+1", "the formula has no saved result"),
        ("#REF!", "shows the error '#REF!'"),
        (46085.5, "a date that is stored as a number"),
        (20260304, "a date that is stored as a number"),
        (datetime(1900, 2, 5), "format the cell as a number for hours"),
        (datetime(2025, 3, 4), "before the 'start' of 2026-03-02 06:00"),
        (EARLY.time(), "a time without a date"),
        ("03/25/2026", "is not day-first"),
        ("2026-03-04 06:00Z", "has a time zone"),
        ("March 2026", "not a usable number or date"),
        ("10-20", "not a usable number or date"),
        (None, "the cell is empty"),
    ],
)
def test_cells_that_are_no_time(tmp_path, cell, words):
    book = save_sheet(tmp_path, "orders", changed("orders", EARLY, cell))
    with pytest.raises(InputError, match="sheet 'orders', cell E2: window_start") as caught:
        figures(tmp_path, "orders", book, "dates: day-first")
    assert words in str(caught.value)


@pytest.mark.parametrize("cell", [timedelta(hours=54.5), "2026-03-04 12:30", "4.3. 12:30", "54,5"])
def test_cells_that_are_the_same_time(tmp_path, cell):
    book = save_sheet(tmp_path, "orders", changed("orders", EARLY, cell))
    assert figures(tmp_path, "orders", book, "dates: day-first") == FIGURES["orders"]


@pytest.mark.parametrize(("cell", "value"), [("(5)", -5), ("5,5-", -5.5), ("12.5 %", 0.125)])
def test_other_ways_to_write_a_number(tmp_path, cell, value):
    book = save_sheet(tmp_path, "events", changed("events", 1200.0, cell))
    assert figures(tmp_path, "events", book)[-1] == value


def test_a_total_is_passed_over_but_an_order_of_that_name_is_not(tmp_path):
    rows = [*changed("orders", "a", "Total"), ["Total", None, 0.5, "=SUM(D2)"]]
    assert figures(tmp_path, "orders", save_sheet(tmp_path, "orders", rows)) == FIGURES["orders"]


def test_merged_cells_count_in_each_row_but_an_amount_is_not_doubled(tmp_path):
    book = save_sheet(tmp_path, "demand", [["Week 12"], *TABLES["demand"]])
    with editing(book) as opened:
        opened["demand"].merge_cells("A1:D1")
        opened["demand"].merge_cells("B3:B9")
    assert figures(tmp_path, "demand", book) == FIGURES["demand"]
    with editing(book) as opened:
        opened["demand"].merge_cells("D3:D4")
    with pytest.raises(InputError, match="cell D4: amount: one amount is merged"):
        figures(tmp_path, "demand", book)
