# Re-planning policies at the terminal, under twenty histories.
name: terminal-policies
scenarios:
  - {scenario: terminal, with: terminal-upsets}
policies:
  periodic: {interval: 24}
  event:
  calm: {policy: event, change_price: 30}
seeds: 20
