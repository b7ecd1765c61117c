"""A schedule with what its folder says of it: where it starts, when it ends, what it was for."""

import logging
import os
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from ..network import Scenario, Schedule, State
from .checkpoints import read_record
from .files.disk import file_error
from .files.faults import InputError, warn
from .loading.layers import Source
from .schedules import WORKBOOK, schedule_files, schedule_in
from .schema.convert import to_scenario
from .schema.sections import ScenarioFile
from .states import OPENING, read_start

logger = logging.getLogger(__name__)

DATA, SUMMARY = "report-data.json", "summary.json"


class SavedPlan(NamedTuple):
    """`scenario` is the one given, with the plan's horizon if that is the later.

    `state` is None for a plan from hour 0. `made_for` is the scenario as it was then, if known.
    """

    scenario: Scenario
    schedule: Schedule
    state: State | None
    made_for: Scenario | None


def read_plan(folder: Source, scenario: Scenario) -> SavedPlan:
    """Read a schedule, with the state and horizon that `roll` or `solve --state` left beside it.

    It may serve shipments that the scenario has since dropped. Raises `InputError`.
    """
    made_for = _made_for(folder)
    if made_for and made_for.start and scenario.start and made_for.start != scenario.start:
        problem = f"counts its hours from {made_for.start:%Y-%m-%d %H:%M}, unlike the scenario"
        remedy = "Put the scenario's 'start' back. A plan is rolled forward without moving it."
        raise file_error(Path(folder), problem, remedy)
    scenario, state = start_of(folder, scenario)
    schedule = schedule_in(folder, scenario, made_for.shipments if made_for else None)
    if schedule == Schedule() and _record(folder, SUMMARY).get("reason"):
        remedy = "Name the folder of the last plan that was found."
        raise file_error(Path(folder), "holds no plan, as none was found", remedy)
    return SavedPlan(scenario, schedule, state, made_for)


def start_of(
    folder: Source, scenario: Scenario, state_file: Path | None = None
) -> tuple[Scenario, State | None]:
    """Where a schedule starts, unless a state file is given, and the scenario with its horizon."""
    own = _beside(folder, OPENING)
    scenario, state = read_start(own, scenario) if own else (scenario, None)
    return read_start(state_file, scenario) if state_file else (scenario, state)


def schedule_from(folder: Source, scenario: Scenario, state: State | None) -> Schedule:
    """One that is seen from a state may have served shipments that have since been deleted."""
    made_for = _made_for(folder) if state else None
    return schedule_in(folder, scenario, made_for.shipments if made_for else ())


def plan_files(folder: Source) -> list[Path]:
    """A plan's tables, and any state beside them."""
    return [*schedule_files(folder), *filter(None, [_beside(folder, OPENING)])]


def _beside(source: Source, name: str) -> Path | None:
    """A file of a results folder, which may have been named by its workbook."""
    folder = Path(source).parent if Path(source).name == WORKBOOK else Path(source)
    return folder / name if os.path.isfile(folder / name) else None


def _record(folder: Source, name: str) -> dict[str, Any]:
    """A plan can be read without it, so damage to the file draws only a warning."""
    try:
        return read_record(path, "It is passed over.") if (path := _beside(folder, name)) else {}
    except InputError as error:
        warn(error.faults)
        return {}


def _made_for(folder: Source) -> Scenario | None:
    try:
        return saved_scenario(_record(folder, DATA).get("scenario"))
    except ValidationError as error:
        logger.warning("What the plan in %s was made for is not known. %s", folder, error)
        return None


def saved_scenario(document: object) -> Scenario | None:
    return to_scenario(ScenarioFile.model_validate(document), "") if document else None
