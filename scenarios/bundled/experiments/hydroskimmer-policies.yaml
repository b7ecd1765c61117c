# Re-planning policies at the hydroskimmer, under twenty histories.
name: hydroskimmer-policies
scenarios:
  - {scenario: hydroskimmer, with: hydroskimmer-upsets}
policies:
  periodic: {interval: 24}
  event:
  calm: {policy: event, change_price: 12}
seeds: 20
