# Re-planning policies at the refinery, under twenty histories.
name: policies
scenarios:
  - {scenario: refinery-05, with: refinery-upsets}
policies:
  periodic: {interval: 24}
  event:
  calm: {policy: event, change_price: 5}
seeds: 20
