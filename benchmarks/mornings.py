"""Five mornings of `ullage roll`, each a whole command with its default effort."""

import json
import subprocess
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import ullage
import yaml
from commands import Rows
from ullage.sim import state_at

# Gauges are off by up to this share of the level.
NOISE = 0.01
# By plant and morning, what is added to the scenario. Each morning adds a day to the horizon.
NEWS: dict[str, dict[int, dict[str, Any]]] = {
    "small-refinery": {
        2: {"orders": {"DSL5": {"material": "ulsd", "amount": 30000, "window": [264, 288]}}},
        3: {"events": [{"kind": "delay", "target": "GAS2", "at": 70, "by": 18}]},
        4: {
            "pins": [
                {"unit": "blender", "start": 126, "end": 138},
                {"source": "F1", "target": "FO2", "start": 204, "end": 220, "amount": 80000},
            ]
        },
    },
    "hydroskimmer": {
        2: {"orders": {"extra": {"material": "residue", "amount": 60, "window": [260, 284]}}},
        3: {"events": [{"kind": "delay", "target": "heavy_cargo", "at": 70, "by": 24}]},
        4: {
            "pins": [
                {"unit": "gasoline_blender", "start": 150, "end": 158},
                {"source": "kerosene_tank", "target": "kerosene_ship", "start": 150, "end": 156},
            ]
        },
    },
}
TOLD = {1: "", 2: ", a new order", 3: ", a late ship", 4: ", two pins"}


def _timed(*words: object) -> float:
    started = perf_counter()
    subprocess.run(
        [sys.executable, "-m", "ullage", *map(str, words)], check=True, capture_output=True
    )
    return perf_counter() - started


def _write_gauges(scenario: Path, plan: Path, at: float, noise: float, draw: Random) -> Path:
    saved = ullage.read_plan(plan, ullage.load(scenario))
    tanks = saved.scenario.plant.tanks
    state = state_at(saved.scenario.known_at(at), saved.schedule, at, saved.state)
    levels = {n: t.level * (1 + draw.uniform(-noise, noise)) for n, t in state.tanks.items()}
    rows = (f"{name},{min(level, tanks[name].capacity)!r}\n" for name, level in levels.items())
    (path := plan.with_name("gauges.csv")).write_text("tank,level\n" + "".join(rows))
    return path


def five_mornings() -> Rows:
    yield "plant", "morning", "changes", "slight", "orders short or late", "seconds", "longest"
    for name, news in NEWS.items():
        runs = [list(_week(name, news, seed)) for seed in range(3)]
        for day, own in enumerate(zip(*runs, strict=True), 1):
            *counts, seconds = zip(*own, strict=True)
            told = f"noisy gauges{TOLD[day]}" if day in TOLD else "gauges that agree"
            ranges = (" to ".join(dict.fromkeys(map(str, (min(c), max(c))))) for c in counts)
            yield name, told, *ranges, sorted(seconds)[1], max(seconds)


def _week(name: str, news: dict[int, dict[str, Any]], seed: int) -> Rows:
    own = [vars(event) | {"kind": event.kind} for event in ullage.load(name).events]
    keys, draw = {"extends": name}, Random(seed)
    with TemporaryDirectory() as folder:
        scenario, plan = Path(folder, "plant.yaml"), Path(folder, "day0")
        _timed("solve", name, "--time-limit", 10, "--seed", seed, "--out", plan)
        for day in range(1, 6):
            added = news.get(day, {})
            keys |= added | ({"events": own + added["events"]} if "events" in added else {})
            scenario.write_text(yaml.safe_dump(keys))
            gauges = _write_gauges(scenario, plan, 24 * day, NOISE * (day in TOLD), draw)
            words = "roll", scenario, plan, "--at", 24 * day, "--gauges", gauges, "--extend", 24
            seconds = _timed(*words, "--out", plan := Path(folder, f"day{day}"))
            summary = json.loads((plan / "summary.json").read_text())
            missed = sum(bool(got["short"] or got["late"]) for got in summary["orders"].values())
            yield len(summary["changes"]), summary["slight_changes"], missed, seconds
