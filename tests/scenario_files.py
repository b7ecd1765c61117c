"""A tiny scenario file, and the faults that edits to it cause."""

from pathlib import Path

import pytest
from ullage.scenarios import InputError, load

TINY = """\
name: tiny
horizon: 24
supplies:
  crude_supply: {material: crude}
units:
  still:
    modes:
      normal:
        rate: [1, 10]
        run_cost: 5
        inputs: {crude: 1}
        outputs: {diesel: 0.8, gas: 0.2}
tanks:
  diesel_tank: {materials: [diesel], capacity: 100, lift_rate: 20, lift_cost: 1}
outlets:
  flare: {material: gas}
connections:
  crude: [{from: crude_supply, to: still}]
  diesel: [{from: still, to: diesel_tank}]
  gas: [{from: still, to: flare}]
orders:
  ship: {material: diesel, amount: [40, 50], window: [10, 20]}
costs: {order_short: 100, early: 10, late: 10}
"""
RUNS = "unit,mode,start,end\nstill,normal,0,6.25\n"
TRANSFERS = """\
source,target,material,start,end,amount
crude_supply,still,crude,0,6.25,50
still,diesel_tank,diesel,0,6.25,40
still,flare,gas,0,6.25,10
diesel_tank,ship,diesel,10,12.5,40
"""


def save(folder: Path, text: str = TINY, name: str = "tiny.yaml") -> Path:
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def save_schedule(folder: Path, runs: str = RUNS, transfers: str = TRANSFERS) -> Path:
    save(folder, runs, "runs.csv")
    save(folder, transfers, "transfers.csv")
    return folder


def faults_of(path: Path | str, overlays=()) -> list[str]:
    with pytest.raises(InputError) as caught:
        load(path, overlays)
    return [str(fault) for fault in caught.value.faults]
