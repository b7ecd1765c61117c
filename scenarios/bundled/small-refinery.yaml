# A refinery of 48,000 barrels a day, with a must-run crude unit behind standing tanks.
# All figures are invented. A ship is written as a tank that is out until it arrives, the jetty as a
# blender, and the crude mix as three modes.
format: 1
name: small-refinery
measure: bbl
start: 2027-03-01 06:00
horizon: 2027-03-11 06:00
properties:
  sulfur: {measure: ppm}
  RON: {}
  RVP: {measure: psi, index: vapour_pressure}
materials:
  lsr: {properties: {RON: 70, RVP: 11}}
  reformate: {properties: {RON: 99, RVP: 3.5}}
  butane: {properties: {RON: 93, RVP: 52}}
  gasoline: {specs: {RON: {min: 91}, RVP: {max: 9}}}
  go_sweet: {properties: {sulfur: 2000}}
  go_sour: {properties: {sulfur: 12000}}
  gasoil: {specs: {sulfur: {max: 8000}}}
  ulsd: {properties: {sulfur: 8}, specs: {sulfur: {max: 10}}}
  res_sweet: {properties: {sulfur: 6000}}
  res_sour: {properties: {sulfur: 38000}}
  fuel_oil: {specs: {sulfur: {max: 30000}}}
supplies:
  butane_sphere: {material: butane, max_rate: 100, price: 45}
outlets:
  fuel_gas: {material: gas}
tanks:
  MT_Sweet: {materials: [sweet], capacity: 200000, initial: 200000, value: -20}
  MT_Sour: {materials: [sour], capacity: 220000, initial: 220000, value: -20}
  T1: {materials: [sweet], capacity: 250000, min_level: 20000, initial: 170000, standing: true, settle: 8}
  T2: {materials: [sweet], capacity: 250000, min_level: 20000, initial: 30000, standing: true, settle: 8}
  T3: {materials: [sour], capacity: 250000, min_level: 20000, initial: 190000, standing: true, settle: 8}
  T4: {materials: [sour], capacity: 250000, min_level: 20000, initial: 25000, standing: true, settle: 8}
  T_LSR: {materials: [lsr], capacity: 25000, min_level: 2000, initial: 10000}
  T_HN: {materials: [naphtha], capacity: 40000, min_level: 3000, initial: 18000}
  T_REF: {materials: [reformate], capacity: 50000, min_level: 3000, initial: 22000}
  T_GO: {materials: [gasoil], capacity: 60000, min_level: 5000, initial: 25000, initial_properties: {sulfur: 6500}}
  G1: {materials: [gasoline], capacity: 50000, min_level: 3000, initial: 38000, initial_properties: {RON: 91.4, RVP: 8.7}, standing: true, settle: 6, lift_rate: 5000, lift_cost: 200}
  G2: {materials: [gasoline], capacity: 50000, min_level: 3000, initial: 6000, initial_properties: {RON: 91.4, RVP: 8.7}, standing: true, settle: 6, lift_rate: 5000, lift_cost: 200}
  D1: {materials: [ulsd], capacity: 80000, min_level: 5000, initial: 55000, standing: true, settle: 4, lift_rate: 5000, lift_cost: 200}
  D2: {materials: [ulsd], capacity: 80000, min_level: 5000, initial: 10000, standing: true, settle: 4, lift_rate: 5000, lift_cost: 200}
  F1: {materials: [fuel_oil], capacity: 160000, min_level: 10000, initial: 70000, initial_properties: {sulfur: 22000}, lift_rate: 5000, lift_cost: 200}
units:
  jetty:
    blender: true
    min_run: 4
    modes:
      sweet: {rate: [8000, 15000], inputs: {sweet: 1}, outputs: {sweet: 1}, run_cost: 2000}
      sour: {rate: [8000, 15000], inputs: {sour: 1}, outputs: {sour: 1}, run_cost: 2000}
  cdu:
    must_run: true
    min_run: 24
    changeovers:
      - {from: sour30, to: [sour50, sour70], cost: 3000}
      - {from: sour50, to: [sour30, sour70], cost: 3000}
      - {from: sour70, to: [sour30, sour50], cost: 3000}
    modes:
      # sweet yields gas .02 lsr .08 naphtha .20 gasoil .42 resid .28; sour .02 .05 .14 .34 .45
      sour30: {rate: [1500, 2100], inputs: {sweet: 0.7, sour: 0.3}, outputs: {gas: 0.02, lsr: 0.071, naphtha: 0.182, go_sweet: 0.294, go_sour: 0.102, res_sweet: 0.196, res_sour: 0.135}}
      sour50: {rate: [1500, 2100], inputs: {sweet: 0.5, sour: 0.5}, outputs: {gas: 0.02, lsr: 0.065, naphtha: 0.17, go_sweet: 0.21, go_sour: 0.17, res_sweet: 0.14, res_sour: 0.225}}
      sour70: {rate: [1500, 2100], inputs: {sweet: 0.3, sour: 0.7}, outputs: {gas: 0.02, lsr: 0.059, naphtha: 0.158, go_sweet: 0.126, go_sour: 0.238, res_sweet: 0.084, res_sour: 0.315}}
  go_rundown:
    modes:
      mix: {rate: [0, 1000], inputs: {go_sweet: [0, 1], go_sour: [0, 1]}, outputs: {gasoil: 1}}
  res_rundown:
    modes:
      mix: {rate: [0, 1000], inputs: {res_sweet: [0, 1], res_sour: [0, 1]}, outputs: {fuel_oil: 1}}
  hds:
    must_run: true
    modes:
      normal: {rate: [450, 850], inputs: {gasoil: 1}, outputs: {ulsd: 0.98, gas: 0.02}}
  reformer:
    must_run: true
    modes:
      normal: {rate: [220, 380], inputs: {naphtha: 1}, outputs: {reformate: 0.84, gas: 0.16}}
  blender:
    blender: true
    min_run: 6
    modes:
      regular: {rate: [1500, 3000], inputs: {lsr: [0, 0.4], reformate: [0.5, 1], butane: [0, 0.06]}, outputs: {gasoline: 1}, run_cost: 1000}
connections:
  sweet: [{from: MT_Sweet, to: jetty}, {from: jetty, to: [T1, T2]}, {from: [T1, T2], to: cdu}]
  sour: [{from: MT_Sour, to: jetty}, {from: jetty, to: [T3, T4]}, {from: [T3, T4], to: cdu}]
  gas: [{from: [cdu, hds, reformer], to: fuel_gas}]
  lsr: [{from: cdu, to: T_LSR}, {from: T_LSR, to: blender}]
  naphtha: [{from: cdu, to: T_HN}, {from: T_HN, to: reformer}]
  reformate: [{from: reformer, to: T_REF}, {from: T_REF, to: blender}]
  butane: [{from: butane_sphere, to: blender}]
  go_sweet: [{from: cdu, to: go_rundown}]
  go_sour: [{from: cdu, to: go_rundown}]
  res_sweet: [{from: cdu, to: res_rundown}]
  res_sour: [{from: cdu, to: res_rundown}]
  gasoil: [{from: go_rundown, to: T_GO}, {from: T_GO, to: hds}]
  ulsd: [{from: hds, to: [D1, D2]}]
  fuel_oil: [{from: res_rundown, to: F1}]
  gasoline: [{from: blender, to: [G1, G2]}]
orders:
  GAS1: {material: gasoline, amount: 30000, window: [2027-03-02 08:00, 2027-03-02 22:00]}
  GAS2: {material: gasoline, amount: 30000, window: [2027-03-05 08:00, 2027-03-05 22:00]}
  GAS3: {material: gasoline, amount: 30000, window: [2027-03-09 08:00, 2027-03-09 22:00]}
  DSL1: {material: ulsd, amount: 45000, window: [2027-03-02 06:00, 2027-03-03 06:00]}
  DSL2: {material: ulsd, amount: 45000, window: [2027-03-05 06:00, 2027-03-06 06:00]}
  DSL3: {material: ulsd, amount: 40000, window: [2027-03-07 12:00, 2027-03-08 12:00]}
  DSL4: {material: ulsd, amount: 40000, window: [2027-03-10 00:00, 2027-03-11 00:00]}
  FO1: {material: fuel_oil, amount: 80000, window: [2027-03-04 06:00, 2027-03-05 12:00]}
  FO2: {material: fuel_oil, amount: 80000, window: [2027-03-09 06:00, 2027-03-10 12:00]}
costs: {order_short: 30, order_over: 30, early: 2000, late: 1500}
events:
  - {kind: outage, target: MT_Sweet, at: 0, duration: 60, known: 0}   # arrives 3 Mar 18:00
  - {kind: outage, target: MT_Sour, at: 0, duration: 120, known: 0}   # arrives 6 Mar 06:00
