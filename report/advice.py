"""What to try about a miss that the plant does not account for. It fits how a schedule was made."""

from collections.abc import Iterator

from ..network import Rolling, Scenario
from .results import Case, Results, Row

# What lets a search go further, by what stopped it.
CUT_OFF = {
    "time limit": "was cut off by its time limit: allow more with --time-limit.",
    "work limit": "was cut off by its work limit: allow more with --work-limit.",
    "interrupt": "was interrupted: let it run for longer.",
}
# The settings under which a run may not act on news at once.
RESTRAINTS = ("triggers", "thresholds", "least_gap", "frozen", "delay")


def after_failure(stopped_by: str) -> str:
    """For a search that found no schedule. There is nothing to add if none was made."""
    return f"The search {CUT_OFF[stopped_by]}" if stopped_by in CUT_OFF else ""


def after_misses(results: Results) -> str:
    """Empty if the plant, the news or the prices account for every miss."""
    whys, case = results.rows("explanations"), results.case
    if not case or not any(map(_is_open, whys)):
        return ""
    if "seconds" not in results.summary:
        return _after_audit(case)
    dearer = "A higher price for the miss would show whether it is only cheaper than meeting it."
    priced = [dearer] if case.scenario.objective == "cost" else []
    return " ".join([*search_remedies(results.summary, case.scenario)] or priced)


def _is_open(why: Row) -> bool:
    return why["cause"] in ("schedule", "not examined") or "unexplained" in why["figures"]


def _after_audit(case: Case) -> str:
    unknown = any(event.known > case.start for event in case.scenario.events)
    flags = " --state FILE" * bool(case.start) + " --hindsight" * unknown
    rest = case.schedule.between(case.start, case.scenario.horizon)
    start = ", with this schedule as --previous," if rest.runs or rest.transfers else ""
    return f"`ullage solve{flags}`{start} may miss less."


def search_remedies(summary: Row, scenario: Scenario) -> Iterator[str]:
    """A sentence for each thing that held back a solve or a run, and that its options can lift."""
    if summary.get("interrupted"):
        yield "Planning was interrupted: go on with --resume."
        return
    if "replans" in summary:
        yield from _run_remedies(summary, scenario)
    elif remedy := after_failure(summary.get("stopped_by", "")):
        yield remedy
    if summary.get("method", "auto") != "auto" and summary.get("stopped_by") != "optimum":
        yield "The default method, --method auto, may do better."


def _run_remedies(summary: Row, scenario: Scenario) -> Iterator[str]:
    rolling, policy = scenario.rolling, summary.get("policy")
    news = any(0 < event.known < scenario.horizon for event in scenario.events)
    if news and policy in ("none", "periodic"):
        yield "News was not acted on as it came: use --policy event."
    held = [key for key in RESTRAINTS if getattr(rolling, key) != getattr(Rolling(), key)]
    if news and policy == "event" and held:
        yield f"Re-plans may have been held back: ease rolling.{', rolling.'.join(held)}."
    if summary.get("cut_off") in CUT_OFF:
        yield f"A plan that missed demand {CUT_OFF[summary['cut_off']]}"
    if policy != "none" and rolling.window and rolling.window < scenario.horizon:
        yield "A longer --window lets each plan see further."
