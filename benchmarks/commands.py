"""Runs `ullage` as a user would, and trusts only a separate audit of what it wrote."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from time import perf_counter
from typing import Any

from memory import peak_megabytes

Rows = Iterator[Sequence[object]]


@dataclass(frozen=True)
class Measured:
    """`summary` is the command's own, and `verdict` the audit's. Times include start-up.

    `megabytes` is the peak of the largest process, and `megabytes_in_all` that of all together.
    `files` has the text of each table written.
    """

    summary: dict[str, Any]
    verdict: dict[str, Any]
    seconds: float
    megabytes: float
    megabytes_in_all: float
    audit_seconds: float
    files: dict[str, str]

    @property
    def cost(self) -> float:
        return self.verdict["cost"] if self.verdict["feasible"] else float("inf")

    @property
    def cost_less_runs(self) -> float:
        return self.cost - self.verdict["costs"].get("runs", 0.0)

    def orders(self, *faults: str) -> int:
        """How many orders have any of the faults, such as short or late."""
        return sum(any(order[f] for f in faults) for order in self.verdict["orders"].values())


def measure(command: str, scenario: Sequence[str], *options: object) -> Measured:
    """`scenario` is a name or file, and any overlays."""
    named = [scenario[0], *(word for overlay in scenario[1:] for word in ("--with", overlay))]
    with TemporaryDirectory() as folder:
        made, judged = Path(folder, "made"), Path(folder, "judged")
        summary, seconds, largest, in_all = _ullage(made, command, *named, *options)
        files = {path.name: path.read_text() for path in made.glob("*.csv")}
        if not summary["feasible"] and summary.get("reason"):
            return Measured(summary, summary, seconds, largest, in_all, 0.0, files)
        hindsight = ["--hindsight"] if command == "run" else []
        verdict, audit_seconds, *_ = _ullage(judged, "audit", *named, made, *hindsight)
    return Measured(summary, verdict, seconds, largest, in_all, audit_seconds, files)


@contextmanager
def overlay(text: str) -> Iterator[str]:
    with TemporaryDirectory() as folder:
        Path(folder, "overlay.yaml").write_text(text)
        yield str(Path(folder, "overlay.yaml"))


def _ullage(out: Path, *words: object) -> tuple[dict[str, Any], float, float, float]:
    started = perf_counter()
    arguments = [sys.executable, "-m", "ullage", *map(str, words), "--out", str(out)]
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    with ThreadPoolExecutor() as watcher:
        in_all = watcher.submit(peak_megabytes, process.pid, ended := Event())
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            ended.set()
    process.returncode = os.waitstatus_to_exitcode(status)
    seconds = perf_counter() - started
    summary = json.loads((out / "summary.json").read_text())
    return summary, seconds, usage.ru_maxrss / 1024, in_all.result()
