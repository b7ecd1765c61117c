# Shah 2015, table A3-1, scenario 1, case 2.
extends: [diesel-plant, standing-tanks]
name: diesel-standing-2
outlets:
  fcc_gas_sales: {min: 50}
  coke_sales: {min: 35}
  carb_sales: {min: 100}
  epa_sales: {min: 100}
  red_sales: {min: 100}
