# Shah 2015, tables A6-4 and A6-5, example 7.
extends: refinery
name: refinery-07
tanks:
  swing: {initial: {carb_diesel: 10}}
outlets:
  hco_sales: {min: 10}
  isomerate_sales: {min: 20}
  reformate_sales: {min: 30}
  isomax_gasoline_sales: {min: 25}
  pentane_sales: {min: 30}
  nc4_sales: {min: 15}
  alkylate_sales: {min: 10}
  fcc_gas_sales: {min: 60}
  coke_sales: {min: 15}
orders:
  O1: {material: carb_diesel, amount: [25, 30], window: [12, 30]}
  O2: {material: carb_diesel, amount: [50, 65], window: [50, 70]}
  O3: {material: epa_diesel, amount: [45, 50], window: [90, 105]}
  O4: {material: jet_fuel, amount: [90, 110], window: [98, 128]}
  O5: {material: red_diesel, amount: [50, 65], window: [125, 141]}
  O6: {material: epa_diesel, amount: [35, 40], window: [160, 180]}
  O7: {material: jet_fuel, amount: [100, 115], window: [160, 193]}
  O8: {material: red_diesel, amount: [45, 65], window: [175, 205]}
  O9: {material: jet_fuel, amount: [85, 100], window: [200, 219]}
  O10: {material: carb_diesel, amount: [70, 90], window: [210, 227]}
  O11: {material: epa_diesel, amount: [50, 65], window: [220, 240]}
  O12: {material: jet_fuel, amount: [120, 140], window: [223, 240]}
  O13: {material: red_diesel, amount: [60, 80], window: [228, 240]}
