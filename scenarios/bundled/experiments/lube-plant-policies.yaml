# Re-planning policies at the lube plant, under twenty histories.
name: lube-plant-policies
scenarios:
  - {scenario: lube-plant, with: lube-plant-upsets}
policies:
  periodic: {interval: 24}
  event:
  calm: {policy: event, change_price: 35}
seeds: 20
