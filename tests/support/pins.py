"""Random pins that a given schedule keeps, so that some plan is known to keep them all."""

from ullage.network import Pin
from ullage.sim.replay.spans import gaps


def pins_kept_by(scenario, schedule, draw, count=2):
    pins, schedule = [], schedule.joined()
    for run in schedule.runs:
        pins.append(Pin(unit=run.unit, mode=run.mode, start=run.start, end=run.end))
    for name in scenario.plant.units:
        own = [run for run in schedule.runs if run.unit == name]
        pins += [Pin(unit=name, start=a, end=b) for a, b, _ in gaps(own, 0, scenario.horizon)]
    for row in (row for row in schedule.transfers if row.amount > 0.1):
        rows = schedule.between(row.start, row.end).transfers
        amount = sum(one.amount for one in rows if one[:2] == row[:2])
        ends = {"source": row.source, "target": row.target, "start": row.start, "end": row.end}
        if (row.start == row.end) == scenario.is_instant(Pin(**ends)):
            pins.append(Pin(**ends, amount=draw.choice([None, amount])))
    pins = [pin for pin in pins if not 0 < pin.end - pin.start < 0.25]
    return tuple(draw.sample(pins, min(count, len(pins))))
