"""A scenario as one self-contained file: YAML or a workbook."""

from pathlib import Path
from typing import Any

import yaml

from ..network import Scenario
from .files.disk import file_error, write_files
from .loading.layers import Source
from .schema.plain import to_document
from .tables.workbooks import is_workbook

DUMPER = yaml.CSafeDumper if yaml.__with_libyaml__ else yaml.SafeDumper
STYLE: dict[str, Any] = {
    "sort_keys": False,
    "default_flow_style": None,
    "allow_unicode": True,
    "width": 100,
}


def write_scenario(scenario: Scenario, path: Source) -> None:
    """Write a file from which `load` gets the same scenario back: a workbook if it is .xlsx."""
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        from .spreadsheets.writer import scenario_workbook

        content = scenario_workbook(scenario)
    elif is_workbook(path):
        raise file_error(path, "cannot be written in that format", "End it in .xlsx or .yaml.")
    else:
        content = yaml_text(to_document(scenario))
    write_files(path.parent, {path.name: content})


def yaml_text(document: dict[str, Any]) -> str:
    return yaml.dump(document, Dumper=DUMPER, **STYLE)
