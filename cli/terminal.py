"""All printing. Results go to standard output; progress and faults go to standard error."""

import sys
from collections.abc import Iterable, Sequence, Sized
from functools import cache
from typing import TextIO

from rich.console import Console
from rich.table import Table
from rich.text import Text

UNWRAPPED_WIDTH = 250


@cache
def console(stream: TextIO) -> Console:
    """One console per stream, so that lines print above its spinner. It reads no markup."""
    width = None if stream.isatty() else UNWRAPPED_WIDTH
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def _encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def say(text: str = "", style: str = "") -> None:
    console(sys.stdout).print(Text(_encodable(text), style), soft_wrap=True)


def note(text: str) -> None:
    console(sys.stderr).print(Text(_encodable(text)), soft_wrap=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table, unless it has no rows. A heading that starts with > is set to the right."""
    table = Table(box=None, pad_edge=False)
    for heading in headings:
        justify = "right" if heading.startswith(">") else "left"
        table.add_column(_encodable(heading.removeprefix(">")), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*map(_encodable, row))
    if table.row_count:
        say()
        console(sys.stdout).print(table)


def mention_rest(items: Sized, shown: int, indent: str = "") -> None:
    if len(items) > shown:
        say(f"{indent}... and {len(items) - shown} more in summary.json")


def figure(value: float) -> str:
    """Two decimals, or two digits where those would show a figure as zero."""
    return f"{value:.2g}" if 0 < abs(value) < 0.005 else f"{value:,.2f}"


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"
