format: 1
name: everything
measure: t
start: 2026-03-02 06:00:00
horizon: 48.0
objective: makespan
period: 8.0
tables: {dates: day-first, decimal: comma}
properties:
  density: {measure: kg/m3}
  sulfur: {basis: mass}
  rvp: {index: power, exponent: 1.25}
  flash: {measure: degC, index: flash}
materials:
  crude:
    properties: {density: 850.0, sulfur: 9.0}
  diesel:
    grade: 2.0
    specs:
      sulfur: {min: 1.0, max: 15.0}
  oil: {grade: 1.0}
supplies:
  well:
    material: crude
    max_rate: 12.125
    price: 2.0
    properties: {rvp: 3.0, flash: 40.0}
outlets:
  flare: {material: gas, min: 1.0, price: -0.5}
markets:
  town:
    backorder_cost: {soap: 7.0}
units:
  still:
    use_cost: 3.0
    changeovers:
    - {from: light, to: heavy, cost: 4.0, time: 0.5}
    modes:
      light:
        rate: [1.0, 10.0]
        inputs:
          crude: [1.0, 1.0]
        outputs:
          diesel: [0.7, 0.8]
          gas: [0.2, 0.2]
      heavy:
        rate: [5.0, 5.0]
        inputs:
          crude: [1.0, 1.0]
        outputs:
          oil: [1.0, 1.0]
        run_cost: 5.0
        amount_cost: 0.1
    min_run: 2.0
    blender: true
    must_run: true
  kettle:
    modes:
      boil:
        batch: [2.0, 20.0]
        duration: 2.0
        duration_per_amount: 0.05
        release: {soap: 1.0}
        inputs:
          oil: [1.0, 1.0]
        outputs:
          soap: [1.0, 1.0]
tanks:
  swing:
    use_cost: 2.0
    changeovers:
    - {from: diesel, to: oil, cost: 1.0}
    materials: [diesel, oil]
    capacity: 100.0
    min_level: 1.0
    standing: true
    settle: 1.0
    lift_rate: 20.0
    lift_cost: 1.0
    max_heel: 5.0
    value: 0.30000000000000004
    initial_properties: {sulfur: 8.0}
    initial: {diesel: 10.0}
  bin:
    materials: [soap]
    holding_cost: 0.2
    initial_properties: {density: 990.0}
    initial: {soap: 4.0}
connections:
  crude:
  - {from: well, to: still}
  diesel:
  - {from: still, to: swing}
  gas:
  - {from: still, to: flare}
  oil:
  - {from: still, to: swing}
  - {from: swing, to: kettle}
  soap:
  - {from: kettle, to: bin}
  - {from: bin, to: town, cost: 2.0, transit: 8.0}
orders:
  ship:
    material: diesel
    amount: [40.0, 50.0]
    window: [24.166666666666668, 40.123456789]
demand:
- {period: 1, market: town, material: soap, amount: 5.0}
- {period: 3, market: town, material: soap, amount: 6.5}
costs:
  order_short: 1.0
  order_over: 2.0
  outlet_short: 3.0
  early: 4.0
  late: 5.0
  downgrade: 6.0
  heel_excess: 7.0
  full_tank: 8.0
  off_spec: 0.0
  giveaway: {sulfur: 0.1}
events:
- {kind: outage, target: kettle, at: 1.0, known: 0.0, duration: 2.0, loses_batch: true}
- {kind: derate, target: still, at: 2.3333333333333335, duration: 2.0, factor: 0.5}
- {kind: delay, target: ship, at: 3.0, by: 2.0}
- {kind: level, target: swing, at: 4.0, by: -2.0}
- kind: order
  target: rush
  at: 5.0
  order:
    material: oil
    amount: [5.0, 5.0]
    window: [9.0, 12.0]
- {kind: cancel, target: rush, at: 6.0}
- {kind: yield, target: still, at: 7.0, duration: 1.0, material: diesel, factor: 0.9}
- kind: demand
  target: town
  at: 8.0
  material: soap
  periods: [2.0, 3.0]
  amount: 4.0
- {kind: demand, target: town, at: 8.0, factor: 1.0}
- {kind: drift, target: crude, at: 9.0, by: 2.0, duration: 3.0, property: sulfur}
- kind: lab
  target: swing
  at: 10.0
  properties: {sulfur: 12.0}
rolling:
  window: 24.0
  interval: 8.0
  frozen: 2.0
  least_gap: 1.0
  delay: 0.5
  triggers: [tank, unit.outage]
  thresholds:
    tank: {hours: 1.0, amount: 2.0}
    unit: {}
  change_price: 3.0
  least_gain: 0.05
margins: {stock: 0.1, time: 2.0}
uncertainty:
  trips:
    kind: outage
    targets: [still, kettle]
    every: 90.0
    duration: [1.0, 4.0]
    loses_batch: true
  sour:
    kind: drift
    targets: [crude]
    every: 80.0
    duration: [5.0, 5.0]
    by: [-1.0, 2.0]
    property: sulfur
  sales:
    kind: demand
    chance: 0.3
    factor: [0.5, 1.5]
    notice: [8.0, 16.0]
    material: soap
  no_show: {kind: cancel, chance: 1.0}
