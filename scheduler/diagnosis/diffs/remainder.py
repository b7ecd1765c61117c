"""What two plans still differ in once their jobs are told, so that nothing goes unsaid."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import networkx as nx

from ....network import Pipe, Schedule, Transfer
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ....sim.replay.spans import Span, all_movements, clash, gaps, overlap
from ...problem.calm.adjustments import RATE_BAND, TIME_BAND
from ...problem.nervousness import line_name
from ...problem.problem import Problem
from ..differences import paired
from ..repairs.changes import Difference, by_pipe, difference
from ..words import Words
from .findings import MINOR, SLIGHT, Change, Finding, Kind, hours_weight, most_shifted
from .jobs import inputs_of, unbroken_runs

# A finding also accounts for the instants at its two ends.
EDGE = 2 * TIME_TOLERANCE


class Remainder:
    """Compares two plans in joined rows, both cut to the same hours, pipe by pipe.

    `flows` has each pipe that differs, and `owners` the shipments, units and lines that they serve.
    """

    def __init__(self, problem: Problem, old: Schedule, new: Schedule) -> None:
        self._problem, self._plans = problem, (old, new)
        self._words = Words(problem.scenario)
        self._old, self._new = by_pipe(old.transfers), by_pipe(new.transfers)
        self.flows = {
            pipe: found
            for pipe in sorted({*self._old, *self._new})
            if (found := difference(self._old[pipe], self._new[pipe], AMOUNT_TOLERANCE))
        }
        self.owners = {self._owner(pipe) for pipe in self.flows}

    def _owner(self, pipe: Pipe) -> str:
        known = (self._problem.scenario.shipments, self._problem.plant.units)
        ends = (end for names in known for end in (pipe.target, pipe.source) if end in names)
        return next(ends, line_name(pipe.source, pipe.target))

    def beyond(self, findings: Sequence[Finding]) -> list[Change]:
        """Recipes, and then whatever neither they nor the `findings` account for."""
        recipes = list(self._recipes([one for one in findings if one.change.kind == "moved"]))
        told = self._spans_told([*findings, *recipes])
        return [*(one.change for one in recipes), *self._flows(told), *self._runs(told)]

    def _spans_told(self, findings: Iterable[Finding]) -> dict[str, list[Span]]:
        """A change at one unit is felt by all that are piped straight to it."""
        plant = self._problem.plant
        units = plant.continuous_units.keys()
        rundown = nx.Graph([pipe[:2] for pipe in plant.connections if units >= set(pipe[:2])])
        felt = {unit: group for group in nx.connected_components(rundown) for unit in group}
        told: dict[str, list[Span]] = defaultdict(list)
        for _, owners, spans in findings:
            for name in {name for owner in owners for name in felt.get(owner, (owner,))}:
                told[name] += (Span(span.start - EDGE, span.end + EDGE) for span in spans)
        return told

    def _recipes(self, moves: Sequence[Finding]) -> Iterator[Finding]:
        """Of continuous units, while both plans have them in one mode, and in a run that stays."""
        words = Words(self._problem.scenario, roughly=True)
        for unit in sorted(self.owners.intersection(self._problem.plant.continuous_units)):
            feeds = [_rows(row for row in p.transfers if row.target == unit) for p in self._plans]
            runs = (unbroken_runs(run for run in p.runs if run.unit == unit) for p in self._plans)
            moved = [span for one in moves if unit in one.owners for span in one.spans]
            for was, now in product(*runs):
                if was.mode != now.mode or any(clash(now, span) for span in moved):
                    continue
                start, end = overlap(was, now)
                inputs = (inputs_of(unit, rows.between(start, end).transfers) for rows in feeds)
                if end - start > TIME_BAND and (shifted := most_shifted(*inputs)):
                    text = f"{unit} now takes {words.share(*shifted)}, {words.spell(start, end)}"
                    change = Change(start, unit, "recipe", MINOR * hours_weight(end - start), text)
                    yield Finding(change, (unit,), (Span(start, end),))

    def _flows(self, told: dict[str, list[Span]]) -> Iterator[Change]:
        """Between two findings, the pipe that differs most speaks for its shipment or unit."""
        found: dict[tuple[str, Span], list[tuple[bool, float, Pipe, Difference]]]
        found = defaultdict(list)
        first = min((one.start for one in self.flows.values()), default=0.0) - EDGE
        last = max((one.end for one in self.flows.values()), default=0.0) + EDGE
        for pipe in self.flows:
            owner, plans = self._owner(pipe), (_rows(self._old[pipe]), _rows(self._new[pipe]))
            for gap in gaps(told[owner], first, last):
                old, new = (plan.between(gap.start, gap.end).transfers for plan in plans)
                if left := difference(old, new, AMOUNT_TOLERANCE):
                    felt = left.size > _dead_band(left, old, new)
                    found[owner, gap].append((felt, left.size, pipe, left))
        for (owner, _), pipes in found.items():
            felt, _, pipe, left = max(pipes)
            subject = pipe.source if owner == line_name(pipe.source, pipe.target) else owner
            kind, text = self._flow_text(pipe, left)
            yield Change(left.start, subject, kind, MINOR if felt else SLIGHT, text)

    def _flow_text(self, pipe: Pipe, left: Difference) -> tuple[Kind, str]:
        words, (start, end, before, after, _) = self._words, left
        way, when = f"{pipe.material} to {pipe.target}", words.spell(start, end)
        if abs(after - before) <= AMOUNT_TOLERANCE:
            size = words.amount(after)
            return "moved", f"{pipe.source} sends the same {size} of {way} at other times, {when}"
        if before and after:
            size = words.instead(after, before, f"of {way}")
            return "resized", f"{pipe.source} now sends {size}, {when}"
        does = f"{'now' if after else 'no longer'} sends {words.amount(after or before)}"
        return "added" if after else "dropped", f"{pipe.source} {does} of {way} {when}"

    def _runs(self, told: dict[str, list[Span]]) -> Iterator[Change]:
        """Rows of runs that differ although the flows do not."""
        batches, words = self._problem.plant.batch_units, self._words
        old, new = (
            unbroken_runs(run for run in plan.runs if run.unit not in batches)
            for plan in self._plans
        )
        for was, now in paired(old, new):
            runs = [run for run in (was, now) if run]
            (unit, mode, start, end), spans = runs[-1], told[runs[0].unit]
            if any(clash(run, span) for run in runs for span in spans):
                continue
            text = f"{unit} {'now' if now else 'no longer'} runs {mode} {words.span(start, end)}"
            kind: Kind = "added" if now else "dropped"
            hours = end - start
            if was and now:
                kind, hours = "resized", max(abs(start - was.start), abs(end - was.end))
                text += f", not {words.span(was.start, was.end)}"
            yield Change(start, unit, kind, MINOR if hours > TIME_BAND else SLIGHT, text)


def _rows(transfers: Iterable[Transfer]) -> Schedule:
    return Schedule((), tuple(transfers))


def _dead_band(left: Difference, old: Sequence[Transfer], new: Sequence[Transfer]) -> float:
    """What a pipe would differ by, were its rate and the ends of its movements barely off."""
    moves = (move for rows in (old, new) for move in all_movements(rows))
    near = (move for move in moves if move.start < move.end and clash(move, left))
    return RATE_BAND * max(left.before, left.after) + TIME_BAND * sum(move.rate for move in near)
