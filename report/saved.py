"""report-data.json, which lets a report be rebuilt from its folder alone."""

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..network import Scenario
from ..scenarios import InputError, read_schedule
from ..scenarios.checkpoints import read_record, to_schedule
from ..scenarios.export.results import SUMMARY
from ..scenarios.files.disk import file_error
from ..scenarios.loading.layers import Source
from ..scenarios.plans import DATA, saved_scenario
from ..scenarios.schema.plain import to_document
from ..scenarios.schema.sections import FORMAT
from ..scenarios.schema.state_file import StateFile
from ..scenarios.states import state_document, to_state
from ..sim import Alert
from .results import Results

logger = logging.getLogger(__name__)

RUN_AGAIN = "Run the command that wrote it again."
# Every summary has one of these lists.
TELLTALES = ("violations", "methods", "summary")
MISSHAPEN = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


def data_text(results: Results, tables: Mapping[str, str]) -> str:
    """`tables` has a digest of each further table that is written with it, by file name."""
    record = {
        "format": FORMAT,
        "tables": tables,
        "scenario": results.scenario and to_document(results.scenario),
        "state": results.state and state_document(results.state),
        "schedule": results.schedule and vars(results.schedule),
        "planned": results.planned and vars(results.planned),
        "alerts": [asdict(alert) for alert in results.alerts],
        "history": results.history,
        "samples": results.samples,
    }
    return json.dumps(record, separators=(",", ":"), default=str)


def saved_tables(folder: Path) -> Mapping[str, str]:
    """The digests that the last command left in a folder, if they can be read."""
    try:
        tables = read_record(folder / DATA, RUN_AGAIN).get("tables")
    except InputError as error:
        logger.debug("No earlier tables are known. %s", error)
        return {}
    return tables if isinstance(tables, dict) else {}


def read_results(folder: Source, scenario: Scenario | None = None) -> Results:
    """What a command left in a folder. Raises `InputError` if that is missing or damaged.

    A `scenario` stands in for report-data.json, and the folder's own tables are drawn under it.
    """
    folder = Path(folder)
    if not (folder / SUMMARY).is_file():
        remedy = "Name the folder that run, solve, roll, audit, compare or experiment wrote."
        raise file_error(folder, f"is not a folder with a {SUMMARY}", remedy)
    summary = read_record(folder / SUMMARY, RUN_AGAIN)
    if not any(isinstance(summary.get(key), list) for key in TELLTALES):
        if "changes" in summary:
            raise file_error(folder, "holds a diff, which has no report", "Open its diff.html.")
        raise file_error(folder / SUMMARY, "is not a summary that Ullage wrote", RUN_AGAIN)
    if scenario:
        return Results(summary, scenario, read_schedule(folder, scenario))
    if not (folder / DATA).exists():
        return Results(summary)
    with blaming(folder / DATA, "is damaged"):
        return _results(summary, read_record(folder / DATA, RUN_AGAIN))


@contextmanager
def blaming(path: Path, problem: str) -> Iterator[None]:
    """Saved values of the wrong shape become a fault in the place that they came from."""
    try:
        yield
    except InputError:
        raise
    except MISSHAPEN as error:
        logger.info("%s %s", path, problem, exc_info=True)
        raise file_error(path, problem, RUN_AGAIN) from error


def _results(summary: dict[str, Any], record: dict[str, Any]) -> Results:
    scenario, state = saved_scenario(record["scenario"]), record["state"]
    return Results(
        summary,
        scenario,
        to_schedule(record["schedule"]),
        to_state(StateFile.model_validate(state), scenario) if state and scenario else None,
        planned=to_schedule(record["planned"]),
        alerts=[Alert(**alert) for alert in record["alerts"]],
        history=[tuple(step) for step in record["history"]],
        samples=[float(cost) for cost in record["samples"]],
    )
