# Shah 2015, tables A6-4 and A6-5, example 9.
extends: refinery
name: refinery-09
tanks:
  swing: {initial: {carb_diesel: 10}}
outlets:
  hco_sales: {min: 15}
  isomerate_sales: {min: 35}
  reformate_sales: {min: 35}
  isomax_gasoline_sales: {min: 20}
  pentane_sales: {min: 20}
  nc4_sales: {min: 15}
  alkylate_sales: {min: 20}
  fcc_gas_sales: {min: 70}
  coke_sales: {min: 10}
orders:
  O1: {material: carb_diesel, amount: [40, 50], window: [30, 40]}
  O2: {material: epa_diesel, amount: [40, 55], window: [45, 58]}
  O3: {material: carb_diesel, amount: [45, 53], window: [70, 85]}
  O4: {material: red_diesel, amount: [40, 44], window: [92, 105]}
  O5: {material: epa_diesel, amount: [30, 60], window: [110, 125]}
  O6: {material: red_diesel, amount: [35, 50], window: [120, 140]}
  O7: {material: carb_diesel, amount: [35, 40], window: [145, 160]}
  O8: {material: red_diesel, amount: [30, 75], window: [175, 190]}
  O9: {material: epa_diesel, amount: [40, 40], window: [195, 210]}
  O10: {material: carb_diesel, amount: [55, 75], window: [205, 220]}
  O11: {material: epa_diesel, amount: [40, 45], window: [205, 225]}
  O12: {material: carb_diesel, amount: [50, 60], window: [220, 240]}
  O13: {material: jet_fuel, amount: [50, 75], window: [50, 75]}
  O14: {material: jet_fuel, amount: [75, 115], window: [100, 120]}
  O15: {material: jet_fuel, amount: [60, 110], window: [125, 150]}
  O16: {material: jet_fuel, amount: [55, 120], window: [140, 165]}
  O17: {material: jet_fuel, amount: [85, 125], window: [175, 200]}
  O18: {material: jet_fuel, amount: [100, 125], window: [205, 225]}
  O19: {material: jet_fuel, amount: [78, 100], window: [220, 240]}
