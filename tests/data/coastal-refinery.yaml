# A small refinery from ship to ship over ten days, with one berth. All figures are assumed.
format: 1
name: coastal-refinery
measure: kbbl
horizon: 240

resources:
  berth: {turnaround: 3}
  crude_header: {capacity: 2}

supplies:
  butane_supply: {material: butane, max_rate: 0.3}

outlets:
  lpg_rack: {material: lpg}
  fuel_main: {material: fuel_gas}
  diesel_rack: {material: diesel, rate: [0.15, 0.2]}

units:
  crude_unit:
    must_run: true
    initial: {mode: distil, rate: 3.6}
    rate_change_cost: 20
    modes:
      distil: {rate: [2.4, 4], inputs: {crude: 1}, outputs: {lpg: 0.02, naphtha: 0.22, kerosene: 0.13, gasoil: 0.27, residue: 0.36}}
  hydrotreater:
    initial: {mode: treat, rate: 1}
    start_cost: 40
    rate_change_cost: 10
    modes:
      treat: {rate: [0.6, 1.2], inputs: {gasoil: 1}, outputs: {diesel: 0.98, fuel_gas: 0.02}}
  reformer:
    initial: {mode: reform, rate: 0.6}
    start_cost: 60
    min_down: 48
    min_run: 24
    modes:
      reform: {rate: [0.6, 0.9], inputs: {naphtha: 1}, outputs: {reformate: 0.82, lpg: 0.12, fuel_gas: 0.06}}
  gasoline_blender:
    blender: true
    min_run: 4
    modes:
      regular: {rate: [2, 5], inputs: {reformate: [0.5, 0.9], naphtha: [0, 0.4], butane: [0, 0.08]}, outputs: {gasoline: 1}, run_cost: 5}

tanks:
  crude_1: {materials: [crude], capacity: 340, min_level: 20, initial: 230, standing: true, settle: 12, receipt_rate: 25}
  crude_2: {materials: [crude], capacity: 340, min_level: 20, initial: 240, standing: true, settle: 12, receipt_rate: 25}
  crude_3: {materials: [crude], capacity: 340, min_level: 20, initial: 200, standing: true, settle: 12, receipt_rate: 25}
  crude_4: {materials: [crude], capacity: 340, min_level: 20, initial: 40, standing: true, settle: 12, receipt_rate: 25}
  naphtha_tank: {materials: [naphtha], capacity: 110, min_level: 5, initial: 45, lift_rate: 8, closing: [30, 60]}
  reformate_tank: {materials: [reformate], capacity: 45, min_level: 3, initial: 25, closing: [15, 35]}
  gasoil_tank: {materials: [gasoil], capacity: 60, min_level: 5, initial: 25, closing: [15, 35]}
  gasoline_tank: {materials: [gasoline], capacity: 90, min_level: 5, initial: 80, standing: true, settle: 4, lift_rate: 10, closing: [50, 85]}
  kerosene_tank: {materials: [kerosene], capacity: 160, min_level: 10, initial: 60, lift_rate: 10, closing: [40, 80]}
  diesel_1: {materials: [diesel], capacity: 110, min_level: 5, initial: 90, standing: true, settle: 4, lift_rate: 10, closing: [15, 95]}
  diesel_2: {materials: [diesel], capacity: 110, min_level: 5, initial: 30, standing: true, settle: 4, lift_rate: 10, closing: [15, 95]}
  diesel_3: {materials: [diesel], capacity: 40, min_level: 2, initial: 20, standing: true, settle: 4, closing: [10, 40]}
  fuel_oil_tank: {materials: [residue], capacity: 260, min_level: 10, initial: 130, lift_rate: 12, closing: [100, 160]}

connections:
  crude: [{from: [crude_1, crude_2, crude_3, crude_4], to: crude_unit, rate: [0.5, 4], start_cost: 10, uses: [crude_header]}]
  lpg: [{from: [crude_unit, reformer], to: lpg_rack}]
  naphtha: [{from: crude_unit, to: naphtha_tank}, {from: naphtha_tank, to: [reformer, gasoline_blender]}]
  kerosene: [{from: crude_unit, to: kerosene_tank}]
  gasoil: [{from: crude_unit, to: gasoil_tank}, {from: gasoil_tank, to: hydrotreater}]
  residue: [{from: crude_unit, to: fuel_oil_tank}]
  diesel: [{from: hydrotreater, to: [diesel_1, diesel_2, diesel_3]}, {from: [diesel_1, diesel_2, diesel_3], to: diesel_rack, start_cost: 1}]
  fuel_gas: [{from: [hydrotreater, reformer], to: fuel_main}]
  reformate: [{from: reformer, to: reformate_tank}, {from: reformate_tank, to: gasoline_blender}]
  butane: [{from: butane_supply, to: gasoline_blender}]
  gasoline: [{from: gasoline_blender, to: gasoline_tank}]

receipts:
  cargo_1: {material: crude, amount: 290, window: [24, 42], rate: [10, 25], unbroken: true, uses: [berth], late_cost: 2}
  cargo_2: {material: crude, amount: 280, window: [96, 114], rate: [10, 25], unbroken: true, uses: [berth], late_cost: 2}
  cargo_3: {material: crude, amount: 290, window: [168, 186], rate: [10, 25], unbroken: true, uses: [berth], late_cost: 2}

orders:
  diesel_ship_1: {material: diesel, amount: [62, 70], window: [18, 30], arrives: 18, rate: [4, 10], unbroken: true, uses: [berth]}
  fuel_oil_ship_1: {material: residue, amount: [160, 175], window: [48, 68], arrives: 48, rate: [4, 12], unbroken: true, uses: [berth]}
  naphtha_ship: {material: naphtha, amount: [48, 55], window: [54, 68], arrives: 54, rate: [4, 8], unbroken: true, uses: [berth]}
  diesel_ship_2: {material: diesel, amount: [62, 70], window: [86, 104], arrives: 86, rate: [4, 10], unbroken: true, uses: [berth]}
  gasoline_ship_1: {material: gasoline, amount: [63, 70], window: [90, 106], arrives: 90, rate: [4, 10], unbroken: true, uses: [berth]}
  kerosene_ship: {material: kerosene, amount: [105, 115], window: [132, 152], arrives: 132, rate: [4, 10], unbroken: true, uses: [berth]}
  diesel_ship_3: {material: diesel, amount: [62, 70], window: [160, 174], arrives: 160, rate: [4, 10], unbroken: true, uses: [berth]}
  fuel_oil_ship_2: {material: residue, amount: [160, 175], window: [176, 196], arrives: 176, rate: [4, 12], unbroken: true, uses: [berth]}
  gasoline_ship_2: {material: gasoline, amount: [63, 70], window: [196, 212], arrives: 196, rate: [4, 10], unbroken: true, uses: [berth]}

costs: {order_short: 100, order_over: 100, receipt_short: 100, outlet_short: 100, late: 1, closing: 20}
