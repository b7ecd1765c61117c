"""How one schedule differs from another, pipe by pipe and in words."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, permutations, product
from typing import NamedTuple

from ....network import Pipe, Run, Schedule, Transfer
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ....network.state import user_in_words
from ....sim import Audit
from ....sim.replay.spans import unbroken_spans
from ...problem.problem import Problem
from ..differences import paired
from ..explaining import miss_of
from ..misses.reach import closing_gaps
from ..moves import Job
from ..words import Words, listed, number, the

# Pipes whose flow changes by less than this share of it are summed up in one sentence.
SLIGHT_SHARE = 0.005


class Difference(NamedTuple):
    """From `start` to `end` a pipe moved `before` and moves `after`. `size` adds up all changes."""

    start: float
    end: float
    before: float
    after: float
    size: float


def by_pipe(rows: Iterable[Transfer]) -> dict[Pipe, list[Transfer]]:
    pipes: dict[Pipe, list[Transfer]] = defaultdict(list)
    for row in rows:
        pipes[row.pipe].append(row)
    return pipes


def difference(old: Sequence[Transfer], new: Sequence[Transfer], noise: float) -> Difference | None:
    """Compares one pipe's rows at every instant, and between every two."""
    times = sorted({round(time, 6) for row in (*old, *new) for time in (row.start, row.end)})
    spans = sorted([*pairwise(times), *((time, time) for time in times)])
    before, after = _spread(old, spans), _spread(new, spans)
    changed = [n for n in range(len(spans)) if abs(before[n] - after[n]) > noise]
    if not changed:
        return None
    first, last = changed[0], changed[-1] + 1
    size = sum(abs(before[n] - after[n]) for n in changed)
    amounts = sum(before[first:last]), sum(after[first:last])
    return Difference(spans[first][0], spans[last - 1][1], *amounts, size)


def _spread(rows: Sequence[Transfer], spans: Sequence[tuple[float, float]]) -> list[float]:
    amounts = [0.0 for _ in spans]
    for row in rows:
        start, end = sorted((round(row.start, 6), round(row.end, 6)))
        first, last = bisect_left(spans, (start, start)), bisect_left(spans, (end, end))
        amounts[first] += row.amount * (start == end)
        for index in range(first + 1, last, 2):
            amounts[index] += row.amount * (spans[index][1] - spans[index][0]) / (end - start)
    return amounts


def changes(
    problem: Problem, old: Schedule, new: Schedule, before: Audit, after: Audit
) -> list[str]:
    """What demand loses comes first, then shipments, runs, and other pipes by size of change."""
    scenario = problem.scenario
    words, olds, news = Words(scenario), by_pipe(old.transfers), by_pipe(new.transfers)
    found = {
        pipe: change
        for pipe in dict.fromkeys([*olds, *news])
        if (change := difference(olds[pipe], news[pipe], AMOUNT_TOLERANCE / 10))
    }
    told = [*_losses(problem, before, after)]
    for name in dict.fromkeys(end for p in found for end in p[:2] if end in scenario.shipments):
        pipes = [pipe for pipe in found if name in pipe[:2]]
        was, now = (Job.of_shipment(one.joined(), name) for one in (old, new))
        verb = "loads" if name in scenario.book else "fills"
        if hours := _shift(was, now):
            told.append(_moves(words, verb, hours, now) + _follows(after, name, now) + ".")
        else:
            told += [_served(words, pipe, verb, olds[pipe], news[pipe]) for pipe in pipes]
        found = {pipe: change for pipe, change in found.items() if pipe not in pipes}
    told += _runs(words, old.joined().runs, new.joined().runs)
    # The transfers of a batch that moves go with it.
    batches = {run.unit for run in {*old.runs} - {*new.runs}} & problem.plant.batch_units.keys()
    for pipe in list(found):
        was, now = (sorted({*a[pipe]} - {*b[pipe]}) for a, b in permutations((olds, news)))
        if problem.plant.tanks.keys() >= set(pipe[:2]) and pipe in problem.plant.lines:
            del found[pipe]
            told += _movements(words, after, pipe, was, now)
        elif batches.intersection(pipe[:2]) and _shift(Job(tuple(was)), Job(tuple(now))):
            del found[pipe]
    return [*told, *_flows(words, found)]


def _movements(
    words: Words, verdict: Audit, pipe: Pipe, old: Sequence[Transfer], new: Sequence[Transfer]
) -> Iterator[str]:
    """Each of a line's movements, against the one that it had nearest to it."""
    was, now = ([Transfer(*pipe, *span) for span in unbroken_spans(rows)] for rows in (old, new))
    pairs: list[tuple[list[Transfer], list[Transfer]]] = []
    for one, other in sorted(product(was, now), key=lambda two: abs(two[0].start - two[1].start)):
        if one in was and other in now:
            pairs.append(([was.pop(was.index(one))], [now.pop(now.index(other))]))
    pairs += [*(([one], []) for one in was), *(([], [one]) for one in now)]
    for before, after in sorted(pairs, key=lambda pair: (pair[0] or pair[1])[0].start):
        if hours := _shift(Job(tuple(before)), job := Job(tuple(after))):
            yield _moves(words, "fills", hours, job) + _follows(verdict, pipe, job) + "."
        elif difference(before, after, AMOUNT_TOLERANCE / 10):
            yield _served(words, pipe, "fills", before, after)


def _shift(was: Job, now: Job) -> float:
    """The hours by which a job has moved as a whole; 0 if it has changed in any other way."""
    if not was.transfers or len(was.transfers) != len(now.transfers):
        return 0.0
    hours = now.start - was.start
    same = (
        one.pipe == other.pipe
        and abs(other.amount - one.amount) <= AMOUNT_TOLERANCE
        and abs(other.start - one.start - hours) + abs(other.end - one.end - hours)
        <= TIME_TOLERANCE
        for one, other in zip(sorted(was.transfers), sorted(now.transfers), strict=True)
    )
    return hours if abs(hours) > TIME_TOLERANCE and all(same) else 0.0


def _moves(words: Words, verb: str, hours: float, job: Job) -> str:
    way = "later" if hours > 0 else "sooner"
    sources, targets = sorted({r.source for r in job.transfers}), (r.target for r in job.transfers)
    does = f"{listed(sources)} {verb.removesuffix('s') if len(sources) > 1 else verb}"
    when = f"{words.hours(abs(hours))} {way}, {words.span(job.start, job.end)}"
    return f"{does} {listed(targets)} {when}"


def _follows(verdict: Audit, user: str | Pipe, job: Job) -> str:
    """Whose hold on a resource a job now comes straight after, if anyone's."""
    own = {hold.resource for hold in verdict.holds if hold.user == user}
    for hold in (hold for hold in verdict.holds if hold.resource in own and hold.user != user):
        if abs(hold.released - job.start) <= TIME_TOLERANCE:
            return f", once {the(hold.resource)} is free of {user_in_words(hold.user)}"
    return ""


def _losses(problem: Problem, before: Audit, after: Audit) -> Iterator[str]:
    scenario, words = problem.scenario, Words(problem.scenario)
    for name, new in after.shipments.items():
        old = before.shipments[name]
        if new.short > old.short + AMOUNT_TOLERANCE or new.late > old.late + TIME_TOLERANCE:
            was = f" It was {miss_of(scenario, old)}" * old.missed
            yield f"{name} is now {miss_of(scenario, new)}{was}"
        if new.over > old.over + AMOUNT_TOLERANCE:
            yield f"{name} is now {words.amount(new.over)} over."
        if new.early > old.early + TIME_TOLERANCE:
            yield f"{name} is now {number(new.early)} h early."
    for name, short in after.outlets_short.items():
        if short > before.outlets_short.get(name, 0.0) + AMOUNT_TOLERANCE:
            yield f"{name} is now {words.amount(short)} short."
    gaps = closing_gaps(problem, before)
    for name, gap in closing_gaps(problem, after).items():
        if gap > gaps[name] + AMOUNT_TOLERANCE:
            yield f"{name} now closes {words.amount(gap)} out of range."
    owed = [sum(row.owed for row in one.periods.backorders) for one in (before, after)]
    if owed[1] > owed[0] + AMOUNT_TOLERANCE:
        more = words.amount(owed[1] - owed[0])
        yield f"Markets are now owed {more} more, summed over the periods."


def _served(
    words: Words, pipe: Pipe, verb: str, old: Sequence[Transfer], new: Sequence[Transfer]
) -> str:
    """What a tank does for a shipment or for another tank, or a receipt for a tank."""

    def told(rows: Sequence[Transfer]) -> str:
        spans = unbroken_spans(rows)
        amount, span = sum(row.amount for row in rows), words.span(spans[0].start, spans[-1].end)
        paused = sum(later.start - one.end for one, later in pairwise(spans))
        return f"{words.amount(amount)} {span}" + f" with a pause of {words.hours(paused)}" * bool(
            paused
        )

    does = f"{verb} {pipe.target} with"
    if not new:
        return f"{pipe.source} no longer {does} {told(old)}."
    if not old:
        return f"{pipe.source} now {does} {told(new)}."
    if told(old) == told(new):
        return f"{pipe.source} {does} {told(new)} as before, slightly adjusted."
    return f"{pipe.source} {does} {told(new)}, instead of {told(old)}."


def _runs(words: Words, old: Sequence[Run], new: Sequence[Run]) -> Iterator[str]:
    """Units with the same change share a sentence."""
    units: dict[tuple[float, str], list[str]] = defaultdict(list)
    for was, now in paired(old, new):
        if was and now:
            what = f"the run {words.span(*was[2:])} is now {words.span(*now[2:])}"
            if words.span(*was[2:]) == words.span(*now[2:]):
                what = f"the run {words.span(*was[2:])} moves by under a minute"
            units[was.start, what].append(was.unit)
        elif run := was or now:
            what = f"a run in {run.mode} {words.span(*run[2:])} is {'dropped' if was else 'added'}"
            units[run.start, what].append(run.unit)
    return (f"{listed(names, 4)}: {what}." for (_, what), names in sorted(units.items()))


def _flows(words: Words, flows: dict[Pipe, Difference]) -> Iterator[str]:
    slight = []
    for pipe, (start, end, before, after, size) in sorted(flows.items(), key=lambda f: -f[1].size):
        way = f"{pipe.material} from {pipe.source} to {pipe.target}, {words.span(start, end)}"
        if size < max(SLIGHT_SHARE * before, 0.01):
            slight.append(size)
        elif number(before) == number(after):
            yield f"The {way}: the same {words.amount(after)}, at other times."
        else:
            yield f"The {way}: {words.amount(after)} instead of {number(before)}."
    if slight:
        pipes = f"{len(slight)} pipe{'s' * (len(slight) > 1)}"
        yield f"The flow in {pipes} is trimmed, by at most {words.amount(max(slight))} each."
