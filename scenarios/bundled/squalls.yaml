# Ten days that do not go to plan, at a refinery that is kept on stream. The events are invented.
extends: steady-07
name: squalls
events:
  - {kind: outage, target: carb_2, at: 96, duration: 36, known: 0}
  - {kind: derate, target: cdu4, at: 34, duration: 10, factor: 0.7}
  - {kind: derate, target: diesel_hds, at: 70, duration: 30, factor: 0.6}
  - {kind: delay, target: O4, at: 90, by: 18}
  - {kind: level, target: epa_1, at: 120, by: -6}
  - kind: order
    target: rush
    at: 140
    order: {material: red_diesel, amount: [25, 30], window: [185, 200]}
  - {kind: cancel, target: O11, at: 170}
  - {kind: derate, target: isomax, at: 176, duration: 12, factor: 0.3}
