# Overlay: what may go wrong at the hydroskimmer. The rates and sizes are invented.
uncertainty:
  late_crude: {kind: delay, targets: [sweet_cargo, heavy_cargo, medium_cargo], chance: 0.3, by: [4, 24], notice: [24, 48]}
  late_ships: {kind: delay, chance: 0.15, by: [3, 14], notice: [12, 36],
               targets: [fuel_oil_ship_1, naphtha_ship, diesel_ship_2, gasoline_ship_1, kerosene_ship, diesel_ship_3,
                         fuel_oil_ship_2, gasoline_ship_2]}
  outturns: {kind: receipt, chance: 0.15, factor: [0.95, 1.03], notice: [48, 96]}
  # The supplier sends another grade than was bought.
  substitutions: {kind: receipt, targets: [heavy_cargo, medium_cargo], crudes: [medium_sour, heavy_sour], chance: 0.1, notice: [48, 96]}
  nominations: {kind: order, chance: 0.08, factor: [0.9, 1.08], notice: [48, 72]}
  high_wind: {kind: outage, targets: [berth], every: 600, duration: [4, 10], notice: [12, 36]}
  trips: {kind: outage, targets: [hydrotreater, reformer, gasoline_blender], every: 1000, duration: [3, 10]}
  fouling: {kind: derate, targets: [crude_unit, hydrotreater], every: 800, duration: [12, 36], factor: [0.8, 0.95]}
  gauges: {kind: level, targets: [crude_1, crude_2, crude_3, crude_4, diesel_1, fuel_oil_tank], every: 1500, by: [-2, 1]}
