"""The limits that bind, in words."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from math import inf

from ..models.aggregate import NamedLimit
from ..problem.eras import Era
from .inquiry import Finding
from .words import Words, listed, number

KINDS = ("off_spec", "rate", "supply", "stock", "capacity", "lift_rate", "turnaround", "settle")


def bottlenecks(
    finding: Finding, when: Callable[[Sequence[Era]], str] = lambda _: ""
) -> Iterator[str]:
    """A phrase for each kind of limit. `when` adds the buckets in which it binds."""
    for kind in (*KINDS, "last_run"):
        alike: dict[str, list[str]] = defaultdict(list)
        eras: dict[str, list[Era]] = defaultdict(list)
        for limit in (limit for limit in finding.binding if limit.kind == kind):
            phrase = _phrase(finding, *limit)
            alike[phrase].append(limit.place)
            eras[phrase] += finding.binding[limit]
        for phrase, places in alike.items():
            named = listed(place + _figure(finding, kind, place) for place in places)
            made = _scarce(finding, places) if kind == "rate" else ""
            yield phrase.replace("@", named, 1) + made + when(eras[phrase])


def _scarce(finding: Finding, units: Sequence[str]) -> str:
    """What units at their limit make of the outputs that are wanted from them."""
    model, rates = finding.model, defaultdict(float)
    for unit in units:
        material, eras = finding.scarce_output(unit), finding.binding[NamedLimit("rate", unit)]
        pipes = [pipe for pipe in model.problem.pipes_from[unit] if pipe.material == material]
        made = sum(finding.answer[model.moved(pipes, era.start, era.end)] for era in eras)
        rates[material] += made / sum(era.end - era.start for era in eras)
    words = Words(model.problem.scenario)
    made = listed(f"{words.amount(r)}/h of {name}" for name, r in rates.items() if name and r)
    return f", making {made}" if made else ""


def _phrase(finding: Finding, kind: str, place: str, what: str) -> str:
    """The words for a limit, with @ for the places that share them."""
    plant = finding.model.plant
    if kind == "rate":
        pace = "with full batches back to back" if place in plant.batch_units else "at full rate"
        return f"@ {pace}"
    if kind == "settle":
        return f"the {number(plant.tanks[place].settle)} h of settling in @"
    if kind == "last_run":
        hours = number(plant.units[place].min_run)
        return f"the last run of @, which takes {hours} h or more and must settle before it loads"
    return {
        "supply": "the supply from @",
        "stock": "the stock in @",
        "capacity": "the capacity of @",
        "lift_rate": "the lift rate of @",
        "turnaround": "too few tanks, as @ cannot load while filling or settling",
        "off_spec": f"the stock in @, which is off its {what} spec",
    }[kind]


def _figure(finding: Finding, kind: str, place: str) -> str:
    problem = finding.model.problem
    plant, words = problem.plant, Words(problem.scenario)
    if kind == "rate" and place in plant.continuous_units:
        return f" ({words.rate(max(m.rate.high for m in plant.units[place].modes.values()))})"
    if kind == "supply":
        return f" ({words.rate(plant.supplies[place].max_rate)})"
    if kind == "lift_rate":
        return f" ({words.rate(plant.tanks[place].lift_rate or 0.0)})"
    if kind in ("capacity", "turnaround") and plant.tanks[place].capacity < inf:
        return f" ({words.amount(plant.tanks[place].capacity)})"
    if kind in ("stock", "off_spec"):
        return f" ({words.amount(problem.state.tanks[place].level)})"
    return ""
