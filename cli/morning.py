"""What a roll prints: the reconciliation, where yesterday's plan fails, and what has changed."""

from typing import TYPE_CHECKING

from ..network import Scenario
from ..network.dates import span_text, time_text
from .terminal import count, figure, figure_or_dash, say, show_table

if TYPE_CHECKING:
    from ..scheduler import Failure, Reconciliation, Roll

MOST_TANKS, MOST_CHANGES = 30, 15
# A unit's imbalance is shown from this share of what it took in.
NOTABLE_IMBALANCE = 1e-4


class Morning:
    """Shows what is found before the search begins, and keeps it in case that fails."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.found: Reconciliation | None = None
        self.failure: Failure | None = None

    def show(self, found: "Reconciliation", failure: "Failure | None") -> None:
        self.found, self.failure, start = found, failure, self.scenario.start
        gauged = [row for row in found.tanks if row.measured is not None]
        hours = span_text(start, found.since, found.state.time)
        say(f"Followed {hours}; {len(gauged)} of {count(len(found.tanks), 'tank')} gauged.", "bold")
        shown = sorted(gauged, key=lambda row: -abs(row.unexplained or 0.0))[:MOST_TANKS]
        show_table(
            (
                "Tank",
                ">Planned",
                ">Expected",
                ">Measured",
                f">Unexplained, {self.scenario.measure}",
            ),
            [(row.tank, *map(_level, row[4:])) for row in gauged if row in shown],
        )
        if gauged[MOST_TANKS:]:
            say(f"... and {len(gauged) - MOST_TANKS} that are nearer, in reconciliation.csv")
        units = [u for u in found.units if abs(u.imbalance) > NOTABLE_IMBALANCE * u.received + 1e-3]
        show_table(
            ("Unit", ">Metered in", ">Metered out", ">Imbalance"),
            [(u.unit, *map(figure, (u.received, u.given, u.imbalance))) for u in units],
        )
        say()
        for note in found.notes:
            say(note)
        if failure:
            when = time_text(start, failure.time)
            say(f"The old plan would first fail at {when}: {failure.message}.", "bold yellow")
        else:
            say("The old plan still works.")


def _level(value: float | None) -> str:
    return figure_or_dash(value if value is None else round(value, 2) + 0.0)


def show_changes(rolled: "Roll", morning: Morning) -> None:
    from ..scheduler.diagnosis.differences import main_changes

    scenario, diff = rolled.scenario, rolled.diff
    for note in rolled.reconciliation.notes[len(morning.found.notes if morning.found else ()) :]:
        say(note)
    say()
    until, slight = time_text(scenario.start, diff.until), count(len(diff.slight), "slight change")
    if not diff.changes:
        say(f"Nothing changes up to {until}" + f", but for {slight}" * bool(diff.slight) + ".")
    else:
        say(f"Changes up to {until}:", "bold")
        for change in main_changes(diff.changes, rolled.state.time, MOST_CHANGES):
            say(f"  - {change.text}")
        more = [f"{len(diff.changes) - MOST_CHANGES} more"] * (len(diff.changes) > MOST_CHANGES)
        if more := more + [slight] * bool(diff.slight):
            say(f"  ... and {' and '.join(more)}, in changes.csv")
    if scenario.horizon > diff.until:
        say(f"The plan now runs on to {time_text(scenario.start, scenario.horizon)}.")
    say()
