# Shah 2015, table A3-1, scenario 2, case 2.
extends: diesel-plant
name: diesel-running-2
outlets:
  fcc_gas_sales: {min: 150}
  coke_sales: {min: 75}
  carb_sales: {min: 300}
  epa_sales: {min: 250}
  red_sales: {min: 250}
