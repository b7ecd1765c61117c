# The plant at one hour. Edit the tanks' levels to match the gauges, and plan from it with
#   ullage solve SCENARIO --state THIS_FILE --previous SCHEDULE
format: 1
time: 11.0
tanks:
  diesel_tank:
    level: 20.0
    material: diesel
    in_use: true
    last_fill: 11.0
    last_transfer: 11.0
    lifting: ship
    properties: {sulfur: 8.0}
  bin: {level: 0.0, material: soap, in_use: true, last_fill: 4.000000001, last_transfer: 8.000000001}
units:
  still: {mode: normal, running_since: 4.0, last_ran: 11.0}
  kettle:
    mode: boil
    running_since: 9.0
    last_ran: 11.0
    batch: {size: 6.0}
orders:
  ship: {lifted: 8.0, first_start: 10.0, last_end: 11.0}
delivered: {flare: 7.0}
in_transit:
- {source: bin, target: town, material: soap, start: 8.0, amount: 5.0}
