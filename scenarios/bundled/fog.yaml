# Ten bad days at the hydroskimmer, from crude ship to product ship. The events are invented.
# The prices here, and the assay of the cargo that turns out sourer than declared, are assumed.
extends: hydroskimmer
name: fog
start: 2027-03-01 06:00
rolling: {change_price: 0.2}  # a new plan has to save 200 dollars for an hour of line-up changed at once

# An hour outside a window is priced well above demurrage, so that none is traded for margin.
costs: {late: 10}
receipts: {sweet_cargo: {late_cost: 10}, heavy_cargo: {late_cost: 10}, medium_cargo: {late_cost: 10}}

# Untreated gasoil can be sold at a loss, so a trip with a full tank need not stop the crude unit.
outlets:
  gasoil_sale: {material: gasoil, price: -30}
connections:
  gasoil: [{from: crude_unit, to: [gasoil_tank, gasoil_sale]}, {from: gasoil_tank, to: hydrotreater}]

crudes:
  heavy_as_sampled:
    margin: 6.5
    properties: {density: 893, sulfur: 33500}
    cuts:
      lpg: {yield: 0.02, properties: {density: 560, sulfur: 60}}
      naphtha: {yield: 0.15, properties: {density: 716, sulfur: 650}}
      kerosene: {yield: 0.11, properties: {density: 798, sulfur: 3900}}
      gasoil: {yield: 0.22, properties: {density: 859, sulfur: 21500}}
      residue: {yield: 0.50, properties: {density: 995, sulfur: 51000}}

events:
  # The tanker with the sweet crude, on which the sulfur limits depend, is a day late.
  - {kind: delay, target: sweet_cargo, at: 2027-03-01 22:00, by: 24}
  # The hydrotreater trips, and gasoil backs up towards the crude unit.
  - {kind: outage, target: hydrotreater, at: 2027-03-03 14:00, duration: 18}
  # The heavy cargo is sampled as it arrives, and is sourer than declared.
  - kind: receipt
    target: heavy_cargo
    at: 2027-03-05 06:00
    receipt:
      material: crude
      crude: heavy_as_sampled
      amount: 280
      window: [2027-03-05 06:00, 2027-03-06 12:00]
      rate: [10, 25]
      unbroken: true
      uses: [berth]
      late_cost: 10
  # Fog shuts the berth for a night and a morning. It is forecast twelve hours ahead.
  - {kind: outage, target: berth, at: 2027-03-06 22:00, duration: 14, known: 2027-03-06 10:00}
  # A coaster wants diesel at two days' notice.
  - kind: order
    target: rush_diesel
    at: 2027-03-08 10:00
    order:
      material: diesel
      amount: [36, 40]
      window: [2027-03-10 06:00, 2027-03-11 02:00]
      arrives: 2027-03-10 06:00
      rate: [4, 10]
      unbroken: true
      uses: [berth]
