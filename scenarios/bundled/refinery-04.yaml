# Shah 2015, tables A6-4 and A6-5, example 4.
extends: refinery
name: refinery-04
outlets:
  hco_sales: {min: 10}
  isomerate_sales: {min: 25}
  reformate_sales: {min: 25}
  isomax_gasoline_sales: {min: 20}
  pentane_sales: {min: 5}
  nc4_sales: {min: 10}
  alkylate_sales: {min: 10}
  fcc_gas_sales: {min: 15}
  coke_sales: {min: 0}
orders:
  O1: {material: red_diesel, amount: [90, 100], window: [50, 75]}
  O2: {material: jet_fuel, amount: [140, 150], window: [60, 90]}
  O3: {material: carb_diesel, amount: [100, 115], window: [100, 120]}
  O4: {material: jet_fuel, amount: [100, 120], window: [125, 150]}
  O5: {material: epa_diesel, amount: [110, 125], window: [130, 150]}
  O6: {material: carb_diesel, amount: [50, 60], window: [160, 175]}
