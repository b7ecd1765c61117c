# Shah 2015, table A3-1, scenario 2, case 3.
extends: diesel-plant
name: diesel-running-3
outlets:
  fcc_gas_sales: {min: 200}
  coke_sales: {min: 100}
  carb_sales: {min: 350}
  epa_sales: {min: 250}
  red_sales: {min: 300}
