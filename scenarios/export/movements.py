"""The operator's list: what to move, from where to where, and when."""

from ...network import Pipe, Scenario, Schedule
from ...sim.replay.spans import all_movements
from ..schedules import TIMES
from ..tables.writer import Table


def movement_list(scenario: Scenario, schedule: Schedule) -> Table:
    """A line for each unbroken movement, in order of time. Steps in rate are not shown."""
    lines = []
    for row in all_movements(schedule.transfers):
        rate = round(row.rate, 3) if row.end > row.start else None
        words = _instruction(scenario, row.pipe)
        lines.append((row.start, row.end, words, round(row.amount, 3), rate, *row.pipe))
    lines.sort(key=lambda line: line[:3])
    measure = scenario.measure
    figures = f"amount ({measure})", f"mean rate ({measure}/h)"
    return Table((*TIMES, "movement", *figures, "from", "to", "material"), lines, TIMES)


def _instruction(scenario: Scenario, pipe: Pipe) -> str:
    plant, (source, target, material) = scenario.plant, pipe
    if target in scenario.book:
        return f"Load {material} from {source} for order {target}"
    verbs = {
        "Ship": target in plant.markets,
        "Charge": target in plant.batch_units,
        "Discharge": source in plant.batch_units,
        "Blend": source in plant.units and plant.units[source].blender,
        "Send": target in plant.outlets,
        "Feed": target in plant.units,
        "Run down": source in plant.units,
        "Receive": source in plant.supplies,
    }
    verb = next((verb for verb, applies in verbs.items() if applies), "Transfer")
    return f"{verb} {material} from {source} to {target}"
