# Three kettles and a filling line, on day shifts over five working days.
# All figures are invented. Nights and the weekend are written as outages.
format: 1
name: filling-plant
measure: m3
start: 2027-03-04 06:00
horizon: 2027-03-10 18:00
supplies:
  base_oil: {material: base}
  additives: {material: additive}
units:
  K1:
    changeovers:
      - {from: hyd46, to: [eng15w40, gear90], time: 0.5, cost: 50}
      - {from: eng15w40, to: gear90, time: 0.5, cost: 50}
      - {from: eng15w40, to: hyd46, time: 1.5, cost: 250}
      - {from: gear90, to: [hyd46, eng15w40], time: 2, cost: 400}
    modes:
      hyd46: {batch: [8, 20], duration: 3, inputs: {base: 0.98, additive: 0.02}, outputs: {hyd46: 1}, run_cost: 150}
      eng15w40: {batch: [8, 20], duration: 4, inputs: {base: 0.85, additive: 0.15}, outputs: {eng15w40: 1}, run_cost: 150}
      gear90: {batch: [8, 20], duration: 5, inputs: {base: 0.92, additive: 0.08}, outputs: {gear90: 1}, run_cost: 150}
  K2:
    changeovers:
      - {from: hyd46, to: [eng15w40, gear90], time: 0.5, cost: 50}
      - {from: eng15w40, to: gear90, time: 0.5, cost: 50}
      - {from: eng15w40, to: hyd46, time: 1.5, cost: 250}
      - {from: gear90, to: [hyd46, eng15w40], time: 2, cost: 400}
    modes:
      hyd46: {batch: [5, 12], duration: 3, inputs: {base: 0.98, additive: 0.02}, outputs: {hyd46: 1}, run_cost: 150}
      eng15w40: {batch: [5, 12], duration: 4, inputs: {base: 0.85, additive: 0.15}, outputs: {eng15w40: 1}, run_cost: 150}
      gear90: {batch: [5, 12], duration: 5, inputs: {base: 0.92, additive: 0.08}, outputs: {gear90: 1}, run_cost: 150}
  K3:
    changeovers:
      - {from: hyd46, to: [eng15w40, gear90], time: 0.5, cost: 50}
      - {from: eng15w40, to: gear90, time: 0.5, cost: 50}
      - {from: eng15w40, to: hyd46, time: 1.5, cost: 250}
      - {from: gear90, to: [hyd46, eng15w40], time: 2, cost: 400}
    modes:
      hyd46: {batch: [2, 6], duration: 3, inputs: {base: 0.98, additive: 0.02}, outputs: {hyd46: 1}, run_cost: 150}
      eng15w40: {batch: [2, 6], duration: 4, inputs: {base: 0.85, additive: 0.15}, outputs: {eng15w40: 1}, run_cost: 150}
      gear90: {batch: [2, 6], duration: 5, inputs: {base: 0.92, additive: 0.08}, outputs: {gear90: 1}, run_cost: 150}
  filler:
    min_run: 1
    changeovers:
      - {from: hyd46, to: [eng15w40, gear90], time: 0.5, cost: 50}
      - {from: eng15w40, to: gear90, time: 0.5, cost: 50}
      - {from: eng15w40, to: hyd46, time: 1.5, cost: 250}
      - {from: gear90, to: [hyd46, eng15w40], time: 2, cost: 400}
    modes:
      hyd46: {rate: [3, 5], inputs: {hyd46: 1}, outputs: {hyd46_drums: 1}, run_cost: 40}
      eng15w40: {rate: [3, 5], inputs: {eng15w40: 1}, outputs: {eng15w40_drums: 1}, run_cost: 40}
      gear90: {rate: [3, 5], inputs: {gear90: 1}, outputs: {gear90_drums: 1}, run_cost: 40}
tanks:
  H_hyd46: {materials: [hyd46], capacity: 25}
  W_hyd46: {materials: [hyd46_drums], capacity: 100, lift_rate: 40}
  H_eng15w40: {materials: [eng15w40], capacity: 25}
  W_eng15w40: {materials: [eng15w40_drums], capacity: 100, lift_rate: 40}
  H_gear90: {materials: [gear90], capacity: 25}
  W_gear90: {materials: [gear90_drums], capacity: 100, lift_rate: 40}
connections:
  base: [{from: base_oil, to: [K1, K2, K3]}]
  additive: [{from: additives, to: [K1, K2, K3]}]
  hyd46: [{from: [K1, K2, K3], to: H_hyd46}, {from: H_hyd46, to: filler}]
  hyd46_drums: [{from: filler, to: W_hyd46}]
  eng15w40: [{from: [K1, K2, K3], to: H_eng15w40}, {from: H_eng15w40, to: filler}]
  eng15w40_drums: [{from: filler, to: W_eng15w40}]
  gear90: [{from: [K1, K2, K3], to: H_gear90}, {from: H_gear90, to: filler}]
  gear90_drums: [{from: filler, to: W_gear90}]
orders:
  SO101: {material: hyd46_drums, amount: 16, window: [2027-03-05 08:00, 2027-03-05 16:00]}
  SO102: {material: eng15w40_drums, amount: 18, window: [2027-03-05 08:00, 2027-03-05 16:00]}
  SO103: {material: gear90_drums, amount: 6, window: [2027-03-08 08:00, 2027-03-08 16:00]}
  SO104: {material: hyd46_drums, amount: 12, window: [2027-03-08 08:00, 2027-03-08 16:00]}
  SO105: {material: eng15w40_drums, amount: 24, window: [2027-03-09 08:00, 2027-03-09 16:00]}
  SO106: {material: gear90_drums, amount: 10, window: [2027-03-09 08:00, 2027-03-09 16:00]}
  SO107: {material: hyd46_drums, amount: 20, window: [2027-03-10 08:00, 2027-03-10 16:00]}
  SO108: {material: eng15w40_drums, amount: 14, window: [2027-03-10 08:00, 2027-03-10 16:00]}
  SO109: {material: gear90_drums, amount: 5, window: [2027-03-10 08:00, 2027-03-10 16:00]}
costs: {order_short: 500, order_over: 500, early: 50, late: 50}
events:
  - {kind: outage, target: K1, at: 2027-03-04 18:00, duration: 12, known: 0}
  - {kind: outage, target: K1, at: 2027-03-05 18:00, duration: 60, known: 0}
  - {kind: outage, target: K1, at: 2027-03-08 18:00, duration: 12, known: 0}
  - {kind: outage, target: K1, at: 2027-03-09 18:00, duration: 12, known: 0}
  - {kind: outage, target: K2, at: 2027-03-04 18:00, duration: 12, known: 0}
  - {kind: outage, target: K2, at: 2027-03-05 18:00, duration: 60, known: 0}
  - {kind: outage, target: K2, at: 2027-03-08 18:00, duration: 12, known: 0}
  - {kind: outage, target: K2, at: 2027-03-09 18:00, duration: 12, known: 0}
  - {kind: outage, target: K3, at: 2027-03-04 18:00, duration: 12, known: 0}
  - {kind: outage, target: K3, at: 2027-03-05 18:00, duration: 60, known: 0}
  - {kind: outage, target: K3, at: 2027-03-08 18:00, duration: 12, known: 0}
  - {kind: outage, target: K3, at: 2027-03-09 18:00, duration: 12, known: 0}
  - {kind: outage, target: filler, at: 2027-03-04 18:00, duration: 12, known: 0}
  - {kind: outage, target: filler, at: 2027-03-05 18:00, duration: 60, known: 0}
  - {kind: outage, target: filler, at: 2027-03-08 18:00, duration: 12, known: 0}
  - {kind: outage, target: filler, at: 2027-03-09 18:00, duration: 12, known: 0}
