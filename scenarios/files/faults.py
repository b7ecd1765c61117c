"""What is wrong with an input, where, and how to put it right."""

import logging
import re
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

from .limits import MAX_FAULTS

# Input that is taken, but that its author should look at. Every command shows this log.
INPUT_LOG = logging.getLogger("ullage.input")
# A name that a spreadsheet turns into a number, such as 010 or 1e3.
FIGURE = re.compile(r"[+-]?\d+(\.\d*)?([eE][+-]?\d+)?")


class Position(NamedTuple):
    """A file, and its line where one applies. In a workbook: a sheet, a row and a column."""

    file: str
    line: int | None = None
    sheet: str = ""
    column: str = ""

    def __str__(self) -> str:
        file = self.file if self.file.isprintable() else repr(self.file)
        if not self.sheet:
            return file if self.line is None else f"{file}:{self.line}"
        cell = f", cell {self.column}{self.line}" if self.column else f", row {self.line}"
        return f"{file}, sheet {quoted(self.sheet)}{cell if self.line else ''}"


class Fault(NamedTuple):
    position: Position
    problem: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.position}: {self.problem}. {self.remedy}"


class InputError(ValueError):
    """Bad input. `faults` holds all that was found, and the message has a line for each."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        unique = dict.fromkeys(faults)
        self.faults = sorted(
            unique, key=lambda f: (f.position.file, f.position.sheet, f.position.line or 0)
        )

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MAX_FAULTS]]
        if len(self.faults) >= MAX_FAULTS:
            lines.append(f"There may be more: a report stops at {MAX_FAULTS} faults.")
        return "\n".join(lines)


def refuse(faults: Iterable[Fault]) -> None:
    """Raise if there are any faults. Looks for no more than a report shows."""
    if found := list(islice(faults, MAX_FAULTS)):
        raise InputError(*found)


def warn(faults: Iterable[Fault]) -> None:
    for fault in islice(faults, MAX_FAULTS):
        INPUT_LOG.warning("%s", fault)


def quoted(value: object) -> str:
    """A user's text as it can safely stand in a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def closest(word: str, choices: Iterable[str], likeness: float = 0.65) -> str | None:
    folded = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word[:200].casefold(), folded, n=1, cutoff=likeness)
    return folded[matches[0]] if matches else None


def suggest(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """A remedy for a word that is not among the choices."""
    choices = list(choices)
    if FIGURE.fullmatch(word):
        for choice in filter(FIGURE.fullmatch, choices):
            if float(choice) == float(word):
                return f"Did you mean {quoted(choice)}? In a spreadsheet, format the cell as text."
    if match := closest(word, choices):
        return f"Did you mean {quoted(match)}?"
    if otherwise or not choices:
        return otherwise or "The scenario has none: add it there first."
    return f"Choose from {', '.join(choices[:16])}{', ...' if len(choices) > 16 else '.'}"
