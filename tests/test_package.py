import ast
import subprocess
import sys
import tomllib
from collections import Counter
from functools import cache
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import networkx as nx
import pytest
import ullage

ROOT = Path(__file__).parents[1]
FOLDERS = ["network", "sim", "scheduler", "scenarios", "report", "cli"]


def package_of(path):
    return ".".join(("ullage", *path.parent.relative_to(ROOT).parts))


@cache
def imports(path):
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package_of(path))
            names += [f"{module}.{alias.name}" for alias in node.names]
    return names


@pytest.mark.parametrize("folder", FOLDERS[:-1])
def test_a_folder_imports_only_those_before_it(folder):
    allowed = FOLDERS[: FOLDERS.index(folder) + 1]
    for path in (ROOT / folder).rglob("*.py"):
        for name in imports(path):
            top, _, rest = name.partition(".")
            assert top != "ullage" or rest.partition(".")[0] in allowed, (path, name)
            assert top != "ortools" or path.parent == ROOT / "scheduler" / "solvers", path


LAYERS = {
    "sim": "memo replay auditing causes alerts plant forecast operation uncertainty",
    "scheduler": "solvers problem models rules search grid tasks auto decomposition methods "
    "solving comparing diagnosis control daily",
    "scenarios": "files tables schema checks spreadsheets loading saving schedules states "
    "checkpoints gauges plans generator experiments export",
}


@pytest.mark.parametrize("folder", LAYERS)
def test_a_folder_s_parts_import_one_way(folder):
    layers = [*LAYERS[folder].split(), "__init__"]
    for path in (ROOT / folder).rglob("*.py"):
        own = path.relative_to(ROOT / folder).parts[0].removesuffix(".py")
        inside = (name.split(".") for name in imports(path))
        used = {parts[2] for parts in inside if parts[:2] == ["ullage", folder]}
        assert used <= set(layers[: layers.index(own) + 1]), path


def test_no_modules_import_each_other():
    paths = {f"{package_of(p)}.{p.stem}": p for f in FOLDERS for p in (ROOT / f).rglob("*.py")}
    paths = {module.removesuffix(".__init__"): path for module, path in paths.items()}
    graph = nx.DiGraph()
    for module, path in paths.items():
        for name in imports(path):
            is_module = name in paths
            graph.add_edge(module, name if is_module else name.rpartition(".")[0])
    assert list(nx.simple_cycles(graph)) == []


def test_no_package_has_many_more_than_a_dozen_loose_files():
    folders = (path.parent for folder in FOLDERS for path in (ROOT / folder).rglob("[!_]*.py"))
    assert {folder: n for folder, n in Counter(folders).items() if n > 13} == {}


def test_every_package_is_shipped():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {package_of(path) for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")}
    assert found | {"ullage"} == set(listed)


def test_the_command_line_starts_without_the_heavy_libraries():
    heavy = {"ortools", "pandas", "simpy", "openpyxl", "dateutil"}
    code = f"import sys, ullage.cli; ullage.load('storm'); print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_a_worker_can_be_started_before_the_solvers_are_loaded():
    code = "import sys, ullage.scheduler.solvers.processes; print('ortools' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_every_public_name_resolves():
    scheduler = import_module("ullage.scheduler")
    assert all(getattr(scheduler, name) for name in scheduler.__all__)
    assert not hasattr(scheduler, "nothing")
    assert all(callable(getattr(ullage, name)) for name in ullage.__all__)
    assert not hasattr(ullage, "nothing")
