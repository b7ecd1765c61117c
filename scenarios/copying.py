"""A copy of a bundled example for the user to edit."""

import os
from pathlib import Path

from .catalogue import examples
from .faults import Fault, Position, refuse, suggest
from .files import file_error, write_texts
from .layers import source_files


def copy_example(name: str, destination: Path) -> list[Path]:
    """Copy an example and the files it extends, word for word. The example comes last.

    `destination` is a folder, or a YAML file's name beside which the other files go.
    """
    bundled = {example.name: example.path for example in examples()}
    if name not in bundled:
        remedy = suggest(name, bundled, "Pick a name from 'ullage examples'.")
        raise file_error(Path(name), "no such bundled example", remedy)
    *bases, example = source_files(bundled[name])
    if destination.suffix not in (".yaml", ".yml"):
        destination /= example.name
    copies = {destination.with_name(base.name): base for base in bases}
    if destination in copies:
        raise file_error(destination, f"is a file that {name} extends", "Choose another name.")
    copies[destination] = example
    refuse(
        Fault(Position(str(path)), "already exists", "Choose another folder or name.")
        for path in copies
        if os.path.lexists(path)
    )
    texts = {path.name: source.read_text(encoding="utf-8") for path, source in copies.items()}
    write_texts(destination.parent, texts)
    return list(copies)
