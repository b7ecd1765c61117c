"""Limits in words: those that bind a relaxation, and those that are in conflict."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from math import inf

from ...network import Drift
from ...network.events import Spell
from ...network.qualities.limits import limits as spec_ends
from ..models.aggregate import NamedLimit
from ..problem.eras import Era
from ..problem.problem import Problem
from ..rules.aggregate_rules import MIXING
from .crudes.feeds import feed_spec_in_words, feeds_in_words, mixing_in_words
from .crudes.yields import yields_in_words
from .pins import pin_in_words
from .relaxation import Finding
from .relaxed_rules import earliest, leaves_by, settled, turn_comes
from .words import Words, listed, number, the

# The kinds of limit that can bind, in the order in which they are told. @ stands for the places.
PHRASES = {
    "pin": "what is pinned at @",
    "off_spec": "the stock in @, which is off its {} spec",
    "rate": "@ {}",
    "min_down": "@, which has to stand idle until {}",
    "sources": "the sources that the modes of @ are held to",
    "supply": "the supply from @",
    "max": "what is left of the max of @",
    "cargo": "the cargo of @",
    "after": "the turn of @, which comes after {}",
    "stay": "the stay of @, which has begun and cannot go on after {}",
    "resource": "the hours of @",
    "shipment_rate": "the top rate of @",
    "outlet_rate": "the top rate of @",
    "line_rate": "the top rate of the line from @",
    "receipt_rate": "the receipt rate of @",
    "stock": "the stock in @",
    "capacity": "the capacity of @",
    "lift_rate": "the lift rate of @",
    "turnaround": "too few tanks, as @ cannot load while filling or settling",
    "standing": "too few tanks, as @ cannot be filled and drawn at once",
    "settle": "the {} h of settling in @",
    "last_run": "the last run of @, which takes {} h or more and must settle before it loads",
}
# The kinds of limit that too much or too little of a cut can break.
YIELDED = ("demand", "capacity", "stock", "outlet_rate", "max")


def bottlenecks(
    finding: Finding, when: Callable[[Sequence[Era]], str] = lambda _: ""
) -> Iterator[str]:
    """A phrase for each kind of limit. `when` adds the buckets in which it binds."""
    for kind in PHRASES:
        alike: dict[str, list[NamedLimit]] = defaultdict(list)
        for limit in (limit for limit in finding.binding if limit.kind == kind):
            alike[_phrase(finding, *limit)].append(limit)
        for phrase, limits in alike.items():
            named = listed(_named(finding.model.problem, limit) for limit in limits)
            made = _scarce(finding, [limit.place for limit in limits]) if kind == "rate" else ""
            eras = [era for limit in limits for era in finding.binding[limit]]
            yield phrase.replace("@", named, 1) + made + when(eras)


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
    problem, plant = finding.model.problem, finding.model.plant
    if kind == "min_down":
        what = Words(problem.scenario).time(_restart(problem, place))
    elif kind == "after" and (hour := turn_comes(problem, place)) < inf:
        what += f" and so cannot begin before {Words(problem.scenario).time(hour)}"
    elif kind == "stay":
        what = Words(problem.scenario).time(leaves_by(problem, place))
    elif kind == "rate":
        what = "with full batches back to back" if place in plant.batch_units else "at full rate"
    elif kind in ("settle", "last_run"):
        what = number(plant.tanks[place].settle if kind == "settle" else plant.units[place].min_run)
    return PHRASES[kind].format(what)


def _restart(problem: Problem, unit: str) -> float:
    return (problem.state.units[unit].last_ran or 0.0) + problem.plant.units[unit].min_down


def _named(problem: Problem, limit: NamedLimit) -> str:
    kind, place, what = limit
    name = (
        the(place) if kind == "resource" else f"{place} to {what}" if kind == "line_rate" else place
    )
    return name + _figure(problem, *limit)


def _top_rate(problem: Problem, kind: str, place: str, what: str) -> float | None:
    """That of a tank's receipts, a shipment, an outlet or a line."""
    plant = problem.plant
    if kind == "receipt_rate":
        return plant.tanks[place].receipt_rate
    if kind == "shipment_rate":
        rates = [problem.scenario.shipments[place].rate]
    elif kind == "outlet_rate":
        rates = [plant.outlets[place].rate]
    else:
        lines = plant.lines.items() if kind == "line_rate" else ()
        rates = [line.rate for pipe, line in lines if pipe[:2] == (place, what)]
    return max((rate.high for rate in rates if rate), default=None)


def _holds(problem: Problem, name: str) -> str:
    resource = problem.plant.resources[name]
    return f"{resource.capacity:g} at a time{', and only on shift' * bool(resource.open)}"


def _figure(problem: Problem, kind: str, place: str, what: str) -> str:
    plant, words = problem.plant, Words(problem.scenario)
    if (rate := _top_rate(problem, kind, place, what)) is not None:
        return f" ({words.rate(rate)})"
    if kind == "resource":
        return f" ({_holds(problem, place)})"
    if kind == "max":
        return f" ({words.amount(problem.allowances[place])})"
    if kind == "cargo":
        return f" ({words.amount(problem.left_of(place).high)})"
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


def rules_in_words(problem: Problem, limits: Sequence[NamedLimit]) -> list[str]:
    words = Words(problem.scenario)
    sentences = [_rule(problem, words, limit) for limit in limits]
    return [*sentences, *_circumstances(problem, words, limits)]


def _circumstances(problem: Problem, words: Words, limits: Sequence[NamedLimit]) -> Iterator[str]:
    """What the proof rests on besides rules: dead ends, feeds, yields, events and the horizon."""
    places = {limit.place for limit in limits}
    if all(limit.kind in ("demand", "must_run", "min_rate") for limit in limits):
        ends = problem.flowsheet.dead_ends()
        yield from (f"{unit} has no connection for its {material}." for unit, material in ends)
        if not ends:
            yield "The recipes, connections and stocks give no way to do that."
    pins = [problem.pins[int(limit.what)] for limit in limits if limit.kind == "pin"]
    named = places.union(*(pin.names for pin in pins))
    for line in problem.flowsheet.rundown_groups() if pins else ():
        if len(units := [name for name in line if name in named]) > 1:
            yield f"{listed(units)} are joined by rundown, with no tank between them."
    for name in problem.receipts if MIXING in limits else ():
        if name in places and (hour := settled(problem, name)) > earliest(problem, name):
            yield f"Nothing that {name} brings has settled before {words.time(hour)} (settle)."
    feeds = (feeds_in_words(problem, limit) for limit in limits if limit.kind == "feed_spec")
    yield from dict.fromkeys(filter(None, feeds))
    yield from yields_in_words(problem, [one.place for one in limits if one.kind in YIELDED])
    for name, shipment in problem.shipments.items():
        if name in places and shipment.tanks:
            yield f"{name} may use only {listed(shipment.tanks)} (tanks)."
    for event in (*problem.scenario.events_of(Spell), *problem.scenario.events_of(Drift)):
        if event.target in named and event.end > problem.start:
            yield f"There is {words.event(event)}."
    yield f"The schedule runs {words.span(problem.start, problem.end)} (horizon)."


def _rule(problem: Problem, words: Words, limit: NamedLimit) -> str:
    kind, place, what = limit
    plant = problem.plant
    if kind == "pin":
        return pin_in_words(problem, int(what))
    if kind in ("demand", "market"):
        return _demand(problem, words, limit)
    if kind == "spec":
        ends = listed(str(end) for end in spec_ends(plant, place) if end.quality == what)
        return f"{place} must have a {ends} (quality)."
    if limit == MIXING:
        return mixing_in_words(problem)
    if kind == "feed_spec":
        ends = feed_spec_in_words(problem, limit)
        return f"The feed of {place} must have a {what} of {ends} (feed_specs)."
    if kind == "supply":
        return f"{place} gives at most {words.rate(plant.supplies[place].max_rate)} (max_rate)."
    if kind == "max":
        verb = "gives" if place in plant.supplies else "takes"
        more = " more" * bool(problem.start)
        return (
            f"{place} {verb} at most {words.amount(problem.allowances[place])}{more} in all (max)."
        )
    if kind == "resource":
        users = listed(_users(problem, place))
        return f"{place} serves {_holds(problem, place)}, and is needed by {users} (resource)."
    if (rate := _top_rate(problem, *limit)) is not None:
        name = f"The line from {place} to {what}" if kind == "line_rate" else place
        verb = {"line_rate": "carries", "shipment_rate": "flows at"}.get(kind, "takes")
        key = kind if kind == "receipt_rate" else "rate"
        return f"{name} {verb} no more than {words.rate(rate)} ({key})."
    if place in problem.scenario.shipments:
        return _shipment_rule(problem, words, *limit)
    return (_unit_rule if place in plant.units else _tank_rule)(problem, words, kind, place)


def _users(problem: Problem, resource: str) -> Iterator[str]:
    for name, unit in problem.plant.units.items():
        yield from (name for mode in unit.modes.values() if resource in mode.uses)
    yield from (name for name, one in problem.shipments.items() if resource in one.uses)
    for pipe, line in problem.plant.lines.items():
        yield from [f"the line from {pipe.source} to {pipe.target}"] * (resource in line.uses)


def _shipment_rule(problem: Problem, words: Words, kind: str, name: str, first: str) -> str:
    if kind == "arrival":
        return f"{name} is not there until {words.time(earliest(problem, name))} (arrival)."
    if kind == "after":
        return f"{name} begins only once {first} has had its amount (after)."
    if kind == "stay":
        return f"{name} has begun, and cannot go on after {words.time(leaves_by(problem, name))}."
    return f"{name} brings at most {words.amount(problem.left_of(name).high)} (amount)."


def _demand(problem: Problem, words: Words, limit: NamedLimit) -> str:
    kind, place, material = limit
    if material:
        due = f"{words.amount(sum(problem.dues[place, material].values()))} of {material}"
    elif place in problem.shipments:
        order = problem.shipments[place]
        due = f"{words.amount(order.amount.low)} of {order.material}"
    else:
        due = f"{words.amount(problem.wanted[place])} of {problem.plant.outlets[place].material}"
    if kind == "market":
        return f"{place} takes no more than {due} (market)."
    verb = "give" if place in problem.receipts else "get"
    return f"{place} must {verb} {due}, as the objective is the makespan (demand)."


def _unit_rule(problem: Problem, words: Words, kind: str, name: str) -> str:
    unit, state = problem.plant.units[name], problem.state.units[name]
    rates = [mode.rate for mode in unit.modes.values()]
    if kind == "must_run":
        return f"{name} must run all the time (must_run)."
    if kind == "min_down":
        return (
            f"{name} may not start again before {words.time(_restart(problem, name))} (min_down)."
        )
    if kind == "sources":
        held = [(label, mode.sources) for label, mode in unit.modes.items() if mode.sources]
        feeds = ", and ".join(f"in {label} only by {' or '.join(own)}" for label, own in held)
        return f"{name} is fed {feeds} (sources)."
    if kind == "min_rate":
        return f"{name} runs at no less than {words.rate(min(one.low for one in rates))} (rate)."
    if kind == "rate" and unit.batches:
        most = words.rate(max(one.high for one in rates))
        return f"{name} runs whole batches, one at a time: at most {most} (batch)."
    if kind == "rate":
        return f"{name} runs at no more than {words.rate(max(one.high for one in rates))} (rate)."
    if state.running_since is None:
        return f"A run of {name} lasts at least {number(unit.min_run)} h (min_run)."
    until = words.time(state.running_since + unit.min_run)
    target = f" into {state.target}" if state.target else ""
    return f"{name} must go on in {state.mode}{target} until {until} (min_run)."


def _tank_rule(problem: Problem, words: Words, kind: str, name: str) -> str:
    tank, level = problem.plant.tanks[name], problem.state.tanks[name].level
    starts = f"{name} starts at {number(level)}"
    if kind == "capacity":
        most = words.amount(tank.capacity)
        if level > tank.capacity:
            return f"{starts}, above its capacity of {most}, and may not rise (overflow)."
        return f"{starts} and holds at most {most} (overflow)."
    if kind == "stock":
        least = words.amount(tank.min_level)
        if level < tank.min_level:
            return f"{starts}, below its least level of {least}, and may not fall (run_dry)."
        return f"{starts} and may not fall below {least} (run_dry)."
    if kind == "lift_rate":
        return f"{name} loads at most {words.rate(tank.lift_rate or 0.0)} (lift_rate)."
    if kind == "settle":
        return f"{name} settles for {number(tank.settle)} h after a fill (settle)."
    return f"{name} cannot be drawn while it is filled (fill_and_draw)."
