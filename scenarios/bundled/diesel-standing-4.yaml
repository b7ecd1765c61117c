# Shah 2015, table A3-1, scenario 1, case 4.
extends: [diesel-plant, standing-tanks]
name: diesel-standing-4
outlets:
  fcc_gas_sales: {min: 75}
  coke_sales: {min: 75}
  carb_sales: {min: 100}
  epa_sales: {min: 150}
  red_sales: {min: 150}
