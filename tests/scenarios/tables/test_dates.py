"""Time zones, dates with dots, date serials, and dates given to options."""

from datetime import datetime

import pytest
from openpyxl.utils.datetime import MAC_EPOCH
from support.scenario_files import TINY, editing, faults_of, save, save_schedule
from typer.testing import CliRunner
from ullage.cli.app import app
from ullage.scenarios import load, read_state, write_scenario


def dated(folder, start, opens="0", more=""):
    text = TINY.replace("[10, 20]", f'["{opens}", 9000]')
    return save(folder, f"{text}start: {start}\n{more}")


def opening(*arguments):
    return load(dated(*arguments)).orders["ship"].window[0]


ZONES = {
    0: ["Z", "z", " UTC", " utc", " GMT", " (UTC)", "+00:00", " -0000", " UTC+0", "+00:00 (UTC)"],
    3: [
        *("+03:00", "+03", " +0300", " +3", " UTC+3", " GMT+3", "UTC+03:00", " UTC +3", " utc+3"),
        *(" GMT + 3", " (UTC+03:00)", " Z+3", " +0300 (MSK)", " GMT+0300 (Moscow Standard Time)"),
    ],
    -6: ["-06:00", " UTC-6", " GMT -06", " UTC\u22126", " CST -0600", " -0600 (CST)"],
    5.5: ["+05:30", " UTC+5:30", " GMT+0530", " GMT+530"],
    -3.5: [" UTC-3:30"],
}


@pytest.mark.parametrize("date", ["2026-03-03 12:00", "3 Mar 2026 12:00:00", "03.03.2026 12:00"])
@pytest.mark.parametrize("offset", ZONES)
def test_every_spelling_of_a_zone(tmp_path, date, offset):
    found = {
        zone: opening(tmp_path, "2026-03-02 06:00+03:00", date + zone) for zone in ZONES[offset]
    }
    assert found == dict.fromkeys(ZONES[offset], 33 - offset)


@pytest.mark.parametrize(
    ("date", "hour"),
    [
        ("2026-03-03 12:00 UTC+3", 30),
        ("Tue Mar 3 12:00:00 GMT+3 2026", 30),
        ("3 Mar 12pm UTC+3", 30),
        ("3 Mar 3am CST -0600", 30),
        ("3 Mar 12:00 PM +0300", 30),
        ("3.3.2026 12.00 UTC+3", 30),
        ("20260303T1200+03", 30),
        ("20260303T0900Z", 30),
        ("2026-03-03T12:00:00.000+03:00", 30),
        ("2026-03-03 24:00+02:00", 43),
        ("2026-03-03 UTC-03", 24),
    ],
)
def test_zones_beside_other_forms_of_time(tmp_path, date, hour):
    assert opening(tmp_path, "2 March 2026 06:00 GMT+3", date) == hour


@pytest.mark.parametrize(
    "zone",
    ["CST", "cet", "MSK+3", "EST-5", "Europe/Berlin", "Etc/GMT+3", "UTC+5.5", "+03:75", "-18:00"],
)
def test_a_zone_with_no_sure_offset_is_named(tmp_path, zone):
    date = f"2026-03-03 12:00 {zone}"
    for arguments in ([date], ["2026-03-02 06:00Z", date]):
        (fault,) = faults_of(dated(tmp_path, *arguments))
        assert f"'{zone}', which is no time zone" in fault


def test_two_zones_must_agree(tmp_path):
    assert "time zone" in faults_of(dated(tmp_path, "2026-03-03 12:00+01:00 UTC+3"))[0]


@pytest.mark.parametrize("date", ["01.03.2027", "1.3.27", "01. 03. 2027", "Mon 01.03.2027 00:00"])
def test_dots_are_day_first_unless_set_otherwise(tmp_path, date):
    assert load(dated(tmp_path, date)).start == datetime(2027, 3, 1)
    assert opening(tmp_path, "2027-01-01", date) == 59 * 24
    assert opening(tmp_path, "2027-01-01", date, "tables: {dates: month-first}") == 2 * 24


def test_dots_give_way_to_other_dates(tmp_path):
    def linked(*dates):
        rows = [f"o{at},diesel,1,{date},9000" for at, date in enumerate(("01.03.2027", *dates))]
        save(tmp_path, "\n".join(["order,material,amount,window_start,window_end", *rows]), "o.csv")
        return dated(tmp_path, "2027-01-01"), [save(tmp_path, "orders: o.csv", "link.yaml")]

    assert load(*linked()).orders["o0"].window[0] == 59 * 24
    assert load(*linked("03.25.2027")).orders["o0"].window[0] == 2 * 24
    doubt = "could be 1 March or 3 January"
    assert doubt in faults_of(*linked("03.25.2027", "25.03.2027"))[0]
    assert doubt in faults_of(*linked("01/03/2027"))[0]
    assert doubt in faults_of(dated(tmp_path, "12.25.2026", "01.03.2027"))[0]
    assert doubt in faults_of(dated(tmp_path, "01.03.2027", "03.25.2027"))[0]


@pytest.mark.parametrize(("serial", "hour"), [("46083", 0), ("46083,25", 6), ("46083.333333", 8)])
def test_a_serial_in_start_is_a_date(tmp_path, serial, hour):
    assert load(dated(tmp_path, serial)).start == datetime(2026, 3, 2, hour)


def test_a_serial_counts_from_the_epoch_of_its_workbook(tmp_path):
    book = tmp_path / "book.xlsx"
    write_scenario(load(save(tmp_path)), book)
    with editing(book) as opened:
        next(row for row in opened["scenario"] if row[0].value == "start")[1].value = 46083.25
    assert load(book).start == datetime(2026, 3, 2, 6)
    with editing(book) as opened:
        opened.epoch = MAC_EPOCH
    assert load(book).start == datetime(2030, 3, 3, 6)


def state_at(folder, start, at):
    files = dated(folder, start), save_schedule(folder / "plan"), "--out", folder / "state.yaml"
    return CliRunner().invoke(app, ["state", *map(str, files), "--at", at], catch_exceptions=False)


@pytest.mark.parametrize("at", ["5.5", "2026-03-02 11:30", "02.03.2026 11:30", "2 Mar 13:30 UTC+3"])
def test_state_at_a_date(tmp_path, at):
    assert state_at(tmp_path, "2026-03-02 06:00+01:00", at).exit_code == 0
    state = read_state(tmp_path / "state.yaml", load(tmp_path / "tiny.yaml"))
    assert (state.time, state.tanks["diesel_tank"].level) == (5.5, pytest.approx(35.2))


@pytest.mark.parametrize(
    ("start", "at", "words"),
    [
        ("null", "2026-03-02 11:30", "has no 'start'"),
        ("2026-03-02", "2026-03-01", "from Mon 2026-03-02 00:00 to before Tue 2026-03-03 00:00"),
        ("2026-03-02", "soon", "not a usable number or date"),
        ("null", "nan", "from hour 0 to before hour 24"),
    ],
)
def test_state_at_no_usable_time(tmp_path, start, at, words):
    result = state_at(tmp_path, start, at)
    assert result.exit_code == 2 and not (tmp_path / "state.yaml").exists()
    assert words in " ".join(result.output.replace("│", " ").split())
