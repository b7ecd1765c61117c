# A batch plant of five units that must meet a demand for four products at least cost.
# The state-task network of Chu (2013), with the figures of J. Kantor's STN-Scheduler
# (notebooks/2_Chu_State_Task_Network.ipynb). Its optimum there is a cost of 206,500.
# The source's hard demand is a market here, with an assumed backorder cost of 10,000. A batch may
# wait in its unit here, which the source does not allow, so the optimum can only be as low or lower.
format: 1
name: chu-h1218
horizon: 1218

units:
  Prep:
    modes:
      Prep: {batch: [0, 100], duration: 72, inputs: {M2: 0.5, M3: 0.5}, outputs: {I1: 1}, run_cost: 1000, amount_cost: 50}
  Reactor1: &reactor
    modes:
      Reaction1: {batch: [0, 80], duration: 162, inputs: {M1: 0.8, I1: 0.2}, outputs: {I3: 1}, run_cost: 3000, amount_cost: 250}
      Reaction2: {batch: [0, 50], duration: 138, inputs: {M4: 0.7, I1: 0.3}, outputs: {I2: 1}, run_cost: 1500, amount_cost: 150}
      Reaction3: {batch: [0, 80], duration: 162, inputs: {I1: 0.4, I2: 0.6}, outputs: {I4: 1}, run_cost: 2000, amount_cost: 100}
  Reactor2: *reactor
  Finishing:
    modes:
      Packing1: {batch: [0, 100], duration: 108, inputs: {I3: 1}, outputs: {P1: 0.5, I5: 0.5}, run_cost: 500, amount_cost: 20}
      Packing2: {batch: [0, 100], duration: 108, inputs: {I4: 1}, outputs: {P4: 0.5, I6: 0.5}, run_cost: 500, amount_cost: 20}
  Drumming:
    modes:
      Drum1: {batch: [0, 50], duration: 90, inputs: {I5: 1}, outputs: {P2: 1}, run_cost: 200, amount_cost: 50}
      Drum2: {batch: [0, 50], duration: 90, inputs: {I6: 1}, outputs: {P3: 1}, run_cost: 200, amount_cost: 50}

tanks:
  M1_tank: {materials: [M1], capacity: 500, initial: 500}
  M2_tank: {materials: [M2], capacity: 500, initial: 500}
  M3_tank: {materials: [M3], capacity: 500, initial: 500}
  M4_tank: {materials: [M4], capacity: 500, initial: 500}
  I1_tank: {materials: [I1], capacity: 100}
  I2_tank: {materials: [I2], capacity: 100}
  I3_tank: {materials: [I3], capacity: 100}
  I4_tank: {materials: [I4], capacity: 100}
  I5_tank: {materials: [I5], capacity: 100}
  I6_tank: {materials: [I6], capacity: 100}
  P1_tank: {materials: [P1], capacity: 500}
  P2_tank: {materials: [P2], capacity: 500}
  P3_tank: {materials: [P3], capacity: 500}
  P4_tank: {materials: [P4], capacity: 500}

connections:
  M1: [{from: M1_tank, to: [Reactor1, Reactor2]}]
  M2: [{from: M2_tank, to: Prep}]
  M3: [{from: M3_tank, to: Prep}]
  M4: [{from: M4_tank, to: [Reactor1, Reactor2]}]
  I1: [{from: Prep, to: I1_tank}, {from: I1_tank, to: [Reactor1, Reactor2]}]
  I2: [{from: [Reactor1, Reactor2], to: I2_tank}, {from: I2_tank, to: [Reactor1, Reactor2]}]
  I3: [{from: [Reactor1, Reactor2], to: I3_tank}, {from: I3_tank, to: Finishing}]
  I4: [{from: [Reactor1, Reactor2], to: I4_tank}, {from: I4_tank, to: Finishing}]
  I5: [{from: Finishing, to: I5_tank}, {from: I5_tank, to: Drumming}]
  I6: [{from: Finishing, to: I6_tank}, {from: I6_tank, to: Drumming}]
  P1: [{from: Finishing, to: P1_tank}, {from: P1_tank, to: customer}]
  P2: [{from: Drumming, to: P2_tank}, {from: P2_tank, to: customer}]
  P3: [{from: Drumming, to: P3_tank}, {from: P3_tank, to: customer}]
  P4: [{from: Finishing, to: P4_tank}, {from: P4_tank, to: customer}]

markets:
  customer: {backorder_cost: {P1: 10000, P2: 10000, P3: 10000, P4: 10000}}
demand:
  - {period: 1, market: customer, material: P1, amount: 200}
  - {period: 1, market: customer, material: P2, amount: 200}
  - {period: 1, market: customer, material: P3, amount: 100}
  - {period: 1, market: customer, material: P4, amount: 100}
