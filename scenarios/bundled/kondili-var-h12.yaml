# Kondili's batch plant over 12 hours, with durations that grow with the batch.
# The plant of Kondili, Pantelides and Sargent (1993), with durations after Maravelias and Grossmann
# (2003). Figures from the public transcription in victord-za/Batch-Cooling-Tower, less its cooling
# water. A batch may wait in its unit here.
format: 1
name: kondili-var-h12
horizon: 12

supplies:
  FeedA_supply: {material: FeedA}
  FeedB_supply: {material: FeedB}
  FeedC_supply: {material: FeedC}

units:
  Heater:
    modes:
      Heating: {batch: [0, 100], duration: 0.667, duration_per_amount: 0.00667, inputs: {FeedA: 1}, outputs: {HotA: 1}}
  Reactor1:
    modes:
      Reaction1: &first {batch: [0, 50], duration: 1.334, duration_per_amount: 0.02664, inputs: {FeedB: 0.5, FeedC: 0.5}, outputs: {IntBC: 1}}
      Reaction2: &second {batch: [0, 50], duration: 1.334, duration_per_amount: 0.02664, inputs: {HotA: 0.4, IntBC: 0.6}, outputs: {Product1: 0.4, IntAB: 0.6}}
      Reaction3: &third {batch: [0, 50], duration: 0.667, duration_per_amount: 0.01332, inputs: {FeedC: 0.2, IntAB: 0.8}, outputs: {ImpureE: 1}}
  Reactor2:
    modes:
      Reaction1: {<<: *first, batch: [0, 80], duration_per_amount: 0.01665}
      Reaction2: {<<: *second, batch: [0, 80], duration_per_amount: 0.01665}
      Reaction3: {<<: *third, batch: [0, 80], duration_per_amount: 0.008325}
  Still:
    modes:
      Separation: {batch: [0, 200], duration: 1.3342, duration_per_amount: 0.00666, inputs: {ImpureE: 1}, outputs: {Product2: 0.9, IntAB: 0.1}}

tanks:
  HotA_tank: {materials: [HotA], capacity: 100}
  IntAB_tank: {materials: [IntAB], capacity: 200}
  IntBC_tank: {materials: [IntBC], capacity: 150}
  ImpureE_tank: {materials: [ImpureE], capacity: 200}
  Product1_tank: {materials: [Product1], value: 10}
  Product2_tank: {materials: [Product2], value: 10}

connections:
  FeedA: [{from: FeedA_supply, to: Heater}]
  FeedB: [{from: FeedB_supply, to: [Reactor1, Reactor2]}]
  FeedC: [{from: FeedC_supply, to: [Reactor1, Reactor2]}]
  HotA: [{from: Heater, to: HotA_tank}, {from: HotA_tank, to: [Reactor1, Reactor2]}]
  IntAB: [{from: [Reactor1, Reactor2, Still], to: IntAB_tank}, {from: IntAB_tank, to: [Reactor1, Reactor2]}]
  IntBC: [{from: [Reactor1, Reactor2], to: IntBC_tank}, {from: IntBC_tank, to: [Reactor1, Reactor2]}]
  ImpureE: [{from: [Reactor1, Reactor2], to: ImpureE_tank}, {from: ImpureE_tank, to: Still}]
  Product1: [{from: [Reactor1, Reactor2], to: Product1_tank}]
  Product2: [{from: Still, to: Product2_tank}]
