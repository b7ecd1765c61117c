"""The arguments and options that commands share."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from math import isfinite
from pathlib import Path
from typing import Annotated, Any

from pydantic import ValidationError
from typer import Argument, BadParameter, Option

from ..network import Scenario, State
from ..network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..scenarios.schema.convert import to_margins, to_rolling
from ..scenarios.schema.messages import explain
from ..scenarios.schema.notation import schedule_notation
from ..scenarios.schema.sections import MarginsEntry, RollingEntry
from ..scenarios.schema.validation import Model
from ..scenarios.tables.grid import Unusable

METHOD_NAMES = "auto, event-point, spatial, heuristic, lagrangian or augmented"


class Policy(StrEnum):
    none = "none"
    periodic = "periodic"
    event = "event"


def _positive(value: float | None) -> float | None:
    if value is not None and not (isfinite(value) and value > 0):
        raise BadParameter("give a number above 0.")
    return value


def _at_least(least: float) -> Callable[[float], float]:
    def checked(value: float) -> float:
        if not (isfinite(value) and value >= least):
            raise BadParameter(f"give a number of at least {least:g}.")
        return value

    return checked


def start_worker(workers: int | None) -> None:
    """It loads OR-Tools while this process does, and so can search from the first moment."""
    from ..scheduler.solvers.processes import warm_up

    if workers != 1:
        warm_up()


def check_method(method: str) -> None:
    """Kept out of the option's parsing, so that a faulty file is reported before OR-Tools loads."""
    from ..scheduler.methods import method_named

    try:
        method_named(method)
    except ValueError as error:
        raise BadParameter(str(error), param_hint="--method") from None


def with_settings(scenario: Scenario, margins: dict[str, Any], **rolling: Any) -> Scenario:
    """The scenario with the flags that were given laid over its margins and rolling settings."""
    return replace(
        scenario,
        rolling=to_rolling(_checked(RollingEntry, rolling, ""), scenario.rolling),
        margins=to_margins(_checked(MarginsEntry, margins, "-margin"), scenario.margins),
    )


def _checked(model: type[Model], flags: dict[str, Any], suffix: str) -> Model:
    try:
        return model.model_validate(flags)
    except ValidationError as failure:
        error = failure.errors()[0]
        flag = f"--{str(error['loc'][0]).replace('_', '-').removesuffix('s')}{suffix}"
        raise BadParameter("{}. {}".format(*explain(error, model)), param_hint=flag) from None


def hour_of(text: str, scenario: Scenario, flag: str) -> float:
    """A point in time, given in hours or as a date."""
    with suppress(ValueError):
        return float(text)
    try:
        return schedule_notation(scenario).calendar.hour(text)
    except Unusable as error:
        raise BadParameter("{}. {}".format(*error.args), param_hint=flag) from None


def thresholds(flags: list[str]) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for flag in flags:
        name, equals, value = flag.partition("=")
        kind, dot, size = name.partition(".")
        if not (equals and dot):
            raise BadParameter(
                "write it like unit.hours=2 or tank.amount=5.", param_hint="--threshold"
            )
        found.setdefault(kind, {})[size] = value
    return found


def as_seen(scenario: Scenario, hindsight: bool, seed: int, state: State | None) -> Scenario:
    """What is known as the schedule starts or, in hindsight, all the history that `seed` draws."""
    from ..sim import draw_history

    return (
        draw_history(scenario, seed) if hindsight else scenario.known_at(state.time if state else 0)
    )


ScenarioName = Annotated[
    str,
    Argument(metavar="SCENARIO", help="A YAML file, a workbook, or the name of a bundled example."),
]
Overlays = Annotated[
    list[str] | None,
    Option("--with", metavar="FILE", help="Lay a file or a bundled overlay on top. May repeat."),
]
Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="The folder for the results.", show_default="out/SCENARIO-COMMAND"),
]
Hindsight = Annotated[
    bool, Option("--hindsight", help="Take in every event, not only those known at hour 0.")
]
Method = Annotated[str, Option(metavar="M", help=f"The scheduling method: {METHOD_NAMES}.")]
Methods = Annotated[
    list[str] | None,
    Option("--method", metavar="M", help="A method to compare. Repeat it.", show_default="all"),
]
TimeLimit = Annotated[
    float | None, Option(metavar="S", callback=_positive, help="Seconds allowed for each plan.")
]
WorkLimit = Annotated[
    float | None,
    Option(metavar="W", callback=_positive, help="Work allowed for each plan. Repeats exactly."),
]
Workers = Annotated[
    int | None,
    Option(metavar="N", min=1, max=64, help="The cores to keep busy.", show_default="all"),
]
Seed = Annotated[
    int,
    Option(
        metavar="N", min=0, max=2**31 - 1, help="The seed of the search, and of any uncertainty."
    ),
]
Verbose = Annotated[
    int,
    Option(
        "--verbose",
        "-v",
        count=True,
        show_default=False,
        help="Log the work to standard error. Twice for detail.",
    ),
]
PolicyChoice = Annotated[Policy, Option(help="When to re-plan.")]
StateFile = Annotated[
    Path | None, Option("--state", metavar="FILE", help="Start from this state, not from hour 0.")
]
ChangePrice = Annotated[
    float | None, Option(metavar="P", help="The price of an hour of line-up changed at once.")
]
StockMargin = Annotated[
    float | None, Option(metavar="SHARE", help="Stock to spare, as a share of each lift or demand.")
]
TimeMargin = Annotated[
    float | None, Option(metavar="H", help="Hours to spare before a window or a period closes.")
]
ScheduleName = Annotated[
    Path,
    Argument(metavar="SCHEDULE", help="A folder with runs.csv and transfers.csv, or a workbook."),
]
Extension = Annotated[
    float,
    Option(metavar="HOURS", callback=_at_least(0.0), help="Move the horizon on by so many hours."),
]
TimeTolerance = Annotated[
    float,
    Option(
        metavar="H", callback=_at_least(TIME_TOLERANCE), help="Hours by which times may be off."
    ),
]
AmountTolerance = Annotated[
    float,
    Option(
        metavar="A", callback=_at_least(AMOUNT_TOLERANCE), help="By how much amounts may be off."
    ),
]
