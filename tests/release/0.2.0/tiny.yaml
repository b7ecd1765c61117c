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
uncertainty:
  trips: {kind: outage, every: 8, duration: [1, 3]}
