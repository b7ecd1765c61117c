"""The scheduler's morning, with tables and commands only."""

import csv
import shutil
from pathlib import Path
from random import Random

import pytest
import yaml
from support.commands import command, summary
from support.plants import SCHEDULES

PINS = """unit,mode,source,target,start,end,amount
gasoline_blender,,,,150,158,
,,kerosene_tank,kerosene_ship,144,150,54
"""


@pytest.fixture(autouse=True)
def yesterday(tmp_path, monkeypatch):
    shutil.copytree(SCHEDULES / "hydroskimmer", tmp_path / "day0")
    monkeypatch.chdir(tmp_path)
    Path("plant.yaml").write_text("extends: hydroskimmer\n")


def add(**keys):
    Path("plant.yaml").write_text(
        yaml.safe_dump(yaml.safe_load(Path("plant.yaml").read_text()) | keys)
    )


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def gauge(day, noise):
    """Every other tank, as planned but for so much noise."""
    command(f"state plant.yaml day{day - 1} --at {24 * day} --out expected.yaml")
    tanks, draw = yaml.safe_load(Path("expected.yaml").read_text())["tanks"], Random(day)
    read = {
        n: t["level"] * (1 + draw.uniform(-noise, noise))
        for n, t in list(tanks.items())[day % 2 :: 2]
    }
    Path("gauges.csv").write_text("Tank;Level\n" + "".join(f"{n};{v!r}\n" for n, v in read.items()))
    return read


def rolled(day, noise, *more):
    read, before = gauge(day, noise), files(f"day{day - 1}")
    output = command(
        f"roll plant.yaml day{day - 1} --at {24 * day} --gauges gauges.csv --out day{day}",
        *("--work-limit", 0.6, *more),
    )
    assert files(f"day{day - 1}") == before
    opening = yaml.safe_load(Path(f"day{day}/opening-state.yaml").read_text())
    assert {name: opening["tanks"][name]["level"] for name in read} == read
    command(f"audit plant.yaml day{day} --out audited")
    assert summary("audited")["cost"] == pytest.approx(summary(f"day{day}")["cost"])
    assert not any(got["short"] for got in summary("audited")["orders"].values())
    return output, summary(f"day{day}")


def test_five_mornings():
    _, monday = rolled(1, 0.01)
    for row in (row for row in table("day1/reconciliation.csv") if row["measured"]):
        assert float(row["unexplained"]) == pytest.approx(
            float(row["measured"]) - float(row["expected"])
        )
    assert monday["horizon"] == 240 and Path("day1/shift-sheet.html").exists()

    add(orders={"late_naphtha": {"material": "naphtha", "amount": 20, "window": [244, 262]}})
    _, tuesday = rolled(2, 0.01, "--extend", 24)
    assert tuesday["horizon"] == 264 and tuesday["orders"]["late_naphtha"][
        "lifted"
    ] == pytest.approx(20)

    add(events=[{"kind": "delay", "target": "heavy_cargo", "at": 70, "by": 24}])
    output, wednesday = rolled(3, 0.01)
    assert wednesday["first_failure"]["where"] == "heavy_cargo"
    assert "heavy_cargo now discharges" in output
    assert wednesday["receipts"]["heavy_cargo"]["first_start"] >= 120

    Path("pins.csv").write_text(PINS)
    add(pins="pins.csv")
    rolled(4, 0.01)

    output, friday = rolled(5, 0, "--extend", 12)
    assert "The old plan still works" in output and "Nothing changes up to hour 264." in output
    assert (friday["changes"], friday["slight_changes"], friday["horizon"]) == ([], 0, 276)
    command("diff plant.yaml day4 day5 --out changed")
    assert table("changed/changes.csv") == []
    for day in ("day4", "day5"):
        runs = [row for row in table(f"{day}/runs.csv") if row["unit"] == "gasoline_blender"]
        assert all(float(r["end"]) <= 150 + 1e-6 or float(r["start"]) >= 158 - 1e-6 for r in runs)
        rows = [row for row in table(f"{day}/transfers.csv") if row["target"] == "kerosene_ship"]
        spans = [[float(row[key]) for key in ("start", "end", "amount")] for row in rows]
        inside = (max(min(b, 150) - max(a, 144), 0) * amount / (b - a) for a, b, amount in spans)
        assert sum(inside) == pytest.approx(54, abs=1e-3)


def test_an_order_that_is_dropped_keeps_its_past_and_loses_its_future():
    command("roll plant.yaml day0 --at 12 --out day1")
    add(orders={"diesel_ship_1": None, "gasoline_ship_2": None})
    output = command("roll plant.yaml day1 --at 48 --work-limit 0.3 --out day2")
    assert "gasoline_ship_2 no longer loads" in output
    assert not any(
        "ship_2" in r["target"] and "gasoline" in r["target"] for r in table("day2/transfers.csv")
    )
    given = {row["tank"]: float(row["given"]) for row in table("day2/reconciliation.csv")}
    assert given["diesel_1"] + given["diesel_2"] > 0
    command("audit plant.yaml day2 --out audited")
    # Yesterday's plan still loads the one, and its rows for the other are past.
    command("audit plant.yaml day1 --state day2/opening-state.yaml --out audited", status=1)
    assert "gasoline_ship_2" in summary("audited")["violations"][0]["message"]


def test_pins_in_conflict_are_named_after_the_reconciliation():
    add(pins=[{"unit": "crude_unit", "start": 30, "end": 40}])
    output = command("roll plant.yaml day0 --at 24 --out day1", status=1)
    assert "crude_unit stands idle from hour 30 to 40" in output and "must run" in output
    assert len(table("day1/reconciliation.csv")) == 12 and table("day1/runs.csv") == []
    assert "holds no plan" in command("roll plant.yaml day1 --at 48 --out day2", status=2)


@pytest.mark.parametrize(
    ("words", "gauges", "told"),
    [
        ("--at 24", "crude_9,50", "'crude_9' is not the name of a tank"),
        ("--at 24", "crude_1,50\ncrude_1,60", "gauges.csv:3"),
        ("--at 241", "crude_1,50", "The plan runs from hour 0 to hour 240"),
        ("--at -1", "crude_1,50", "The plan runs from hour 0"),
        ("--at nan", "crude_1,50", "The plan runs from hour 0"),
        ("--at 240", "crude_1,50", "Extend it"),
        ("--at 24 --extend -3", "crude_1,50", "at least 0"),
        ("--at 24 --extend 1e9", "crude_1,50", "a horizon is at most"),
        ("--at 24 --out day0", "crude_1,50", "holds yesterday's plan"),
        ("--at 24 --actuals nowhere", "crude_1,50", "is not a folder or a workbook"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(words, gauges, told):
    Path("gauges.csv").write_text(f"tank,level\n{gauges}\n")
    before = files("day0")
    assert told in command(f"roll plant.yaml day0 --gauges gauges.csv {words}", status=2)
    assert files("day0") == before and not Path("out").exists()


def test_a_plan_is_not_rolled_back_nor_under_another_start():
    add(start="2027-03-01 06:00")
    command("roll plant.yaml day0 --out day1 --at", "2027-03-02 06:00")
    assert "runs from Tue 2027-03-02 06:00" in command("roll plant.yaml day1 --at 12", status=2)
    add(start="2027-03-02 06:00")
    assert "counts its hours from 2027-03-01" in command("roll plant.yaml day1 --at 48", status=2)


def test_a_plan_from_hour_zero_does_not_inherit_a_state():
    command("roll plant.yaml day0 --at 24 --out day1")
    command("audit plant.yaml day0 --repair --out day1")
    assert not Path("day1/opening-state.yaml").exists()
    assert not Path("day1/shift-sheet.html").exists()


def test_an_edit_that_cannot_be_kept_is_named():
    shutil.copytree("day0", "edited")
    runs = Path("edited/runs.csv")
    runs.write_text(runs.read_text().replace("crude_unit,distil,0", "crude_unit,distil,5"))
    output = command("audit plant.yaml edited --repair --previous day0", status=1)
    assert "Your edit counts as pinned" in output and "crude_unit stands idle" in output
    assert "add --repair" in command("audit plant.yaml edited --previous day0", status=2)
