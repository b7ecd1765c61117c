"""The command that writes a shift sheet."""

import shutil
from pathlib import Path

import pytest
from support.commands import command
from support.plants import SCHEDULES, reference
from ullage.scenarios.states import OPENING, state_text
from ullage.sim import state_at

PAGE = Path("shift-sheet.html")


@pytest.fixture(autouse=True)
def plan(tmp_path, monkeypatch):
    shutil.copytree(SCHEDULES / "terminal", tmp_path / "plan")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")


def test_it_prints_the_instructions_and_writes_the_page():
    output = command("sheet terminal plan --hours 8 --at", "2027-03-02 06:00")
    assert "from Tue 2027-03-02 06:00 to Tue 2027-03-02 14:00" in output
    assert "09:00: Discharge tanker_aurora, to gasoline_2, 1,200 m3/h, until 17:00" in output
    assert "Switch tank" not in output
    assert "Discharge: tanker_aurora" in PAGE.read_text("utf-8")


def test_it_begins_at_the_state_that_the_folder_carries():
    Path("plan", OPENING).write_text(state_text(state_at(*reference("terminal"), 48)))
    assert "shift sheet from Wed 2027-03-03 06:00" in command("sheet terminal plan")
    refusal = command("sheet terminal plan --at 47", status=2)
    assert "from Wed 2027-03-03 06:00" in refusal


def test_it_takes_in_the_events_known_as_the_sheet_begins():
    Path("news.yaml").write_text(
        "events: [{kind: outage, target: gasoline_2, at: 28, duration: 2, known: 20}]"
    )
    assert "Out of use" not in command("sheet terminal plan --with news.yaml --at 19")
    output = command("sheet terminal plan --with news.yaml --at 20 --out out/day.html", status=1)
    assert "10:00: Out of use gasoline_2, until 12:00" in output
    assert "breaks the plant's rules" in output
    assert "breaks the plant's rules" in Path("out/day.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ("--at 336", "to before Mon 2027-03-15 06:00"),
        ("--at nan", "covers no such time"),
        ("--at teatime", "--at"),
        ("--hours 0", "above 0"),
        ("--out plan/transfers.csv", "is an input"),
        ("--out plan", "is a folder"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(flags, fault):
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    assert fault in command(f"sheet terminal plan {flags}", status=2)
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == before
