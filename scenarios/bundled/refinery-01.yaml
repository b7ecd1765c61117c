# Shah 2015, tables A6-4 and A6-5, example 1.
extends: refinery
name: refinery-01
outlets:
  hco_sales: {min: 5}
  isomerate_sales: {min: 5}
  reformate_sales: {min: 10}
  isomax_gasoline_sales: {min: 10}
  pentane_sales: {min: 10}
  nc4_sales: {min: 5}
  alkylate_sales: {min: 4}
  fcc_gas_sales: {min: 5}
  coke_sales: {min: 5}
orders:
  O1: {material: red_diesel, amount: [60, 80], window: [30, 50]}
  O2: {material: epa_diesel, amount: [50, 70], window: [60, 90]}
  O3: {material: jet_fuel, amount: [50, 80], window: [75, 100]}
  O4: {material: carb_diesel, amount: [50, 75], window: [75, 110]}
