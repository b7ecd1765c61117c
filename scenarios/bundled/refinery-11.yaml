# Shah 2015, tables A7-3 and A7-4, example 2.
extends: refinery
name: refinery-11
outlets:
  hco_sales: {min: 2}
  isomerate_sales: {min: 14}
  reformate_sales: {min: 30}
  isomax_gasoline_sales: {min: 2}
  pentane_sales: {min: 4}
  nc4_sales: {min: 3}
  alkylate_sales: {min: 6}
  fcc_gas_sales: {min: 4}
  coke_sales: {min: 30}
orders:
  O1: {material: red_diesel, amount: [60, 80], window: [30, 50]}
  O2: {material: epa_diesel, amount: [50, 70], window: [60, 90]}
  O3: {material: jet_fuel, amount: [50, 80], window: [75, 100]}
  O4: {material: carb_diesel, amount: [50, 75], window: [75, 110]}
