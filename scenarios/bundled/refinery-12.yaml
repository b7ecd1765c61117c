# Shah 2015, tables A7-3 and A7-4, example 6.
extends: refinery
name: refinery-12
tanks:
  swing: {initial: {carb_diesel: 10}}
outlets:
  hco_sales: {min: 12}
  isomerate_sales: {min: 25}
  reformate_sales: {min: 25}
  isomax_gasoline_sales: {min: 15}
  pentane_sales: {min: 15}
  nc4_sales: {min: 12}
  alkylate_sales: {min: 10}
  fcc_gas_sales: {min: 45}
  coke_sales: {min: 10}
orders:
  O1: {material: red_diesel, amount: [100, 115], window: [40, 70]}
  O2: {material: epa_diesel, amount: [100, 110], window: [70, 100]}
  O3: {material: carb_diesel, amount: [150, 175], window: [115, 145]}
  O4: {material: epa_diesel, amount: [90, 120], window: [180, 215]}
  O5: {material: carb_diesel, amount: [100, 115], window: [200, 225]}
  O6: {material: jet_fuel, amount: [110, 130], window: [60, 98]}
  O7: {material: jet_fuel, amount: [120, 140], window: [124, 155]}
  O8: {material: jet_fuel, amount: [160, 170], window: [195, 235]}
