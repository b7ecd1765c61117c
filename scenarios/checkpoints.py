"""A run's checkpoints: one file for each call on the scheduler, in a folder of their own."""

import hashlib
import json
import logging
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..network import Run, Scenario, Schedule, Transfer
from .files.disk import file_error, read_text, write_files
from .files.limits import MAX_TABLE_BYTES
from .loading.layers import Source
from .schema.plain import to_document
from .schema.sections import FORMAT
from .schema.state_file import StateFile
from .states import state_document, state_text, to_state

if TYPE_CHECKING:
    from ..scheduler import Checkpoint

logger = logging.getLogger(__name__)

LATEST_STATE = "state.yaml"
START_AFRESH = "Run without --resume to start afresh, or name another --out."


def fingerprint(scenario: Scenario, **settings: object) -> str:
    """A short code that changes with anything that could change a result.

    It must stay the same from release to release. So it leaves out the package's version, and
    every key of the scenario that is at its default.
    """
    text = json.dumps([to_document(scenario), settings], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


class Checkpoints:
    """The checkpoints of one scenario under some `settings`, such as the policy and the limits.

    Give `save` to `run` as `on_checkpoint`, and `saved()` as `resume`.
    """

    def __init__(self, folder: Source, scenario: Scenario, **settings: object) -> None:
        self.folder, self.scenario = Path(folder), scenario
        self._fingerprint, self._count = fingerprint(scenario, **settings), 0

    def _path(self, number: int) -> Path:
        return self.folder / f"{number:04d}.json"

    def saved(self) -> Iterator["Checkpoint"]:
        """Those in the folder, one at a time. Raises `InputError` if they are another run's."""
        for self._count in count():
            if not (path := self._path(self._count)).is_file():
                return
            record = read_record(path, START_AFRESH)
            if record.get("run") != self._fingerprint:
                raise file_error(path, "is of another scenario, or other settings", START_AFRESH)
            logger.info("Resuming from %s", path)
            yield to_checkpoint(record, self.scenario, path)

    def save(self, checkpoint: "Checkpoint") -> None:
        """The first one of a run that starts afresh clears away those of any earlier run."""
        stale = () if self._count else self.folder.glob("[0-9]" * 4 + "*.json")
        for path in sorted(stale, reverse=True):
            path.unlink()
        record = json.dumps({"run": self._fingerprint, **to_record(checkpoint)})
        name = self._path(self._count).name
        write_files(self.folder, {name: record, LATEST_STATE: state_text(checkpoint.state)})
        self._count += 1


def read_record(path: Path, remedy: str) -> dict[str, Any]:
    """A JSON file that Ullage wrote."""
    try:
        record = json.loads(read_text(path, MAX_TABLE_BYTES))
        newer = record.get("format", FORMAT) > FORMAT
    except (json.JSONDecodeError, AttributeError, TypeError, RecursionError):
        raise file_error(path, "is damaged", remedy) from None
    if newer:
        raise file_error(path, "was saved by a newer release", "Upgrade Ullage.")
    return record


def to_record(checkpoint: "Checkpoint") -> dict[str, Any]:
    return {
        "format": FORMAT,
        "replan": checkpoint.replan._asdict(),
        "revision": checkpoint.revision._asdict(),
        "until": checkpoint.until,
        "cut_off": checkpoint.cut_off,
        "rescued": checkpoint.rescued,
        "breach": checkpoint.breach,
        "losses": dict(checkpoint.losses),
        "retry_until": checkpoint.retry_until,
        "adjustments": checkpoint.adjustments,
        "state": state_document(checkpoint.state),
        "plan": checkpoint.plan and vars(checkpoint.plan),
    }


def to_schedule(tables: dict[str, Any] | None) -> Schedule | None:
    """A schedule back from the JSON of its `vars`."""
    if tables is None:
        return None
    runs = (Run(*row[:2], *map(float, row[2:])) for row in tables["runs"])
    transfers = (Transfer(*row[:3], *map(float, row[3:])) for row in tables["transfers"])
    return Schedule(tuple(runs), tuple(transfers))


def to_checkpoint(record: dict[str, Any], scenario: Scenario, path: Path) -> "Checkpoint":
    from ..scheduler import Adjustment, Checkpoint, Replan, Revision

    try:
        rows = (
            [tuple(v) if isinstance(v, list) else v for v in row]
            for row in record.get("adjustments", ())
        )
        return Checkpoint(
            replan=Replan(**record["replan"]),
            revision=Revision(**record["revision"]),
            state=to_state(StateFile.model_validate(record["state"]), scenario),
            plan=to_schedule(record["plan"]),
            until=float(record["until"]),
            cut_off=str(record.get("cut_off", "")),
            rescued=tuple(map(str, record.get("rescued", ()))),
            breach=str(record.get("breach", "")),
            losses={name: float(loss) for name, loss in dict(record.get("losses", {})).items()},
            retry_until=float(record.get("retry_until", 0.0)),
            adjustments=tuple(map(Adjustment._make, rows)),
        )
    except (KeyError, TypeError, ValueError):
        raise file_error(path, "is damaged", "Delete it, and any that come after it.") from None
