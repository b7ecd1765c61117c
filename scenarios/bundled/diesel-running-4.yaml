# Shah 2015, table A3-1, scenario 2, case 4.
extends: diesel-plant
name: diesel-running-4
outlets:
  fcc_gas_sales: {min: 200}
  coke_sales: {min: 150}
  carb_sales: {min: 500}
  epa_sales: {min: 250}
  red_sales: {min: 250}
