"""Sentences and tables as lines that fit a width."""

import re
from collections.abc import Sequence
from itertools import product

from rich.cells import cell_len

# A line does not break inside a date, "hour 36" or "12 h".
WORD = re.compile(r"\S*(?:\w{3} \d{4}-\d\d-\d\d \d\d:\d\d|\bhour \d|\d h\b)\S*|\S+")
GAP = "  "
# A table's last column wraps if it keeps this width. Any narrower, it goes under its row.
LEAST_PROSE = 28


def wrapped(text: str, width: int, lead: str = "", hang: str = "") -> list[str]:
    """The first line starts with `lead`, and the others with `hang`. No word is ever split."""
    if cell_len(lead + text) <= width:
        return [(lead + text).rstrip()]
    first, *words = WORD.findall(text) or [""]
    lines = [lead + first]
    for word in words:
        if cell_len(lines[-1]) + 1 + cell_len(word) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(hang + word)
    return lines


def table_lines(
    headings: Sequence[str], rows: Sequence[Sequence[str]], width: int
) -> tuple[list[str], list[str]]:
    """The head and the body. A heading that starts with > is set to the right.

    What is too wide gives way in turn: the headings wrap, then a last column of text wraps or goes
    under its row, and at last each row becomes a paragraph.
    """
    names, rights = [one.removeprefix(">") for one in headings], [h[:1] == ">" for h in headings]
    rows = [[*row, *[""] * (len(names) - len(row))] for row in rows]
    columns = list(zip(names, *rows, strict=True))
    wide = [max(map(cell_len, column)) for column in columns]
    tight = [max(map(cell_len, (*name.split(), *cells))) for name, *cells in columns]

    def room(widths: Sequence[int]) -> int:
        return width - sum(widths) - len(GAP) * (len(widths) - 1)

    def widened(least: Sequence[int]) -> list[int]:
        """Any room that is left brings the headings down to two lines, and then to one."""
        widths = list(least)
        for height, (index, name) in product((2, 1), enumerate(names[: len(widths)])):
            sizes = range(widths[index], min(wide[index], widths[index] + room(widths)) + 1)
            fitting = (size for size in sizes if len(wrapped(name, size)) <= height)
            widths[index] = next(fitting, widths[index])
        return widths

    def lines(cells: Sequence[str], widths: Sequence[int], *, head: bool = False) -> list[str]:
        parts = [wrapped(cell, size) for cell, size in zip(cells, widths, strict=False)]
        height, found = max(map(len, parts)), []
        for part, size, right in zip(parts, widths, rights, strict=False):
            blank = [""] * (height - len(part))
            found.append(
                [_padded(t, size, right) for t in (blank + part if head else part + blank)]
            )
        below = [line for cell in cells[len(widths) :] if cell for line in under(cell)]
        return [GAP.join(line).rstrip() for line in zip(*found, strict=True)] + below

    def under(text: str) -> list[str]:
        return wrapped(text, width, 2 * GAP, 2 * GAP)

    left = room([*tight[:-1], 0])
    words = (word for cell in columns[-1] for word in WORD.findall(cell))
    if room(tight) >= 0:
        widths = widened(tight)
    elif not rights[-1] and left >= max([LEAST_PROSE, *map(cell_len, words)]):
        widths = [*tight[:-1], left]
    elif not rights[-1] and len(names) > 1 and room(tight[:-1]) >= 0:
        widths = widened(tight[:-1])
    else:
        return [], [line for row in rows for line in _paragraph(names, row, width)]
    head = lines(names, widths, head=True)
    return head, [line for row in rows for line in lines(row, widths)]


def _padded(text: str, width: int, right: bool) -> str:
    space = " " * (width - cell_len(text))
    return space + text if right else text + space


def _paragraph(names: Sequence[str], row: Sequence[str], width: int) -> list[str]:
    """Each cell after its heading, and on one line with it where that fits."""
    first, *pairs = (
        f"{name}: {cell.strip()}" for name, cell in zip(names, row, strict=True) if cell
    )
    lines = wrapped(first, width, "", 2 * GAP)
    for number, pair in enumerate(pairs):
        if number and cell_len(f"{lines[-1]};{GAP}{pair}") <= width:
            lines[-1] += f";{GAP}{pair}"
        else:
            lines += wrapped(pair, width, GAP, 2 * GAP)
    return lines
