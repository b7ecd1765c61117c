# Overlay: what may go wrong at the terminal. The rates and sizes are invented.
uncertainty:
  # The ship with two parcels keeps its time, as each parcel would draw a delay of its own.
  late_tankers: {kind: delay, chance: 0.3, by: [4, 24], notice: [12, 48],
                 targets: [tanker_aurora, tanker_borealis, tanker_calypso, tanker_electra, tanker_fortuna]}
  late_barges: {kind: delay, chance: 0.15, by: [2, 12], notice: [4, 18],
                targets: [barge_alder, barge_birch, barge_cedar, coaster_gannet, barge_hazel, barge_larch, barge_maple, coaster_petrel]}
  outturns: {kind: receipt, chance: 0.1, factor: [0.93, 1.05], notice: [48, 96]}
  nominations: {kind: order, chance: 0.08, factor: [0.85, 1.15], notice: [24, 72]}
  # Outages of what a shipment holds come with notice: by the rules, one that is cut off cannot go on.
  high_wind: {kind: outage, targets: [berth], every: 500, duration: [4, 12], notice: [12, 36]}
  loading_arm: {kind: outage, targets: [berth], every: 1000, duration: [2, 6], notice: [12, 36]}
  pipeline_work: {kind: outage, targets: [pipeline], every: 1000, duration: [1, 4], notice: [24, 48]}
  pump_repairs: {kind: outage, targets: [transfer_pump], every: 1000, duration: [4, 16]}
  gauges: {kind: level, targets: [gasoline_1, gasoline_2, diesel_1, jet_1], every: 1400, by: [-150, 100]}
