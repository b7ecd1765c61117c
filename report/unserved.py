"""What to say of a result that serves no demand, in the terminal and on the page."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..network import Scenario, State
from ..network.plant import AMOUNT_TOLERANCE
from .advice import search_remedies
from .results import Case, Results, Row
from .service import Want, out_of_reach, serves_any, wants
from .wording import listed, number


class Unserved(NamedTuple):
    """`advice` has a sentence or two for each reason, and at least one."""

    headline: str
    advice: list[str]


def unserved(results: Results) -> Unserved | None:
    """None if the schedule serves any demand, or there is none left to serve."""
    if not (case := results.case):
        return None
    start = results.state or State.opening(case.scenario)
    wanted = list(wants(case.scenario, case.verdict))
    if not wanted or serves_any(case.scenario, case.verdict, start):
        return None
    headline = f"no {'further ' if start.time else ''}demand is served"
    return Unserved(headline, list(_advice(results, case, start, wanted)))


def _advice(results: Results, case: Case, start: State, wanted: list[Want]) -> Iterator[str]:
    """Each want is put down to the first reason that accounts for it."""
    scenario = case.scenario
    whys = {why["order"]: why for why in results.rows("explanations")}

    def take(some: Iterable[Want]) -> list[Want]:
        taken = dict.fromkeys(some)
        wanted[:] = [want for want in wanted if want not in taken]
        return list(taken)

    def explained() -> list[tuple[Want, Row]]:
        return [(one, whys[one.name]) for one in wanted if one.kind == "order" and one.name in whys]

    yield from _unreachable(scenario, take(out_of_reach(scenario, start, wanted)))
    if barred := take(want for want, why in explained() if _rules_out(why)):
        yield f"Nothing can be loaded for {_names(barred)} in time: see below for what binds."
    if "seconds" not in results.summary:
        if wanted:
            yield f"The schedule moves nothing to {_names(wanted)}: add transfers with that target."
        return
    if scenario.objective == "cost":
        if free := take(want for want in wanted if not _price(scenario, want)):
            yield f"It costs nothing to leave {_names(free)} short: set {_keys(scenario, free)}."
        if cheap := take(want for want, why in explained() if why["cause"] == "price"):
            figures = (whys[want.name]["figures"] for want in cheap)
            even = max(figure.get("break_even_price") or 0.0 for figure in figures)
            above = f" above about {number(even)}" if even else ""
            remedy = f"raise {_keys(scenario, cheap)}{above}"
            yield f"Serving {_names(cheap)} appears to cost more than the shortfall: {remedy}."
    if wanted:
        yield _after_search(results, scenario, wanted)


def _rules_out(why: Row) -> bool:
    """Whether an explanation proves all of an order out of reach, and not just its last part."""
    if why["cause"] not in ("plant", "horizon", "past") or "estimate" in why["figures"]:
        return False
    return (why["figures"].get("most") or 0.0) <= AMOUNT_TOLERANCE


def _unreachable(scenario: Scenario, wanted: list[Want]) -> Iterator[str]:
    groups: dict[tuple[str, bool], list[Want]] = {}
    for want in wanted:
        groups.setdefault((want.material, want.kind == "order"), []).append(want)
    for (material, ordered), group in groups.items():
        tanks = [pipe.source for want in group if ordered for pipe in scenario.pipes_of(want.name)]
        if ordered and not tanks:
            remedy = f"give a tank of {material} a lift_rate"
        else:
            ends = listed(tanks) if ordered else _names(group)
            remedy = f"add connections that bring it to {ends} from a supply, unit or stock"
        yield f"No {material} can reach {_names(group)}: {remedy}."


def _after_search(results: Results, scenario: Scenario, wanted: list[Want]) -> str:
    if remedies := " ".join(search_remedies(results.summary, scenario)):
        dearer = f" If that changes nothing, raise {_keys(scenario, wanted)}."
        return remedies + dearer * (scenario.objective == "cost")
    if "replans" not in results.summary:
        proven = results.summary.get("stopped_by") == "optimum"
        found = "No schedule costs less" if proven else "Nothing cheaper was found"
        return f"{found}. {_dearer_or_barred(scenario, wanted)}"
    if not (_first_plan_was_sound(results) and any(event.known for event in scenario.events)):
        return f"No plan served any. {_dearer_or_barred(scenario, wanted)}"
    notes = ": see each re-plan's note" * bool(results.rows("replans"))
    return f"Events overtook the first plan, and no re-plan recovered {_names(wanted)}{notes}."


def _first_plan_was_sound(results: Results) -> bool:
    """Whether it served some demand, or knew of none."""
    if not (plan := results.first_plan):
        return False
    served = serves_any(plan.scenario, plan.verdict, State.opening(plan.scenario))
    return served or not any(wants(plan.scenario, plan.verdict))


def _dearer_or_barred(scenario: Scenario, wanted: list[Want]) -> str:
    limits = "look at the rates, stocks, specs and outages on the way"
    if scenario.objective != "cost":
        return f"For {_names(wanted)}, {limits}."
    return (
        f"Serving {_names(wanted)} may cost more than the shortfall: "
        f"raise {_keys(scenario, wanted)}. If that changes nothing, {limits}."
    )


def _price(scenario: Scenario, want: Want) -> float:
    if want.kind == "market":
        return scenario.plant.markets[want.name].backorder_cost.get(want.material, 0.0)
    if want.kind == "order":
        return scenario.costs.short_price(scenario.book[want.name])
    return scenario.costs.outlet_short


def _keys(scenario: Scenario, wanted: list[Want]) -> str:
    """The keys of the scenario that price these shortfalls."""

    def key(kind: str, name: str, material: str) -> str:
        if kind == "market":
            return f"markets.{name}.backorder_cost.{material}"
        own = kind == "order" and scenario.book[name].short_cost is not None
        return f"orders.{name}.short_cost" if own else f"costs.{kind}_short"

    return listed(key(*want) for want in wanted)


def _names(wanted: list[Want]) -> str:
    return listed(want.name for want in wanted)
