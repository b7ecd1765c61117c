scenarios: tiny.yaml
policies:
  calm: {policy: event, delay: 1, margins: {stock: 0.1}}
seeds: 2
work_limit: 0.1
