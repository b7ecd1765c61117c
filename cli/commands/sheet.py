"""The command that writes a shift sheet."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import BadParameter, Exit, Option

from ...network.dates import span_text
from ...scenarios import load, read_schedule
from ...scenarios.loading.layers import source_files
from ...scenarios.plans import plan_files, start_of
from .. import options
from ..output import INFEASIBLE
from ..terminal import count, say, say_whole

if TYPE_CHECKING:
    from ...report import ShiftSheet


def sheet(
    source: options.ScenarioName,
    folder: options.ScheduleName,
    overlays: options.Overlays = None,
    state_file: options.StateFile = None,
    at: Annotated[
        str | None,
        Option(metavar="TIME", help="The hour or date to begin at.", show_default="the plan's"),
    ] = None,
    hours: Annotated[float, Option(metavar="H", help="How many hours it covers.")] = 24,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The page.", show_default="shift-sheet.html")
    ] = None,
) -> None:
    """Write the operators' sheet: what to start, stop, switch and load next."""
    from ...report import Results, write_shift_sheet
    from ...report.shift.page import SHIFT_SHEET
    from ...report.shift.sheet import window_of

    if not hours > 0:
        raise BadParameter("give a number above 0.", param_hint="--hours")
    scenario, state = start_of(folder, load(source, overlays or ()), state_file)
    hour = None if at is None else options.hour_of(at, scenario, "--at")
    try:
        start = window_of(scenario, state.time if state else 0.0, hour, hours).start
    except ValueError as error:
        raise BadParameter(str(error), param_hint="--at") from None
    schedule = read_schedule(folder, scenario)
    results = Results.of_schedule(scenario.known_at(start), schedule, hindsight=True, state=state)
    inputs = [*source_files(source, overlays or ()), *plan_files(folder)]
    inputs += filter(None, [state_file])
    out = out or Path(SHIFT_SHEET)
    written = write_shift_sheet(results, out, inputs, at=start, hours=hours)
    _show(written)
    say()
    say_whole(f"Wrote {out}")
    if written.violations:
        raise Exit(INFEASIBLE)


def _show(sheet: "ShiftSheet") -> None:
    from ...report.shift.brief import brief_lines

    scenario = sheet.scenario
    say(f"{scenario.name}: shift sheet {span_text(scenario.start, sheet.start, sheet.end)}", "bold")
    if sheet.violations:
        broken = count(len(sheet.violations), "violation")
        say(f"This schedule breaks the plant's rules: {broken}. 'ullage audit' explains.", "red")
    for heading, lines in brief_lines(sheet):
        say()
        say(heading, "bold")
        for lead, words in lines:
            say(f"  {lead}{words}", hang=2 + len(lead) if lead else 4)
    if not sheet.lines:
        say()
        say("There is nothing to start, stop or change in these hours.")
