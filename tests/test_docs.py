"""The manual's examples run, and its links lead somewhere."""

import json
import re
import shlex
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml
from typer.testing import CliRunner
from ullage import load_experiment
from ullage.cli.app import app
from ullage.scheduler import solving
from ullage.scheduler.control import planner
from ullage.scheduler.solvers.budget import Budget

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SCHEMA = json.loads((ROOT / "docs" / "scenario.schema.json").read_text())
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
# The first line of a block that is a whole file.
FILE = re.compile(r"# ([\w-]+\.(?:yaml|csv))\n")


def run_page(page, failing=()):
    """Runs each block in turn, here. Each command must exit with 0, or with 1 if in `failing`."""
    names, failing = {}, list(failing)
    for language, text in BLOCK.findall(page.read_text()):
        if file := FILE.match(text):
            Path(file[1]).write_text(text[file.end() :])
        if language == "python":
            exec(text, names)
        elif language == "yaml" and "seeds:" in text:
            assert load_experiment(file[1]).arms
        elif language == "yaml":
            jsonschema.validate(json.loads(json.dumps(yaml.safe_load(text), default=str)), SCHEMA)
        for line in text.splitlines() if language == "sh" else ():
            words = shlex.split(line, comments=True)
            if words[:1] == ["ullage"]:
                result = CliRunner().invoke(app, words[1:], catch_exceptions=False)
                status = int((command := shlex.join(words)) in failing)
                assert result.exit_code == status, f"{line}\n{result.output}"
                if status:
                    failing.remove(command)
    assert not failing


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests" / "data", tmp_path / "tests" / "data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if p.stem != "tutorial"], ids=lambda p: p.stem)
def test_the_examples_run(page, workspace, monkeypatch):
    """With next to no time to search: what is tested is that they still make sense."""
    search = solving.search

    def hasty(problem, limits, *more, **settings):
        small = len(problem.plant.units) < 5
        limits = limits._replace(work=0.1) if small else limits._replace(seconds=0.02)
        return search(problem, limits, *more, **settings)

    monkeypatch.setattr(solving, "search", hasty)
    monkeypatch.setattr(planner, "search", hasty)
    run_page(page)


def test_the_tutorial_does_what_it_says(workspace, monkeypatch):
    monkeypatch.setattr(solving, "Budget", lambda *_: Budget(work=2))
    run_page(ROOT / "docs" / "tutorial.md", ["ullage audit shop.yaml out/plan --with specs.yaml"])
    short = {
        name: [order for order, got in summary["orders"].items() if got["short"] or got["late"]]
        for name in ("on-spec", "as-planned", "re-planned")
        for summary in [json.loads(Path("out", name, "summary.json").read_text())]
    }
    assert short["on-spec"] == short["re-planned"] == []
    assert short["as-planned"] in (["Barge 1"], ["Barge 2"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE) if anchor else []
        anchors = [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
        assert not anchor or anchor in anchors, target
