import ast
import subprocess
import sys
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import networkx as nx
import pytest
import ullage

ROOT = Path(__file__).parents[2]
FOLDERS = ["network", "sim", "scheduler", "scenarios", "report", "cli"]


def package_of(path):
    return ".".join(("ullage", *path.parent.relative_to(ROOT).parts))


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package_of(path))
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", FOLDERS[:-1])
def test_a_folder_imports_only_those_before_it(folder):
    allowed = FOLDERS[: FOLDERS.index(folder) + 1]
    for path in (ROOT / folder).rglob("*.py"):
        for name in imports(path):
            top, _, rest = name.partition(".")
            assert top != "ullage" or rest.partition(".")[0] in allowed, (path, name)
            assert top != "ortools" or path.parent == ROOT / "scheduler" / "solvers", path


def test_the_scheduler_s_parts_import_one_way():
    layers = [
        "solvers",
        "problem",
        "models",
        "rules",
        "search",
        "grid",
        "auto",
        "decomposition",
        "methods",
        "solving",
    ]
    layers += ["comparing", "control", "diagnosis", "__init__"]
    for path in (ROOT / "scheduler").rglob("*.py"):
        own = path.relative_to(ROOT / "scheduler").parts[0].removesuffix(".py")
        inside = (
            name.split(".")[2] for name in imports(path) if name.startswith("ullage.scheduler.")
        )
        assert set(inside) <= set(layers[: layers.index(own) + 1]), path


def test_no_modules_of_the_scheduler_import_each_other():
    graph = nx.DiGraph()
    for path in (ROOT / "scheduler").rglob("*.py"):
        module = f"{package_of(path)}.{path.stem}"
        graph.add_edges_from((module, name.rpartition(".")[0]) for name in imports(path))
    assert list(nx.simple_cycles(graph)) == []


def test_every_package_is_shipped():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {package_of(path) for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")}
    assert found | {"ullage"} == set(listed)


def test_the_command_line_starts_without_the_heavy_libraries():
    heavy = {"ortools", "pandas", "simpy", "openpyxl", "dateutil"}
    code = f"import sys, ullage.cli; ullage.load('storm'); print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_every_public_name_resolves():
    assert all(callable(getattr(ullage, name)) for name in ullage.__all__)
    assert not hasattr(ullage, "nothing")
