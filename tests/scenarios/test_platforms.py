"""What Windows and type checkers need, as far as it can be seen from any system."""

import os
import sys
import tomllib
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from ullage.scenarios.experiments import workers
from ullage.scenarios.files.disk import write_files

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(("platform", "count"), [("win32", 61), ("linux", 64)])
def test_a_pool_is_no_larger_than_windows_takes(platform, count, monkeypatch):
    if sys.platform == "win32" != platform:
        pytest.skip("Windows makes no larger pool")
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=platform))
    with closing(workers.Processes(64)) as pool:
        assert pool.count == count


def test_files_are_written_in_a_folder_with_ordinary_rights(tmp_path, monkeypatch):
    """On Windows a file takes the rights of the folder that it is made in, and keeps them."""
    replace, modes = os.replace, []

    def watched(source, target):
        modes.append(source.parent.stat().st_mode)
        replace(source, target)

    monkeypatch.setattr(os, "replace", watched)
    write_files(tmp_path / "out", {"note.txt": "text"})
    assert modes == [(tmp_path / "out").stat().st_mode]
    assert os.listdir(tmp_path / "out") == ["note.txt"]


def test_the_package_says_that_it_is_typed():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    assert "py.typed" in settings["package-data"]["ullage"] and (ROOT / "py.typed").is_file()
