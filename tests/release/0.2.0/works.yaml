name: works
measure: t
horizon: 24
period: 8
properties:
  sulfur: {}
materials:
  crude: {properties: {sulfur: 9}}
  diesel: {properties: {sulfur: 8}, specs: {sulfur: {max: 15}}}
supplies:
  well: {material: crude}
  fat_supply: {material: fat, price: 1}
units:
  still:
    modes:
      normal: {rate: [1, 10], run_cost: 5, inputs: {crude: 1}, outputs: {diesel: 0.8, gas: 0.2}}
  kettle:
    modes:
      boil: {batch: [2, 20], duration: 4, run_cost: 2, inputs: {fat: 1}, outputs: {soap: 1}}
tanks:
  diesel_tank: {materials: [diesel], capacity: 100, lift_rate: 20, lift_cost: 1}
  bin: {materials: [soap], capacity: 50, holding_cost: 0.1}
outlets:
  flare: {material: gas}
markets:
  town: {backorder_cost: {soap: 7}}
connections:
  crude: [{from: well, to: still}]
  diesel: [{from: still, to: diesel_tank}]
  gas: [{from: still, to: flare}]
  fat: [{from: fat_supply, to: kettle}]
  soap: [{from: kettle, to: bin}, {from: bin, to: town, transit: 8}]
orders:
  ship: {material: diesel, amount: [40, 50], window: [10, 20]}
demand:
  - {period: 2, market: town, material: soap, amount: 5}
  - {period: 3, market: town, material: soap, amount: 6}
costs: {order_short: 100, early: 10, late: 10}
events:
  - {kind: outage, target: still, at: 2, duration: 1}
  - {kind: order, target: rush, at: 14, order: {material: diesel, amount: 8, window: [20, 24]}}
uncertainty:
  trips: {kind: outage, targets: [still], every: 40, duration: [1, 2]}
