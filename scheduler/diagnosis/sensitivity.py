"""What-ifs: changes to a problem that might help, and the gain that each is measured to bring."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ...network import Drift, Event, Mode, Pipe, Range
from ...network.events import Spell
from ...network.plant import AMOUNT_TOLERANCE
from ..models.aggregate import NamedLimit
from ..problem.problem import Problem
from ..problem.views import with_modes
from .relaxation import Finding, Question, spec_limits
from .words import Words, listed

# Rates and sizes are tried at this many times what they are, and waits at half. More shows a
# gain more often, and is less likely to be had.
MORE = 1.1
# Each what-if may find a remedy, and takes an LP: so many of a kind, singly, and rounds together.
MOST_UNITS, MOST_SUSPECTS, MOST_TOGETHER = 3, 8, 3
Change = Callable[[Problem], Problem]


class WhatIf(NamedTuple):
    """A change in words and in deed. One that removes something names it as `cause`."""

    text: str
    change: Change = lambda problem: problem
    waived: tuple[NamedLimit, ...] = ()
    cause: str = ""

    @property
    def sentence(self) -> str:
        return self.text[0].upper() + self.text[1:]

    def tried(self, question: Question, problem: Problem) -> Finding:
        return question(self.change(problem), self.waived)


def without(events: Sequence[Event], problem: Problem) -> Problem:
    return problem.revised(events=tuple(e for e in problem.scenario.events if e not in events))


def together(what_ifs: Sequence[WhatIf]) -> WhatIf:
    def change(problem: Problem) -> Problem:
        for what_if in what_ifs:
            problem = what_if.change(problem)
        return problem

    text = listed(what_if.text for what_if in what_ifs) + ", together"
    waived = tuple(limit for what_if in what_ifs for limit in what_if.waived)
    causes = listed(what_if.cause for what_if in what_ifs if what_if.cause)
    return WhatIf(text, change, waived, causes)


def improves(before: Finding, after: Finding) -> bool:
    return after.value > before.value + 2 * AMOUNT_TOLERANCE


def culprits(question: Question, base: Finding, until: float) -> list[tuple[WhatIf, Finding]]:
    """The events before an hour, and the specs, without which things would be better."""
    problem, words = base.model.problem, Words(base.model.problem.scenario)
    spells = [*problem.scenario.events_of(Spell), *problem.scenario.events_of(Drift)]
    events = [_no_event(words, e) for e in spells if e.at < until and e.end > problem.start]
    specs = [_no_spec(limit) for limit in spec_limits(problem)]
    return [*gainful(question, base, events[::-1]), *gainful(question, base, specs)]


def gainful(
    question: Question, base: Finding, what_ifs: Sequence[WhatIf]
) -> list[tuple[WhatIf, Finding]]:
    """None, if they gain nothing together. Else those that gain singly, or all of them as one."""
    problem = base.model.problem
    whole = together(what_ifs) if len(what_ifs) > 1 else next(iter(what_ifs), None)
    if not (whole and improves(base, best := whole.tried(question, problem))):
        return []
    singly = what_ifs[:MOST_SUSPECTS] if len(what_ifs) > 1 else []
    tried = ((what_if, what_if.tried(question, problem)) for what_if in singly)
    return [pair for pair in tried if improves(base, pair[1])] or [(whole, best)]


def remedies(question: Question, base: Finding) -> Iterator[tuple[WhatIf, Finding]]:
    """The what-ifs on what binds that gain anything: singly or, failing that, together."""
    problem, helped = base.model.problem, False
    what_ifs = list(_what_ifs(problem, base.binding))
    for what_if in what_ifs:
        if improves(base, after := what_if.tried(question, problem)):
            helped = True
            yield what_if, after
    for _ in range(MOST_TOGETHER if what_ifs and not helped else 0):
        if improves(base, after := together(what_ifs).tried(question, problem)):
            yield together(what_ifs), after
            return
        known = [what_if.text for what_if in what_ifs]
        limits = [limit for limit in after.binding if limit.place in problem.flowsheet.graph]
        what_ifs += [what_if for what_if in _what_ifs(problem, limits) if what_if.text not in known]


def _what_ifs(problem: Problem, limits: Iterable[NamedLimit]) -> Iterator[WhatIf]:
    limits, more = list(limits), f"{MORE - 1:.0%}"

    def places(*kinds: str) -> list[str]:
        return list(dict.fromkeys(limit.place for limit in limits if limit.kind in kinds))

    for name in places("rate")[:MOST_UNITS]:
        what = "larger batches in" if name in problem.plant.batch_units else "more from"
        yield WhatIf(f"{more} {what} {name}", partial(_faster, name))
    for name in places("supply")[:MOST_UNITS]:
        yield WhatIf(f"{more} more from {name}", _scaled("supplies", [name], "max_rate", MORE))
    fed = [p.target for name in places("last_run") for p in problem.pipes_from[name]]
    standing = places("turnaround") + [name for name in fed if name in problem.plant.tanks]
    tanks = problem.plant.tanks
    if settling := [name for name in places("settle") + standing if tanks[name].settle]:
        yield WhatIf("half the settling time", _scaled("tanks", settling, "settle", 0.5))
    if lifting := [name for name in places("lift_rate") + standing if tanks[name].lift_rate]:
        yield WhatIf(f"{more} faster lifts", _scaled("tanks", lifting, "lift_rate", MORE))
    for name in places("last_run"):
        yield WhatIf(f"half the minimum run of {name}", _scaled("units", [name], "min_run", 0.5))
    if full := places("capacity", "turnaround"):
        roomier = _scaled("tanks", full, "capacity", MORE)
        yield WhatIf(f"{more} more room in {listed(full)}", roomier)
    for name in places("lift_rate", "turnaround")[:1]:
        yield WhatIf(f"another tank like {name}", partial(_twin, name))
    for name in places("stock")[:MOST_UNITS]:
        if extra := problem.state.tanks[name].level * (MORE - 1):
            text = f"{Words(problem.scenario).amount(extra)} more stock in {name}"
            yield WhatIf(text, partial(_stocked, name, extra))
    for name in places("off_spec"):
        waived = tuple(NamedLimit("off_spec", name, one) for one in problem.plant.properties)
        yield WhatIf(f"bringing the stock in {name} on spec", waived=waived)


def _no_event(words: Words, event: Event) -> WhatIf:
    cause = words.event(event)
    return WhatIf(f"avoiding {cause}", partial(without, [event]), cause=cause)


def _no_spec(limit: NamedLimit) -> WhatIf:
    spec = f"the {limit.what} spec of {limit.place}"
    return WhatIf(f"waiving {spec}", waived=(limit,), cause=spec)


def _scaled(group: str, names: Sequence[str], figure: str, factor: float) -> Change:
    def change(problem: Problem) -> Problem:
        old = getattr(problem.plant, group)
        new = {n: replace(old[n], **{figure: getattr(old[n], figure) * factor}) for n in names}
        return problem.with_plant(problem.state, **{group: {**old, **new}})

    return change


def _faster(name: str, problem: Problem) -> Problem:
    def faster(mode: Mode) -> Mode:
        if not mode.batch:
            return replace(mode, rate=Range(mode.rate.low, mode.rate.high * MORE))
        batch = replace(mode.batch, size=Range(mode.batch.size.low, mode.batch.size.high * MORE))
        return replace(mode, batch=batch, rate=batch.rate)

    return problem.revised(plant=with_modes(problem.plant, faster, name))


def _stocked(name: str, extra: float, problem: Problem) -> Problem:
    tanks = dict(problem.state.tanks)
    tanks[name] = replace(tanks[name], level=tanks[name].level + extra)
    return problem.revised(replace(problem.state, tanks=tanks))


def _twin(name: str, problem: Problem) -> Problem:
    """With an empty copy of a tank, that has the same pipes."""
    plant, state, tank = problem.plant, problem.state, problem.plant.tanks[name]
    twin = name + "+" * max(map(len, problem.flowsheet.graph))
    copied = {name: twin}
    pipes = dict(plant.connections) | {
        Pipe(copied.get(source, source), copied.get(target, target), material): cost
        for (source, target, material), cost in plant.connections.items()
    }
    empty = replace(state.tanks[name], level=tank.min_level, last_fill=None, properties={})
    state = replace(state, tanks={**state.tanks, twin: empty})
    return problem.with_plant(state, tanks={**plant.tanks, twin: tank}, connections=pipes)
