"""The operator's list: what to move, from where to where, and when."""

from ...network import Pipe, Scenario, Schedule, Transfer
from ...sim.replay.spans import movements
from ..schedules import TIMES
from ..tables.writer import Table


def movement_list(scenario: Scenario, schedule: Schedule) -> Table:
    """A line for each unbroken movement, in order of time. Steps in rate are not shown."""
    by_pipe: dict[tuple[str, str, str], list[Transfer]] = {}
    for row in schedule.transfers:
        by_pipe.setdefault(row[:3], []).append(row)
    lines = []
    for key, rows in by_pipe.items():
        pipe = Pipe(*key)
        words = _instruction(scenario, pipe)
        for *_, start, end, amount in movements(rows):
            rate = round(amount / (end - start), 3) if end > start else None
            lines.append((start, end, words, round(amount, 3), rate, *pipe))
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
