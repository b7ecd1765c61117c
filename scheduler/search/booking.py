"""Grids on which each shipment that has to queue is booked for hours of its own.

With the queue settled an LP no longer spreads each ship thinly over its window, so one dive through
the whole horizon is quick and sees far.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import ceil
from random import Random

from ...network import Range, Schedule
from ..models.outline import Choice, Opening, Outline
from ..models.timeline import NEAR
from ..problem.eras import with_cuts
from ..problem.problem import Problem
from .grids import open_grid

SERVING = ("lift", "receive")
Booking = Mapping[str, Range]
# No slot is longer than this share of the horizon. Less leaves more hours to change line-up at.
LONGEST_SLOT = 1 / 12


def booking(problem: Problem, random: Random, kept: Schedule | None = None) -> Booking:
    """Hours that keep the queue's rules, each a random way from its earliest to its latest.

    Those in a plan that is to be `kept` start as nearly as they can when they do there.
    """
    rows = sorted(kept.transfers if kept else (), key=lambda row: -row.start)
    starts = {name: row.start for row in rows for name in (row.source, row.target)}
    first_come, usual = problem.first_come, random.uniform(0.1, 0.9)
    lengths = {name: hours.high - hours.low for name, hours in first_come.items()}
    ahead = {name: _ahead_of(problem, name) for name in first_come}
    latest: dict[str, float] = {}
    for name in list(first_come)[::-1]:
        behind = (latest[other] - ahead[other][name] for other in latest if name in ahead[other])
        start = min([problem.loading_hours(name).high, *behind]) - lengths[name]
        latest[name] = _when_open(problem, name, start, lengths[name], -1)
        if problem.pinned_hours(name):
            latest[name] = first_come[name].low
    booked: dict[str, Range] = {}
    for name, (earliest, _) in first_come.items():
        begun = problem.state.progress(name).first_start is not None
        share = 0.0 if begun else min(max(usual + random.uniform(-0.3, 0.3), 0.0), 1.0)
        wanted = earliest + share * (room := max(latest[name] - earliest, 0.0))
        if name in starts and not begun:
            wanted = min(max(starts[name], earliest), earliest + room)
        start = max([wanted, *(booked[other].high + wait for other, wait in ahead[name].items())])
        start = _when_open(problem, name, start, lengths[name], 1)
        booked[name] = Range(start, start + lengths[name])
    return booked


def _ahead_of(problem: Problem, name: str) -> dict[str, float]:
    """The shipments that are done before one starts, first come first served, and the wait."""
    own, ahead, resources = problem.shipments[name], {}, problem.plant.resources
    for other, hours in problem.first_come.items():
        if other == name:
            break
        shared = own.uses.keys() & problem.shipments[other].uses.keys()
        wait = max((resources[used].turnaround for used in shared), default=0.0)
        if (shared or other == own.after) and hours.high <= problem.first_come[name].low + NEAR:
            ahead[other] = wait
    return ahead


def _when_open(problem: Problem, name: str, start: float, length: float, way: int) -> float:
    """The nearest start, later or earlier, from which nothing that it uses is shut meanwhile."""
    uses = problem.shipments[name].uses
    for era in problem.eras[::way]:
        if not era.shut.isdisjoint(uses) and era.start < start + length and start < era.end:
            start = era.end if way > 0 else era.start - length
    return start


def booked_grid(problem: Problem, booked: Booking) -> Outline:
    """Every choice is open, but that a booked shipment flows only in its hours."""
    others = (hours for name, hours in problem.windows.items() if name not in booked)
    times = booked_times(problem, [*booked.values(), *others], LONGEST_SLOT)
    return in_turn(open_grid(problem, times), booked)


def booked_times(problem: Problem, spans: Iterable[Range], longest: float) -> list[float]:
    """The edges of eras and spans, and others so that no slot is much over a share of the hours."""
    times = [*(era.start for era in problem.eras), problem.end]
    times = with_cuts(times, [time for span in spans for time in span])
    fillers = (
        start + (end - start) * number / parts
        for start, end in pairwise(times)
        for parts in [ceil((end - start) / (longest * problem.hours) - 0.3)]
        for number in range(1, parts)
    )
    return with_cuts(times, list(fillers))


def in_turn(outline: Outline, booked: Booking) -> Outline:
    slots = (replace(s, is_open=_in_turn(booked, (s.start + s.end) / 2)) for s in outline.slots)
    return replace(outline, slots=tuple(slots), overdue=outline.overdue.union(booked))


def around_shipments(
    problem: Problem, outline: Outline, places: Collection[str], random: Random
) -> Outline:
    """A grid on an outline's own times, with the choices about some places open.

    A shipment keeps its hours, but may change its tanks.
    """
    slots = []
    for slot in outline.slots:
        parts = round(
            (slot.end - slot.start) / (LONGEST_SLOT * problem.hours) + random.random() / 2
        )
        inner = sorted(random.uniform(slot.start, slot.end) for _ in range(parts - 1))
        opening = partial(_is_about, places, {c.what for c in slot.chosen if c.kind in SERVING})
        for start, end in pairwise(with_cuts([slot.start, slot.end], inner, 1.0)):
            slots.append(replace(slot, start=start, end=end, is_open=opening))
    return replace(outline, slots=tuple(slots), grid=True, elastic=True)


def _is_about(places: Collection[str], flowing: Collection[str], choice: Choice) -> bool:
    return choice.place in places and (choice.kind not in SERVING or choice.what in flowing)


def _in_turn(booked: Booking, hour: float) -> Opening:
    waiting = {name for name, (start, end) in booked.items() if not start <= hour <= end}
    return lambda choice: choice.kind not in SERVING or choice.what not in waiting
