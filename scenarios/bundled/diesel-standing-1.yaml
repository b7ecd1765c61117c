# Shah 2015, table A3-1, scenario 1, case 1.
extends: [diesel-plant, standing-tanks]
name: diesel-standing-1
outlets:
  fcc_gas_sales: {min: 10}
  coke_sales: {min: 10}
  carb_sales: {min: 10}
  epa_sales: {min: 10}
  red_sales: {min: 10}
