"""Steps by CP-SAT, which sequences the lift tanks and their feeders inside the envelope."""

from collections.abc import Callable, Sequence
from math import inf

from ..models.detailed import Sketch
from ..models.envelope import Envelope
from ..models.outline import Choice, Outline, everything, has_valves
from ..models.reading import read_outline
from ..problem.problem import Problem
from ..rules.detailed_rules import build_sketch
from ..search import neighbourhoods as reopen
from ..search.candidates import Candidate, better
from ..search.sketching import (
    cost_step,
    rivals,
    sketch_for,
    slots_needed,
    split_orders,
    unsketched_cost,
    with_upstream,
)
from ..search.timing import decide, retime
from ..solvers.discrete import solve_discrete
from .intake import choose_intake, has_intake, with_intake, without_intake
from .operators import Means, Operator, Step

# Up to this many orders times slots, CP-SAT can afford finer steps and split lifts.
SMALL = 80
# Each runner-up takes an LP, and may save a sketch that promised too much.
RUNNERS_UP = 3
# Once all orders are met, a move looks for gains this many times smaller, which takes longer.
FINER = (1, 4, 4)
FEW_SLOTS, FEW_MISSED = 12, 2
MOST_START_WORK = 8.0
# One search by CP-SAT copes with this many orders.
MOST_ORDERS = 26
# The weight of doing without a unit, and the share of it that is left after each try. More saves
# a unit sooner, and wastes more moves on a plant that needs them all.
FIRST_THRIFT, THRIFT_LEFT = 30.0, 0.45


def promise_of_sequencing(problem: Problem) -> float:
    """From 0 to 1, how much of a plant's difficulty the sketch can see.

    It knows nothing of instants, nor of shipment terms but in calls. It takes the process side as
    steady, which tanks with valves there are not, unless they take turns to be filled by receipts.
    It is slow where lifts need slots of their own.
    """
    plant, received = problem.plant, {pipe.target for pipe in problem.receipt_pipes}
    in_slots = not (problem.has_calls or problem.orders.keys().isdisjoint(problem.with_terms))
    unseen = plant.is_discrete or in_slots or (problem.has_movements and not plant.units)
    if unseen or not (problem.orders and any(t.lift_rate for t in plant.tanks.values())):
        return 0.0
    others = (tank for name, tank in plant.tanks.items() if name not in received)
    steady = not any(has_valves(tank) and not tank.lift_rate for tank in others)
    steady &= not any(mode.assay for unit in plant.units.values() for mode in unit.modes.values())
    return (1.0 if steady else 0.1) * (1.0 if problem.mostly_in_rests else 0.3)


class Sequencing:
    """Its steps leave the units in `idle` unused, and may try doing without a `dispensable` one."""

    def __init__(self, problem: Problem, means: Means) -> None:
        self.problem, self.means, self.budget, self.random = problem, means, *means[:2]
        self.idle: tuple[str, ...] = ()
        self.dispensable: Sequence[str] = ()
        self._thrift = FIRST_THRIFT
        self._envelopes: dict[tuple[str, ...], Envelope] = {}
        self._tried: set[tuple[frozenset[Choice], ...]] = set()
        self._stretch_slots, self._start_work = 4.0, 1.5
        self._seen: tuple[Candidate | None, Outline] = None, Outline(())

    @property
    def envelope(self) -> Envelope:
        if self.idle not in self._envelopes:
            self._envelopes[self.idle] = Envelope(self.problem, self.idle)
        return self._envelopes[self.idle]

    def moves(self) -> list[Operator]:
        def throughout(weight: float, if_missed: float = 0.0) -> Callable[[Candidate], float]:
            """A move over the whole horizon is hopeless once that has many slots."""
            most = max(FEW_SLOTS, 2 * slots_needed(self.problem) + len(self.problem.eras))
            return lambda c: (
                (weight + if_missed * bool(c.missed)) * (len(self.seen(c).slots) <= most)
            )

        unhurried = not self.problem.preferences.hasty
        return [
            Operator("CP-SAT on a stretch", self._stretch, lambda _: 5),
            Operator("CP-SAT on the tanks", self._tanks, throughout(2)),
            Operator("CP-SAT on a unit", self._unit, throughout(7, -5.5)),
            Operator("CP-SAT on all", self._all, throughout(2, 2), thorough=True),
            Operator(
                "CP-SAT without a unit",
                self._without_a_unit,
                lambda c: bool(self._spare(c)) * throughout(self._thrift)(c),
            ),
            Operator("MIP on the process side", self._upstream, throughout(0.4 * unhurried)),
        ]

    def seen(self, candidate: Candidate) -> Outline:
        """Its outline as the sketch has it."""
        if not self.problem.has_movements:
            return candidate.outline
        if self._seen[0] is not candidate:
            self._seen = candidate, without_intake(self.envelope, candidate.traced(rests=True))
        return self._seen[1]

    def afresh(self, outline: Outline, sketch: Sketch) -> Step:
        """A start that runs out of time with nothing to show gets more for the next."""
        step = self._sequence(outline, sketch, self._start_work, None)
        if not step.found and not step.proven and not self.idle:
            self._start_work = min(self._start_work * 1.4, MOST_START_WORK)
        self.means.keep(step.found)
        return step

    def mend(self, outline: Outline, current: Candidate, work: float) -> Step:
        """All orders are firm that `current` meets, or that the last plan did."""
        problem, mending = self.problem, self.problem.preferences.mending
        lost = [name for name in current.missed if mending and name in mending.conceded]
        awkward = {problem.shipments[name].material for name in current.missed[:FEW_MISSED]}
        split = [name for name, order in problem.orders.items() if order.material in awkward]
        required = [name for name in problem.orders if name not in lost]
        sketch = sketch_for(self.envelope, required, split + split_orders(outline), lost, 2.5)
        return self._sequence(outline, sketch, work, current)

    def _all(self, current: Candidate) -> Step:
        outline = reopen.throughout(
            self.seen(current), everything, self.means.spares(), self.random
        )
        return self._resequence(outline, current, 1.0)

    def _spare(self, current: Candidate) -> list[str]:
        """The dispensable units that a plan uses, if it meets its orders."""
        used = {run.unit for run in current.schedule.runs} if current.meets_all else ()
        return [name for name in self.dispensable if name in used]

    def _without_a_unit(self, current: Candidate) -> Step:
        """The one that has least to do."""
        rows = current.schedule.transfers
        work = {n: sum(r.amount for r in rows if r.target == n) for n in self._spare(current)}
        self.idle = (*self.idle, min(work, key=work.__getitem__))
        self._thrift *= THRIFT_LEFT
        return Step(self._all(current).found)

    def _stretch(self, current: Candidate) -> Step:
        """Stretches grow while the solver sees all the way through them, and shrink when not."""
        count = max(1, round(self._stretch_slots + self.random.uniform(-1, 1)))
        outline = reopen.stretch(self.seen(current), count, self.means.spares(), self.random)
        step = self._resequence(outline, current, 0.5)
        self._stretch_slots = min(max(self._stretch_slots + (0.4 if step.proven else -0.5), 2), 12)
        return step

    def _unit(self, current: Candidate) -> Step:
        """The orders for one of its products may be shared among tanks, which can save a run."""
        name, problem = self.random.choice(self.envelope.units or [""]), self.problem
        opening = reopen.of_unit(name)
        made = [pipe.material for pipe in problem.pipes_from.get(name, ())]
        shared = self.random.choice(made) if made and not current.missed else ""
        outline = reopen.throughout(self.seen(current), opening, self.means.spares(), self.random)
        return self._resequence(outline, current, 0.7, shared)

    def _tanks(self, current: Candidate) -> Step:
        outline = reopen.same_modes(self.seen(current), self.means.spares(), self.random)
        return self._resequence(outline, current, 0.7)

    def _upstream(self, current: Candidate) -> Step:
        return self._with_process_side(current.outline, 1.0)

    def _with_process_side(self, outline: Outline, work: float) -> Step:
        if has_intake(self.envelope):
            return Step(choose_intake(self.envelope, outline, self.means, with_units=True))
        outline = outline.opened(self.envelope.leaves_out)
        return Step(*decide(self.problem, outline, self.means.grant(work), self.budget.grace()))

    def _resequence(
        self, outline: Outline, current: Candidate, work: float, shared: str = ""
    ) -> Step:
        """Look for something as good as `current`, which keeps the orders that it meets."""
        problem, random = self.problem, self.random
        missed = [name for name in current.missed if name in problem.orders]
        small = len(problem.orders) * len(outline.slots) <= SMALL
        awkward = [problem.orders[name].material for name in missed]
        split = [
            name
            for name, order in problem.orders.items()
            if order.material == shared
            or random.random() < (0.4 if small else 0.25 if order.material in awkward else 0.1)
        ]
        if problem.has_calls and random.random() < 0.5:
            split += rivals(problem, current.missed)
        sketch = sketch_for(
            self.envelope,
            required=[name for name in problem.orders if name not in missed],
            split=split + split_orders(self.seen(current)) + missed,
            priced=missed if random.random() < 0.5 else (),
            fineness=random.choice((1, 2.5, 5, 10) if small else (1, 2.5, 2.5, 5)),
        )
        return self._sequence(outline, sketch, work, current)

    def _sequence(
        self, outline: Outline, sketch: Sketch, work: float, current: Candidate | None
    ) -> Step:
        """Make the open choices by CP-SAT, and then see what they really cost.

        The sketch can promise too much. Then its runners-up are tried, and last a MIP for the
        process side's choices.
        """
        problem, envelope = self.problem, self.envelope
        model = build_sketch(problem, outline, sketch)
        to_beat = current.score - unsketched_cost(envelope, current) if current else inf
        step = cost_step(model, sketch, to_beat)
        fine = self.random.choice(FINER) if current and not current.missed else 1
        answer = solve_discrete(model.program, self.means.grant(work), step / fine, to_beat + step)
        if (current is None and not answer) or problem.preferences.mending:
            self.budget.work += answer.spare_work
        found, disappointing = None, []
        for option in (answer, *answer.runners_up[:RUNNERS_UP]) if answer else ():
            made = with_upstream(
                envelope, read_outline(model, option), current.outline if current else None
            )
            key = tuple(slot.chosen for slot in made.slots)
            if current and key in self._tried:
                continue
            self._tried.add(key)
            if has_intake(envelope) and not current:
                return Step(choose_intake(envelope, made, self.means), answer.proven)
            if has_intake(envelope) and current:
                made = with_intake(envelope, made, current.outline)
            found = better(found, retime(problem, made, self.budget.grace()))
            real = found.score - unsketched_cost(envelope, found) if found else inf
            if (
                real <= option.cost + 5 * step
                or option.cost >= to_beat - step
                or self.budget.cut_off
            ):
                return Step(found, answer.proven)
            disappointing.append(made)
        if disappointing and not (self.budget.spent_by or self.idle):
            found = better(found, self._with_process_side(disappointing[0], 0.7).found)
        return Step(found, answer.proven)
