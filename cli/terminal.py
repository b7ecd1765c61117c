"""All printing. Results go to standard output; progress and faults go to standard error."""

import os
import sys
from collections.abc import Iterable, Sequence, Sized
from functools import cache
from typing import TextIO

from rich.console import Console
from rich.text import Text

from .layout import table_lines, wrapped

# That of a pipe or a file, unless COLUMNS gives another.
USUAL_WIDTH = 80


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """A reader that has had enough, such as `head`, does not cost a run its results."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())
        self.quiet = True


@cache
def console(stream: TextIO) -> Console:
    """One for each file or terminal, so that lines print above its spinner. It reads no markup."""
    both = stream is not sys.stdout and stream.isatty() and sys.stdout.isatty()
    if both and os.path.sameopenfile(stream.fileno(), sys.stdout.fileno()):
        return console(sys.stdout)
    return _Console(file=stream, markup=False, emoji=False, highlight=False)


def width() -> int:
    """The columns of standard output."""
    if (columns := os.environ.get("COLUMNS", "")).isdecimal() and int(columns):
        return int(columns)
    return (console(sys.stdout).width if sys.stdout.isatty() else 0) or USUAL_WIDTH


def _encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def say(text: str = "", style: str = "", hang: int = 0) -> None:
    """Lines break between words, and go on under their indent or bullet, or `hang` columns in."""
    for line in _encodable(text).split("\n"):
        words = line.lstrip(" ").removeprefix("- ")
        lead = line.removesuffix(words)
        say_whole("\n".join(wrapped(words, width(), lead, " " * (hang or len(lead)))), style)


def say_whole(text: str, style: str = "") -> None:
    """For a line with a path or a command in it, which may be copied."""
    console(sys.stdout).print(Text(_encodable(text), style), soft_wrap=True)


def note(text: str) -> None:
    console(sys.stderr).print(Text(_encodable(text)), soft_wrap=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table, unless it has no rows. A heading that starts with > is set to the right."""

    def shown(row: Sequence[str]) -> list[str]:
        return [_encodable(" ".join(cell.expandtabs(1).splitlines())) for cell in row]

    if cells := [shown(row) for row in rows]:
        head, body = table_lines(shown(headings), cells, width())
        say()
        for line in head:
            say_whole(line, "bold")
        say_whole("\n".join(body))


def mention_rest(items: Sized, shown: int, indent: str = "") -> None:
    if len(items) > shown:
        say(f"{indent}... and {len(items) - shown} more in summary.json")


def figure(value: float) -> str:
    """Two decimals, or two digits where those would show a figure as zero."""
    return f"{value:.2g}" if 0 < abs(value) < 0.005 else f"{value:,.2f}"


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def figure_or_dash(value: float | None) -> str:
    return "-" if value is None else figure(value)
