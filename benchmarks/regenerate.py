"""Measures again the tables of docs/benchmarks.md: `python benchmarks/regenerate.py [TABLE ...]`.

Each table follows a comment that names its function here, such as `<!-- auto.makespans -->`. A
module's name stands for all its tables. The page is saved after each, so a run can be cut short.
"""

import re
import sys
from importlib import import_module
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
TABLE = re.compile(r"^<!-- (\w+\.\w+) -->\n(?:\|.*\n)*", re.MULTILINE)


def regenerate(name: str) -> None:
    module, function = name.split(".")
    lines = [f"<!-- {name} -->"]
    for row in getattr(import_module(module), function)():
        cells = (f"{c:.2f}" if isinstance(c, float) else "" if c is None else str(c) for c in row)
        print(line := f"| {' | '.join(cells)} |", flush=True)
        lines += [line, "|---" * len(row) + "|"] if len(lines) == 1 else [line]
    table, page = "\n".join(lines) + "\n", PAGE.read_text("utf-8")
    PAGE.write_text(TABLE.sub(lambda old: table if old[1] == name else old[0], page), "utf-8")


def main(wanted: list[str]) -> None:
    names = TABLE.findall(PAGE.read_text("utf-8"))
    chosen = {word: [n for n in names if word in (n, n.partition(".")[0])] for word in wanted}
    if unknown := [word for word, found in chosen.items() if not found]:
        sys.exit(f"No table is called {unknown[0]}. There are: {', '.join(names)}.")
    for name in [name for found in chosen.values() for name in found] or names:
        print(f"\n{name}")
        regenerate(name)


if __name__ == "__main__":
    main(sys.argv[1:])
