# Shah 2015, tables A6-4 and A6-5, example 5.
extends: refinery
name: refinery-05
outlets:
  hco_sales: {min: 15}
  isomerate_sales: {min: 30}
  reformate_sales: {min: 25}
  isomax_gasoline_sales: {min: 25}
  pentane_sales: {min: 15}
  nc4_sales: {min: 13}
  alkylate_sales: {min: 10}
  fcc_gas_sales: {min: 50}
  coke_sales: {min: 10}
orders:
  O1: {material: carb_diesel, amount: [120, 125], window: [40, 75]}
  O2: {material: epa_diesel, amount: [100, 110], window: [90, 115]}
  O3: {material: carb_diesel, amount: [150, 175], window: [135, 150]}
  O4: {material: epa_diesel, amount: [90, 120], window: [168, 185]}
  O5: {material: red_diesel, amount: [105, 125], window: [200, 220]}
  O6: {material: jet_fuel, amount: [120, 150], window: [50, 75]}
  O7: {material: jet_fuel, amount: [100, 120], window: [120, 146]}
  O8: {material: jet_fuel, amount: [160, 170], window: [175, 205]}
