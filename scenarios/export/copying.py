"""A copy of a bundled example for the user to edit."""

import os
import re
from pathlib import Path

from ..files.disk import file_error, write_files
from ..files.faults import Fault, Position, refuse, suggest
from ..loading.catalogue import Example, examples
from ..loading.layers import source_files
from ..loading.loader import load


def copy_example(name: str, destination: Path, *, workbook: bool = False) -> list[Path]:
    """Copy an example and the files it extends, word for word. The example comes last.

    `destination` is a folder, or a YAML file's name beside which the other files go.
    With `workbook`, its shipments and other tables move to a workbook, which comes first.
    """
    bundled = {example.name: example for example in examples()}
    if name not in bundled:
        remedy = suggest(name, bundled, "Pick a name from 'ullage examples'.")
        raise file_error(Path(name), "no such bundled example", remedy)
    *bases, example = source_files(bundled[name].path)
    if destination.suffix not in (".yaml", ".yml"):
        destination /= example.name
    sources = {base.name: base for base in bases}
    if destination.name in sources:
        raise file_error(destination, f"is a file that {name} extends", "Choose another name.")
    sources[destination.name] = example
    texts = {file: source.read_text(encoding="utf-8") for file, source in sources.items()}
    contents = _with_workbook(bundled[name], texts, destination) if workbook else texts
    copies = [destination.with_name(file) for file in contents]
    refuse(
        Fault(Position(str(path)), "already exists", "Choose another folder or name.")
        for path in copies
        if os.path.lexists(path)
    )
    write_files(destination.parent, contents)
    return copies


def _with_workbook(example: Example, texts: dict[str, str], main: Path) -> dict[str, str | bytes]:
    from ..spreadsheets.writer import scenario_workbook

    if example.overlay:
        raise file_error(Path(example.name), "is an overlay, with no orders", "Drop --workbook.")
    scenario = load(example.path)
    wanted = {
        "orders": scenario.orders or not scenario.demand,
        "receipts": scenario.receipts,
        "demand": scenario.demand,
        "events": scenario.events,
        "pins": scenario.pins,
        "crudes": scenario.plant.crudes,
    }
    sections = [section for section, rows in wanted.items() if rows]
    block = re.compile(rf"^(?:{'|'.join(sections)}):.*\n(?:[ \-].*\n)*", re.MULTILINE)
    kept = {file: block.sub("", text) for file, text in texts.items() if not file.endswith(".csv")}
    book = f"{example.name}-tables.xlsx"
    kept[main.name] += "".join(f"{section}: {book}\n" for section in sections)
    return {book: scenario_workbook(scenario, sections), **kept}
