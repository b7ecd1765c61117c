"""What is wrong with an input, where, and how to put it right."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

from .limits import MAX_FAULTS


class Position(NamedTuple):
    """A file, and a line of it where one applies."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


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
        self.faults = sorted(unique, key=lambda f: (f.position.file, f.position.line or 0))

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MAX_FAULTS]]
        if len(self.faults) >= MAX_FAULTS:
            lines.append(f"There may be more: a report stops at {MAX_FAULTS} faults.")
        return "\n".join(lines)


def refuse(faults: Iterable[Fault]) -> None:
    """Raise if there are any faults. Looks for no more than a report shows."""
    if found := list(islice(faults, MAX_FAULTS)):
        raise InputError(*found)


def quoted(value: object) -> str:
    """A user's text as it can safely stand in a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def closest(word: str, choices: Iterable[str]) -> str | None:
    folded = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word[:200].casefold(), folded, n=1, cutoff=0.65)
    return folded[matches[0]] if matches else None


def suggest(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """A remedy for a word that is not among the choices."""
    choices = list(choices)
    if match := closest(word, choices):
        return f"Did you mean {quoted(match)}?"
    if otherwise or not choices:
        return otherwise or "The scenario has none: add it there first."
    return f"Choose from {', '.join(choices[:16])}{', ...' if len(choices) > 16 else '.'}"
