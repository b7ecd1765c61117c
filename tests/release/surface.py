"""What a release promises, as plain data, and what a later one has broken of it."""

import inspect
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum, EnumType
from importlib import import_module
from math import isclose, isfinite
from pathlib import Path
from typing import Any, get_type_hints

from typer.main import get_command
from ullage.cli.app import app

SAVED = Path(__file__).parent / "0.2.0"
PACKAGES = (
    "ullage",
    "ullage.cli",
    "ullage.network",
    "ullage.report",
    "ullage.scenarios",
    "ullage.scenarios.experiments",
    "ullage.scenarios.generator",
    "ullage.scheduler",
    "ullage.sim",
)
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def plain(value: Any) -> Any:
    """Any value as JSON holds it, by no code of Ullage's. A mapping is a list of pairs."""
    if is_dataclass(value):
        names = [field.name for field in fields(value)]
        return {"class": type(value).__name__} | {key: plain(getattr(value, key)) for key in names}
    if hasattr(value, "_asdict"):
        return {key: plain(item) for key, item in value._asdict().items()}
    if isinstance(value, Mapping):
        return [[plain(key), plain(value[key])] for key in sorted(value)]
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Enum):
        return value.value
    if value is None or isinstance(value, int | str):
        return value
    return value if isinstance(value, float) and isfinite(value) else str(value)


def differences(then: Any, now: Any, place: str = "") -> Iterator[str]:
    """Between two plain values. A record may have gained fields."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then:
            if key in now:
                yield from differences(then[key], now[key], f"{place}.{key}")
            else:
                yield f"{place}.{key} is gone"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{place}[{index}]")
    elif then != now and not (type(then) is type(now) is float and isclose(then, now)):
        yield f"{place} was {then!r} and is {now!r}"


def public_names(package: str) -> dict[str, Any]:
    module = import_module(package)
    return {name: describe(getattr(module, name)) for name in module.__all__}


def describe(thing: Any) -> dict[str, Any]:
    if inspect.isclass(thing):
        return _describe_class(thing)
    if callable(thing):
        return {"kind": "function", "parameters": _parameters(thing)}
    if isinstance(thing, tuple | list | Mapping):
        return {"kind": "collection", "includes": plain(list(thing))}
    return {"kind": "value", "value": plain(thing)}


def _describe_class(record: type) -> dict[str, Any]:
    own = [base for base in record.__mro__ if base.__module__ not in ("builtins", "typing")]
    names = {name for base in own for name in vars(base)}
    declared = [field.name for field in fields(record)] if is_dataclass(record) else []
    members = {name: {"kind": "attribute"} for name in declared}
    for name in sorted(name for name in names - set(declared) if not name.startswith("_")):
        member = inspect.getattr_static(record, name)
        if inspect.isfunction(member):
            members[name] = {"kind": "method", "parameters": _parameters(member)[1:]}
        elif isinstance(member, classmethod | staticmethod):
            members[name] = describe(getattr(record, name))
        else:
            members[name] = {"kind": "attribute"}
    bases = [base for base in record.__mro__[1:-1] if base not in own or _is_public(base)]
    return {
        "kind": "class",
        "includes": [base.__name__ for base in bases],
        "parameters": _parameters(record) if names & {"__init__", "__new__"} else [],
        "members": members,
    }


def _is_public(record: type) -> bool:
    return any(record.__name__ in import_module(package).__all__ for package in PACKAGES)


def _parameters(function: Any) -> list[dict[str, Any]]:
    declared = fields(function) if is_dataclass(function) else ()
    factories = {field.name: field.default_factory for field in declared}
    found = []
    for name, parameter in inspect.signature(function).parameters.items():
        found.append({"name": name, "kind": parameter.kind.name})
        if (factory := factories.get(name, MISSING)) is not MISSING:
            found[-1]["default"] = plain(factory())
        elif parameter.default is not parameter.empty:
            found[-1]["default"] = plain(parameter.default)
    return found


def commands(program: Any = app) -> dict[str, Any]:
    """Each command as if it were a function: arguments go by position, and flags by keyword."""
    group: Any = get_command(program)
    return {
        name: {"kind": "command", "parameters": list(_command_parameters(command))}
        for name, command in {"ullage": group, **group.commands}.items()
    }


def _command_parameters(command: Any) -> Iterator[dict[str, Any]]:
    hints = get_type_hints(inspect.unwrap(command.callback))
    for parameter in command.params:
        hint = hints.get(parameter.name)
        is_flag = parameter.param_type_name == "option"
        spellings = [*parameter.opts, *parameter.secondary_opts]
        for name in spellings if is_flag else [parameter.metavar or parameter.name]:
            yield {
                "name": name,
                "kind": "KEYWORD_ONLY" if is_flag else "POSITIONAL_ONLY",
                "takes_value": not getattr(parameter, "is_flag", False),
                "repeats": parameter.multiple,
                "includes": plain(list(hint)) if isinstance(hint, EnumType) else [],
            } | ({} if parameter.required else {"default": plain(parameter.default)})


def breaches(then: Mapping[str, Any], now: Mapping[str, Any], owner: str = "") -> Iterator[str]:
    """Between two sets of descriptions, by name. An addition that nobody need heed is none."""
    for name, old in then.items():
        place = f"{owner}{name}"
        if (new := now.get(name)) is None:
            yield f"{place} is gone"
            continue
        nested = ("includes", "parameters", "members")
        yield from differences({key: old[key] for key in old if key not in nested}, new, place)
        for item in old.get("includes", ()):
            if item not in new.get("includes", ()):
                yield f"{place} no longer includes {item}"
        yield from _call_breaches(old.get("parameters", []), new.get("parameters", []), place)
        yield from breaches(old.get("members", {}), new.get("members", {}), f"{place}.")


def _call_breaches(then: list[Any], now: list[Any], place: str) -> Iterator[str]:
    old, new = ({one["name"]: one for one in parameters} for parameters in (then, now))
    yield from breaches(old, new, f"{place}: ")
    positional = [name for name in old if old[name]["kind"].startswith("POSITIONAL")]
    by_position = [name for name in new if new[name]["kind"].startswith("POSITIONAL")]
    reordered = [name for name in old if name in new] != [name for name in new if name in old]
    if reordered or by_position[: len(positional)] != positional:
        yield f"{place} takes its parameters in another order"
    for name, parameter in new.items():
        if name not in old and "default" not in parameter and parameter["kind"] not in VARIADIC:
            yield f"{place}: {name} is new, and has no default"
