"""With a `start`, no message gives a time as an hour."""

import ast
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from random import Random

import pytest
import ullage
from support.histories import random_case, random_events
from support.kitchens import bake, kitchen, knead, lot, random_surprises
from support.plants import event, plan
from support.scenario_files import EVERYTHING, save
from typer.testing import CliRunner
from ullage.cli.app import app
from ullage.network import Outage
from ullage.sim.alerts import describe

START = datetime(2027, 3, 1, 6)
HOUR = re.compile(r".{0,60}\b[Hh]ours? +-?\d.{0,20}")
DATE = re.compile(r"\b[A-Z][a-z]{2} 2027-03-\d\d \d\d:\d\d")
DATED = """\
start: 2027-03-01 06:00
horizon: 24
supplies: {well: {material: crude}}
units: {still: {modes: {normal: {rate: [1, 5], inputs: {crude: 1}, outputs: {diesel: 1}}}}}
tanks: {T: {materials: [diesel], capacity: 40, lift_rate: 20, standing: true, settle: 2}}
connections: {crude: [{from: well, to: still}], diesel: [{from: still, to: T}]}
orders:
  ship: {material: diesel, amount: 30, window: [12, 16]}
  early: {material: diesel, amount: 30, window: [1, 4]}
costs: {order_short: 9, late: 50, early: 50}
events:
  - {kind: derate, target: still, at: 20, known: 0, duration: 2, factor: 0.5}
  - {kind: outage, target: still, at: 3, duration: 2}
  - {kind: cancel, target: ship, at: 15}
"""
TRANSFERS = """\
source,target,material,start,end,amount
well,still,crude,0,10,50
still,T,diesel,0,10,50
T,ship,diesel,11,26,30
"""


def test_no_message_is_built_from_an_hour_but_by_the_module_of_dates():
    package, found = Path(ullage.__file__).parent, []
    for folder in ("network", "sim", "scheduler", "scenarios", "report", "cli"):
        for path in (package / folder).rglob("*.py"):
            text = path.read_text(encoding="utf-8")
            if path != package / "network" / "dates.py" and re.search(r"[Hh]ours? [{%]", text):
                strings = (n for n in ast.walk(ast.parse(text)) if isinstance(n, ast.Constant))
                ends = (
                    n for n in strings if re.search(r"\b[Hh]ours? ($|\{|%[a-z.])", str(n.value))
                )
                found += [f"{path}:{node.lineno}" for node in ends]
    assert not found, "use network.dates.time_text"


def test_the_simulator_gives_dates():
    messages = set()
    for seed in range(25):
        draw = Random(seed)
        scenario, schedule = random_case(draw)
        events = random_events(scenario, draw)
        if seed % 5 == 0:
            scenario, events = kitchen([10], mixer={}), random_surprises(draw)
            events = tuple(one for one in events if one.target != "rack")
            schedule = plan(knead(0), bake(1), bake(15), lot("mill mixer flour", 1, 2))
        scenario = replace(scenario, events=events, start=START)
        found = ullage.audit(scenario, schedule).violations
        messages |= {one.message for one in (*found, *ullage.operate(scenario, schedule).alerts)}
    assert not [message for message in messages if HOUR.search(message)]
    dated = " ".join(filter(DATE.search, messages))
    kinds = ("is out", "will run dry", "planned for", "other than", "ends after", "wants")
    assert [kind for kind in kinds if kind not in dated] == []


def test_each_kind_of_event_is_described_with_dates(tmp_path):
    events = ullage.load(save(tmp_path, EVERYTHING)).events
    assert len({one.kind for one in events}) == 11
    assert not [one for one in events if HOUR.search(describe(one, START))]
    trip = event(Outage, "still", 3, duration=24.5)
    assert describe(trip, START) == "still is out from Mon 2027-03-01 09:00 to Tue 2027-03-02 09:30"
    assert describe(trip, None) == "still is out from hour 3 to 27.5"


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("check plant.yaml", 0),
        ("solve plant.yaml --work-limit 0.05 --out out", 0),
        ("solve plant.yaml --work-limit 0.05 --with quick.yaml --out out", 1),
        ("solve plant.yaml --state late.yaml", 2),
        ("audit plant.yaml plan --repair --work-limit 0.05 --out out", 0),
        ("audit plant.yaml plan --hindsight --out out", 1),
        ("run plant.yaml --work-limit 0.03 --window 12 --out out", 0),
        ("state plant.yaml plan --at 30", 2),
    ],
)
def test_no_command_shows_an_hour(tmp_path, monkeypatch, line, status):
    monkeypatch.chdir(tmp_path)
    save(tmp_path, DATED, "plant.yaml")
    save(tmp_path, "objective: makespan\nhorizon: 22\norders: {ship: {amount: 900}}", "quick.yaml")
    save(tmp_path, "time: 30\ntanks: {T: {level: 1, last_fill: 31}}", "late.yaml")
    save(tmp_path, "unit,mode,start,end\nstill,normal,0,10", "plan/runs.csv")
    save(tmp_path, TRANSFERS, "plan/transfers.csv")
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    shown = " ".join(result.output.split())
    assert DATE.search(shown) and not HOUR.findall(shown)
    for path in Path("out").glob("*.*") if Path("out").exists() else ():
        if path.suffix in (".csv", ".json", ".html"):
            text = re.sub(r"<script>.{500000,}?</script>", "", path.read_text("utf-8"), flags=re.S)
            assert not re.findall(r"\b[Hh]ours? +-?\d.{0,40}", text), path
