"""Every name and command of release 0.2.0 can still be called as it was."""

import json
from dataclasses import field, make_dataclass
from typing import Annotated

import pytest
import typer
from release.surface import PACKAGES, SAVED, breaches, commands, describe, public_names


@pytest.mark.parametrize("package", PACKAGES)
def test_public_names_are_kept(package):
    saved = json.loads((SAVED / "names.json").read_text())
    then = {name: it for name, it in saved.items() if name.rpartition(".")[0] == package}
    now = {f"{package}.{name}": it for name, it in public_names(package).items()}
    assert then and list(breaches(then, now)) == []


def test_commands_are_kept():
    assert list(breaches(json.loads((SAVED / "commands.json").read_text()), commands())) == []


def broken(then, now):
    return "; ".join(breaches({"it": describe(then)}, {"it": describe(now)}))


@pytest.mark.parametrize(
    ("now", "complaint"),
    [
        (lambda plant, hours=1, more=2, *, extra=3, seed=0, stop=None: 0, ""),
        (lambda plant=None, hours=1, *, seed=0, stop=None, **others: 0, ""),
        (lambda plant, hours=1, *, seed=0: 0, "stop is gone"),
        (lambda site, hours=1, *, seed=0, stop=None: 0, "plant is gone"),
        (lambda plant, hours=2, *, seed=0, stop=None: 0, "default was 1 and is 2"),
        (lambda plant, hours, *, seed=0, stop=None: 0, "default is gone"),
        (lambda plant, more=2, hours=1, *, seed=0, stop=None: 0, "another order"),
        (lambda plant, hours=1, *, stop=None, seed=0: 0, "another order"),
        (lambda plant, *, hours=1, seed=0, stop=None: 0, "KEYWORD_ONLY"),
        (lambda plant, hours=1, *, seed=0, stop=None, extra: 0, "has no default"),
    ],
)
def test_only_additions_to_a_function_pass(now, complaint):
    found = broken(lambda plant, hours=1, *, seed=0, stop=None: 0, now)
    assert complaint in found and bool(found) == bool(complaint)


def test_only_additions_to_a_class_pass():
    def record(*more, uses=dict, **members):
        declared = [("uses", object, field(default_factory=uses)), *more]
        return make_dataclass("Record", declared, namespace=members)

    then = record(cost=property(lambda self: 0))
    assert not broken(then, record(("size", int, 0), cost=property(lambda self: 1)))
    assert "cost is gone" in broken(then, record())
    assert "'method'" in broken(then, record(cost=lambda self: 0))
    assert "uses.default" in broken(then, record(uses=lambda: {"pump": 1}, cost=0))


def test_a_flag_that_is_renamed_is_caught():
    def program(flag):
        app = typer.Typer()
        app.callback()(lambda: None)

        @app.command()
        def solve(seed: Annotated[int, typer.Option(flag)] = 0): ...

        return commands(app)

    assert list(breaches(program("--seed"), program("--start"))) == ["solve: --seed is gone"]
