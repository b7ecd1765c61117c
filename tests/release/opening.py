"""How each saved file is opened, from the folder that holds them all."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ullage import load, read_schedule, read_state
from ullage.network import Scenario
from ullage.report import read_results
from ullage.scenarios import Checkpoints

RUN = "run works.yaml --work-limit 0.2"
RUN_SETTINGS = {"policy": "event", "method": "auto", "seed": 0, "time_limit": None}
RUN_SETTINGS |= {"work_limit": 0.2}


def works(folder: Path) -> Scenario:
    return load(folder / "works.yaml")


def _report_data(folder: Path) -> dict[str, Any]:
    results = read_results(folder)
    parts = ("scenario", "schedule", "state", "planned", "alerts", "history", "samples")
    return {part: getattr(results, part) for part in parts}


def _checkpoints(path: Path) -> list[Any]:
    return list(Checkpoints(path, works(path.parents[1]), **RUN_SETTINGS).saved())


OPENERS: dict[str, Callable[[Path], Any]] = {
    "everything-typed.yaml": load,
    "everything.yaml": load,
    "everything.xlsx": load,
    "schedule": lambda path: read_schedule(path, works(path.parent)),
    "schedule.xlsx": lambda path: read_schedule(path, works(path.parent)),
    "state.yaml": lambda path: read_state(path, works(path.parent)),
    "audit": _report_data,
    "solve": _report_data,
    "run": _report_data,
    "half-run/checkpoints": _checkpoints,
}
