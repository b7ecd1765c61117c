# Shah 2015, tables A6-4 and A6-5, example 6.
extends: refinery
name: refinery-06
outlets:
  hco_sales: {min: 13}
  isomerate_sales: {min: 25}
  reformate_sales: {min: 30}
  isomax_gasoline_sales: {min: 10}
  pentane_sales: {min: 20}
  nc4_sales: {min: 15}
  alkylate_sales: {min: 17}
  fcc_gas_sales: {min: 75}
  coke_sales: {min: 5}
orders:
  O1: {material: red_diesel, amount: [60, 75], window: [28.5, 46.5]}
  O2: {material: epa_diesel, amount: [90, 100], window: [65, 89]}
  O3: {material: jet_fuel, amount: [140, 150], window: [75, 91]}
  O4: {material: carb_diesel, amount: [90, 115], window: [102, 116]}
  O5: {material: jet_fuel, amount: [100, 150], window: [105, 130]}
  O6: {material: carb_diesel, amount: [100, 115], window: [125, 153]}
  O7: {material: jet_fuel, amount: [100, 165], window: [155, 170]}
  O8: {material: epa_diesel, amount: [75, 100], window: [179, 203]}
  O9: {material: jet_fuel, amount: [120, 125], window: [195, 210]}
  O10: {material: red_diesel, amount: [75, 100], window: [200, 215]}
