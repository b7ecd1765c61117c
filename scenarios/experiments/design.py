"""An experiment file, and the runs that it asks for."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator, Field

from ...network import Scenario
from ..checkpoints import fingerprint
from ..files.document import KeyPath, Node
from ..files.faults import Fault, InputError, quoted, refuse, warn
from ..files.limits import MAX_RUNS
from ..loading.catalogue import find_experiment, find_file, remedy_for_missing
from ..loading.layers import Source, source_files
from ..loading.loader import load
from ..schema.convert import to_margins, to_rolling
from ..schema.fields import Name, Names, Positive, invalid
from ..schema.sections import FORMAT, Entry, MarginsEntry, RollingEntry
from ..schema.validation import read_entry

NEVER, HINDSIGHT = REFERENCES = ("none", "hindsight")
Seed = Annotated[int, Field(ge=0, lt=2**31)]


def _seeds(value: object) -> object:
    if not isinstance(value, str):
        return value
    if not (value.isdecimal() and len(value) < 9 and 0 < int(value) <= MAX_RUNS):
        raise invalid(
            f"{quoted(value)} is not a number of seeds", f"Write 1 to {MAX_RUNS:,}, or a list."
        )
    return list(range(int(value)))


class CaseEntry(Entry):
    scenario: str
    overlays: Names | None = Field(None, alias="with")
    name: Name | None = None


class PolicyEntry(RollingEntry):
    policy: Literal["none", "periodic", "event"] | None = None
    margins: MarginsEntry | None = None


def _case(value: object) -> object:
    return {"scenario": value} if isinstance(value, str) else value


def _cases(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _policies(value: object) -> object:
    """A bare name, in a list or as a key with no value, stands for the policy of that name."""
    if isinstance(value, dict):
        return {name: {} if entry is None else entry for name, entry in value.items()}
    names = value if isinstance(value, list) else [value]
    return {name: {} for name in names} if all(isinstance(name, str) for name in names) else value


class ExperimentFile(Entry):
    format: int = FORMAT
    name: Name | None = None
    scenarios: Annotated[
        list[Annotated[CaseEntry, BeforeValidator(_case)]],
        Field(min_length=1),
        BeforeValidator(_cases),
    ]
    methods: Names = ["auto"]
    policies: Annotated[dict[Name, PolicyEntry], BeforeValidator(_policies)] = {}
    seeds: Annotated[list[Seed], Field(min_length=1), BeforeValidator(_seeds)]
    search_seed: Seed = 0
    time_limit: Positive | None = None
    work_limit: Positive | None = None
    first_plan_factor: Positive = 4.0


class Arm(NamedTuple):
    """A scenario, a method and a policy, by their labels, with the scenario as they set it up."""

    case: str
    method: str
    label: str
    policy: str
    scenario: Scenario


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """Every arm meets the history of every seed. The limits are for each re-plan.

    A first plan, and a solve in hindsight, get `first_plan_factor` times as much. With no
    limit, each plan gets the effort that it gets in any run.
    """

    name: str
    arms: tuple[Arm, ...]
    seeds: tuple[int, ...]
    search_seed: int = 0
    time_limit: float | None = None
    work_limit: float | None = None
    first_plan_factor: float = 4.0
    inputs: tuple[Path, ...] = ()

    @cached_property
    def codes(self) -> Mapping[tuple[str, ...], str]:
        """For each arm's labels, a code that changes with anything that changes its results."""
        return {arm[:3]: self.code(arm.scenario, arm.method, arm.policy) for arm in self.arms}

    def code(self, scenario: Scenario, *more: str) -> str:
        limits = self.search_seed, self.time_limit, self.work_limit, self.first_plan_factor
        return fingerprint(scenario, limits=limits, more=more)


def load_experiment(name_or_path: Source) -> Experiment:
    """Read an experiment file, or a bundled one. Raises `InputError` with every fault found."""
    path = find_experiment(os.fspath(name_or_path))
    file, tree = read_entry(path, ExperimentFile)
    policies = file.policies or {name: PolicyEntry() for name in ("periodic", "event")}
    policies = {NEVER: PolicyEntry(), **policies, HINDSIGHT: policies.get(HINDSIGHT, PolicyEntry())}
    methods, seeds = list(dict.fromkeys(file.methods)), tuple(dict.fromkeys(file.seeds))
    faults = [*_method_faults(tree, file), *_policy_faults(tree, policies)]
    if prod(map(len, (file.scenarios, methods, policies, seeds))) > MAX_RUNS:
        problem = f"makes more than the limit of {MAX_RUNS:,} runs"
        faults.append(tree.fault(("seeds",), problem, "Split the experiment."))
    refuse(faults)
    if "first_plan_factor" in file.model_fields_set and not (file.time_limit or file.work_limit):
        remedy = "Give a 'work_limit' or a 'time_limit', or remove it."
        warn([tree.fault(("first_plan_factor",), "has no effect without a limit", remedy)])
    cases, inputs = _load_cases(path, tree, file)
    arms = (
        Arm(case, method, label, entry.policy or label, _set_up(scenario, entry))
        for case, scenario in cases.items()
        for method in methods
        for label, entry in policies.items()
    )
    return Experiment(
        name=file.name or path.stem,
        arms=tuple(arms),
        seeds=seeds,
        inputs=(path, *inputs),
        **file.model_dump(include={"search_seed", "time_limit", "work_limit", "first_plan_factor"}),
    )


def _set_up(scenario: Scenario, entry: PolicyEntry) -> Scenario:
    settings = entry.model_copy(update={"policy": None, "margins": None})
    margins = to_margins(entry.margins, scenario.margins)
    return replace(scenario, rolling=to_rolling(settings, scenario.rolling), margins=margins)


def _method_faults(tree: Node, file: ExperimentFile) -> Iterator[Fault]:
    from ...scheduler.methods import method_named

    for index, method in enumerate(file.methods):
        try:
            method_named(method)
        except ValueError as error:
            problem, _, remedy = str(error).partition(". ")
            yield tree.fault(("methods", index), problem.rstrip("."), remedy or "Correct it.")


def _policy_faults(tree: Node, policies: Mapping[str, PolicyEntry]) -> Iterator[Fault]:
    for label, entry in policies.items():
        path = ("policies", label)
        settings = entry.model_dump(exclude_defaults=True)
        if label in REFERENCES and settings not in ({}, {"policy": label}):
            yield tree.fault(path, "is a reference, and takes no settings", "Use another label.")
        elif not entry.policy and label not in (*REFERENCES, "periodic", "event"):
            problem = f"{quoted(label)} is not a policy"
            yield tree.fault(path, problem, "Give it 'policy: none', 'periodic' or 'event'.")


def _load_cases(
    path: Path, tree: Node, file: ExperimentFile
) -> tuple[dict[str, Scenario], list[Path]]:
    cases, inputs, faults = {}, [], []

    def beside(name: str, place: KeyPath) -> Path:
        if found := find_file(name, path.parent, asker=path):
            return found
        problem = f"{quoted(name)} is no file or bundled example"
        raise InputError(tree.fault(place, problem, remedy_for_missing(name, path.parent)))

    for index, entry in enumerate(file.scenarios):
        place, names = ("scenarios", index), [entry.scenario, *(entry.overlays or ())]
        label = entry.name or "+".join(Path(name).stem for name in names)
        try:
            source, *overlays = (beside(name, place) for name in names)
            scenario = load(source, overlays)
        except InputError as error:
            faults += error.faults
            continue
        if label in cases:
            faults.append(
                tree.fault(place, f"{quoted(label)} is listed twice", "Give it a 'name'.")
            )
        cases[label] = scenario
        inputs += source_files(source, overlays)
    refuse(faults)
    return cases, inputs
