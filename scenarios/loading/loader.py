"""From a name or a path to a scenario, or to everything that is wrong with it."""

import logging
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ...network import Scenario
from ...network.qualities.reach import Reach
from ..checks import CHECKS, VALUE_CHECKS, flows, pins
from ..checks.crudes import rescaled
from ..checks.unused import unused_keys
from ..files.document import KeyPath, Node
from ..files.faults import Fault, closest, refuse, warn
from ..files.limits import MAX_CUTS, MAX_ENTRIES, MAX_FAULTS
from ..schema.convert import to_scenario
from ..schema.messages import explain, path_of
from ..schema.references import KINDS, SHIPMENTS, Finding, References
from ..schema.sections import ScenarioFile
from ..schema.stocks import readings_outside
from ..tables.dates import Calendar
from .layers import Layers, Source

logger = logging.getLogger(__name__)

NAMING = (*KINDS, "properties", "crudes")


def load(name_or_path: Source, overlays: Iterable[Source] = ()) -> Scenario:
    """Read a YAML file, a workbook or a bundled example, with overlays laid over it in order.

    Raises `InputError` with every fault found.
    """
    return _read(name_or_path, overlays)[0]


def load_with_warnings(
    name_or_path: Source, overlays: Iterable[Source] = ()
) -> tuple[Scenario, list[Fault]]:
    """The scenario, and each of its keys that has no effect."""
    scenario, file, tree = _read(name_or_path, overlays)
    return scenario, [tree.fault(*finding) for finding in unused_keys(file, scenario)]


def _read(name_or_path: Source, overlays: Iterable[Source]) -> tuple[Scenario, ScenarioFile, Node]:
    layers = Layers(name_or_path, overlays)
    return layers.namesakes.settled(lambda: _checked(layers, Path(name_or_path).stem))


def _checked(layers: Layers, default_name: str) -> tuple[Scenario, ScenarioFile, Node]:
    calendar = layers.notation.calendar
    tree = layers.merged()
    refuse(_oversized(tree))
    try:
        file = ScenarioFile.model_validate(tree.plain(), context=calendar)
    except ValidationError as failure:
        errors = failure.errors()
        faults = (tree.fault(path_of(error), *explain(error)) for error in errors)
        refuse(chain(layers.faults, faults, _faults_in_the_rest(tree, errors, calendar)))
        raise
    references = _references(file, tree)
    broken = [
        *layers.faults,
        *_placed(_run((References.findings, *CHECKS), references), tree, tree),
    ]
    wrong = list(islice(_run(VALUE_CHECKS, references), MAX_FAULTS))
    faults = [*broken, *_placed(wrong, tree, tree)]
    refuse(faults if broken or not file.crudes else ())
    scenario = to_scenario(file, default_name)
    found = chain(_flow_findings(scenario, wrong), pins.in_scenario(scenario))
    refuse(chain(faults, _placed(found, tree, tree)))
    warn(chain(readings_outside(file, tree), _placed(rescaled(file), tree, tree)))
    plant = scenario.plant
    sizes = map(len, (plant.units, plant.tanks, scenario.orders, scenario.events))
    logger.info("Loaded %s: units %d, tanks %d, orders %d, events %d", scenario.name, *sizes)
    return scenario, file, tree


def _flow_findings(scenario: Scenario, wrong: list[Finding]) -> Iterator[Finding]:
    """Without those about an entry that has a `wrong` property, as that may be the missing one."""
    keys = ("properties", "initial_properties")
    doubtful = {path[:-2] for path, *_ in wrong if path[-2] in keys}
    return (one for one in flows.in_scenario(Reach(scenario)) if one[0] not in doubtful)


def _oversized(tree: Node) -> Iterator[Fault]:
    for section, limit in MAX_ENTRIES.items():
        if len(tree.child(section).children()) > limit:
            problem = f"has more than the limit of {limit:,} entries"
            yield tree.fault((section,), problem, "Split the plant, or shorten the horizon.")
    crudes = tree.child("crudes").children().values()
    if len({cut for crude in crudes for cut in crude.child("cuts").children()}) > MAX_CUTS:
        problem = f"has more than the limit of {MAX_CUTS} different cuts"
        yield tree.fault(("crudes",), problem, "Join narrow cuts into those that the plant draws.")


def _faults_in_the_rest(
    tree: Node, errors: list[ErrorDetails], calendar: Calendar
) -> Iterator[Fault]:
    """Cross-check the entries that passed the schema, so that one report holds every fault."""
    paths = {_smallest_part(error) for error in errors}
    if any(len(path) == 1 and closest(str(path[0]), NAMING) for path in paths):
        return  # With a whole section lost, every mention of its names would be a false alarm.
    stand_in = Node({"horizon": Node("1", tree.position)}, tree.position)
    sound = stand_in.under(tree.without(paths))
    file = ScenarioFile.model_validate(sound.plain(), context=calendar)
    checks = (References.findings, *CHECKS, *VALUE_CHECKS)
    yield from _placed(_run(checks, _references(file, tree)), sound, tree)


def _smallest_part(error: ErrorDetails) -> KeyPath:
    """What to leave out to be rid of an error."""
    path = path_of(error)
    if error["type"] == "extra_forbidden":
        return path
    return path[:3] if path[0] == "connections" and "[key]" not in path else path[:2]


def _references(file: ScenarioFile, whole: Node) -> References:
    sections = whole.children()
    empty = Node(None, whole.position)
    declared = {key: list(map(str, sections.get(key, empty).children())) for key in NAMING}
    events = [event.plain() for event in sections.get("events", empty).children().values()]
    for kind in SHIPMENTS:
        adding = (event for event in events if isinstance(event, dict) and kind in event)
        declared[kind] = [str(event.get("target")) for event in adding]
    declared["sections"] = [str(key) for key, node in sections.items() if node.value is not None]
    return References(file, declared)


def _run(
    checks: Iterable[Callable[[References], Iterator[Finding]]], references: References
) -> Iterator[Finding]:
    return (finding for check in checks for finding in check(references))


def _placed(findings: Iterable[Finding], sound: Node, whole: Node) -> Iterator[Fault]:
    for path, problem, remedy in islice(findings, MAX_FAULTS):
        tree = sound if path[0] in ("events", "connections", "demand", "pins") else whole
        yield tree.fault(path, problem, remedy)
