"""Running a command as a user would, in this process."""

import json
from pathlib import Path

from typer.testing import CliRunner
from ullage.cli.app import app


def invoke(line, *more, status=0):
    """The words of `line` and then `more`, which may hold spaces. It must end with `status`."""
    result = CliRunner().invoke(app, [*line.split(), *map(str, more)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def command(line, *more, status=0):
    return invoke(line, *more, status=status).output


def summary(folder="out"):
    return json.loads(Path(folder, "summary.json").read_bytes())
