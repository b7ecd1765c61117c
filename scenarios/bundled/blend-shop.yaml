# A gasoline blend shop: four must-run producers, two blenders, three grades, eight days.
# Every figure is assumed: the plant and its orders are invented. Amounts in kbbl, times in hours.
format: 1
name: blend-shop
measure: kbbl
horizon: 192

materials:
  premium: {grade: 3}
  midgrade: {grade: 2}
  regular: {grade: 1}

supplies:
  heavy_naphtha_supply: {material: heavy_naphtha, price: 0.3}
  gasoil_supply: {material: gasoil, price: 0.15}
  olefin_supply: {material: olefins, price: 0.6}
  light_naphtha_supply: {material: light_naphtha, price: 0.2}
  butane_supply: {material: butane, max_rate: 0.8, price: 0.1}

units:
  reformer:
    must_run: true
    modes:
      normal:
        rate: [1.2, 1.9]
        inputs: {heavy_naphtha: 1}
        outputs: {reformate: 0.85, fuel_gas: 0.15}
  cracker:
    must_run: true
    modes:
      normal:
        rate: [2.4, 3.6]
        inputs: {gasoil: 1}
        outputs: {cat_gasoline: 0.6, cycle_oil: 0.4}
  alkylation:
    must_run: true
    modes:
      normal: {rate: [0.5, 0.9], inputs: {olefins: 1}, outputs: {alkylate: 1}}
  isomeriser:
    must_run: true
    modes:
      normal: {rate: [0.4, 0.8], inputs: {light_naphtha: 1}, outputs: {isomerate: 1}}
  main_blender:
    blender: true
    min_run: 4
    changeovers:
      - {from: premium, to: [midgrade, regular], cost: 15}
      - {from: midgrade, to: regular, cost: 15}
      - {from: [regular, midgrade], to: premium, cost: 40, time: 2}
      - {from: regular, to: midgrade, cost: 25, time: 1}
    modes:
      regular:
        rate: [3, 10]
        run_cost: 6
        inputs: &regular
          reformate: [0.15, 0.3]
          cat_gasoline: [0.4, 0.6]
          alkylate: [0, 0.12]
          isomerate: [0.1, 0.25]
          butane: [0, 0.05]
        outputs: {regular: 1}
      midgrade:
        rate: [3, 10]
        run_cost: 8
        inputs: &midgrade
          reformate: [0.25, 0.4]
          cat_gasoline: [0.3, 0.45]
          alkylate: [0.12, 0.25]
          isomerate: [0.05, 0.15]
          butane: [0, 0.05]
        outputs: {midgrade: 1}
      premium:
        rate: [3, 8]
        run_cost: 10
        inputs: &premium
          reformate: [0.35, 0.5]
          cat_gasoline: [0.1, 0.25]
          alkylate: [0.28, 0.45]
          isomerate: [0, 0.08]
          butane: [0, 0.04]
        outputs: {premium: 1}
  trim_blender:
    blender: true
    min_run: 4
    use_cost: 30
    changeovers:
      - {from: premium, to: midgrade, cost: 10}
      - {from: midgrade, to: premium, cost: 25, time: 2}
    modes:
      midgrade: {rate: [1.5, 5], run_cost: 5, inputs: *midgrade, outputs: {midgrade: 1}}
      premium: {rate: [1.5, 5], run_cost: 7, inputs: *premium, outputs: {premium: 1}}

tanks:
  reformate_tank: {materials: [reformate], capacity: 90, min_level: 5, initial: 45}
  cat_gasoline_tank: {materials: [cat_gasoline], capacity: 120, min_level: 5, initial: 60}
  alkylate_tank: {materials: [alkylate], capacity: 60, min_level: 3, initial: 25}
  isomerate_tank: {materials: [isomerate], capacity: 50, min_level: 3, initial: 20}
  regular_1: {materials: [regular], capacity: 110, initial: 70, standing: true, settle: 4, lift_rate: 12, lift_cost: 1}
  regular_2: {materials: [regular], capacity: 110, standing: true, settle: 4, lift_rate: 12, lift_cost: 1, use_cost: 10}
  premium_1: {materials: [premium], capacity: 60, standing: true, settle: 4, lift_rate: 10, lift_cost: 1, use_cost: 10}
  swing_1:
    materials: [midgrade, regular]
    capacity: 80
    initial: {midgrade: 10}
    standing: true
    settle: 4
    lift_rate: 10
    lift_cost: 2
    max_heel: 5
    changeovers:
      - {from: midgrade, to: regular, cost: 10}
      - {from: regular, to: midgrade, cost: 30, time: 4}
  swing_2:
    materials: [premium, midgrade]
    capacity: 60
    standing: true
    settle: 4
    lift_rate: 10
    lift_cost: 2
    use_cost: 25
    max_heel: 5
    changeovers:
      - {from: premium, to: midgrade, cost: 10}
      - {from: midgrade, to: premium, cost: 30, time: 4}

outlets:
  fuel_gas_main: {material: fuel_gas}
  cycle_oil_sales: {material: cycle_oil}

connections:
  heavy_naphtha: [{from: heavy_naphtha_supply, to: reformer}]
  gasoil: [{from: gasoil_supply, to: cracker}]
  olefins: [{from: olefin_supply, to: alkylation}]
  light_naphtha: [{from: light_naphtha_supply, to: isomeriser}]
  fuel_gas: [{from: reformer, to: fuel_gas_main}]
  cycle_oil: [{from: cracker, to: cycle_oil_sales}]
  butane: [{from: butane_supply, to: &blenders [main_blender, trim_blender]}]
  reformate: [{from: reformer, to: reformate_tank}, {from: reformate_tank, to: *blenders}]
  cat_gasoline: [{from: cracker, to: cat_gasoline_tank}, {from: cat_gasoline_tank, to: *blenders}]
  alkylate: [{from: alkylation, to: alkylate_tank}, {from: alkylate_tank, to: *blenders}]
  isomerate: [{from: isomeriser, to: isomerate_tank}, {from: isomerate_tank, to: *blenders}]
  regular: [{from: main_blender, to: [regular_1, regular_2, swing_1]}]
  midgrade: [{from: *blenders, to: [swing_1, swing_2]}]
  premium: [{from: *blenders, to: [premium_1, swing_2]}]

orders:
  R1: {material: regular, amount: [60, 70], window: [4, 20]}
  R2: {material: regular, amount: [80, 95], window: [28, 44]}
  R3: {material: regular, amount: [75, 90], window: [58, 76]}
  R4: {material: regular, amount: [85, 100], window: [92, 110]}
  R5: {material: regular, amount: [70, 90], window: [122, 140]}
  R6: {material: regular, amount: [85, 100], window: [150, 168]}
  R7: {material: regular, amount: [60, 80], window: [174, 192]}
  M1: {material: midgrade, amount: [40, 50], window: [20, 36]}
  M2: {material: midgrade, amount: [45, 60], window: [84, 102]}
  M3: {material: midgrade, amount: [45, 55], window: [156, 176]}
  P1: {material: premium, amount: [35, 45], window: [40, 56]}
  P2: {material: premium, amount: [40, 50], window: [72, 90]}
  P3: {material: premium, amount: [65, 80], window: [128, 146]}
  P4: {material: premium, amount: [35, 45], window: [172, 190]}

costs:
  order_short: 500
  order_over: 300
  early: 1000
  late: 800
  downgrade: 2
  heel_excess: 4
  full_tank: 10
