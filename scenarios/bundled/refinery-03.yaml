# Shah 2015, tables A6-4 and A6-5, example 3.
extends: refinery
name: refinery-03
tanks:
  swing: {initial: {carb_diesel: 10}}
outlets:
  hco_sales: {min: 5}
  isomerate_sales: {min: 10}
  reformate_sales: {min: 15}
  isomax_gasoline_sales: {min: 10}
  pentane_sales: {min: 5}
  nc4_sales: {min: 5}
  alkylate_sales: {min: 10}
  fcc_gas_sales: {min: 25}
  coke_sales: {min: 5}
orders:
  O1: {material: epa_diesel, amount: [100, 120], window: [15, 25]}
  O2: {material: jet_fuel, amount: [50, 90], window: [45, 80]}
  O3: {material: red_diesel, amount: [50, 75], window: [60, 80]}
  O4: {material: carb_diesel, amount: [50, 80], window: [70, 90]}
