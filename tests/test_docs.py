"""The manual's examples run, its links lead somewhere, and it names all that the commands take."""

import json
import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest
import yaml
from support.experiments import InThisProcess
from typer.main import get_command
from typer.testing import CliRunner
from ullage.cli.app import app
from ullage.scenarios import experiments
from ullage.scenarios.experiments import conducting
from ullage.scheduler import solving
from ullage.scheduler.control import effort
from ullage.scheduler.diagnosis import explaining
from ullage.scheduler.solvers.budget import Budget

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
TUTORIAL = DOCS / "tutorial.md"
CRUDE_GUIDE = DOCS / "how-to" / "crudes.md"
MORNING_GUIDE = DOCS / "how-to" / "morning.md"
CHECKED = (TUTORIAL, CRUDE_GUIDE, MORNING_GUIDE)
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
SCHEMA = json.loads((DOCS / "scenario.schema.json").read_text())
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
# The first line of a block that is a whole file.
FILE = re.compile(r"# ([\w/-]+\.(?:yaml|csv))\n")


def name(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    blocks = BLOCK.findall(page.read_text())
    return [block for block in blocks if block[0] in ("python", "sh", "yaml", "csv")]


def links(page):
    """Each link within the project, as a path and an anchor."""
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", BLOCK.sub("", page.read_text())):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def run_page(page):
    """Runs each block in turn. A command must exit with 0, unless its comment says otherwise."""
    names = {}
    for language, text in examples(page):
        if language == "python":
            exec(text, names)
        elif language == "yaml" and "seeds:" not in text:
            jsonschema.validate(json.loads(json.dumps(yaml.safe_load(text), default=str)), SCHEMA)
        for line in text.splitlines() if language == "sh" else ():
            words = shlex.split(line, comments=True)
            if words[:1] == ["ullage"]:
                result = CliRunner().invoke(app, words[1:], catch_exceptions=False)
                assert result.exit_code == ("# exits with 1" in line), f"{line}\n{result.output}"


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """A folder with every file that the manual shows, as pages use one another's."""
    shutil.copytree(ROOT / "tests" / "data", tmp_path / "tests" / "data")
    monkeypatch.chdir(tmp_path)
    for _, text in (block for page in PAGES for block in examples(page)):
        if file := FILE.match(text):
            path = Path(file[1])
            assert not path.exists(), f"Two examples are named {path}"
            path.parent.mkdir(exist_ok=True)
            path.write_text(text[file.end() :])


class NeverFailing(InThisProcess):
    """Worker processes would search in full."""

    def results(self, waiting, stop):
        for key, record in super().results(waiting, stop):
            assert "error" not in record
            yield key, record


@pytest.fixture
def haste(monkeypatch):
    """Next to no search, none at all in a large plant, and one seed for an experiment."""
    search, load = solving.search, experiments.load_experiment

    def hasty(problem, limits, *more, **settings):
        work = 0.02 if len(problem.plant.units) < 5 else 0
        return search(problem, limits._replace(work=work), *more, **settings)

    monkeypatch.setattr(solving, "search", hasty)
    monkeypatch.setattr(effort, "search", hasty)
    monkeypatch.setattr(explaining, "budget_for", lambda *_: Budget(work=0.01))
    monkeypatch.setattr(conducting, "Processes", NeverFailing)
    monkeypatch.setattr(experiments, "load_experiment", lambda at: replace(load(at), seeds=(0,)))


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p) and p not in CHECKED], ids=name)
def test_the_examples_run(page, workspace, haste):
    run_page(page)


def test_the_tutorial_does_what_it_says(workspace, monkeypatch):
    monkeypatch.setattr(solving, "Budget", lambda *_: Budget(work=0.5))
    run_page(TUTORIAL)
    short = {
        name: [order for order, got in summary["orders"].items() if got["short"] or got["late"]]
        for name in ("on-spec", "as-planned", "re-planned")
        for summary in [json.loads(Path("out", name, "summary.json").read_text())]
    }
    assert short["on-spec"] == short["re-planned"] == []
    assert short["as-planned"] in (["Barge 1"], ["Barge 2"])


def test_the_crude_guide_does_what_it_says(workspace, monkeypatch):
    monkeypatch.setattr(solving, "Budget", lambda *_: Budget(work=0.1))
    run_page(CRUDE_GUIDE)
    plan, news, audit = (
        json.loads(Path("out", name, "summary.json").read_text())
        for name in ("topping", "topping-news", "topping-worth")
    )
    taken = [summary["receipts"]["tanker"]["lifted"] for summary in (plan, news)]
    # 6,000 of sweet at 0.2, or of 0.44 after the lab result, take so much of 2.6 to reach 1.5.
    assert taken == pytest.approx([6000 * 1.3 / 1.1, 6000 * 1.06 / 1.1], rel=1e-3)
    assert "more sour" in audit["worth"][-1]


def test_the_morning_guide_does_what_it_says(workspace, monkeypatch):
    monkeypatch.setattr(solving, "Budget", lambda *_: Budget(work=0.5))
    run_page(MORNING_GUIDE)
    tuesday, wednesday = (
        json.loads(Path("out", name, "summary.json").read_text())
        for name in ("tuesday", "wednesday")
    )
    found = tuesday["reconciliation"]
    assert {row["tank"]: row["unexplained"] for row in found["tanks"]} == {
        "T1": -6,
        "T2": None,
        "T3": -2,
    }
    assert [row["imbalance"] for row in found["units"]] == [3]
    assert not any(got["short"] or got["late"] for got in tuesday["orders"].values())
    assert (tuesday["orders"]["Depot"]["first_start"], tuesday["horizon"]) == (50, 96)
    assert (wednesday["changes"], wednesday["slight_changes"], wednesday["horizon"]) == ([], 0, 120)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for path, anchor in links(page):
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", BLOCK.sub("", path.read_text()), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
            assert anchor in anchors, name(path)


def test_the_index_lists_every_page():
    listed = {path for path, _ in links(DOCS / "README.md")}
    assert [name(page) for page in PAGES if page not in listed and page.stem != "README"] == []


def test_the_reference_names_every_command_flag_and_key():
    text = " ".join(page.read_text() for page in (DOCS / "reference").glob("*.md"))
    words = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`]+)`", BLOCK.sub("", text)))))
    commands = get_command(app).commands
    options = [one.opts[0] for command in commands.values() for one in command.params]
    keys = {
        key for part in (SCHEMA, *SCHEMA["$defs"].values()) for key in part.get("properties", ())
    }
    # The settings of `rolling` are listed once, as keys.
    words |= {f"--{key.replace('_', '-')}" for key in ("interval", "delay", "least_gain")}
    assert {*commands, *keys, *(flag for flag in options if flag.startswith("--"))} <= words
