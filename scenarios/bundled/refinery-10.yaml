# Shah 2015, tables A6-4 and A6-5, example 10.
extends: refinery
name: refinery-10
outlets:
  hco_sales: {min: 10}
  isomerate_sales: {min: 25}
  reformate_sales: {min: 35}
  isomax_gasoline_sales: {min: 25}
  pentane_sales: {min: 15}
  nc4_sales: {min: 16}
  alkylate_sales: {min: 10}
  fcc_gas_sales: {min: 80}
  coke_sales: {min: 10}
orders:
  O1: {material: epa_diesel, amount: [20, 55], window: [20, 35]}
  O2: {material: epa_diesel, amount: [35, 50], window: [40, 55]}
  O3: {material: carb_diesel, amount: [40, 50], window: [60, 75]}
  O4: {material: red_diesel, amount: [15, 60], window: [80, 100]}
  O5: {material: epa_diesel, amount: [30, 50], window: [105, 115]}
  O6: {material: red_diesel, amount: [40, 45], window: [110, 125]}
  O7: {material: carb_diesel, amount: [30, 65], window: [130, 145]}
  O8: {material: carb_diesel, amount: [25, 50], window: [150, 165]}
  O9: {material: epa_diesel, amount: [30, 45], window: [170, 185]}
  O10: {material: red_diesel, amount: [25, 55], window: [170, 190]}
  O11: {material: carb_diesel, amount: [20, 55], window: [200, 220]}
  O12: {material: carb_diesel, amount: [25, 45], window: [215, 235]}
  O13: {material: red_diesel, amount: [30, 40], window: [220, 240]}
  O14: {material: jet_fuel, amount: [40, 60], window: [30, 65]}
  O15: {material: jet_fuel, amount: [55, 95], window: [55, 75]}
  O16: {material: jet_fuel, amount: [50, 65], window: [95, 110]}
  O17: {material: jet_fuel, amount: [30, 105], window: [115, 125]}
  O18: {material: jet_fuel, amount: [60, 125], window: [130, 155]}
  O19: {material: jet_fuel, amount: [75, 105], window: [160, 180]}
  O20: {material: jet_fuel, amount: [85, 115], window: [180, 205]}
  O21: {material: jet_fuel, amount: [100, 120], window: [200, 225]}
  O22: {material: jet_fuel, amount: [110, 130], window: [215, 240]}
