"""The morning's readings of some tanks, from a table of `stocks`."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from ..network import Gauge, Plant, Scenario
from .checks.crudes import declared, not_whole, rounded
from .checks.qualities import in_range
from .files.document import Node
from .files.faults import Fault, InputError, Position, quoted, refuse, suggest, warn
from .files.yaml_reader import read_yaml
from .loading.layers import Source
from .schema.notation import schedule_notation
from .schema.references import Finding
from .schema.sections import FORMAT, Entry, StockEntry
from .schema.shares import scaled
from .schema.stocks import outside
from .schema.validation import newer_format, validated
from .spreadsheets.links import links_in
from .spreadsheets.namesakes import Namesakes
from .spreadsheets.reader import Declared
from .tables.reader import TOTALS
from .tables.workbooks import Workbook, is_workbook

SECTION = "stocks"


class GaugesFile(Entry):
    format: int = FORMAT
    stocks: dict[str, StockEntry]


def read_gauges(path: Source, scenario: Scenario) -> dict[str, Gauge]:
    """By tank, from a CSV file, a workbook or the `stocks` of a YAML file.

    Raises `InputError` for what cannot be read, and for what the scenario's tanks cannot hold.
    """
    outline = _outline(path)
    namesakes = Namesakes(["crudes"] if scenario.plant.crudes else [])
    return namesakes.settled(lambda: _gauges(_with_table(outline, scenario, namesakes), scenario))


def gauge_files(path: Source) -> list[Path]:
    """Every file that `read_gauges` reads."""
    outline = _outline(path)
    own = [Path(path)] if _is_yaml(path) else []
    return [*own, *(link.path for link in links_in(outline))]


def _is_yaml(path: Source) -> bool:
    return Path(path).suffix.lower() in (".yaml", ".yml")


def _outline(path: Source) -> Node:
    """A table stands for a YAML file that links it."""
    if not _is_yaml(path):
        position = Position(str(path))
        return Node({SECTION: Node(Path(path).name, position)}, position)
    tree, faults = read_yaml(Path(path))
    refuse([*faults, *newer_format(tree)])
    return tree


def _with_table(outline: Node, scenario: Scenario, namesakes: Namesakes) -> Node:
    plant = scenario.plant
    link = next((link for link in links_in(outline) if link.section == SECTION), None)
    if not link:
        return outline
    measures = {name: rule.measure for name, rule in plant.properties.items()}
    known = Declared(measures, plant.crudes, scenario.measure)
    opened = cache(Workbook)
    if is_workbook(link.path) and not link.sheet:
        link = link._replace(sheet=opened(link.path).title_of("gauges"))
    rows = link.read(opened, schedule_notation(scenario), known, namesakes)
    totals = {(name,) for name in rows.children().keys() - plant.tanks.keys() if _is_total(name)}
    return outline.with_entries({SECTION: rows.without(totals)})


def _is_total(name: object) -> bool:
    return [str(name).casefold()] in TOTALS


def _gauges(tree: Node, scenario: Scenario) -> dict[str, Gauge]:
    plant, stocks = scenario.plant, validated(GaugesFile, tree.plain(), tree, None).stocks
    if not stocks:
        remedy = "Add a row for each tank that was gauged, with its level."
        raise InputError(Fault(tree.child(SECTION).position, "lists no tank", remedy))
    refuse(tree.fault(*one) for item in stocks.items() for one in _findings(*item, plant))
    warn(tree.fault(*one) for item in stocks.items() for one in _doubts(*item, plant))
    return {
        name: Gauge(**stock.model_dump(exclude={"crudes"}), crudes=scaled(stock.crudes))
        for name, stock in stocks.items()
    }


def _findings(name: str, stock: StockEntry, plant: Plant) -> Iterator[Finding]:
    path, tank = (SECTION, name), plant.tanks.get(name)
    if not tank:
        yield path, f"{quoted(name)} is not the name of a tank", suggest(name, plant.tanks)
        return
    if stock.material and stock.material not in tank.materials:
        problem = f"the tank cannot hold {quoted(stock.material)}"
        yield (*path, "material"), problem, suggest(stock.material, tank.materials)
    for quality, value in stock.properties.items():
        place = (*path, "properties", quality)
        if rule := plant.properties.get(quality):
            yield from in_range(place, quality, rule, value)
        else:
            problem = f"{quoted(quality)} is not under 'properties'"
            yield place, problem, suggest(quality, plant.properties)
    for crude in stock.crudes:
        yield from declared((*path, "crudes", crude), crude, plant.crudes)
    if stock.crudes and plant.crudes and name not in plant.crude_tanks:
        problem = "nothing in the scenario gives crudes to this tank's materials"
        yield (*path, "crudes"), problem, "Leave its crudes empty."
    elif stock.crudes:
        yield from not_whole((*path, "crudes"), "shares", stock.crudes)


def _doubts(name: str, stock: StockEntry, plant: Plant) -> Iterator[Finding]:
    for finding in outside(plant.tanks[name], stock.level):
        yield (SECTION, name, "level"), *finding
    yield from rounded((SECTION, name, "crudes"), "shares", stock.crudes)
