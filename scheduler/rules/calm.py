"""The price on change: as a candidate is scored, and as the detailed model sees it.

The score counts adjustments, and an LP cannot count. So each is priced by its size, such that one
of the usual size costs what it counts for.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf

from ...network import Pipe, Schedule
from ..models.detailed import Model
from ..models.flows import through
from ..models.outline import Choice, move
from ..problem.calm.adjustments import Dial, Setting, differs, figure, names
from ..problem.calm.promise import MOVE_HOURS, RATE_HOURS, SWITCH_HOURS, nearest, promise_of
from ..problem.nervousness import Assignment, added_hours, counts, line_name
from ..problem.problem import Problem
from ..solvers.program import Program, Sum, Term, total

# The usual size of a change: as a share of a rate or a batch, and in hours of a shipment's start.
USUAL_SHARE, USUAL_MOVE = 0.25, 4.0


def prices_change(problem: Problem) -> bool:
    return bool(problem.preferences.promised and problem.preferences.change_price)


def change_cost(problem: Problem, schedule: Schedule) -> float:
    if not prices_change(problem):
        return 0.0
    return problem.preferences.change_price * promise_of(problem).unrest(schedule)


def distance(program: Program, term: Term) -> Term:
    """How far a term is from nought, as long as that is charged for. It takes one row."""
    if not isinstance(term, Sum):
        return 0.0
    over, under = program.variable(), program.variable()
    program.equal(term, over - under)
    return over + under


def charge_changes(model: Model) -> None:
    """What open choices would change, and the rates and amounts that go with them."""
    if not prices_change(model.problem):
        return
    unrest = _Unrest(model)
    terms = [*unrest.of_choices(), *(unrest.of_sketch() if model.sketch else unrest.of_settings())]
    cost = total(terms) * model.problem.preferences.change_price
    (model.penalties if model.problem.for_makespan else model.program.charges).append(cost)


def charge_moved_times(model: Model) -> None:
    """For the LP that sets times, in which all choices are made."""
    if prices_change(model.problem):
        model.program.charge(
            model.problem.preferences.change_price, total(_Unrest(model).of_times())
        )


def keep_promise(model: Model, token: float) -> None:
    """Where change has no price, that LP may still be given a token one."""
    if model.problem.preferences.promised and not prices_change(model.problem):
        unrest = _Unrest(model)
        model.program.charge(token, total([*unrest.of_settings(), *unrest.of_times()]))


class _Unrest:
    """Terms in hours of line-up. Each slot is held against what was promised where it last lay."""

    def __init__(self, model: Model) -> None:
        self.model, self.problem, self.program = model, model.problem, model.program
        self.promise = promise = promise_of(model.problem)
        spans = [(slot.start, slot.end) for slot in model.outline.slots]
        self.spans = {slot: span for slot, span in enumerate(spans) if span[0] < promise.until}
        self.usual = model.problem.hours / len(spans)

    def of_choices(self) -> Iterator[Term]:
        """But for a constant."""
        model, promise = self.model, self.promise
        for lift in (*model.lifts, *model.discharges):
            if isinstance(lift.used, Sum):
                yield lift.amount * self._other_tank(lift.tank, lift.order)
        for slot, (start, end) in self.spans.items() if model.outline.grid or model.hinted else ():
            weight = promise.weight((start + min(end, promise.until)) / 2)
            for choice, switch in model.choices[slot].items():
                if isinstance(switch, Sum) and self._is_task(choice):
                    place, task = _assigned(choice, start, end)
                    hours = added_hours(promise.lineup.get(place, []), task, promise.until)
                    kept = choice in model.outline.slots[slot].chosen
                    yield (switch - float(kept)) * (weight * hours)

    def _other_tank(self, tank: str, name: str) -> float:
        """For each amount: a shipment at a tank that was not promised is moved, with its hours."""
        problem, promise = self.problem, self.promise
        if tank in promise.tanks.get(name, (tank,)):
            return 0.0
        start, whole = promise.starts[name], problem.shipments[name].amount.high
        hours = 2 / (problem.lone_rate(tank, name) or inf) * (tank in self.model.resting)
        return hours * promise.weight(start) + promise.worth(MOVE_HOURS, start) / (whole or inf)

    def _is_task(self, choice: Choice) -> bool:
        if choice.kind == "lift":
            return choice.place not in self.model.resting
        own_duty = choice.kind == "duty" and counts(self.problem, choice.place)
        return own_duty or choice.kind in ("receive", "move")

    def of_sketch(self) -> Iterator[Term]:
        """The starts of whole lifts, and what makes the total that of the schedule in hand.

        CP-SAT is given the score to beat, so a sketch has to agree with it about that schedule.
        """
        model, program, outline = self.model, self.program, self.model.outline
        last = {name: hour for (_, name), hour in outline.lift_times.items()}
        for name, start in model.lift_starts.items():
            if name in self.promise.starts and isinstance(start, Sum):
                low, high = program.span(start)
                hour = min(max(self.promise.starts[name], low), high)
                away = model.moment(0.0, high - low + model.time_step)
                program.at_least(away + model.time_step, start - hour)
                program.at_least(away + model.time_step, hour - start)
                yield (away - abs(last.get(name, hour) - hour)) * self.promise.weight(hour)
        if outline.traced_from.transfers:
            yield self.promise.unrest(outline.traced_from)
            opened = {lift[:2] for lift in model.lifts if isinstance(lift.used, Sum)}
            for row in (row for row in outline.traced_from.transfers if row[:2] in opened):
                yield -row.amount * self._other_tank(*row[:2])

    def of_settings(self) -> Iterator[Term]:
        for dial, settings in self.promise.instructions.settings.items():
            if dial.kind == "size":
                yield from self._sizes(dial.subject, settings)
            elif dial.kind != "rate":
                yield from self._other_pipes(dial, settings)
            elif dial.subject in self.problem.plant.units:
                yield from self._unit_rates(dial.subject, settings)
            else:
                yield from self._line_rates(dial, settings)

    def _per_amount(self, slot: int, hours: float, rate: float) -> float:
        """The unrest of each amount by which a slot departs, if at a `rate` that counts `hours`."""
        start, end = self.spans[slot]
        return self.promise.worth(hours, start) / (rate * max(end - start, self.usual))

    def _unit_rates(self, name: str, settings: Sequence[Setting]) -> Iterator[Term]:
        """throughput - promised rate * hours = over - under"""
        model, modes = self.model, self.problem.plant.units[name].modes
        alike = {mode: [one for one in settings if one.mode == mode] for mode in modes}
        for slot in model.each(self.spans, name) if model.mode_hours else ():
            planned, spare, rates = [], [], []
            for mode, own in alike.items():
                if (hours := model.mode_hours[slot].get((name, mode), 0.0)) == 0:
                    continue
                low, high = modes[mode].rate
                if own and low < high:
                    rates.append(low := figure(nearest(own, *self.spans[slot]).value))
                elif low < high:
                    spare.append(hours * (high - low))
                planned.append(hours * low)
            if rates:
                excess = through(model.flows[slot], self.problem.pipes_into[name]) - total(planned)
                if spare:
                    self.program.at_most(free := self.program.variable(), total(spare))
                    excess = excess - free
                price = self._per_amount(slot, RATE_HOURS, USUAL_SHARE * max(rates))
                yield distance(self.program, excess) * price

    def _line_rates(self, dial: Dial, settings: Sequence[Setting]) -> Iterator[Term]:
        model, lines = self.model, self.problem.switched_lines
        pipe = next(p for p in lines if (line_name(*p[:2]), p.material) == dial[1:])
        for slot in model.each(self.spans, pipe.source):
            if model.chosen(slot, move(pipe)) == 1:
                rate = figure(nearest(settings, *self.spans[slot]).value)
                excess = model.flows[slot][pipe] - model.timeline.clock_of(pipe).hours[slot] * rate
                price = self._per_amount(slot, RATE_HOURS, USUAL_SHARE * rate)
                yield distance(self.program, excess) * price

    def _sizes(self, name: str, settings: Sequence[Setting]) -> Iterator[Term]:
        model = self.model
        for arc, (on, size) in model.batches.items():
            own = [one for one in settings if one.mode == arc.mode] if arc.unit == name else ()
            if own and on == 1 and arc.start in self.spans:
                start = self.spans[arc.start][0]
                was = figure(nearest(own, start, model.outline.slots[arc.end - 1].end).value)
                price = self.promise.worth(RATE_HOURS, start) / (USUAL_SHARE * was)
                with model.at(arc.start, name):
                    yield distance(self.program, size - was) * price

    def _other_pipes(self, dial: Dial, settings: Sequence[Setting]) -> Iterator[Term]:
        """What a unit draws from a tank that was not promised, or gives to one."""
        model, problem, feeds = self.model, self.problem, dial.kind == "feed"
        pipes = (problem.pipes_into if feeds else problem.pipes_from)[dial.subject]
        ends: dict[Pipe, str] = {
            p: p[not feeds] for p in pipes if dial.material in ("", p.material)
        }
        ends = {pipe: end for pipe, end in ends.items() if end in problem.plant.tanks}
        for slot, span in self.spans.items() if len(ends) > 1 else ():
            promised = names(nearest(settings, *span).value)
            for pipe in (pipe for pipe, end in ends.items() if end not in promised):
                if pipe in problem.instant_pipes:
                    price = self.promise.worth(SWITCH_HOURS, span[0]) / problem.typical_amount
                    yield model.instants[slot].get(pipe, 0.0) * price
                elif rate := min(problem.pipe_rate(pipe), problem.typical_rate):
                    price = self._per_amount(slot, SWITCH_HOURS, USUAL_SHARE * rate)
                    yield model.flows[slot].get(pipe, 0.0) * price

    def of_times(self) -> Iterator[Term]:
        """A task pays for how far its ends lie from those of a like one, or else for its length."""
        promise, firsts = self.promise, dict[str, tuple[float, Term]]()
        for place, task, start, end in self._tasks():
            ships = task.what in promise.starts and place in self.problem.plant.tanks
            if ships and task.start < firsts.get(task.what, (inf,))[0]:
                firsts[task.what] = task.start, start
            if not (alike := promise.alike(place, task)):
                yield (end - start) * promise.weight(task.start)
                continue
            starts = [max(one.start, self.problem.start) for one in alike]
            yield self._away(start, min(starts, key=lambda hour: abs(hour - task.start)))
            yield self._away(
                end, min((o.end for o in alike), key=lambda hour: abs(hour - task.end))
            )
        for name, (_, start) in firsts.items():
            yield self._away(start, promise.starts[name]) * (MOVE_HOURS / USUAL_MOVE)
        yield from self._resets()

    def _resets(self) -> Iterator[Term]:
        """The point at which a dial goes from one promised setting to the next keeps its hour."""
        points = set()
        for dial, settings in self.promise.instructions.settings.items():
            if dial.kind == "size" or dial.subject in self.problem.plant.batch_units:
                continue
            held = ((slot, nearest(settings, *span)) for slot, span in self.spans.items())
            for (_, one), (slot, other) in pairwise(held) if settings[1:] else ():
                if one.end == other.start and differs(one.value, other.value):
                    points.add(
                        (slot, other.start, self.model.timeline.keepers.get(dial.subject, ""))
                    )
        for slot, hour, keeper in sorted(points):
            clock = self.model.timeline.clocks.get(keeper, self.model.timeline.shared)
            yield self._away(clock.times[slot], hour) * (SWITCH_HOURS / USUAL_MOVE)

    def _away(self, time: Term, hour: float) -> Term:
        promise = self.promise
        if hour < promise.until:
            return distance(self.program, time - hour) * promise.weight(hour)
        if not isinstance(time, Sum):
            return 0.0
        self.program.at_least(sooner := self.program.variable(), promise.until - time)
        return sooner * promise.weight(promise.until - promise.hour)

    def _tasks(self) -> Iterator[tuple[str, Assignment, Term, Term]]:
        """Each run, lift, discharge and movement: where it lay when last timed, and its ends."""
        model, problem, slots = self.model, self.problem, self.model.outline.slots
        begun: dict[Choice, int] = {}
        for slot, choices in enumerate([*model.choices, {}]):
            made = [choice for choice, on in choices.items() if on == 1 and self._is_task(choice)]
            for choice in [choice for choice in begun if choice not in made]:
                first, times = begun.pop(choice), model.clock(choice.place).times
                place, task = _assigned(choice, slots[first].start, slots[slot - 1].end)
                yield place, task, times[first], times[slot]
            begun |= {choice: slot for choice in made if choice not in begun}
        for lift in (lift for lift in model.lifts if lift.tank in model.resting):
            opens = problem.loading_hours(lift.order).low
            hour = model.outline.lift_times.get((lift.tank, lift.order), opens)
            yield lift.tank, Assignment(hour, hour, lift.order), lift.start, lift.end


def _assigned(choice: Choice, start: float, end: float) -> tuple[str, Assignment]:
    if choice.kind == "move":
        return line_name(choice.place, choice.target), Assignment(start, end, choice.what)
    return choice.place, Assignment(start, end, choice.what, choice.target)
