"""The methods by name, and their settings: `event-point:points=5,inequalities=off`."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import partial
from typing import Any

from .auto.method import auto
from .decomposition.augmented import augmented
from .decomposition.event_point import event_point
from .decomposition.heuristic import heuristic
from .decomposition.lagrangian import lagrangian
from .decomposition.refusals import refuse_what_cuts_lose
from .decomposition.sites.multisite import multisite
from .decomposition.spatial import spatial
from .problem.problem import Problem
from .search.incumbent import Incumbent, NoSchedule
from .solvers.budget import Budget

# A method posts audited schedules, its iterations, and any true bound, to the incumbent. It
# returns what stopped it, if that was neither a limit nor a lack of gain.
Method = Callable[[Problem, Budget, int, Incumbent], str | None]
Reader = Callable[[str], object]
# More would take a model too large to build, let alone solve.
MOST_POINTS = 200


def _points(text: str) -> int:
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= MOST_POINTS):
        raise ValueError(f"a whole number from 1 to {MOST_POINTS}")
    return int(text)


def _one_of(**meanings: object) -> Reader:
    def read(text: str) -> object:
        if text not in meanings:
            raise ValueError(" or ".join(meanings))
        return meanings[text]

    return read


def _cutting(name: str, for_flows: Method, for_batches: Method | None = None) -> Method:
    """A method that cuts the plant up, in one form if it is continuous, and else in another."""

    def method(
        problem: Problem, budget: Budget, seed: int, incumbent: Incumbent, **settings: Any
    ) -> str | None:
        form = for_batches if problem.instant_pipes else for_flows
        if form is None:
            raise NoSchedule(
                "This method is for continuous plants. For batch units and markets, use auto."
            )
        refuse_what_cuts_lose(name, problem)
        return form(problem, budget, seed, incumbent, **settings)

    return method


_METHODS: dict[str, tuple[Method, Mapping[str, Reader]]] = {
    "auto": (auto, {}),
    "event-point": (event_point, {"points": _points, "inequalities": _one_of(on=True, off=False)}),
    "spatial": (_cutting("spatial", spatial), {}),
    "heuristic": (_cutting("heuristic", heuristic), {}),
    "lagrangian": (
        _cutting("lagrangian", lagrangian),
        {"variant": _one_of(restricted="restricted", classical="classical")},
    ),
    "augmented": (_cutting("augmented", augmented, multisite), {}),
}
METHODS = tuple(_METHODS)


def method_named(text: str) -> Method:
    """The method that `text` names, with its settings. Raises ValueError with the remedy."""
    name, _, listed = (part.strip() for part in text.partition(":"))
    if name not in _METHODS:
        close = get_close_matches(name, METHODS, 1)
        remedy = f"Did you mean '{close[0]}'?" if close else f"Use one of: {', '.join(METHODS)}."
        raise ValueError(f"'{name}' is not a method. {remedy}")
    method, readers = _METHODS[name]
    settings = {}
    for setting in filter(str.strip, listed.split(",")):
        key, _, value = (part.strip() for part in setting.partition("="))
        if key not in readers:
            known = f"It has: {', '.join(readers)}." if readers else "It has none."
            raise ValueError(f"{name} has no setting '{key}'. {known}")
        try:
            settings[key] = readers[key](value)
        except ValueError as wanted:
            raise ValueError(f"{name}: {key} must be {wanted}, not '{value}'.") from None
    return partial(method, **settings)
