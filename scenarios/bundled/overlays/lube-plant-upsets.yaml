# Overlay: what may go wrong at the lube plant. The rates and sizes are invented.
# The plant works 80 of the week's 168 hours, so some events strike while it is shut.
uncertainty:
  agitators: {kind: outage, targets: [large_kettle, medium_kettle, small_kettle], every: 600, duration: [2, 6]}
  spoilt_batches: {kind: outage, targets: [large_kettle, medium_kettle, small_kettle], every: 600, duration: [1, 3], loses_batch: true}
  weak_heating: {kind: derate, targets: [large_kettle, medium_kettle], every: 800, duration: [8, 24], factor: [0.7, 0.9]}
  # Outages of what an order holds come with notice: by the rules, one that is cut off cannot go on.
  line_repairs: {kind: outage, targets: [filling_line], every: 150, duration: [0.5, 2], notice: [6, 24]}
  safety_meetings: {kind: outage, targets: [crew], every: 300, duration: [1, 2], notice: [16, 48]}
  gauges: {kind: level, targets: [engine_1, hydraulic_1, marine_1, gear_1, turbine_1], every: 900, by: [-0.8, 0.4]}
  late_trucks: {kind: delay, targets: [ferry_totes, harbour_totes], chance: 0.25, by: [1, 5], notice: [1, 6]}
  changed_orders: {kind: order, chance: 0.1, factor: [0.75, 1.15], notice: [18, 48]}
  cancellations: {kind: cancel, chance: 0.02, notice: [8, 18]}
