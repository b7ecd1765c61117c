"""An experiment's saved work: one file for each plan and each run that is done."""

import json
import logging
import os
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator
from hashlib import sha256
from pathlib import Path
from typing import Any

from ...network import Schedule
from ..checkpoints import read_record, to_schedule
from ..files.disk import file_error, write_files
from ..files.faults import InputError
from ..schema.sections import FORMAT

logger = logging.getLogger(__name__)

Record = dict[str, Any]
DONE_AGAIN = "Its work is done again."


def packed(schedule: Schedule) -> Record:
    """A run's `schedule`, compressed, and the short code of that `outcome`."""
    text = b64encode(zlib.compress(json.dumps(vars(schedule)).encode())).decode()
    return {"outcome": _code(text), "schedule": text}


def unpacked(text: str) -> Schedule | None:
    return to_schedule(json.loads(zlib.decompress(b64decode(text))))


def _code(text: object) -> str:
    return sha256(str(text).encode()).hexdigest()[:16]


class Shelf:
    """Records come back without their schedules, which stay on disk until one is asked for."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def recall(self, names: Iterable[str]) -> dict[str, Record]:
        """Those that are saved, and neither failed nor damaged."""
        found = {}
        for name in names:
            if not os.path.exists(self._path(name)):
                continue
            try:
                record = self._read(name, DONE_AGAIN)
            except InputError as error:
                logger.warning("%s", error)
                continue
            if "cost" in record or "plan" in record:
                found[name] = _figures(record)
        return found

    def keep(self, results: Iterator[tuple[str, Record]]) -> Iterator[tuple[str, Record]]:
        for name, record in results:
            text = json.dumps({"format": FORMAT} | record)
            write_files(self.folder, {self._path(name).name: text})
            yield name, _figures(record)

    def schedule(self, name: str) -> str:
        """A saved run's, still packed."""
        return self._read(name, "Give the same command again.")["schedule"]

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.json"

    def _read(self, name: str, remedy: str) -> Record:
        record = read_record(path := self._path(name), remedy)
        if "outcome" in record and record["outcome"] != _code(record.get("schedule")):
            raise file_error(path, "is damaged", remedy)
        return record


def _figures(record: Record) -> Record:
    return {key: value for key, value in record.items() if key not in ("schedule", "format")}
