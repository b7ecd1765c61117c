# Shah 2015, table A3-1, scenario 1, case 3.
extends: [diesel-plant, standing-tanks]
name: diesel-standing-3
outlets:
  fcc_gas_sales: {min: 35}
  coke_sales: {min: 10}
  carb_sales: {min: 50}
  epa_sales: {min: 50}
  red_sales: {min: 50}
