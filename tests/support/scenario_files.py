"""Scenario files, a tiny one and a full one, and the faults that edits to them cause."""

from contextlib import contextmanager
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook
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
DEPOT = """\
name: depot
start: 2027-03-01 06:00
horizon: 96
resources:
  berth: {turnaround: 2}
  crew: {capacity: 2, open: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "22:00"}]}
tanks:
  shore: {materials: [diesel], capacity: 900, receipt_rate: 100, lift_rate: 50}
  day: {materials: [diesel], capacity: 200}
outlets:
  rack: {material: diesel, rate: [0, 5]}
connections:
  diesel:
    - {from: shore, to: day, rate: [10, 20], uses: [crew]}
    - {from: day, to: rack}
receipts:
  tanker: {material: diesel, amount: 600, window: [2, 12], uses: [berth]}
orders:
  barge: {material: diesel, amount: 200, window: [24, 32], uses: [berth, crew], after: tanker}
costs: {order_short: 100, receipt_short: 100, late: 10}
"""
TOPPING = """\
name: topping
measure: kbbl
horizon: 24
properties: {density: {measure: kg/m3}, sulfur: {measure: percent, basis: mass}}
crudes:
  sweet:
    margin: 2
    properties: {density: 820, sulfur: 0.25}
    cuts:
      naphtha: {yield: 0.6, properties: {density: 725, sulfur: 0.05}}
      gasoil: {yield: 0.4, properties: {density: 845, sulfur: 0.5}}
  sour:
    margin: 5.5
    properties: {density: 880, sulfur: 2.8}
    cuts:
      naphtha: {yield: 0.225, properties: {density: 715, sulfur: 0.1}}
      gasoil: {yield: 0.775, properties: {density: 857, sulfur: 3.4}}
materials: {diesel: {specs: {sulfur: {max: 0.1}}}}
tanks:
  shore: {materials: crude, standing: true, receipt_rate: 20}
  charge: {materials: crude, standing: true, initial: 90, initial_crudes: sweet}
  rundown: {materials: gasoil}
units:
  tower:
    modes:
      distil: {rate: [0, 4], inputs: {crude: 1}, assay: true, feed_specs: {sulfur: {max: 2}}}
  treater:
    modes:
      treat:
        rate: [0, 3]
        inputs: {gasoil: 1}
        outputs: {diesel: 0.98, gas: 0.02}
        output_properties: {diesel: {sulfur: {feed: 0.02}, density: {base: 835}}}
outlets: {rail: {material: naphtha}, rack: {material: diesel}, flare: {material: gas}}
connections:
  crude: [{from: shore, to: charge}, {from: charge, to: tower}]
  naphtha: [{from: tower, to: rail}]
  gasoil: [{from: tower, to: rundown}, {from: rundown, to: treater}]
  diesel: [{from: treater, to: rack}]
  gas: [{from: treater, to: flare}]
receipts:
  cargo: {material: crude, crude: sour, amount: 50, window: [0, 9], short_cost: 9}
"""
RUNS = "unit,mode,start,end\nstill,normal,0,6.25\n"
TRANSFERS = """\
source,target,material,start,end,amount
crude_supply,still,crude,0,6.25,50
still,diesel_tank,diesel,0,6.25,40
still,flare,gas,0,6.25,10
diesel_tank,ship,diesel,10,12.5,40
"""
# Uses every key of the schema, which a test sees to.
EVERYTHING = """\
format: 1
name: everything
measure: t
start: 2026-03-02 06:00
horizon: 48
objective: makespan
period: 8
tables: {dates: day-first, decimal: comma}
properties:
  density: {measure: kg/m3}
  sulfur: {basis: mass}
  rvp: {index: power, exponent: 1.25}
  flash: {index: flash, measure: degC}
materials:
  crude: {properties: {density: 850, sulfur: 9}}
  diesel: {grade: 2, specs: {sulfur: {min: 1, max: 15}}}
  oil: {grade: 1}
crudes:
  brent:
    margin: 3
    properties: {density: 835, sulfur: 4}
    cuts: {top: {yield: 0.25}, tar: {yield: 0.75, properties: {density: 930, sulfur: 6}}}
  maya:
    properties: {density: 920, sulfur: 33}
    cuts: {top: {yield: 0.1}, tar: {yield: 0.9, properties: {density: 995, sulfur: 37}}}
supplies:
  field: {material: raw, crude: brent}
  well: {material: crude, max_rate: 12.125, price: 2, properties: {rvp: 3, flash: 40}, max: 9}
outlets:
  flare: {material: gas, min: 1, price: -0.5, max: 90, rate: [0.1, 3]}
  rail: {material: top}
  road: {material: tar}
markets:
  town: {backorder_cost: {soap: 7}}
resources:
  berth: {turnaround: 1.5}
  crew: {capacity: 2.5, open: [{days: [mon, tue], from: "07:30", to: "02:00"}]}
units:
  still:
    initial: {mode: light, rate: 4}
    start_cost: 6
    min_down: 3
    rate_change_cost: 0.7
    min_run: 2
    blender: true
    must_run: true
    use_cost: 3
    changeovers: [{from: light, to: [heavy], cost: 4, time: 0.5}]
    modes:
      light: {rate: [1, 10], inputs: {crude: 1}, outputs: {diesel: [0.7, 0.8], gas: 0.2}}
      heavy: {rate: 5, inputs: {crude: 1}, outputs: {oil: 1}, run_cost: 5, amount_cost: 0.1}
  kettle:
    modes:
      boil:
        batch: [2, 20]
        duration: 2
        duration_per_amount: 0.05
        release: {soap: 1}
        inputs: {oil: 1}
        outputs: {soap: 1}
        uses: {crew: 2}
        sources: swing
  tower:
    modes:
      distil:
        rate: [0, 8]
        inputs: {raw: 1}
        assay: true
        swing: 0.04
        feed_specs: {sulfur: {max: 14}}
        output_properties: {top: {density: {base: -90, feed: 0.95}}}
tanks:
  farm:
    materials: raw
    initial: 70
    initial_crudes: {brent: 0.375, maya: 0.625}
    standing: yes
    receipt_rate: 7
  spare: {materials: [raw], standing: yes}
  swing:
    materials: [diesel, oil]
    capacity: 100
    min_level: 1
    initial: {diesel: 10}
    initial_properties: {sulfur: 8}
    standing: true
    settle: 1
    lift_rate: 20
    lift_cost: 1
    use_cost: 2
    max_heel: 5
    receipt_rate: 15
    closing: [30, 60]
    value: 0.30000000000000004
    changeovers: [{from: diesel, to: oil, cost: 1}]
  bin: {materials: soap, holding_cost: 0.2}
stocks:
  bin: {level: 4, material: soap, properties: {density: 990}}
  spare: {level: 7, crudes: {maya: 1}}
connections:
  raw: [{from: [field, farm, spare], to: tower}]
  top: [{from: tower, to: rail}]
  tar: [{from: tower, to: road}]
  crude: [{from: well, to: still}]
  diesel: [{from: still, to: swing, rate: [0.5, 3], start_cost: 2, uses: berth}]
  gas: [{from: still, to: flare}]
  oil: [{from: still, to: swing}, {from: swing, to: kettle}]
  soap: [{from: kettle, to: bin}, {from: bin, to: town, cost: 2, transit: 8}]
receipts:
  cargo: {material: oil, amount: 6, window: [03/03/2026 08:00, 30], properties: {sulfur: 40}}
  tanker: {material: raw, crude: maya, amount: 14, window: [1, 9]}
orders:
  ship:
    material: diesel
    amount: [40, 50]
    window: [03/03/2026 06:10, 40.123456789]
    arrives: 2026-03-03 05:00
    tanks: [swing]
    rate: [6, 18]
    unbroken: true
    after: cargo
    uses: [berth, crew]
    late_cost: 9
    short_cost: 11
demand:
  - {period: 1, market: town, material: soap, amount: 5}
  - {period: 3, market: town, material: soap, amount: 6.5}
costs:
  order_short: 1
  order_over: 2
  outlet_short: 3
  early: 4
  late: 5
  downgrade: 6
  heel_excess: 7
  full_tank: 8
  off_spec: 0
  giveaway: {sulfur: 0.1}
  receipt_short: 9
  closing: 10
events:
  - {kind: outage, target: kettle, at: 1, known: 0, duration: 2, loses_batch: true}
  - {kind: derate, target: still, at: 2026-03-02 08:20, duration: 2, factor: 0.5}
  - {kind: delay, target: ship, at: 3, by: 2}
  - {kind: level, target: swing, at: 4, by: -2}
  - {kind: order, target: rush, at: 5, order: {material: oil, amount: 5, window: [9, 12]}}
  - {kind: cancel, target: rush, at: 6}
  - {kind: yield, target: still, at: 7, duration: 1, material: diesel, factor: 0.9}
  - {kind: demand, target: town, at: 8, material: soap, periods: [2, 3], amount: 4}
  - {kind: demand, target: town, at: 8, factor: 1}
  - {kind: drift, target: crude, at: 9, property: sulfur, by: 2, duration: 3}
  - {kind: lab, target: swing, at: 10, properties: {sulfur: 12}}
  - {kind: receipt, target: spot, at: 11, receipt: {material: oil, amount: 3, window: [20, 22]}}
  - {kind: lab, target: farm, at: 12, crudes: {brent: 0.5, maya: 0.5}}
pins:
  - {unit: still, mode: light, target: swing, start: 2026-03-02 06:30, end: 1.5}
  - {source: farm, target: tower, start: 0, end: 1, amount: 3}
rolling:
  window: 24
  interval: 8
  frozen: 2
  least_gap: 1
  delay: 0.5
  triggers: [tank, unit.outage]
  thresholds: {tank: {hours: 1, amount: 2}, unit: {}}
  change_price: 3
  least_gain: 0.05
margins: {stock: 0.1, time: 2}
uncertainty:
  trips: {kind: outage, targets: [still, kettle], every: 90, duration: [1, 4], loses_batch: true}
  sour: {kind: drift, targets: crude, every: 80, duration: 5, by: [-1, 2], property: sulfur}
  sales: {kind: demand, factor: [0.5, 1.5], chance: 0.3, material: soap, notice: [8, 16]}
  mix_up: {kind: receipt, crudes: [brent]}
  no_show: {kind: cancel, chance: 1}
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
    return faults_from(load, path, overlays)


def faults_from(read, *arguments) -> list[str]:
    with pytest.raises(InputError) as caught:
        read(*arguments)
    return [str(fault) for fault in caught.value.faults]


def save_workbook(path: Path, **sheets) -> Path:
    """A workbook as another program would write it, with the given rows on each sheet."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@contextmanager
def editing(path: Path):
    book = load_workbook(path)
    yield book
    book.save(path)


def rows_of(path: Path | str, sheet: str) -> list[dict]:
    headings, *rows = load_workbook(path)[sheet].values
    return [dict(zip(headings, row, strict=True)) for row in rows]
