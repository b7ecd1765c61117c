"""The bundled examples and overlays, and how a name finds its file."""

import os
from pathlib import Path
from typing import NamedTuple

from ..files.faults import Fault, InputError, Position, suggest

BUNDLED = Path(__file__).parents[1] / "bundled"
EXPERIMENTS = BUNDLED / "experiments"


class Example(NamedTuple):
    """A bundled file. `about` is the first line of its header."""

    name: str
    overlay: bool
    about: str
    path: Path


def examples() -> list[Example]:
    """The bundled scenarios, then the bundled overlays."""
    return [
        Example(name, path.parent != BUNDLED, _first_comment(path), path)
        for name, path in _bundled_files().items()
    ]


def _bundled_files() -> dict[str, Path]:
    paths = sorted(BUNDLED.rglob("*.yaml"), key=lambda path: (path.parent != BUNDLED, path.stem))
    return {path.stem: path for path in paths if path.parent != EXPERIMENTS}


def experiments() -> list[Example]:
    """The bundled experiment files."""
    paths = sorted(EXPERIMENTS.glob("*.yaml"))
    return [Example(path.stem, False, _first_comment(path), path) for path in paths]


def find_experiment(name: str) -> Path:
    """The file of that name, with or without `.yaml`, or else the bundled experiment."""
    bundled = {example.name: example.path for example in experiments()}
    for path in (Path(name), Path(f"{name}.yaml"), bundled.get(name.removesuffix(".yaml"))):
        if path and os.path.isfile(path):
            return path
    remedy = suggest(name, bundled, "Check the path, or pick a name from 'ullage examples'.")
    raise InputError(Fault(Position(name), "no such file or bundled experiment", remedy))


def _first_comment(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")


def find_file(name: str, folder: Path, asker: Path | None = None) -> Path | None:
    """The file of that name in `folder`, with or without `.yaml`, or else the bundled one.

    A user's storm.yaml that extends `storm` is the `asker`, and gets the bundled storm.
    """
    bundled = _bundled_files().get(name.removesuffix(".yaml"))
    itself = asker if bundled else None
    for path in (folder / name, folder / f"{name}.yaml"):
        # A folder does not count: `--out storm` must not hide the example of that name.
        if os.path.exists(path) and not os.path.isdir(path) and path != itself:
            return path
    return bundled


def remedy_for_missing(name: str, folder: Path) -> str:
    path = folder / name
    if os.path.isdir(path):
        return "That is a folder: name a YAML file or a workbook."
    patterns = ("*.y*ml", "*.xlsx") if os.path.isdir(path.parent) else ()
    nearby = sorted(file for pattern in patterns for file in path.parent.glob(pattern))
    choices = [*(file.name for file in nearby), *_bundled_files()]
    return suggest(path.name, choices, "Check the path, or pick a name from 'ullage examples'.")
