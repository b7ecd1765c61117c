from dataclasses import replace
from datetime import datetime

import pytest
import ullage
from openpyxl import load_workbook
from support.plants import reference
from support.scenario_files import TINY, TRANSFERS, rows_of, save, save_schedule
from ullage.network import Run, Schedule
from ullage.scenarios import InputError, load, read_schedule, write_schedule
from ullage.scenarios.export.results import Table, audit_summary, write_results

START = datetime(2026, 3, 2, 6)


def written(folder, scenario, schedule, **more):
    summary = audit_summary(scenario, ullage.audit(scenario, schedule))
    write_results(folder, summary, schedule, scenario=scenario, **more)
    return folder / "results.xlsx"


def test_the_workbook_holds_the_schedule_exactly_or_to_the_millisecond(tmp_path):
    scenario, schedule = reference("orders-01")
    assert read_schedule(written(tmp_path, scenario, schedule), scenario) == schedule
    dated = replace(scenario, start=START)
    book = written(tmp_path, dated, schedule)
    assert read_schedule(tmp_path, dated) == schedule
    assert rows_of(book, "runs")[0]["start"] == START
    verdict = ullage.audit(dated, read_schedule(book, dated))
    assert verdict.feasible and verdict.cost == pytest.approx(384.551, abs=0.001)


def test_the_sheets_tell_the_verdict_and_the_movements(tmp_path):
    scenario = load(save(tmp_path, f"{TINY}start: {START}"))
    stepped = TRANSFERS.replace("10,12.5,40", "10,11,30\ndiesel_tank,ship,diesel,11,12.5,6")
    book = written(
        tmp_path, scenario, read_schedule(save_schedule(tmp_path, transfers=stepped), scenario)
    )
    assert {"item": "verdict", "value": "infeasible"} in rows_of(book, "summary")
    assert rows_of(book, "costs")[-1] == {"term": "total", "cost": 406}
    assert rows_of(book, "violations")[0]["time"] == datetime(2026, 3, 2, 16)
    assert [(row["status"], row["short"]) for row in rows_of(book, "orders")] == [("short", 4)]
    *others, fast, slow = (list(row.values())[:5] for row in rows_of(book, "movements"))
    words, step = "Load diesel from diesel_tank for order ship", datetime(2026, 3, 2, 17)
    assert fast == [datetime(2026, 3, 2, 16), step, words, 30, 30]
    assert slow == [step, datetime(2026, 3, 2, 18, 30), f"{words}, at a new rate", 6, 4]
    assert [line[2].split()[0] for line in others] == ["Start", "Feed", "Run", "Send", "Stop"]
    assert load_workbook(book)["movements"].page_setup.orientation == "landscape"


def test_further_tables_and_texts(tmp_path):
    scenario = load(save(tmp_path, f"{TINY}start: {START}"))
    table = Table(("name", "hour", "ok"), [("=cmd", 2.5, True), ("010", None, False)], ("hour",))
    more = {"tables": {"replans": table}, "texts": {"report.html": "<p>é"}}
    book = written(tmp_path, scenario, Schedule(), **more)
    assert (tmp_path / "replans.csv").read_text() == "name,hour,ok\n'=cmd,2.5,true\n010,,false\n"
    assert (tmp_path / "report.html").read_text("utf-8") == "<p>é"
    assert [list(row.values()) for row in rows_of(book, "replans")] == [
        ["=cmd", datetime(2026, 3, 2, 8, 30), True],
        ["010", None, False],
    ]


def test_nothing_is_written_if_one_file_would_replace_an_input(tmp_path):
    scenario, kept = load(save(tmp_path)), save(tmp_path / "out", "mine", "demand.csv")
    with pytest.raises(InputError, match="is an input"):
        written(
            kept.parent, scenario, Schedule(), tables={"demand": Table(["a"], [])}, inputs=[kept]
        )
    assert [path.read_text() for path in kept.parent.iterdir()] == ["mine"]


def test_written_numbers_read_back_whatever_the_decimal_setting(tmp_path):
    scenario = load(save(tmp_path, TINY + "tables: {decimal: comma}"))
    schedule = Schedule((Run("still", "normal", 1.125, 2.375),))
    write_schedule(schedule, tmp_path)
    assert read_schedule(tmp_path, scenario) == schedule
