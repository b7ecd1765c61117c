"""What the terminal shows fits it, and a long run stays short."""

import os
import sys
from dataclasses import replace

import pytest
from rich.cells import cell_len
from support.commands import invoke
from support.harbours import MONDAY
from support.plants import shop
from support.scenario_files import DEPOT, save
from ullage.cli.journal import Journal
from ullage.cli.layout import table_lines, wrapped
from ullage.cli.terminal import say, say_whole
from ullage.scheduler import Account, Adjustment, Replan, Revision

HEADINGS = ("Where", "When", ">Mean short", "What")
WHAT = "the level of the tank is above its capacity from hour 12 on"
ROWS = [("北タンク", "Mon 2027-03-01 06:00", "1,234.50", WHAT), ("and 2 more",)]


@pytest.fixture(autouse=True)
def usual_width(wide_screen, monkeypatch):
    monkeypatch.delenv("COLUMNS")


@pytest.mark.parametrize("width", [30, 45, 60, 80, 200])
def test_a_table_fits_and_loses_nothing(width):
    head, body = table_lines(HEADINGS, ROWS, width)
    assert max(map(cell_len, head + body)) <= width
    assert all(cell in "\n".join(body) for cell in (*ROWS[0][:3], "hour 12", "and 2 more"))
    assert WHAT in " ".join(" ".join(body).split())
    assert all(word in "\n".join(head + body) for word in ("Where", "When", "Mean", "What"))


def test_columns_line_up_whatever_the_script():
    assert table_lines(("Tank", ">Level"), [("北", "1"), ("south", "100")], 80) == (
        ["Tank   Level"],
        ["北         1", "south    100"],
    )


def test_a_column_may_be_empty_and_a_word_too_long():
    assert table_lines(("Tank", "Note"), [("north", "")], 80) == (["Tank   Note"], ["north"])
    assert wrapped("in " + "x" * 12 + " for 3 h", 8, "- ", "  ") == [
        "- in",
        "  " + "x" * 12,
        "  for",
        "  3 h",
    ]


@pytest.mark.parametrize("columns", [None, 60])
def test_a_command_s_tables_fit_a_pipe_with_long_names(columns, tmp_path, monkeypatch):
    if columns:
        monkeypatch.setenv("COLUMNS", str(columns))
    name = "the_deep_water_berth_at_the_north_end_of_the_jetty"
    printed = invoke("check", save(tmp_path, DEPOT.replace("berth", name))).stdout
    assert name in printed and max(map(len, printed.splitlines())) <= (columns or 80)


def test_a_closed_pipe_does_not_end_a_command(monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        say("one")
        say("two")
        assert os.path.samestat(os.fstat(writing), os.stat(os.devnull))


def test_a_sentence_goes_on_under_its_bullet_and_a_path_stays_whole(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    say("  - Having more of it ready by hour 12.")
    say_whole("Wrote my results/report.html")
    assert capsys.readouterr().out.splitlines() == [
        *("  - Having more of", "    it ready by", "    hour 12."),
        "Wrote my results/report.html",
    ]


def journal_of(calls, capsys, start=None):
    journal = Journal(replace(shop(), start=start))
    for hour, (note, account) in enumerate(calls):
        committed = not account.decided.startswith("Plan kept")
        revision = Revision(9, 5, 2.04, {}) if committed else Revision(9, 9, 0, {})
        journal.add(Replan(hour, "", 0.1, committed, note), revision, account)
    return capsys.readouterr().out.splitlines()


ADJUSTED = (*[Adjustment("rate", "mixer", 0, 4, 5, 6)] * 3, Adjustment("start", "ship", 5, 9, 5, 7))
NEW = Account(
    ("mixer out for 3 h",), "New plan: all met", ("ship now loads",), ("more",), "4", ADJUSTED
)
STUCK = Account(("another try",), "Plan kept. Every plan stops mixer")


def test_a_new_plan_has_its_account_and_a_kept_one_a_line(capsys):
    calls = [("", NEW), ("", Account(tuple("abcd"), "Plan kept")), ("", STUCK), ("", STUCK)]
    assert journal_of(calls, capsys) == [
        "Hour 0: mixer out for 3 h. New plan: all met.",
        "  Changed 3 rates, 1 shipment and 2 h of line-up:",
        "  - ship now loads",
        "  Saved: 4",
        "Hour 1: a; b; 2 more events. Plan kept.",
        "Hour 2: another try. Plan kept. Every plan stops mixer.",
        "Hour 3: another try. Plan kept.",
    ]


def test_what_a_kept_plan_misses_is_said_only_if_it_is_new(capsys):
    kept = [Account(("x",), f"Plan kept. That leaves {names} late") for names in ("a", "b, a")]
    calls = [("a late", NEW), *(("", account) for account in (*kept, kept[1]))]
    assert journal_of(calls, capsys)[4:] == [
        "Hour 1: x. Plan kept.",
        "Hour 2: x. Plan kept. That leaves b, a late.",
        "Hour 3: x. Plan kept.",
    ]


def test_a_year_s_re_plans_are_few_lines_and_no_miss_or_failure_is_passed_over(capsys):
    calls = [("all met", NEW._replace(saved="a saving " * 12))] * 600
    calls[300] = ("ship short", NEW._replace(decided="New plan: ship short"))
    calls[400:410] = [("", STUCK)] * 10
    lines = journal_of(calls, capsys, MONDAY)
    assert len(lines) < 120 and max(map(len, lines)) <= 80
    assert "Sat 2027-03-13 12:00: mixer out for 3 h. New plan: ship short." in lines
    assert "Sat 2027-03-13 13:00: mixer out for 3 h. New plan: all met." in lines
    assert sum("Every plan stops mixer" in line for line in lines) == 1
