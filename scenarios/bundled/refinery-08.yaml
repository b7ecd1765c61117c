# Shah 2015, tables A6-4 and A6-5, example 8.
extends: refinery
name: refinery-08
outlets:
  hco_sales: {min: 20}
  isomerate_sales: {min: 15}
  reformate_sales: {min: 25}
  isomax_gasoline_sales: {min: 20}
  pentane_sales: {min: 25}
  nc4_sales: {min: 10}
  alkylate_sales: {min: 15}
  fcc_gas_sales: {min: 95}
  coke_sales: {min: 20}
orders:
  O1: {material: red_diesel, amount: [15, 25], window: [30, 50]}
  O2: {material: epa_diesel, amount: [40, 50], window: [45, 75]}
  O3: {material: jet_fuel, amount: [50, 75], window: [75, 110]}
  O4: {material: epa_diesel, amount: [20, 30], window: [75, 95]}
  O5: {material: red_diesel, amount: [10, 20], window: [90, 125]}
  O6: {material: carb_diesel, amount: [15, 30], window: [100, 115]}
  O7: {material: carb_diesel, amount: [55, 60], window: [115, 145]}
  O8: {material: jet_fuel, amount: [75, 100], window: [115, 145]}
  O9: {material: jet_fuel, amount: [80, 100], window: [150, 175]}
  O10: {material: epa_diesel, amount: [50, 65], window: [155, 170]}
  O11: {material: red_diesel, amount: [10, 15], window: [160, 180]}
  O12: {material: red_diesel, amount: [35, 40], window: [180, 200]}
  O13: {material: epa_diesel, amount: [10, 15], window: [200, 220]}
  O14: {material: jet_fuel, amount: [100, 115], window: [200, 230]}
  O15: {material: carb_diesel, amount: [30, 45], window: [210, 235]}
  O16: {material: jet_fuel, amount: [75, 100], window: [220, 240]}
