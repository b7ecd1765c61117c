"""The rules that are lost where a plant is cut up, and that a method that cuts has to refuse."""

from collections.abc import Collection

from ..problem.problem import Problem
from ..search.incumbent import NoSchedule

# A message names so many of each kind.
MOST_NAMED = 3


def refuse_what_cuts_lose(method: str, problem: Problem) -> None:
    found = [f"{rule} ({_listed(names)})" for rule, names in _lost(problem).items() if names]
    if found:
        raise NoSchedule(f"{method} cannot honour {'; '.join(found)}. Use auto.")


def _lost(problem: Problem) -> dict[str, Collection[str]]:
    """Each ties places that a cut may part, or is about a pipe that a cut may replace.

    The supply that stands in for a cut pipe knows nothing of what its stream was made from.
    """
    plant, shipments = problem.plant, problem.scenario.shipments
    modes = [(name, mode) for name, unit in plant.units.items() for mode in unit.modes.values()]
    users = (*shipments.values(), *plant.lines.values(), *(mode for _, mode in modes))
    lost = {
        "receipts": [name for name in shipments if name not in problem.scenario.book],
        "resources": dict.fromkeys(name for user in users for name in user.uses),
    }
    for key in ("rate", "unbroken", "after"):
        lost[f"an order's {key}"] = [n for n, o in problem.scenario.book.items() if getattr(o, key)]
    for key in ("rate", "start_cost"):
        pipes = (pipe for pipe, line in plant.lines.items() if getattr(line, key))
        lost[f"a connection's {key}"] = dict.fromkeys(f"{p.source} to {p.target}" for p in pipes)
    for key in ("sources", "assay", "feed_specs", "output_properties"):
        lost[f"a mode's {key}"] = dict.fromkeys(name for name, mode in modes if getattr(mode, key))
    lost["a crude's margin"] = [name for name, crude in plant.crudes.items() if crude.margin]
    lost["an outlet's rate"] = problem.racks
    lost["pins"] = dict.fromkeys(pin.place for pin in problem.pins)
    return lost


def _listed(names: Collection[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
    return ", ".join(list(names)[:MOST_NAMED]) + more
