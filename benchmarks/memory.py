"""The memory of a command and its workers together, read from Linux's /proc."""

import re
from contextlib import suppress
from pathlib import Path
from threading import Event

SECONDS_BETWEEN_LOOKS = 0.25


def peak_megabytes(root: int, ended: Event) -> float:
    """The most, until `ended`, that the own peaks of a process and its live descendants come to."""
    peak = 0.0
    while not ended.wait(SECONDS_BETWEEN_LOOKS):
        peak = max(peak, megabytes(root))
    return peak


def megabytes(process: int) -> float:
    """The own peaks so far of a process and its live descendants."""
    folder, total = Path("/proc", str(process)), 0.0
    with suppress(FileNotFoundError, ProcessLookupError):  # It has just ended.
        total += (
            sum(map(int, re.findall(r"VmHWM:\s*(\d+)", (folder / "status").read_text()))) / 1024
        )
        for listed in folder.glob("task/*/children"):
            total += sum(megabytes(int(child)) for child in listed.read_text().split())
    return total
