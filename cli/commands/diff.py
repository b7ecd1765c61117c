"""The command that compares two plans."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ...network import Scenario
from ...network.dates import time_text
from ...scenarios import load, read_plan
from ...scenarios.export.results import edited_workbook
from ...scenarios.files.disk import file_error, write_files
from ...scenarios.loading.layers import source_files
from ...scenarios.plans import DATA, plan_files
from ...scenarios.schedules import schedule_files
from .. import options
from ..diagnosis import show_list
from ..output import Output
from ..terminal import count, figure, mention_rest, note, say, say_whole, show_table

if TYPE_CHECKING:
    from ...scheduler import Diff

MOST_CHANGES, MOST_FATES, MOST_CAUSES = 25, 20, 5


def _plan_argument(name: str, meaning: str) -> Any:
    return Argument(metavar=name, help=f"{meaning}: a schedule's folder, or a workbook.")


def _overlay_option(name: str) -> Any:
    meaning = f"An overlay for {name} alone. Its events count, known or not. May repeat."
    return Option(f"--with-{name.lower()}", metavar="FILE", help=meaning)


def diff(
    source: options.ScenarioName,
    a: Annotated[Path, _plan_argument("A", "The old plan")],
    b: Annotated[Path, _plan_argument("B", "The new plan")],
    overlays: options.Overlays = None,
    overlays_a: Annotated[list[str] | None, _overlay_option("A")] = None,
    overlays_b: Annotated[list[str] | None, _overlay_option("B")] = None,
    hindsight: options.Hindsight = False,
    seed: options.Seed = 0,
    out: options.Out = None,
    verbose: options.Verbose = 0,
) -> None:
    """Say how plan B differs from plan A: its changes, its costs and its shipments."""
    shared, own = overlays or [], (overlays_a or [], overlays_b or [])
    scenario = _loaded(source, shared, hindsight, seed)
    scenarios = [_loaded(source, shared + o, hindsight, seed) if o else scenario for o in own]
    old, new = read_plan(a, scenarios[0]), read_plan(b, scenarios[1])
    folder = out or Output.usual_folder("diff", source)
    _check_folder(folder, a, b)
    from ...report.diffs import PAGE, diff_files
    from ...scheduler.diagnosis.diffs import diffing

    sides: dict[str, Any] = {"scenario_a": scenarios[0], "scenario_b": scenarios[1]}
    try:
        found = diffing.diff(scenario, old, new, hindsight=hindsight, **sides)
    except diffing.NotComparable as error:
        raise file_error(b, f"cannot be compared with {a}", str(error)) from None
    names = [" with ".join([str(path), *laid]) for path, laid in zip((a, b), own, strict=True)]
    inputs = [path for laid in own for path in source_files(source, shared + laid)]
    write_files(folder, diff_files(found, names), [*inputs, *plan_files(a), *plan_files(b)])
    for path in dict.fromkeys((a, b)):
        if (edited := edited_workbook(path)) and edited not in schedule_files(path):
            note(f"Reading the CSV files. To compare your edits to the workbook, name {edited}.")
    _show(found, names)
    say()
    say_whole(f"Results are in {folder}; open {PAGE} there")


def _loaded(source: str, overlays: list[str], hindsight: bool, seed: int) -> Scenario:
    scenario = load(source, overlays)
    return options.as_seen(scenario, hindsight, seed, None) if hindsight else scenario


def _check_folder(folder: Path, a: Path, b: Path) -> None:
    """A plan's folder has a summary.json of its own."""
    remedy = "Give --out a folder of its own."
    # A folder on the way that does not exist yet would be made, and may lead back by "..".
    real = Path(os.path.realpath(folder))
    for name, plan in (("A", a), ("B", b)):
        if os.path.isdir(real) and real.samefile(schedule_files(plan)[0].parent):
            raise file_error(folder, f"is the folder of plan {name}", remedy)
    if os.path.exists(real / DATA):
        raise file_error(folder, "holds another command's results", remedy)


def _show(found: "Diff", names: Sequence[str]) -> None:
    from ...report.diffs import headline

    scenario = found.a.scenario
    say(f"{scenario.name}, from A to B: {headline(found)}", "bold")
    for key, name, side in zip("AB", names, (found.a, found.b), strict=True):
        verdict = side.audit
        broken = count(len(verdict.violations), "violation")
        rules = "feasible" if verdict.feasible else f"infeasible, {broken}"
        timed = verdict.makespan is not None and scenario.objective == "makespan"
        done = f", done by {time_text(scenario.start, verdict.makespan or 0.0)}" * timed
        style = "" if verdict.feasible else "red"
        say(f"{key}: {name} ({rules}, cost {figure(verdict.cost)}{done})", style, hang=3)
    show_list("Bear in mind:", found.notes)
    _show_changes(found)
    _show_violations(found)
    _show_fates(found)
    rows = [
        (term, figure(old), figure(new), f"{change:+,.2f}" if round(change, 2) else "")
        for term, old, new, change in found.costs
    ]
    show_table(("Term", ">A", ">B", ">B less A"), rows)


def _show_changes(found: "Diff") -> None:
    from ...scheduler.diagnosis.differences import main_changes

    shown = main_changes(found.changes, found.start, MOST_CHANGES)
    if not found.same:
        say()
    main = "The main changes" if len(shown) < len(found.changes) else "What changes"
    show_list(f"{main} in B:", [change.text for change in shown])
    if left := len(found.changes) - len(shown):
        say(f"  ... and {left} more in changes.csv")
    if found.slight and not shown:
        show_list("What changes slightly in B:", [one.text for one in found.slight[:MOST_CAUSES]])
        mention_rest(found.slight, MOST_CAUSES, "  ")


def _show_violations(found: "Diff") -> None:
    from ...sim.causes import first_causes

    for key, side in zip("AB", (found.a, found.b), strict=True):
        if causes := first_causes(side.scenario, side.audit.violations):
            texts = [
                f"{first.rule}, {time_text(side.scenario.start, first.time)}: {first.message}"
                + f" (and {len(followers)} more from that)" * bool(followers)
                for first, followers in causes[:MOST_CAUSES]
            ]
            say()
            show_list(f"Rules that {key} breaks:", texts)
            mention_rest(causes, MOST_CAUSES, "  ")


def _show_fates(found: "Diff") -> None:
    """Those that are not simply met in both."""
    from ...report.diffs import standings
    from ...scheduler.diagnosis.diffs.fates import MET

    if not found.shipments:
        return
    met = (f"{own.count(MET)} of {len(own)} in {key}" for key, own in standings(found).items())
    say()
    say(f"Shipments met in full and on time: {', '.join(met)}")
    fates = [one for one in found.shipments if {one.fate_a, one.fate_b} != {MET}]
    fates.sort(key=lambda one: one.fate_a == one.fate_b)
    rows = [(one.shipment, one.fate_a, one.fate_b) for one in fates[:MOST_FATES]]
    show_table(("Shipment", "In A", "In B"), rows)
    mention_rest(fates, MOST_FATES)
