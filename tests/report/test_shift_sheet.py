"""The shift sheet, on tiny plants whose lines are worked out on paper."""

import random
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import pytest
from support.plants import (
    blend,
    distil,
    event,
    flow,
    lift,
    line,
    mode,
    order,
    pipes,
    plan,
    reference,
    shop,
    stocked,
)
from ullage.network import (
    Batch,
    Changeover,
    Derate,
    Market,
    OnStream,
    Outage,
    Pin,
    Range,
    Receipt,
    Run,
    Supply,
    Transfer,
)
from ullage.report import Results, shift_sheet, write_shift_sheet
from ullage.report.shift.page import page_text
from ullage.report.shift.sheet import instructions
from ullage.sim import state_at

MORNING = datetime(2027, 3, 1, 6)


def sheet_of(scenario, *rows, state=None, **window):
    return shift_sheet(Results.of_schedule(scenario, plan(*rows), state=state), **window)


def told(sheet, columns="time action place"):
    """Some columns of the instructions, with None for an empty cell."""
    table = instructions(sheet)
    at = [[name.split()[0] for name in table.columns].index(name) for name in columns.split()]
    return [tuple(row[index] for index in at) for row in table.rows]


def piped(scenario, *lines, **fields):
    connections = {**scenario.plant.connections, **pipes(*lines)}
    return replace(scenario, plant=replace(scenario.plant, connections=connections, **fields))


def test_a_unit_is_started_sped_up_switched_and_stopped():
    runs = blend(2, 4), blend(4, 6, 8), blend(6, 9, 8, tank="west")
    sheet = sheet_of(shop(), *runs, blend(9, 10, 8, "regular", "west"))
    assert told(sheet, "time action mode to rate amount until levels") == [
        (2, "Start", "premium", "east", 5, 10, 4, "east 0"),
        (4, "Change rate", "premium", "east", 8, 16, 6, "east 10"),
        (6, "Switch tank", "premium", "west", 8, 24, 9, "west 0; east 26"),
        (9, "Change service", None, None, None, None, None, "west 24"),
        (9, "Switch mode", "regular", "west", 8, 8, 10, "west 24"),
        (10, "Stop", None, "west", None, None, None, "west 32"),
    ]
    assert told(sheet, "notes")[1:5] == [
        ("Rate up from 5",),
        ("Open west. Shut east",),
        ("From premium to regular. The heel of 24 is downgraded",),
        ("Was in premium",),
    ]


def test_a_later_sheet_begins_with_what_is_under_way():
    scenario = shop(west=stocked(60), orders={"ship": order()})
    sheet = sheet_of(scenario, blend(0, 16), lift(9, 13, tank="west"), at=10, hours=6)
    assert told(sheet, "time action place rate amount until levels notes") == [
        (10, "Running", "mixer", 5, 30, 16, "east 50", None),
        (10, "Loading", "ship", 10, 30, 13, "west 50", "10 of 40 done"),
        (13, "Finish", "ship", None, None, None, "west 20", "40 in all"),
    ]


def test_a_ship_is_loaded_from_two_tanks_with_a_pause():
    scenario = shop(east=stocked(60), west=stocked(60), orders={"ship": order()})
    sheet = sheet_of(scenario, lift(10, 11), lift(11, 12, tank="west"), lift(14, 18, 5))
    assert told(sheet, "time action from amount notes") == [
        (10, "Load", "east", 10, "40 in all"),
        (11, "Switch tank", "west", 10, "Open west. Shut east. 10 of 40 done"),
        (12, "Pause", "west", None, "20 of 40 done"),
        (14, "Load", "east", 20, "20 of 40 done"),
        (18, "Finish", "east", None, "40 in all"),
    ]


def test_discharges_transfers_and_shipments_to_a_market():
    cargo = Receipt(material="premium", amount=Range(30, 30), window=Range(0, 9))
    scenario = replace(shop(east={"receipt_rate": 10}), receipts={"cargo": cargo}, period=24)
    scenario = piped(scenario, "east west premium", "west town premium", markets={"town": Market()})
    rows = flow("cargo east premium", 1, 4, 10), flow("east west premium", 5, 7, 4)
    sheet = sheet_of(scenario, *rows, Transfer("west", "town", "premium", 24, 24, 6), hours=30)
    assert told(sheet, "time action from to amount levels") == [
        (1, "Discharge", "cargo", "east", 30, "east 0"),
        (4, "Finish", "cargo", "east", None, "east 30"),
        (5, "Transfer", "east", "west", 8, "east 30; west 0"),
        (7, "Stop", "east", "west", None, "east 22; west 8"),
        (24, "Ship", "west", "town", 6, "west 8 → 2"),
    ]


def test_a_recipe_is_given_where_the_operator_sets_it():
    modes = {"premium": mode({"crude": (0.5, 1), "spirit": (0, 0.5)}, "premium")}
    scenario = shop(mixer={"modes": modes})
    supplies = {**scenario.plant.supplies, "drum": Supply(material="spirit")}
    scenario = piped(scenario, "drum mixer spirit", supplies=supplies)
    rows = [Run("mixer", "premium", 0, 4), flow("mixer east premium", 0, 4, 10)]
    for start, spirit in ((0, 2), (2, 3)):
        rows.append(flow("well mixer crude", start, start + 2, 10 - spirit))
        rows.append(flow("drum mixer spirit", start, start + 2, spirit))
    assert told(sheet_of(scenario, rows), "action from recipe")[:2] == [
        ("Start", "drum (spirit 2); well (crude 8)", "crude 80.0%, spirit 20.0%"),
        ("Change recipe", "drum (spirit 3); well (crude 7)", "crude 70.0%, spirit 30.0%"),
    ]


def test_batches_are_charged_emptied_and_cleaned_after():
    batch = replace(mode("crude", "premium"), batch=Batch(size=Range(1, 20), duration=3))
    cleaning = {("premium", "premium"): Changeover(time=1)}
    scenario = shop(mixer={"modes": {"premium": batch}, "changeovers": cleaning})
    rows = [
        row
        for start in (1, 6)
        for row in (
            Run("mixer", "premium", start, start + 3),
            Transfer("well", "mixer", "crude", start, start, 12),
            Transfer("mixer", "east", "premium", start + 3, start + 3, 12),
        )
    ]
    assert told(sheet_of(scenario, rows, at=2), "time action amount until levels") == [
        (2, "Batch under way", 12, 4, "east 0"),
        (4, "Empty batch", 12, None, "east 0 → 12"),
        (4, "Clean", None, 5, None),
        (6, "Charge batch", 12, 9, None),
        (9, "Empty batch", 12, None, "east 12 → 24"),
    ]


def test_a_unit_that_only_follows_has_no_lines_but_its_tank_is_named():
    assert told(sheet_of(line(), distil(1, 3), distil(3, 5, 4)), "time action place to") == [
        (1, "Start", "still", "buffer (heavy); product via treater (premium)"),
        (3, "Change rate", "still", None),
        (5, "Stop", "still", "buffer (heavy); product via treater (premium)"),
    ]


def test_a_follower_with_a_choice_of_tank_is_told_of_that_but_not_of_rates():
    scenario = line()
    tanks = {**scenario.plant.tanks, "spare": scenario.plant.tanks["product"]}
    scenario = piped(scenario, "treater spare premium", tanks=tanks)
    last = [*distil(4, 5, 4)[:-1], flow("treater spare premium", 4, 5, 2)]
    found = told(sheet_of(scenario, distil(1, 3), distil(3, 4, 4), last), "place time action rate")
    assert [row[1:] for row in found if row[0] == "treater"] == [
        (1, "Start", 4),
        (4, "Switch tank", 2),
        (5, "Stop", None),
    ]


def test_solver_noise_is_no_instruction():
    runs = blend(0, 4), blend(4 + 1e-6, 8, 5.004), blend(8, 8.001, 9), blend(8.001, 12, 4.998)
    sheet = sheet_of(shop(), *runs, flow("mixer west premium", 2, 6, 1e-7))
    assert told(sheet, "time action until") == [(0, "Start", 12), (12, "Stop", None)]


def test_a_slow_drift_is_told_once_it_adds_up():
    sheet = sheet_of(shop(), *(blend(hour, hour + 1, 5 + 0.012 * hour) for hour in range(5)))
    assert told(sheet, "time action") == [(0, "Start"), (3, "Change rate"), (5, "Stop")]


@pytest.mark.parametrize(
    ("runs", "first"),
    [
        (blend(0, 8), [("Running", 5, 8)]),
        (blend(0, 8, 7), [("Running", 5, 0), ("Change rate", 7, 8)]),
        (blend(0, 8, 5, "regular"), [("Running", 5, 0), ("Switch mode", 5, 8)]),
        (blend(2, 8), [("Running", 5, 0), ("Stop", None, None), ("Start", 5, 8)]),
    ],
)
def test_a_unit_on_stream_is_not_started_again(runs, first):
    scenario = shop(mixer={"initial": OnStream(mode="premium", rate=5)})
    assert told(sheet_of(scenario, runs), "action rate until")[:-1] == first


def test_outages_derates_and_settling_are_notices():
    events = [
        event(Outage, "west", 0, 0, duration=5),
        event(Derate, "mixer", 20, 0, duration=9, factor=0.5),
        event(Outage, "mixer", 12, 11, duration=2),
    ]
    scenario = shop(east={"standing": True, "settle": 3}, orders={"ship": order()}, events=events)
    sheet = sheet_of(scenario, blend(0, 8), lift(12, 16), at=1)
    assert [
        (one.time, one.action, one.place, one.until) for one in sheet.lines if one.is_notice
    ] == [
        (5, "Back in use", "west", None),
        (11, "Settled", "east", None),
        (20, "Derated", "mixer", 29),
    ]
    assert told(sheet)[1] == (1, "Out of use", "west")
    unhurried = sheet_of(scenario, blend(0, 8), lift(16, 20))
    assert ("Settled",) not in told(unhurried, "action")


def test_what_is_pinned_is_marked_and_listed():
    pins = (
        Pin(unit="mixer", mode="premium", start=1, end=7),
        Pin(unit="mixer", start=8, end=12),
        Pin(source="east", target="ship", start=10, end=12),
        Pin(unit="mixer", start=30, end=40),
    )
    scenario = replace(shop(orders={"ship": order()}), pins=pins)
    sheet = sheet_of(scenario, blend(0, 4), blend(4, 8, 6), lift(10, 14), blend(15, 16))
    assert [row[:2] for row in told(sheet, "time action pinned") if row[2]] == [
        (0, "Start"),
        (8, "Stop"),
        (10, "Load"),
    ]
    assert sheet.pins == list(pins[:3])
    assert "mixer stands idle from hour 8 to 12" in page_text(sheet)


def test_levels_are_given_every_eight_hours_and_a_peak_between_them_is_marked():
    scenario = shop(orders={"ship": order()})
    table = sheet_of(scenario, blend(0, 12, 8), lift(12, 16), hours=20).levels_table()
    east, west = (table[table.tank == name] for name in ("east", "west"))
    assert list(zip(east.time, east.level, strict=True)) == [(0, 0), (8, 64), (16, 56), (20, 56)]
    assert (set(east.mark), set(east.capacity)) == ({"High"}, {100})
    assert west.mark.isna().all()


def test_a_broken_rule_is_at_the_top_of_the_page():
    sheet = sheet_of(shop(), blend(0, 12, 10))
    assert set(sheet.levels_table().mark.dropna()) == {"Over"}
    page = page_text(sheet)
    assert page.index("breaks the plant's rules: 1 violation") < page.index("<table")
    assert "breaks the plant" not in page_text(sheet_of(shop(), blend(0, 2)))


def test_the_page_has_days_and_clock_times_and_keeps_names_as_text(tmp_path):
    scenario = replace(shop(), start=MORNING, name="<script>&", measure="<b>")
    results = Results.of_schedule(scenario, plan(blend(16.5, 19.9999)))
    write_shift_sheet(results, tmp_path / "sheet.html")
    page = (tmp_path / "sheet.html").read_text("utf-8")
    parts = ["Monday 1 March 2027", ">22:30<", "Tue 02:00", "Tuesday 2 March 2027", ">02:00<"]
    assert sorted(parts, key=page.index) == parts
    assert page.count('class="tick"') == 2
    assert "<script" not in page and "&lt;script&gt;&amp;" in page and "&lt;b&gt;/h" in page


def test_a_sheet_ends_with_the_plan_and_does_not_stop_the_units_there():
    scenario = shop(west=stocked(60), orders={"ship": order()})
    sheet = sheet_of(scenario, blend(40, 48), lift(44, 48, tank="west"), at=36)
    assert (sheet.start, sheet.end) == (36, 48)
    assert list(sheet.instructions_table().action) == ["Start", "Load", "Finish"]


@pytest.mark.parametrize(
    "window", [{"at": -1}, {"at": 48}, {"at": float("nan")}, {"hours": 0}, {"hours": float("nan")}]
)
def test_hours_outside_the_plan_are_refused(window):
    with pytest.raises(ValueError, match=r"from hour 0 to before hour 48|above 0"):
        sheet_of(shop(), **window)


def test_results_with_no_schedule_are_refused():
    with pytest.raises(ValueError, match="no schedule"):
        shift_sheet(Results({}))


PLANTS = ["hydroskimmer", "terminal", "lube-plant", "orders-10"]


@pytest.mark.parametrize("name", PLANTS)
def test_how_rows_are_split_or_ordered_makes_no_difference(name):
    scenario, schedule = reference(name)
    cuts = [0, 7.3, 7.301, 30.7, 55.9, scenario.horizon + 1]
    parts = [schedule.before(end).between(start) for start, end in pairwise(cuts)]
    rows = [row for part in parts for row in (*part.runs, *part.transfers)]
    random.Random(0).shuffle(rows)
    whole, split = (
        page_text(shift_sheet(Results.of_schedule(scenario, one), hours=72))
        for one in (schedule, plan(rows))
    )
    assert whole == split


@pytest.mark.parametrize("name", PLANTS)
def test_sheets_in_a_row_give_each_instruction_once_also_from_a_state(name):
    scenario, schedule = reference(name)
    results = Results.of_schedule(scenario, schedule)

    def steps(sheet):
        return [(round(one.time, 3), one.action, one.place) for one in sheet.lines]

    days = [steps(shift_sheet(results, at=at)) for at in (0, 24, 48)]
    assert [step for day in days for step in day] == steps(shift_sheet(results, hours=72))
    state = state_at(scenario, schedule, 24)
    rest = schedule.between(24)
    rolled = shift_sheet(Results.of_schedule(scenario, rest, state=state))
    assert steps(rolled) == days[1]
    assert "A new plan begins" in page_text(rolled)
    assert "A new plan begins" not in page_text(shift_sheet(results, at=24))


def test_a_sheet_needs_neither_the_scheduler_nor_the_charts_libraries():
    code = (
        "import sys, ullage, ullage.report as report, ullage.report.shift.page as page;"
        "results = report.Results.of_schedule(ullage.load('terminal'), ullage.network.Schedule());"
        "text = page.page_text(report.shift_sheet(results));"
        "heavy = {'ullage.scheduler', 'ortools', 'plotly', 'pandas'} & set(sys.modules);"
        "print(len(text) < 20_000, *heavy)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"
